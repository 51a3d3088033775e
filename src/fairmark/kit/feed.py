"""The data attached to a live model. It is held here, outside the model, so that saving can never write it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fairmark.errors import InputError
from fairmark.kit.rules import Refusal

if TYPE_CHECKING:
    from fairmark.inputs import Points
    from fairmark.inputs.cash_flows.flows import Flows


@dataclass
class Totals:
    """A product's results for the book. Sums have a row for each group, and a last row for the total."""

    groups: tuple[str, ...]
    counts: NDArray[np.int64]
    horizon: int
    series: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """Sums of the cells of t, with the date as their first axis."""
    values: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """Sums of the cells without t."""
    points: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The columns of points.csv, not summed."""
    shown_series: tuple[str, ...] = ()
    shown_values: tuple[str, ...] = ()

    def at(self, line: str, t: int) -> NDArray[np.float64]:
        """A summed cell at t. It is nil past the horizon."""
        dates = self.series[line]
        return np.asarray(dates[t]) if t <= self.horizon else np.zeros_like(dates[0])


@dataclass(frozen=True)
class Feed:
    """What one space reads: assumptions, with a block of points for a product or with sums for a book."""

    assumptions: Any
    """The checked `Assumptions`, or None for a space that reads no parameter."""
    rows: "Points | Totals"
    book_size: float | None = None

    @property
    def points(self) -> "Points":
        """The block of model points."""
        if isinstance(self.rows, Totals):
            raise Refusal("A book holds sums, and has no model points.")
        return self.rows

    @property
    def flows(self) -> "Flows":
        """The cash flows that came with the block's points."""
        flows: Flows | None = getattr(self.points, "flows", None)
        if flows is None:
            raise Refusal('These points came with no cash flows. Put reader = "cash_flows" in product.toml.')
        return flows

    @property
    def totals(self) -> Totals:
        """The sums by group."""
        if not isinstance(self.rows, Totals):
            raise Refusal("A product holds model points, and has no sums.")
        return self.rows


_FEEDS: dict[Any, dict[str, Feed]] = {}


def attach(model: Any, space: str, new: Feed) -> None:
    """Give a space its data, and clear the values that came from the data it had."""
    feeds = _FEEDS.setdefault(model, {})
    old = feeds.get(space)
    if old is None or old.assumptions is None or not old.assumptions.same_as(new.assumptions):
        model.Data.assumptions.clear_at(space)
    model.Data.block.clear_at(space)
    feeds[space] = new


def forget(model: Any) -> None:
    """Drop a closed model's data."""
    _FEEDS.pop(model, None)


def feed(model: Any, space: str) -> Feed:
    """A space's data: what is attached, or else the sample of the product that it is or derives from."""
    model = model._impl.interface  # a formula's `_model` is only a view of the model
    feeds = _FEEDS.setdefault(model, {})
    if space in feeds:
        return feeds[space]
    from fairmark.inputs import find_workspace, load_assumptions, read_points

    root = Path(model.path or ".").resolve().parent.parent
    workspace = find_workspace(root if (root / "assumptions").is_dir() else None)
    products = {product.space: product for product in map(workspace.product, workspace.products())}
    for name in (space, *(base.name for base in model.spaces[space].bases)):
        if name in feeds:
            return feeds[name]
        if name in products:
            assumptions = load_assumptions(products[name])
            points = read_points(products[name].sample_points, products[name], assumptions)
            if points.problem_count:
                raise InputError(points.problems())
            return feeds.setdefault(space, Feed(assumptions, points))
    raise Refusal(
        f"{space} has no data of its own. Use a product's space ({', '.join(products)}), "
        "or for a book the space that fairmark.load_book returns."
    )
