"""Cells named as text, such as "bel(0)" or "prudential.bel(0)"."""

import ast
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairmark.errors import InputError, nearest
from fairmark.kit.spaces import shape_of

_FORM = "Write a cell with plain arguments, such as bel(0), profit('fair_value', 1) or prudential.bel(0)."


@dataclass(frozen=True)
class CellCall:
    """One cell with its arguments, on the best-estimate basis unless another is named."""

    text: str
    cell: str
    args: tuple[Any, ...] = ()
    keywords: tuple[tuple[str, Any], ...] = ()
    basis: str = ""

    @classmethod
    def parse(cls, text: str) -> "CellCall":
        """Read a call. Its arguments are literals, and nothing in it is run."""
        try:
            tree = ast.parse(text.strip(), mode="eval").body
            call = tree if isinstance(tree, ast.Call) else ast.Call(tree, [], [])
            args = tuple(ast.literal_eval(arg) for arg in call.args)
            keywords = tuple((str(word.arg), ast.literal_eval(word.value)) for word in call.keywords)
            hash((args, keywords))
        except (SyntaxError, ValueError, TypeError):
            raise InputError(f"{text} is not a cell. {_FORM}") from None
        match call.func:
            case ast.Name(id=cell):
                return cls(text, cell, args, keywords)
            case ast.Attribute(value=ast.Name(id=basis), attr=cell):
                return cls(text, cell, args, keywords, basis)
        raise InputError(f"{text} is not a cell. {_FORM}")

    def arguments(self, cell: Any) -> tuple[Any, ...]:
        """The call's arguments, in the order in which the cell takes them."""
        try:
            bound = cell.formula.signature.bind(*self.args, **dict(self.keywords))
        except TypeError:
            form = f"{self.cell}({', '.join(cell.parameters)})"
            raise InputError(
                f"{self.text} does not fit {form}. Give a value for each argument, as in bel(0)."
            ) from None
        t = bound.arguments.get("t", 0)
        if not isinstance(t, int) or t < 0:
            raise InputError(f"{self.text}: t counts steps from the valuation date. Give a whole number from 0.")
        return tuple(bound.args)

    def node(self, space: Any) -> Any:
        """Calculate the call in a space, and return its node."""
        if self.cell not in space.cells:
            raise InputError(f"{space.name} has no cell {self.cell}. {nearest(self.cell, space.cells)}")
        if self.basis:
            bases = space.Data.assumptions(space.name).bases
            if self.basis not in bases:
                raise InputError(f"{self.text}: there is no basis {self.basis}. {nearest(self.basis, bases)}")
        cell = (space[self.basis] if self.basis else space).cells[self.cell]
        cell(*(args := self.arguments(cell)))
        return cell.node(*args)

    def require_by_point(self, node: Any, rows: int) -> None:
        """Refuse a cell whose value cannot be put in a row for each point."""
        value = node.value
        by_point = isinstance(value, np.ndarray) and value.shape in ((), (rows,)) and shape_of(node.obj) != "Array"
        if not (by_point or np.isscalar(value)):
            raise InputError(f"{self.text} does not give one value for each point. Use fairmark.load to see it.")
