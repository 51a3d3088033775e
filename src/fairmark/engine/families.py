"""Points that must be valued together, such as a gross row and the rows ceded from it.

A product that has such points defines the cell `family`, which gives the same number to all the points of one.
"""

from collections.abc import Callable
from math import ceil
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairmark import scratch
from fairmark.engine.job import Job
from fairmark.engine.live import lend
from fairmark.errors import InputError, Problem
from fairmark.inputs import Points
from fairmark.inputs.classes.placing import by_class, classes_of
from fairmark.kit.feed import Feed

Rows: TypeAlias = NDArray[np.int64]
CELL = "family"


def families(job: Job) -> Rows | None:
    """The number of the family of each of a job's points, or None if every point stands alone."""
    points, readable = job.classified, ~job.classified.invalid
    if readable.sum() < 2:
        return None
    # The cell looks across classes, and so at the points' columns alone. Any point's assumptions will do.
    first = Feed(job.assumptions, points.take([readable.argmax()], lean=True))
    with lend(job.model, job.product.space, first) as space:
        if CELL not in space.cells:
            return None
    feed = Feed(first.assumptions, points.lean() if readable.all() else points.lean().take(readable))
    with lend(job.model, job.product.space, feed) as space:
        found = space.cells[CELL]()
    if np.bincount(found).max() == 1:
        return None
    numbers = np.arange(-1, -1 - len(points), -1)
    numbers[readable] = found
    _require_one_class(job, numbers := scratch.kept(numbers))
    return numbers


def _require_one_class(job: Job, numbers: Rows) -> None:
    points = job.classified
    if (classes := classes_of(points)) is None:
        return
    order = np.argsort(numbers, kind="stable")
    if len(parted := np.flatnonzero((np.diff(numbers[order]) == 0) & (np.diff(classes[order]) != 0))):
        one, other = order[parted[0] : parted[0] + 2].tolist()
        first, second = (job.assumptions.for_points(points.take([row])) for row in (one, other))
        names = sorted(name for name in first.differences(second) or () if not job.assumptions.is_by_point(name))
        message = (
            f"it is valued together with point {points.id_of(one)}, and the two differ in {', '.join(names)}. "
            "Give them the same values in the columns that decide that."
        )
        raise InputError(Problem(message, points.file, int(points.lines[other]), points.id_of(other)))


def with_family(job: Job, row: int) -> Rows:
    """The rows of a job's points that one of them must be valued with, itself included, in the file's order."""
    numbers = families(job)
    return np.array([row]) if numbers is None else np.flatnonzero(numbers == numbers[row])


def cut(order: Rows, size: Callable[[Rows], int], family: Rows | None) -> list[Rows]:
    """Rows in pieces of about the sizes asked for. The rows of a family must stand side by side, and stay together."""
    pieces = []
    while len(order):
        piece, order = np.split(order, [family_end(order, size(order), family)])
        pieces.append(piece)
    return pieces


def windows(points: Points, rows: Rows, family: Rows | None, most: int) -> list[Rows]:
    """Rows in pieces of one class and of about equal size, each from one stretch of the file, with families whole."""
    order = rows if family is None else rows[np.argsort(family[rows], kind="stable")]

    def size(left: Rows) -> int:
        return ceil(len(left) / ceil(len(left) / most))

    return [piece for held in by_class(points, order) for piece in cut(scratch.kept(held), size, family)]


def family_end(order: Rows, place: int, family: Rows | None) -> int:
    """The first place, from this one on, at which rows can be cut without parting a family."""
    while family is not None and 0 < place < len(order) and family[order[place]] == family[order[place - 1]]:
        place += 1
    return place
