"""Whom a trail is about: one point in its product's space, or one group in the book's."""

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.families import with_family
from fairmark.engine.faults import row_name
from fairmark.engine.job import Job
from fairmark.engine.run import require_valued
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.engine.totals import TOTAL, gather, group_points
from fairmark.errors import FairmarkError, InputError, Problem, nearest
from fairmark.inputs import Points
from fairmark.kit.feed import Feed, book_feed
from fairmark.printable import quoted

SEARCHED_IDS = 5000


@dataclass(frozen=True)
class Subject:
    """A space with its data, and the row of its values that is asked about."""

    words: str
    space: str
    feed: Feed
    points: Points
    steps: int
    scenarios: int
    default_cell: str
    row: int = 0
    rows: int = 1


class BookNeeded(FairmarkError):
    """A formula asked for the size of the whole book, which takes a look at every point."""


class _Unsized(Feed):
    """One point of a book that has not been measured."""

    @property
    def book_size(self) -> NoReturn:
        raise BookNeeded

    @book_size.setter
    def book_size(self, _: float | None) -> None:
        """Feed's constructor sets it."""


def _find(points: Points, point: str | None) -> NDArray[np.int64]:
    if point is None and len(points) > 1:
        remedy = f"Choose one with --point, such as --point {quoted(str(points.ids[0]))}."
        raise InputError(Problem(f"there are {len(points):,} points. {remedy}", points.file))
    rows = np.flatnonzero(points.ids == point.strip()) if point is not None else np.arange(1)
    if not len(rows):
        known = [str(name) for name in points.ids[:SEARCHED_IDS]]
        alike = [name for name in known if name.lower() == str(point).lower()]
        remedy = f"Did you mean {alike[0]}?" if alike else nearest(str(point), known)
        raise InputError(Problem(f"there is no point {point}. {remedy}", points.file))
    return rows


def one_point(job: Job, point: str | None, measure_book: bool = False) -> Subject:
    """A point. The rest of its file is screened only on request, for the size of the book."""
    found, cell = _find(job.points, point), str(job.product.settings.get("explain", "bel(0)"))
    chosen = job.points.take(found)
    if "command" in job.product.settings and len(job.points) > 1:
        return _among_all(job, chosen, cell)
    family = np.union1d(found, with_family(job, int(found[0])))
    alone = screen(replace(job, points=job.points.take(family)))
    if not len(places := np.flatnonzero(alone.points.ids == chosen.ids[0])):
        screen(replace(job, points=job.points.take(family), skip_invalid=False))  # says why it was left out
    if measure_book:
        feed = Feed(job.assumptions, alone.points, screen(job).book_size)
    else:
        feed = _Unsized(job.assumptions, alone.points)
    place, rows = int(places[0]), len(alone.points)
    linked = f", calculated together with the {rows - 1:,} row{'s' * (rows > 2)} linked to it" if rows > 1 else ""
    own, steps = alone.points.take(places[:1]), int(alone.steps.max())
    words = row_name(feed, place) + linked
    return Subject(words, job.product.space, feed, own, steps, alone.scenarios, cell, place, rows)


def _among_all(job: Job, chosen: Points, cell: str) -> Subject:
    """A point of a space that no run cuts into blocks, and whose formulas may therefore mix its points."""
    whole = screen(replace(job, skip_invalid=False))
    feed, row = Feed(job.assumptions, whole.points), int(np.argmax(whole.points.ids == chosen.ids[0]))
    words = f"{row_name(feed, row)}, calculated together with the rest of its file"
    steps = int(whole.steps.max())
    return Subject(words, job.product.space, feed, chosen, steps, whole.scenarios, cell, row, len(whole.points))


def one_group(job: Job, group: str, compute: Compute) -> Subject:
    """A group, for which the whole book is valued as a run values it."""
    require_valued(job)
    book = screen(job)
    names, numbers = group_points(book.points, job.group_by)
    if group not in (*names, TOTAL):
        remedy = nearest(group, [*names, TOTAL]) if names else "Name its column with --group-by, or use --group total."
        raise InputError(f"There is no group {group}. {remedy}")
    row = [*names, TOTAL].index(group)
    points = book.points if group == TOTAL else book.points.take(numbers == row)
    totals = gather(job, book, compute).totals
    left_out = f"; {len(book.rejected):,} rejected" if book.rejected is not None and len(book.rejected) else ""
    words = f"group {group} ({len(points):,} of the {len(job.points):,} points of {points.file}{left_out})"
    feed = book_feed(job.assumptions, totals, row)
    rows = len(totals.groups)
    return Subject(words, job.product.book, feed, points, totals.horizon, book.scenarios, "mvm(0)", row, rows)
