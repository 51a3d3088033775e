"""Gathering the blocks' results into values by point and sums by group."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairmark import scratch
from fairmark.engine.block_sums import BlockResult
from fairmark.engine.blocks import Plan
from fairmark.engine.calls import CellCall
from fairmark.engine.edits import Edit, find_edits, refuse_reductions
from fairmark.engine.independence import refuse_mixing
from fairmark.engine.job import Job
from fairmark.engine.limits import memory_limit
from fairmark.engine.measuring import Breach
from fairmark.engine.schedule import Compute, stream
from fairmark.engine.screening import Screened
from fairmark.errors import InputError, Problem
from fairmark.inputs import Points
from fairmark.inputs.classes.matching import combined
from fairmark.kit.feed import Totals

TOTAL = "total"
BLANK_GROUP = "(blank)"
MAX_GROUPS = 10_000
# The book's cells and the tables hold several copies of the sums, beside the libraries and a block of points.
SET_ASIDE_BYTES, COPIES_OF_SUMS, LEAST_SUM_BYTES = 2e9, 6, 100e6


@dataclass
class Gathered:
    """All that the product's space gave for a book."""

    totals: Totals
    checks: tuple[str, ...] = ()
    breaches: dict[str, Breach] = field(default_factory=dict)
    read: set[str] = field(default_factory=set)
    edits: tuple[Edit, ...] = ()
    edits_read: set[Edit] = field(default_factory=set)


def _in_natural_order(names: list[str]) -> list[str]:
    try:
        return sorted(names, key=float)
    except ValueError:
        return sorted(names)


def group_points(points: Points, column: str | None) -> tuple[list[str], NDArray[np.int64]]:
    """The groups' names in order, and the number of each point's group. With no column there are no names."""
    if column is None:
        return [], scratch.repeated(np.zeros(1, dtype=np.int64), len(points))
    cells = points.label_cells(column)
    found = pc.unique(cells)
    labels = pc.if_else(pc.equal(found, ""), BLANK_GROUP, found)
    if len(labels) > MAX_GROUPS:
        raise InputError(f"{column} has {len(labels):,} groups, and the limit is {MAX_GROUPS:,}. Use a coarser column.")
    if TOTAL in labels.to_pylist():
        row = pc.index(cells, TOTAL).as_py()
        message = f"{TOTAL} is the name of the last row of the results. Give the group another name."
        raise InputError(Problem(message, points.file, int(points.lines[row]), points.id_of(row), column))
    names = _in_natural_order(sorted(set(labels.to_pylist())))
    numbers = pc.index_in(labels, pa.array(names, pa.string())).to_numpy().astype(np.int64)
    return names, scratch.by_batch(lambda held: numbers[pc.index_in(held, found).to_numpy()], cells)


