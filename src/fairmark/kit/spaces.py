"""Finding spaces and cells by name."""

from typing import Any


def home(space: Any) -> Any:
    """The top-level space, of which a formula's `_space` may be a basis or a stress."""
    while space.parent.parent is not space.parent:  # within a formula, the model is its own parent
        space = space.parent
    return space


def home_name(space: Any) -> str:
    """The name of that space, under which its data is attached."""
    return str(home(space)._name)


def cell_of(space: Any, name: str) -> Any:
    """The cell that a line's name refers to."""
    return getattr(space, name.partition(":")[0])


def line(space: Any, name: str, *args: int) -> Any:
    """Call a cell by name. Text after a colon is its first argument: "profit:fair_value" is profit("fair_value", t)."""
    cell, colon, first = name.partition(":")
    return getattr(space, cell)(first, *args) if colon else getattr(space, cell)(*args)


def heading(name: str) -> str:
    """A line's name as the heading of a column."""
    return name.replace(":", "_")


def shape_of(cell: Any) -> str:
    """A cell's return annotation, such as Vector or Paths."""
    return str(cell.formula.signature.return_annotation)


def names_read(space: Any, name: str) -> tuple[str, ...]:
    """The names that a cell's formula mentions."""
    direct = getattr(home(space), "_direct", None)
    formula = direct.formulas.cells[name] if direct else home(space)._impl.cells[name].formula
    return tuple(formula.func.__code__.co_names)
