"""The work done on one block of points. The same functions run in this process, in workers and on a cluster."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.calls import CellCall
from fairmark.engine.direct import DirectModel, Formulas, SharingModel, SpaceView
from fairmark.engine.edits import Edit, edits_read, in_use, refuse_derived_edits, refuse_wrong_shapes
from fairmark.engine.faults import BlockFault, EndlessChain, not_finite
from fairmark.engine.live import (
    bytes_held,
    calling_directly,
    cells_named,
    lend,
    parameters_read,
    values_held,
)
from fairmark.engine.measuring import Breach as Breach
from fairmark.engine.measuring import breaches as breaches
from fairmark.engine.measuring import by_row
from fairmark.engine.measuring import measure as measure
from fairmark.engine.measuring import node_of as node_of
from fairmark.engine.measuring import run_checks as run_checks
from fairmark.engine.memory import keep_freed_memory
from fairmark.engine.model_text import ModelText
from fairmark.engine.shipped import calculate, shipped_model
from fairmark.errors import FormulaError
from fairmark.inputs import Assumptions, Points
from fairmark.kit.arrays import ROUNDING
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import heading, line, shape_of

DIRECT_FROM = 20_000
"""Points times steps from which a block repays the trial of the short cuts."""

MANY_BLOCKS = 3
"""Smaller blocks repay it from this one on."""


@dataclass
class Direct:
    """What one process has found out about calling a plan's formulas directly. Each process finds out for itself."""

    blocks: int = 0
    is_tried: bool = False
    model: SharingModel | None = None
    read: set[str] = field(default_factory=set)
    edits: Sequence[Edit] = ()
    edits_read: set[Edit] = field(default_factory=set)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Direct, ()


@dataclass(frozen=True)
class Plan:
    """What every block of a run shares. With `calls` the run evaluates just those cells; without, it values in full."""

    model: ModelText
    space: str
    assumptions: Assumptions
    book_size: float
    calls: tuple[CellCall, ...] = ()
    edits: tuple[Edit, ...] = ()
    direct: "Direct" = field(default_factory=lambda: Direct(), init=False, compare=False)


@dataclass(frozen=True)
class Block:
    """Points of like term, with those of one group side by side."""

    points: Points
    groups: NDArray[np.int64]
    steps: int
    measure: bool = False
    """Whether to report the memory used, from which the other blocks are sized."""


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


def _sum_by_group(block: Block) -> tuple[NDArray[np.int64], Callable[[str, Any], NDArray[np.float64]]]:
    starts = np.flatnonzero(np.diff(block.groups, prepend=-1))

    def summed(name: str, value: Any) -> NDArray[np.float64]:
        if np.shape(value)[:1] != block.groups.shape:
            raise FormulaError(f"{name} is summed, so it must give a value for each point. Add zeros() to it.")
        return np.add.reduceat(value, starts, axis=0, dtype=float)

    return block.groups[starts], summed


def _sums_by_date(space: SpaceView, summed: Callable[[str, Any], Any]) -> dict[str, Any]:
    """The sums of each line's `series`, taken a date at a time, so that what several lines read need not be kept."""
    owners = {name: space.capital_space() if name in space.capital_lines() else space for name in space.book_lines()}
    dates = [[summed(name, line(it, name, t)) for name, it in owners.items()] for t in range(space.horizon() + 1)]
    return dict(zip(owners, zip(*dates, strict=True), strict=True))


def sum_block(space: Any, feed: Feed, block: Block, by_date: bool = False) -> BlockResult:
    """The values and sums of a block, with no check made."""
    rows = len(block.points)
    groups, summed = _sum_by_group(block)
    result = BlockResult({name: measure(space, name, feed, rows, 0) for name in ("bel", "mvm", "fair_value")}, groups)
    dated = _sums_by_date(space, summed) if by_date else {}
    for name in space.book_lines():
        result.series[name] = sums = np.array(dated.get(name) or [summed(name, it) for it in space.series(name)])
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


def _value(space: Any, feed: Feed, block: Block, plan: Plan, is_short_cut: bool = False) -> BlockResult:
    is_series_as_shipped = bool(plan.model.aliases) and all(edit.cell != "series" for edit in plan.edits)
    result = sum_block(space, feed, block, by_date=is_short_cut and is_series_as_shipped)
    result.checks = run_checks(space, feed)
    if not shipped_model(plan.model, plan.space):
        run_checks(space, feed, "guard_")
    result.breaches = breaches(space, feed)
    return result


def _evaluate(space: Any, feed: Feed, block: Block, calls: tuple[CellCall, ...]) -> BlockResult:
    rows, columns = len(block.points), {}
    for call in calls:
        node = call.node(space)
        if shape_of(node.obj) in ("Paths", "Draws"):
            if not np.isfinite(node.value).all():
                raise not_finite(node, feed)
            columns[call.text] = np.broadcast_to(node.value.mean(axis=-1), rows)
        else:
            call.require_by_point(node, rows)
            columns[call.text] = by_row(node, feed, rows)
    return BlockResult(columns, block.groups[:0], breaches=breaches(space, feed, "warn_input_"))


def _read_as_screening_does(space: Any) -> None:
    """Calculate what a run reads before it cuts the book into blocks, so that an edit there counts as read."""
    for name in ("size", "scenario_count", "steps_needed", "family", *cells_named(space, "require_")):
        if name in space.cells:
            space.cells[name]()


