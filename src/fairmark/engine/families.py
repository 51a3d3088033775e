"""Points that must be valued together, such as a gross row and the rows ceded from it.

A product that has such points defines the cell `family`, which gives the same number to all the points of one.
The cell `family_columns` may name the columns that tie them. It saves memory, and changes no result.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import ceil
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairmark import scratch
from fairmark.engine.edits import find_edits
from fairmark.engine.job import Job
from fairmark.engine.shipped import calculate
from fairmark.errors import InputError, Problem
from fairmark.inputs import Points
from fairmark.inputs.classes.placing import by_class, classes_of
from fairmark.inputs.formats.records import hashed
from fairmark.kit.feed import Feed

Rows: TypeAlias = NDArray[np.int64]
CELL, COLUMNS = "family", "family_columns"
PART = 250_000


def families(job: Job) -> Rows | None:
    """For each of a job's points, the first row of its family, or None if every point stands alone."""
    points, readable = job.classified, ~job.classified.invalid
    if readable.sum() < 2:
        return None
    # The cell looks across classes, and so at the points' columns alone. Any point's assumptions will do.
    first = Feed(job.assumptions, points.take([readable.argmax()], lean=True))
    ask = partial(calculate, job.model, job.product.space)
    cells = ask(first, lambda space: set(space.cells))
    if CELL not in cells:
        return None
    # An edit may tie rows in some other way, so an edited model is given the whole book at once.
    is_long = len(points) > PART and COLUMNS in cells and not find_edits(job.model)
    columns = ask(first, lambda space: space.cells[COLUMNS]()) if is_long else ()
    lean, numbers = points.lean(), None
    for part in _unrelated_parts(lean, columns) if columns else [readable]:
        rows = np.flatnonzero(part & readable)
        if len(rows) < 2:
            continue
        feed = Feed(first.assumptions, lean if len(rows) == len(lean) else lean.take(rows))
        found = ask(feed, lambda space: space.cells[CELL]())
        if (sizes := np.bincount(found)).max() > 1:
            leaders = np.full(len(sizes), len(points))
            np.minimum.at(leaders, found, rows)
            numbers = scratch.kept(np.arange(len(points))) if numbers is None else numbers
            numbers[rows] = leaders[found]
    if numbers is not None:
        _require_one_class(job, numbers)
    return numbers


def _unrelated_parts(points: Points, columns: Sequence[str]) -> Iterator[NDArray[np.bool_]]:
    """Masks of rows that no family reaches out of. A row goes with the one that it names, by a hash of that name."""
    naming, *others = columns
    is_tied = np.zeros(len(points), dtype=bool)
    for name in others:
        is_tied |= points.has_value(name)
    if not is_tied.any() and not points.has_value(naming).any():
        return
    keys = scratch.by_batch(
        lambda names_one, named, own: np.where(names_one, hashed(named), hashed(own)),
        points.has_value(naming),
        points.label_cells(naming),
        points.label_cells("point_id"),
    )
    count, tied = ceil(len(points) / PART), np.unique(keys[is_tied])
    parts = scratch.by_batch(lambda held: np.where(np.isin(held, tied), count, held % count).astype(np.int32), keys)
    yield from (parts == number for number in range(count + 1))


def _require_one_class(job: Job, numbers: Rows) -> None:
    points = job.classified
    if (classes := classes_of(points)) is None:
        return
    if (parted := scratch.by_batch(lambda own, firsts: own != classes[firsts], classes, numbers)).any():
        one = int(numbers[other := int(parted.argmax())])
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