def _require_room(column: str, groups: int, dates: int, result: BlockResult) -> None:
    """Refuse groups whose sums would not fit in memory, as soon as one block has shown what a group holds."""
    each = sum(dates * sums[0, 0].nbytes for sums in result.series.values())
    each += sum(sums[0].nbytes for sums in result.values.values())
    if groups * each <= LEAST_SUM_BYTES:
        return
    memory = memory_limit()
    allowed = int(max((memory - SET_ASIDE_BYTES) / COPIES_OF_SUMS, LEAST_SUM_BYTES) // each)
    if groups > allowed:
        raise InputError(
            f"{column} has {groups:,} groups, and the limit is {allowed:,}: each takes {each / 1e6:,.2f} MB of sums, "
            f"and there are {memory / 1e9:,.1f} GB of memory. Use a coarser column, or fewer scenarios or steps. "
            "Without --group-by, points.csv still gives the value of every point."
        )


def _add_points(columns: dict[str, NDArray[Any]], rows: NDArray[np.int64], result: BlockResult, count: int) -> None:
    for name, values in result.points.items():
        kind = np.dtype(object) if values.dtype.kind in "OUT" else values.dtype
        held = columns[name] if name in columns else scratch.zeros(count, kind)
        columns[name] = held = held.astype(np.result_type(held.dtype, kind), copy=False)
        held[rows] = values
        scratch.release()


def _add_sums(totals: Totals, result: BlockResult) -> None:
    groups = len(totals.groups)
    for name, sums in result.series.items():
        held = totals.series.get(name, np.zeros((0, groups, *sums.shape[2:])))
        if len(sums) > len(held):
            held = np.concatenate([held, np.zeros((len(sums) - len(held), *held.shape[1:]))])
        held[: len(sums), result.groups] += sums
        totals.series[name] = held
        totals.horizon = max(totals.horizon, len(sums) - 1)
    for name, sums in result.values.items():
        if name not in totals.values:
            totals.values[name] = np.zeros((groups, *sums.shape[1:]))
        totals.values[name][result.groups] += sums


def _leaders(points: Points, groups: NDArray[np.int64], margins: NDArray[np.float64]) -> list[int]:
    """For each group, a point of the class with the most margin, or among equals with the most points."""
    assert points.placing is not None
    classes, found = points.placing.classes, []
    for batch in scratch.batches(len(groups)):
        kinds, examples = combined([groups[batch], classes[batch]], len(groups[batch]))
        found.append((examples + batch.start, np.bincount(kinds), np.bincount(kinds, np.abs(margins[batch]))))
    rows, counts, weights = map(np.concatenate, zip(*found, strict=True))
    kinds, examples = combined([groups[rows], classes[rows]], len(rows))
    rows = rows[examples]
    order = np.lexsort((-np.bincount(kinds, counts), -np.bincount(kinds, weights), groups[rows]))
    return [int(row) for row in rows[order][np.unique(groups[rows][order], return_index=True)[1]]]


def gather(job: Job, book: Screened, compute: Compute, calls: tuple[CellCall, ...] = ()) -> Gathered:
    """Value every block, or with `calls` evaluate just those cells, and put the results together."""
    names, groups = group_points(book.points, job.group_by)
    sizes = [np.bincount(groups[rows], minlength=len(names))[: len(names)] for rows in scratch.batches(len(groups))]
    counts = np.append(np.sum(sizes, axis=0), len(groups))
    gathered = Gathered(totals := Totals((*names, TOTAL), counts, horizon=0))
    plan = Plan(job.model, job.product.space, job.assumptions, book.book_size, calls, find_edits(job.model))
    refuse_reductions(plan.edits)
    gathered.edits = plan.edits
    for rows, result in stream(plan, book, groups, compute):
        if job.group_by and not totals.points:
            _require_room(job.group_by, len(names), int(book.steps.max()) + 1, result)
        _add_points(totals.points, rows, result, len(groups))
        _add_sums(totals, result)
        totals.shown_series, totals.shown_values = result.shown_series, result.shown_values
        gathered.checks = result.checks
        gathered.read |= result.read
        gathered.edits_read |= result.edits_read
        for message, breach in result.breaches.items():
            earlier = gathered.breaches.setdefault(message, Breach(0, breach.line, breach.first))
            first = min(earlier, breach, key=lambda found: found.line)
            gathered.breaches[message] = Breach(earlier.count + breach.count, first.line, first.first)
    refuse_mixing(plan, book, totals.points, gathered.edits_read)
    if book.points.placing is not None:
        nil = scratch.repeated(np.zeros(1, dtype=np.int64), len(groups))
        margins = nil if calls else totals.points["mvm"]
        leaders = [*(_leaders(book.points, groups, margins) if names else ()), *_leaders(book.points, nil, margins)]
        totals.leaders = book.points.take(leaders, lean=True)
    if names:
        for sums in totals.series.values():
            sums[:, -1] = sums[:, :-1].sum(axis=1)
        for sums in totals.values.values():
            sums[-1] = sums[:-1].sum(axis=0)
    return gathered
