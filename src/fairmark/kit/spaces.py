"""Finding spaces and cells by name."""

from collections.abc import Collection, Iterator
from types import CodeType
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


def names_read(space: Any, name: str, beyond: Collection[str] | None = None) -> set[str]:
    """The names that a cell's formula mentions. With `beyond`, also those of each cell that it reads, except these."""
    direct = getattr(home(space), "_direct", None)
    cells = direct.formulas.cells if direct else home(space)._impl.cells
    found: set[str] = set()
    waiting = [name]
    while waiting:
        cell = cells[waiting.pop()]
        new = set(names_in((cell if direct else cell.formula).func.__code__)) - found
        found |= new
        waiting += [] if beyond is None else [each for each in new if each in cells and each not in beyond]
    return found


def names_in(code: CodeType) -> Iterator[str]:
    """The names that a function mentions, in its comprehensions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
