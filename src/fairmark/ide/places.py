"""Between a `Place` and the live cell or value that it names."""

import ast
from functools import reduce
from typing import Any

import numpy as np

from fairmark.errors import InputError, nearest
from fairmark.ide.messages import BEST_ESTIMATE, NO_STRESS, Place, View


def path_of(space: Any) -> str:
    """A space's dotted path within its model."""
    return str(space.fullname.partition(".")[2])


def plain_space(space: Any) -> Any:
    """The space itself, or the one of which it is a basis or a stress."""
    return space.parent if hasattr(space, "argvalues") else space


def origins(space: Any) -> dict[str, Any]:
    """The space in which each of a space's cells is written."""
    written = ((name, base) for base in (space, *space.bases)[::-1] for name in own_cells(base))
    return dict(written)


def own_cells(space: Any) -> list[str]:
    """The cells that a space does not inherit."""
    return [name for name, cell in space.cells.items() if not cell._is_derived()]


def _written(arg: Any) -> str:
    return repr(arg.item() if isinstance(arg, np.generic) else arg)


def item_of(view: View) -> str:
    """The arguments of the ItemSpace that a view shows, if it shows one."""
    is_plain = view.book or (view.basis, view.stress) == (BEST_ESTIMATE, NO_STRESS)
    return "" if is_plain else f"{view.basis!r}, {view.stress!r}"


def find_space(model: Any, path: str, item: str = "") -> Any:
    try:
        space = reduce(lambda parent, name: parent.spaces[name], path.split("."), model)
    except KeyError:
        raise InputError(f"The model has no space {path}.") from None
    return space[ast.literal_eval(f"({item},)")] if item else space


def find_cell(model: Any, place: Place) -> Any:
    space = find_space(model, place.space, place.item)
    if place.cell not in space.cells:
        raise InputError(f"{place.space} has no cell {place.cell}. {nearest(place.cell, space.cells)}")
    return space.cells[place.cell]


def arguments(place: Place) -> tuple[Any, ...]:
    """The arguments of a place, with its step put in for t."""
    written = ast.parse(f"[{place.args or ''}]", mode="eval").body
    assert isinstance(written, ast.List)
    try:
        return tuple(place.t if isinstance(arg, ast.Name) else ast.literal_eval(arg) for arg in written.elts)
    except ValueError:
        raise InputError(f"{place.cell} was called with more than plain numbers and texts.") from None


def place_of(cell: Any, key: tuple[Any, ...]) -> Place:
    """The place of one of a cell's values."""
    named = dict(zip(cell.parameters, key, strict=False))
    t = named.get("t")
    steps = {"t": int(t)} if isinstance(t, int | np.integer) else {}
    args = ", ".join(name if name in steps else _written(arg) for name, arg in named.items())
    item = ", ".join(map(_written, getattr(cell.parent, "argvalues", ())))
    return Place(path_of(plain_space(cell.parent)), cell.name, args, steps.get("t", 0), item)


def with_arguments(cell: Any, place: Place) -> Place:
    """A place with its arguments chosen: the step, then the defaults, or else those of a value already calculated."""
    if place.args is not None:
        return place
    words = cell.formula.signature.parameters.values()
    key = tuple(place.t if word.name == "t" else word.default for word in words)
    if any(word.name != "t" and word.default is word.empty for word in words):
        if not cell._impl.data:
            raise InputError(
                f"Nothing has called {cell.name}({', '.join(cell.parameters)}). Type its arguments in the box above."
            )
        key = next(iter(cell._impl.data))
    return place_of(cell, key)._replace(t=place.t)


def has_step(place: Place) -> bool:
    return "t" in (place.args or "").split(", ")


def call_text(place: Place) -> str:
    """A place as a call within its space, such as profit('fair_value', 3)."""
    args = (str(place.t) if arg == "t" else arg for arg in (place.args or "").split(", "))
    return f"{place.cell}({', '.join(args)})"


def line_place(space: Any, line: str) -> Place:
    """The place of a line of the results, such as profit:fair_value."""
    name, colon, first = line.partition(":")
    cell = space.cells[name]
    return place_of(cell, (first, 0) if colon else (0,))
