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
    leaders: "Points | None" = None
    """Where assumptions differ by point, a point for each group: one of the class that holds most of its margin."""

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

    def __post_init__(self) -> None:
        """Take the assumptions of these very points. A book takes those of the class that leads its total."""
        from fairmark.inputs import Points, classify

        rows = self.rows
        if self.assumptions is None:
            return
        if isinstance(rows, Points) and len(rows):
            if rows.placing is None and not rows.is_lean:
                object.__setattr__(self, "rows", rows := classify(rows, self.assumptions))
            object.__setattr__(self, "assumptions", self.assumptions.for_points(rows))
        elif isinstance(rows, Totals) and rows.leaders is not None:
            object.__setattr__(self, "assumptions", self.assumptions.for_points(rows.leaders.take([-1])))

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


def book_feed(assumptions: Any, totals: Totals, group: int) -> Feed:
    """The sums, with the assumptions on which one group is diversified."""
    feed = Feed(assumptions, totals)
    if totals.leaders is not None:
        object.__setattr__(feed, "assumptions", assumptions.for_points(totals.leaders.take([group])))
    return feed


_FEEDS: dict[Any, dict[str, Feed]] = {}


def attach(model: Any, space: str, new: Feed) -> None:
    """Give a space its data, and clear the values that came from the data it had."""
    feeds = _FEEDS.setdefault(model, {})
    old = feeds.get(space)
    model.Data.block.clear_at(space)
    if old is None or old.assumptions is None or new.assumptions is None:
        model.Data.assumptions.clear_at(space)
    elif not old.assumptions.same_as(new.assumptions):
        _change_assumptions(
            model.Data.assumptions, space, new.assumptions, old.assumptions.differences(new.assumptions)
        )
    feeds[space] = new


def _change_assumptions(cell: Any, space: str, new: Any, changed: set[str] | None) -> None:
    """From one class of a book to another, keep the curves and scenarios that rest on no parameter that differs."""
    if changed is None or (space,) not in cell._impl.data:
        cell.clear_at(space)
        return
    for node in cell.succs(space):
        name = node.obj.name
        if name != "choices" and (name != "parameter" or node.args[0] in changed):
            node.obj.clear_at(*node.args)
    cell._impl.data[space,] = new


def forget(model: Any) -> None:
    """Drop a closed model's data."""
    _FEEDS.pop(model, None)


def feed(model: Any, space: str) -> Feed:
    """A space's data: what is attached, or else the sample of the product that it is or derives from."""
    model = model._impl.interface  # a formula's `_model` is only a view of the model
    feeds = _FEEDS.setdefault(model, {})
    if space in feeds:
        return feeds[space]
    from fairmark.inputs import find_workspace, read_inputs

    root = Path(model.path or ".").resolve().parent.parent
    workspace = find_workspace(root if (root / "assumptions").is_dir() else None)
    products = {product.space: product for product in map(workspace.product, workspace.products())}
    for name in (space, *(base.name for base in model.spaces[space].bases)):
        if name in feeds:
            return feeds[name]
        if name in products:
            assumptions, points = read_inputs(products[name], products[name].sample_points)
            if points.problem_count:
                raise InputError(points.problems())
            return feeds.setdefault(space, Feed(assumptions, points))
    raise Refusal(
        f"{space} has no data of its own. Use a product's space ({', '.join(products)}), "
        "or for a book the space that fairmark.load_book returns."
    )
