"""The points that the IDE holds. It keeps every value of every cell, so a large book is cut to its first points."""

from dataclasses import dataclass

import numpy as np

from fairmark.engine.job import Job, make_job
from fairmark.engine.run import input_warnings
from fairmark.engine.screening import Screened, screen
from fairmark.errors import InputError, nearest
from fairmark.ide.request import Request
from fairmark.inputs.classes.placing import classes_of
from fairmark.kit.arrays import positions
from fairmark.kit.feed import Feed

VALUES_A_CELL = 500_000
"""Points by steps by scenarios. With a few hundred cells over all bases, this is about a gigabyte."""


@dataclass(frozen=True)
class Selection:
    """A product's space with the points held, which `title` describes, and the whole file from which they come."""

    space: str
    feed: Feed
    steps: int
    title: str
    warnings: list[str]
    job: Job
    screened: Screened
    rows: list[int]


def _rows(request: Request, job: Job, screened: Screened) -> list[int]:
    ids = screened.points.ids
    if not request.point_ids:
        fits = VALUES_A_CELL // (max(int(screened.steps.max()), 1) * screened.scenarios)
        return list(range(min(request.limit or max(fits, 1), len(ids))))
    wanted = list(dict.fromkeys(request.point_ids))
    rows = positions(np.array(wanted), ids)
    if (rows < 0).any():
        missing = wanted[int(rows.argmin())]
        raise InputError(f"{job.points.file} has no valid point {missing}. {nearest(missing, map(str, ids[:1000]))}")
    return [int(row) for row in rows]


def with_families(rows: list[int], screened: Screened) -> list[int]:
    """Some rows, and after them those that must be valued with them, such as the rows ceded from a gross row."""
    if screened.families is None:
        return rows
    related = np.flatnonzero(np.isin(screened.families, screened.families[rows]))
    return list(dict.fromkeys([*rows, *related.tolist()]))


def select(request: Request, product: str) -> Selection:
    """Read and check all the inputs, as a run does, and choose the points to hold."""
    job = make_job(product, request.points, workspace=request.workspace, **request.options)
    screened = screen(job)
    asked, classes = _rows(request, job, screened), classes_of(screened.points)
    if classes is not None:
        same = np.flatnonzero(classes == classes[asked[0]])
        asked = [row for row in asked if row in same] if request.point_ids else same[: len(asked)].tolist()
    rows = with_families(asked, screened)
    valid, count = len(screened.points), len(job.points)
    warnings = input_warnings(job)
    if valid < count:
        warnings.append(f"{count - valid:,} of {count:,} points were rejected and left out.")
    if classes is not None and len(rows) < (len(set(request.point_ids)) or valid):
        warnings.append(
            f"The points differ in their tables or terms, and the IDE holds {len(rows):,} of one class, so its totals "
            "are theirs. Any other point can be picked by its id, and Value all points gives the whole file's book."
        )
    elif len(rows) < valid and not request.point_ids:
        warnings.append(
            f"The IDE holds only the first {len(rows):,} of {valid:,} points, and its totals are theirs. "
            "Any other point can be picked by its id, and Value all points gives the book of the whole file."
        )
    held = f"{len(rows):,} of {count:,} points" if len(rows) < count else f"{count:,} point{'s' * (count != 1)}"
    feed = Feed(job.assumptions, screened.points.take(rows, lean=True), screened.book_size)
    title = f"{product}: {held} from {job.points.file}"
    return Selection(job.product.space, feed, int(screened.steps.max()), title, warnings, job, screened, rows)
