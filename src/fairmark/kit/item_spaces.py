"""A quicker way to make the ItemSpace of a basis or a stress. modelx takes time by the square of its cells."""

from typing import Any

from modelx.core.cells import DynamicCellsImpl
from modelx.core.dynamic import DynamicSpaceImpl

from fairmark.kit.editing import is_ours

_init_cells = DynamicSpaceImpl._init_cells


def _init_cells_at_once(space: Any) -> None:
    """modelx tells every cell so far of each new one. None holds a value yet, so once at the end is enough."""
    if not is_ours(space.model.interface):
        _init_cells(space)
        return
    observers = list(space.observers)
    for base in space._dynbase.cells.values():
        space.observers.clear()
        cell = DynamicCellsImpl(space=space, base=base, is_derived=True)
        space.cells[cell.name] = cell
        observers += space.observers
    space.observers[:] = observers
    space.on_notify(space.cells)


def quicken_item_spaces() -> None:
    """Use it for Fairmark's models. The spaces that it makes are the same."""
    DynamicSpaceImpl._init_cells = _init_cells_at_once
