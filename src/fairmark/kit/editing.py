"""Guards on editing and saving a live model, where modelx 0.33 would change its numbers without a word.

They replace its internals, and hand every other model to the originals.
tests/test_model_text.py shows each at work.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from modelx.core.cells import CellsImpl
from modelx.core.edit.pipeline import SetCellsProperty
from modelx.core.model import Model
from modelx.serialize.serializer_8 import ModelWriter

from fairmark.errors import FairmarkWarning

MODEL_NAME = "Fairmark"

_apply_edit = SetCellsProperty.apply
_type_value = CellsImpl.set_value_from_key
_write_model = ModelWriter.write_model
_set_path = Model.path.fset


def is_ours(model: Any) -> bool:
    """Whether a model's reference `kit` is this package. Asking leaves no trace in the model."""
    reference = model._impl.global_refs.get("kit")
    return reference is not None and reference.interface is sys.modules[__package__]


def _label(cell: Any, key: tuple[Any, ...]) -> str:
    return f"{cell._evalrepr.partition('.')[2]}({', '.join(map(repr, key))})"


def _cells_within(parent: Any, items: bool = True) -> Iterator[Any]:
    for space in (*parent.spaces.values(), *(getattr(parent, "itemspaces", {}).values() if items else ())):
        yield from space.cells.values()
        yield from _cells_within(space, items)


def typed_values(model: Any) -> list[str]:
    """The cells that hold a typed value in place of their formula's, on every basis."""
    return sorted(_label(cell, key) for cell in _cells_within(model) for key in cell._impl.input_keys)


def _defined_in(space: Any, name: str) -> Any:
    return next(base for base in (space, *space.bases) if name in base.cells and not base.cells[name]._is_derived())


def overrides_unseen(product: Any, book: Any) -> list[str]:
    """A warning for each cell that a product overrides and that its book still takes from a space they share."""
    found = []
    owners = [space for space in (product, *product.bases) if space.formula]  # only a product's own takes a basis
    defined = {name for space in owners for name, cell in space.cells.items() if not cell._is_derived()}
    for name in sorted(defined.intersection(book.cells)):
        own, books = _defined_in(product, name), _defined_in(book, name)
        if books in product.bases:
            found.append(
                f"{own.name}.{name} overrides {books.name}.{name}, but {book.name} still uses the original for the "
                f"measures of groups and of the total. To change both, make the edit in {books.name}."
            )
    return found


def _set_formula(edit: Any, model: Any, txn: Any) -> None:
    """Pass an edit only to the spaces that inherit this very cell. modelx also overwrites some overrides of it."""
    if not is_ours(model.interface):
        _apply_edit(edit, model, txn)
        return
    for space in model.spmgr._get_subs(edit.cells.parent, skip_self=False):
        cell = space.cells[edit.cells.name]
        own = cell is edit.cells
        if own or (cell.is_derived() and model.spmgr.get_deriv_bases(cell, defined_only=True)[0] is edit.cells):
            txn.mark_dirty_base(space)
            cell.on_set_property(edit.flags, own, edit.func, edit.enable_cache, txn)


def _type_aloud(cell: Any, key: tuple[Any, ...], value: Any) -> None:
    """Say how far a typed value reaches."""
    ours = is_ours(cell.model.interface)
    if ours:
        cell.input_keys.discard(key)  # a value that is typed again is not reported as cleared
    _type_value(cell, key, value)
    if ours and key in cell.input_keys and not cell.system.serializing:
        warnings.warn(
            f"A value is typed over {_label(cell.interface, key)}. No other space, basis or stress sees it, so margins "
            "may be wrong, and a run refuses a model saved with it. Prefer --set, or edit the formula.",
            FairmarkWarning,
            stacklevel=4,
        )


def _clear_aloud(cell: Any, key: tuple[Any, ...]) -> None:
    """Say when a typed value goes. Any edit to a formula drops those typed on a basis."""
    del cell.data[key]
    if key in cell.input_keys:
        cell.input_keys.remove(key)
        if is_ours(cell.model.interface):
            warnings.warn(f"The value typed over {cell.name} has been cleared.", FairmarkWarning, stacklevel=2)


def _write_all(writer: Any) -> None:
    """Write a value typed over an inherited cell, which modelx drops, and not the name of a second open copy."""
    model, name = writer.model, writer.model.name
    if is_ours(model):
        for cell in _cells_within(model, items=False):
            if cell._impl.input_keys:
                cell._impl._is_derived = False
        if writer.root.name == MODEL_NAME:
            model._impl.name = MODEL_NAME
    try:
        _write_model(writer)
    finally:
        model._impl.name = name


def _set_full_path(model: Any, path: str | Path) -> None:
    """A model finds its workspace by its path, which must outlast a change of the current folder."""
    _set_path(model, Path(path).absolute() if is_ours(model) else path)


def correct_modelx() -> None:
    """Put the corrections in place."""
    SetCellsProperty.apply = _set_formula
    CellsImpl.set_value_from_key = _type_aloud
    CellsImpl.on_clear_trace = _clear_aloud
    ModelWriter.write_model = _write_all
    Model.path = Model.path.setter(_set_full_path)
