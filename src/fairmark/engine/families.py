"""Points that must be valued together, such as a gross row and the rows ceded from it.

A product that has such points defines the cell `family`, which gives the same number to all the points of one.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.job import Job
from fairmark.engine.live import lend
from fairmark.kit.feed import Feed

Rows: TypeAlias = NDArray[np.int64]
CELL = "family"


def families(job: Job) -> Rows | None:
    """The number of the family of each of a job's points, or None if every point stands alone."""
    points, readable = job.points, np.flatnonzero(~job.points.invalid)
    if len(readable) < 2:
        return None
    feed = Feed(job.assumptions, points if len(readable) == len(points) else points.take(readable, lean=True))
    with lend(job.model, job.product.space, feed) as space:
        found = space.cells[CELL]() if CELL in space.cells else None
    if found is None or np.bincount(found).max() == 1:
        return None
    numbers = -1 - np.arange(len(points))
    numbers[readable] = found
    return numbers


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


def family_end(order: Rows, place: int, family: Rows | None) -> int:
    """The first place, from this one on, at which rows can be cut without parting a family."""
    while family is not None and 0 < place < len(order) and family[order[place]] == family[order[place - 1]]:
        place += 1
    return place
