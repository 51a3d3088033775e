"""A block of points, and the values and sums that a run takes from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.direct import SpaceView
from fairmark.engine.edits import Edit
from fairmark.engine.faults import not_finite
from fairmark.engine.measuring import Breach, measure, node_of
from fairmark.errors import FormulaError
from fairmark.inputs import Points
from fairmark.kit.arrays import ROUNDING
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import heading, line
from fairmark.kit.uniform import Uniform

OPENING_VALUES = "bel", "mvm", "fair_value"


@dataclass(frozen=True)
class Block:
    """Points of like term, with those of one group side by side."""

    points: Points
    groups: NDArray[np.int64]
    steps: int
    measure: bool = False
    """Whether to report the memory used, from which the other blocks are sized."""
    is_sized: bool = False
    """Whether it was sized so. That supposes the short cuts, without which it would take far more memory."""
    trial: "Block | None" = None
    """For a block that is too large for any but compiled formulas, the few points on which every process tries them."""


@dataclass
class BlockResult:
    """Values by point, and sums for each of `groups`."""

    points: dict[str, NDArray[Any]]
    groups: NDArray[np.int64]
    series: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    values: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    shown_series: tuple[str, ...] = ()
    shown_values: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    breaches: dict[str, Breach] = field(default_factory=dict)
    read: set[str] = field(default_factory=set)
    edits_read: set[Edit] = field(default_factory=set)
    bytes_held: int = 0
    is_declined: bool = False
    """Whether a block for compiled formulas has no values, and must be cut up and valued in another way."""


def _sum_by_group(block: Block) -> tuple[NDArray[np.int64], Callable[[str, Any], NDArray[np.float64]]]:
    starts = np.flatnonzero(np.diff(block.groups, prepend=-1))

    def summed(name: str, value: Any) -> NDArray[np.float64]:
        if type(value) is Uniform and value.value == 0 and value.shape == block.groups.shape:
            return np.zeros(len(starts))
        if np.shape(value)[:1] != block.groups.shape:
            raise FormulaError(f"{name} is summed, so it must give a value for each point. Add zeros() to it.")
        return np.add.reduceat(value, starts, axis=0, dtype=float)

    return block.groups[starts], summed


def sums_by_date(space: SpaceView, block: Block) -> dict[str, Any]:
    """The sums of each line's `series`, taken a date at a time, so that what several lines read need not be kept."""
    _, summed = _sum_by_group(block)
    own = space.direct.space(())
    owners = {name: space.capital_space() if name in space.capital_lines() else own for name in space.book_lines()}
    dates = [[summed(name, line(it, name, t)) for name, it in owners.items()] for t in range(space.horizon() + 1)]
    return dict(zip(owners, zip(*dates, strict=True), strict=True))


def sum_block(space: Any, feed: Feed, block: Block, dated: Mapping[str, Any] | None = None) -> BlockResult:
    """The values and sums of a block, with no check made. `dated` has the lines' sums, if they are already known."""
    rows = len(block.points)
    groups, summed = _sum_by_group(block)
    result = BlockResult({name: measure(space, name, feed, rows, 0) for name in OPENING_VALUES}, groups)
    for name in space.book_lines():
        result.series[name] = sums = np.array(dated[name] if dated else [summed(name, it) for it in space.series(name)])
        if not np.isfinite(sums).all():
            raise not_finite(node_of(space, name, int(np.argwhere(~np.isfinite(sums))[0, 0])), feed)
    for name in space.book_totals():
        result.values[name] = summed(name, line(space, name))
        if not np.isfinite(result.values[name]).all():
            raise not_finite(node_of(space, name), feed)
    result.points |= {heading(name): measure(space, name, feed, rows) for name in space.point_measures()}
    result.shown_series = tuple(space.projection_lines())
    result.shown_values = tuple(name for name in space.own_totals() if result.values[name].ndim == 1)
    return result


def _close(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """Equal but for rounding. numpy works out a power in another way where the exponent is the same throughout.

    The two can differ in the last digit, and a line that is a small difference of large amounts magnifies that.
    """
    if one.dtype.kind != "f" or one.shape != other.shape:
        return np.array_equal(one, other)
    return np.allclose(one, other, rtol=0, atol=ROUNDING * np.fmax.reduce(abs(one), None, initial=1), equal_nan=True)


def are_same(left: BlockResult, right: BlockResult) -> bool:
    """Whether two results hold the same numbers and the same findings."""
    pairs = (left.points, right.points), (left.series, right.series), (left.values, right.values)
    return (left.checks, left.breaches) == (right.checks, right.breaches) and all(
        one.keys() == other.keys() and all(_close(one[name], other[name]) for name in one) for one, other in pairs
    )