def _attempt(plan: Plan, block: Block, short: bool) -> BlockResult:
    keep_freed_memory()
    feed = Feed(plan.assumptions, block.points, plan.book_size)
    with lend(plan.model, plan.space, feed, block.steps, short) as space:
        refuse_derived_edits(space, plan.edits)
        try:
            result = _evaluate(space, feed, block, plan.calls) if plan.calls else _value(space, feed, block, plan)
        finally:  # a wrong shape is the cause of whatever else it led to
            refuse_wrong_shapes(space, plan.edits, len(block.points))
        if plan.edits and not plan.calls:
            _read_as_screening_does(space)
        result.edits_read = edits_read(space, plan.edits)
        result.read = parameters_read(space)
        if block.measure:
            result.bytes_held = bytes_held(values_held(space), len(block.points))
    return result


def _part(block: Block, rows: NDArray[np.int64]) -> Block:
    return Block(block.points.take(rows, lean=True), block.groups[rows], block.steps)


def _attempt_warily(plan: Plan, block: Block) -> BlockResult:
    """Follow a very long chain of cells for one point first: if it has no end, the whole block would fill memory."""
    with suppress(EndlessChain):
        return _attempt(plan, block, short=True)
    if len(block.points) > 1:
        _attempt(plan, _part(block, np.arange(1)), short=False)
    return _attempt(plan, block, short=False)


def _value_live(plan: Plan, block: Block) -> BlockResult:
    """Value one block in the live model. If a formula fails, halve the block until the error can name one point."""
    try:
        return _attempt_warily(plan, block)
    except FormulaError as fault:
        if not isinstance(fault, BlockFault):
            raise
        for rows in np.array_split(np.arange(len(block.points)), 2):
            _value_live(plan, _part(block, rows))
        raise FormulaError(str(fault)) from None


def _value_directly(model: DirectModel, plan: Plan, block: Block) -> BlockResult:
    keep_freed_memory()
    direct, feed = plan.direct, Feed(plan.assumptions, block.points, plan.book_size)
    with calling_directly(), model.valuing(feed) as space:
        if plan.calls:
            result = _evaluate(space, feed, block, plan.calls)
        else:
            result = _value(space, feed, block, plan, isinstance(model, SharingModel))
        result.read = direct.read | model.parameters_read()
        called = {edit for edit in direct.edits if any(values for _, values in model.values_of(edit.cell))}
        result.edits_read = direct.edits_read | called
        result.bytes_held = bytes_held(model.arrays(), len(block.points)) if block.measure else 0
    return result


def _close(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """Equal but for rounding. numpy works out a power in another way where the exponent is the same throughout.

    The two can differ in the last digit, and a line that is a small difference of large amounts magnifies that.
    """
    if one.dtype.kind != "f" or one.shape != other.shape:
        return np.array_equal(one, other)
    return np.allclose(one, other, rtol=0, atol=ROUNDING * np.fmax.reduce(abs(one), None, initial=1), equal_nan=True)


def _same(left: BlockResult, right: BlockResult) -> bool:
    """Whether two results hold the same numbers and the same findings."""
    pairs = (left.points, right.points), (left.series, right.series), (left.values, right.values)
    return (left.checks, left.breaches) == (right.checks, right.breaches) and all(
        one.keys() == other.keys() and all(_close(one[name], other[name]) for name in one) for one, other in pairs
    )


def _sample(block: Block, space: Any) -> Block:
    """The first, the last and the longest point of a block, each with its family."""
    family = space.family() if "family" in space.cells else np.arange(len(block.points))
    return _part(block, np.flatnonzero(np.isin(family, family[[int(np.argmax(space.steps_left())), 0, -1]])))


def _value_safely(plan: Plan, block: Block, quickest: SharingModel | None = None) -> BlockResult:
    """Value a block with the short cuts if given, or directly if it is as shipped. After a fault, the next way does."""
    for model in filter(None, (quickest, shipped_model(plan.model, plan.space))):
        with suppress(Exception):
            return _value_directly(model, plan, block)
    return _value_live(plan, block)


def _try_shortcuts(plan: Plan, block: Block) -> None:
    """Value a few points with and without the short cuts, which are then taken only if the two agree."""
    direct, feed = plan.direct, Feed(plan.assumptions, block.points, plan.book_size)
    direct.is_tried = True
    if shipped := shipped_model(plan.model, plan.space):
        formulas = shipped.formulas
    else:
        with lend(plan.model, plan.space, feed) as live:
            formulas, direct.edits = Formulas.of(live), in_use(live, plan.edits)
    sample = calculate(plan.model, plan.space, feed, partial(_sample, block))
    with suppress(Exception):  # whatever it was, the live model will meet it again and say so
        expected = _value_safely(plan, sample)
        direct.edits_read, direct.read = expected.edits_read, expected.read
        if _same(expected, _value_directly(model := SharingModel(formulas, bool(shipped)), plan, sample)):
            direct.model = model


def value_block(plan: Plan, block: Block) -> BlockResult:
    """Value one block in the quickest way that is safe. After any fault, the live model values it."""
    direct = plan.direct
    direct.blocks += 1
    is_large = block.measure or len(block.points) * block.steps >= DIRECT_FROM
    if not direct.is_tried and (is_large or direct.blocks >= MANY_BLOCKS):
        _try_shortcuts(plan, block)
    return _value_safely(plan, block, direct.model)
