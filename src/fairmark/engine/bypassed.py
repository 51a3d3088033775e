"""What an edit has left out without breaking any identity: an input, a basis's margin, or the switch of a variant."""

import ast
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from fairmark.engine.accounts import with_other_sex
from fairmark.engine.direct import SpaceView
from fairmark.engine.edits import Edit, block_total_warnings
from fairmark.engine.job import Job
from fairmark.engine.original import original_model, original_switches
from fairmark.engine.sampling import samples, trying
from fairmark.engine.screening import Screened
from fairmark.engine.stamp import packaged_model
from fairmark.errors import FairmarkError
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import line


def _columns_read(space: Any, in_full: bool = False) -> set[str]:
    """The columns on which the best estimate rests, or with `in_full` any of a point's results."""
    space.bel(0)
    if in_full:
        space.mvm(0)
        for name in (*space.point_measures(), *space.book_totals()):
            line(space, name)
        for name in space.book_lines():
            space.series(name)
    if isinstance(space, SpaceView):
        return {name for _, values in space.direct.values_of("field") for name in values}
    return {name for owner in (space, *space.itemspaces.values()) for name in owner.field}


def _lost_columns(job: Job, book: Screened) -> list[str]:
    """The columns that the original formulas read. If those are not at hand, any column that no result reads."""
    space, points, original = job.product.space, book.points, original_model(job.model)
    if space not in (original or packaged_model()).spaces:
        return []
    choosing = {points.locate(column)[0] for column in (*job.assumptions.choosing_columns(), job.group_by or "")}
    lost: set[str] = set()
    for rows in samples(points, book.scenarios, book.families):
        feed, steps = Feed(job.assumptions, few := points.take(rows, lean=True), book.book_size), book.steps[rows].max()
        before = None
        with suppress(FairmarkError):  # the edits may be what lets these points be valued
            before = trying(original.only([space]), space, feed, _columns_read, steps) if original else None
        after = trying(job.model, space, feed, partial(_columns_read, in_full=before is None), steps)
        wanted = {column.name for column in job.product.columns} - {"point_id", *choosing} if before is None else before
        lost |= {name for name in wanted - after if (few.given(name) & few[name].astype(bool)).any()}
    names = ", ".join(sorted(map(points.header, lost)))
    return [f"With your edits the best estimate does not read {names} of {points.file}."] if lost else []


def _lost_switches(job: Job, edits: Iterable[Edit]) -> list[str]:
    before: dict[str, list[str]] = {}
    for folder in reversed(job.model.lineage(job.product.space)):
        before |= original_switches(job.model, folder)
    return [
        f"The shipped formula of {edit.cell} reads {switch}(), by which the run values variants of the contract, "
        f"such as a second life or one with no units. {edit} does not, so results may be wrong. Keep that part."
        for edit in sorted(edits, key=str)
        for switch in before.get(edit.cell, ())
        if all(name.id != switch for name in edit.lines_of(ast.Name))
    ]


def _lost_margins(job: Job, read: set[str]) -> list[str]:
    in_use = {name.partition(".")[0] for name in read if "." in name} - {BEST_ESTIMATE}
    return [
        f"With your edits no formula reads {name}, so the {basis} basis's value of it, {value}, has no effect. "
        f"To keep that margin, use {name}() in your formula."
        for name, values in job.assumptions.as_used().items()
        for basis, value in values.items()
        if basis in in_use and read.isdisjoint({f"{basis}.{name}", f"{BEST_ESTIMATE}.{name}"})
    ]


def bypass_warnings(job: Job, book: Screened, edits: Collection[Edit], read: set[str]) -> list[str]:
    """The warnings of a run that has read some edits, and these parameters."""
    totals = block_total_warnings(edits) if len(book.points) > 1 else []
    return _lost_margins(job, with_other_sex(read)) + _lost_columns(job, book) + _lost_switches(job, edits) + totals
