"""The work done on one block of points. The same functions run in this process, in workers and on a cluster."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.block_sums import OPENING_VALUES, Block, BlockResult, are_same, sum_block, sums_by_date
from fairmark.engine.calls import CellCall
from fairmark.engine.compiled.model import CompiledModel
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
from fairmark.engine.measuring import breaches, by_row, run_checks
from fairmark.engine.memory import keep_freed_memory
from fairmark.engine.model_text import ModelText
from fairmark.engine.shipped import calculate, shipped_model
from fairmark.errors import FormulaError
from fairmark.inputs import Assumptions
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import line, shape_of

DIRECT_FROM = 20_000
"""Points times steps from which a block repays the trial of the short cuts."""

MANY_BLOCKS = 3
"""Smaller blocks repay it from this one on."""

Model = TypeVar("Model", bound=SharingModel)


@dataclass
class Direct:
    """What one process has found out about calling a plan's formulas directly. Each process finds out for itself."""

    blocks: int = 0
    is_tried: bool = False
    model: SharingModel | None = None
    is_compiler_tried: bool = False
    compiled: CompiledModel | None = None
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


def _value(space: Any, feed: Feed, block: Block, plan: Plan, dated: dict[str, Any] | None = None) -> BlockResult:
    result = sum_block(space, feed, block, dated)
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


def _ask(plan: Plan, model: CompiledModel, space: SpaceView, traced: Any) -> None:
    """Call in a traced space what a block will be asked for, apart from the series of its lines."""
    for call in plan.calls:
        getattr(traced[call.basis] if call.basis else traced, call.cell)(*call.arguments(space.cells[call.cell]))
    if not plan.calls:
        for name in OPENING_VALUES:
            line(traced, name, 0)
        for name in (*space.book_totals(), *space.point_measures(), *model.read_by_rules):
            line(traced, name)


def _work_ahead(plan: Plan, space: SpaceView, block: Block) -> dict[str, Any] | None:
    """Do what the space's model has a quicker way to do, and return the sums of the lines if that gives them."""
    if isinstance(model := space.direct, CompiledModel):
        return model.work_out(partial(_ask, plan, model, space), () if plan.calls else space.book_lines(), block.groups)
    is_series_as_shipped = bool(plan.model.aliases) and all(edit.cell != "series" for edit in plan.edits)
    is_by_date = isinstance(model, SharingModel) and is_series_as_shipped and not plan.calls
    return sums_by_date(space, block) if is_by_date else None


def _value_directly(model: DirectModel, plan: Plan, block: Block) -> BlockResult:
    keep_freed_memory()
    direct, feed = plan.direct, Feed(plan.assumptions, block.points, plan.book_size)
    with calling_directly(), model.valuing(feed) as space:
        dated = _work_ahead(plan, space, block)
        result = _evaluate(space, feed, block, plan.calls) if plan.calls else _value(space, feed, block, plan, dated)
        result.read = direct.read | model.parameters_read()
        called = {edit for edit in direct.edits if model.has_calculated(edit.cell)}
        result.edits_read = direct.edits_read | called
        result.bytes_held = bytes_held(model.arrays(), len(block.points)) if block.measure else 0
    return result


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


def _tried(kind: type[Model], plan: Plan, sample: Block) -> Model | None:
    """A model of some kind, if it gives a few points the results that the plain formulas give them."""
    direct = plan.direct
    if shipped := shipped_model(plan.model, plan.space):
        formulas = shipped.formulas
    else:
        with lend(plan.model, plan.space, Feed(plan.assumptions, sample.points, plan.book_size)) as live:
            formulas, direct.edits = Formulas.of(live), in_use(live, plan.edits)
    with suppress(Exception):  # whatever it was, the live model will meet it again and say so
        found = _value_directly(model := kind(formulas, bool(shipped)), plan, sample)
        expected = _value_safely(plan, sample)
        if are_same(expected, found):
            direct.edits_read, direct.read = direct.edits_read | expected.edits_read, direct.read | expected.read
            return model
    return None


def compiled_model(plan: Plan, trial: Block) -> CompiledModel | None:
    """The plan's formulas, compiled, if they pass a trial in this process."""
    direct = plan.direct
    if not direct.is_compiler_tried:
        direct.is_compiler_tried, direct.compiled = True, _tried(CompiledModel, plan, trial)
    return direct.compiled


def value_block(plan: Plan, block: Block) -> BlockResult:
    """Value one block in the quickest way that is safe. After any fault, the live model values it."""
    if block.trial is not None:
        if model := compiled_model(plan, block.trial):
            with suppress(Exception):
                return _value_directly(model, plan, block)
        return BlockResult({}, block.groups[:0], is_declined=True)
    direct = plan.direct
    direct.blocks += 1
    is_large = block.measure or block.is_sized or len(block.points) * block.steps >= DIRECT_FROM
    if not direct.is_tried and (is_large or direct.blocks >= MANY_BLOCKS):
        feed = Feed(plan.assumptions, block.points, plan.book_size)
        sample = calculate(plan.model, plan.space, feed, partial(_sample, block))
        direct.is_tried, direct.model = True, _tried(SharingModel, plan, sample)
    return _value_safely(plan, block, direct.model)
