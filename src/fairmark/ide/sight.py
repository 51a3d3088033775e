"""The live model as one view sees it: each value for one point, for the total or for the book."""

from functools import cached_property
from typing import Any

import numpy as np

from fairmark.audit.values import Lens, main_shape, points_first, shown
from fairmark.engine.faults import MAY_BE_BLANK
from fairmark.errors import FairmarkError, InputError
from fairmark.ide.amounts import amounts
from fairmark.ide.holding import Holding
from fairmark.ide.messages import Place, View
from fairmark.ide.places import arguments, find_cell, find_space, item_of, path_of, plain_space
from fairmark.kit.rules import Rule
from fairmark.kit.spaces import shape_of

STOCHASTIC = ("Paths", "Draws")
_BY_POINT = ("Vector", "VectorOrBlank", "Whole", "Mask", "Labels", "Paths", "Timeline", "Any", "_empty")


def varies(cell: Any, value: Any) -> bool:
    """Whether a value has a number for each of several scenarios."""
    value, shape = points_first(value, main_shape(shape_of(cell)))
    return shape in STOCHASTIC and getattr(value, "shape", ())[-1:] > (1,)


def _across(values: Any) -> str:
    """Values that cannot be added up, in words that cannot be taken for a sum."""
    if values.ndim > 1:
        return "pick a point"
    if values.dtype.kind == "b":
        return f"true for {int(values.sum()):,} of {len(values):,}"
    if values.dtype.kind not in "if":
        return f"{values[0]} each" if (values == values[0]).all() else "varies by point"
    known = values[~np.isnan(values)]
    if not len(known):
        return "(blank)"
    low, high = shown(known.min().item()), shown(known.max().item())
    blanks = f", {len(values) - len(known):,} blank" if len(known) < len(values) else ""
    return (f"{low} each" if low == high else f"{low} to {high}") + blanks


class Sight:
    """Making one attaches the data that its view needs."""

    def __init__(self, holding: Holding, view: View) -> None:
        self.holding, self.view = holding, view
        self.row = holding.hold(view.point)
        self.home = holding.book if view.book else holding.product
        self.path, self.item = path_of(self.home), item_of(view)

    @cached_property
    def space(self) -> Any:
        """The space on show, on its basis and under its stress."""
        if self.view.book:
            self.holding.sum_book()
        return find_space(self.holding.model, self.path, self.item)

    @cached_property
    def _amounts(self) -> set[str]:
        try:
            with self.holding.calculating(self.holding.product):
                return amounts(self.holding.product)
        except FairmarkError:
            return set()

    def calculate(self, place: Place) -> tuple[Any, tuple[Any, ...]]:
        """Calculate a value, and give its cell and its key."""
        cell = find_cell(self.holding.model, place)
        try:
            bound = cell.formula.signature.bind(*arguments(place))
        except TypeError:
            raise InputError(f"Give a value for each argument of {cell.name}({', '.join(cell.parameters)}).") from None
        bound.apply_defaults()
        with self.holding.calculating(plain_space(cell.parent)):
            cell(*bound.args)
        return cell, bound.args

    def see(self, cell: Any, value: Any) -> Any:
        """A cell's value as a number, or else in words."""
        shape, in_book = main_shape(shape_of(cell)), plain_space(cell.parent) is self.holding.book
        rows = 1 if in_book else len(self.holding.feed.points)
        if isinstance(value, Rule):
            value, shape = np.asarray(value.holds), "Mask"
        value, shape = points_first(value, shape)
        row = 0 if rows == 1 else self.row
        if row is None and shape in _BY_POINT and isinstance(value, np.ndarray) and value.shape[:1] == (rows,):
            if cell.name not in self._amounts:
                scenario = self.view.scenario if shape == "Paths" and value.shape[-1] > 1 else None
                if shape == "Paths":
                    value = value[:, scenario - 1] if scenario else value.mean(axis=-1)
                return _across(value)
            value, rows = value.sum(axis=0, keepdims=True), 1
        seen, _ = Lens(row or 0, rows, self.view.scenario).see(value, shape)
        if seen is None and value is not None and shape not in MAY_BE_BLANK:
            return "NaN"
        return seen if type(seen) in (int, float) else shown(seen)

    def words(self) -> str:
        """Whose numbers these are."""
        if self.view.book:
            return f"{self.path}: {self.holding.whose(book=True)} together, after diversification"
        space = f"{self.path}[{self.item}]" if self.item else self.path
        if self.view.point is not None or len(self.holding.feed.points) == 1:
            return f"{space}: point {self.holding.feed.points.ids[self.row or 0]}"
        return f"{space}: the total of {self.holding.whose(book=False)}, with no diversification"
