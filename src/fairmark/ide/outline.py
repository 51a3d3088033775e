"""The tree's contents: the chosen product with its contract first, then its book, then the rest of the model."""

import inspect
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from modelx.core.errors import FormulaError as ModelxError

from fairmark.ide.messages import Place
from fairmark.ide.places import origins, own_cells, path_of

RETIRED, SHARED = "Retired", "Product"
CASH_FLOWS = ("opening_cf", "closing_cf")
MOST_FOUND = 9


def is_retired(space: Any) -> bool:
    """Whether the cells written in a space are kept only for older programs."""
    return RETIRED in path_of(space).split(".")


def _in_use(space: Any) -> dict[str, Any]:
    """Where each cell is written, leaving out those that are retired."""
    return {name: base for name, base in origins(space).items() if not is_retired(base)}


def contract_cells(space: Any) -> list[str]:
    """The cells that a product lists as its contract. If it lists none, its own cells nearest to its cash flows."""
    if "contract_cells" in space.cells:
        with suppress(ModelxError):
            return [name for name in space.contract_cells() if name in space.cells]
    shared = space.model.spaces[SHARED].cells if SHARED in space.model.spaces else ()
    own = _in_use(space).keys() - set(shared)
    found = [name for name in CASH_FLOWS if name in space.cells]
    for name in found:
        read = space.cells[name].formula.func.__code__.co_names
        found += [other for other in read if other in own and other not in found]
    return [name for name in found if name not in CASH_FLOWS][:MOST_FOUND] or found


def _doc(part: Any) -> str:
    return inspect.cleandoc(part.doc or "")


def _leaf(cell: Any) -> dict[str, Any]:
    return {
        "label": f"{cell.name}({', '.join(cell.parameters)})",
        "doc": _doc(cell),
        "place": Place(path_of(cell.parent), cell.name),
        "retired": is_retired(cell.parent),
    }


def _branch(label: str, doc: str, children: Iterable[dict[str, Any]], is_open: bool = False) -> dict[str, Any]:
    kept = [child for child in children if "place" in child or child["children"]]
    return {"label": label, "doc": doc, "children": kept, "open": is_open}


def _by_origin(space: Any, skipped: Iterable[str] = ()) -> Iterator[dict[str, Any]]:
    """A space's cells, under the spaces in which they are written."""
    groups: dict[Any, list[Any]] = {base: [] for base in (space, *space.bases)}
    for name, base in _in_use(space).items():
        if name not in skipped:
            groups[base].append(space.cells[name])
    for base, cells in groups.items():
        yield _branch("Its own cells" if base is space else base.name, _doc(base), map(_leaf, cells))


def _whole(space: Any, listed: set[Any]) -> dict[str, Any]:
    own = (space.cells[name] for name in own_cells(space) if (name, space) not in listed)
    within = (_whole(child, listed) for child in space.spaces.values())
    return _branch(space.name, _doc(space), [*within, *map(_leaf, own)])


def outline(model: Any, product: Any, book: Any) -> list[dict[str, Any]]:
    """Branches and leaves. Each formula is listed once for the product and once for the book, or else where written."""
    top = []
    if product is not None:
        names = contract_cells(product)
        doc = "What the contract pays and receives. Most edits belong here."
        contract = _branch("Contract", doc, (_leaf(product.cells[name]) for name in names), is_open=True)
        top.append(_branch(product.name, _doc(product), [contract, *_by_origin(product, names)], is_open=True))
    if book is not None:
        top.append(_branch(book.name, _doc(book), _by_origin(book)))
    listed = {origin for space in (product, book) if space is not None for origin in _in_use(space).items()}
    others = sorted(model.spaces.values(), key=lambda space: (space.name == RETIRED, space.name))
    doc = "Other products, and formulas that this product does not use."
    return [*top, _branch("Rest of the model", doc, (_whole(space, listed) for space in others), is_open=not top)]
