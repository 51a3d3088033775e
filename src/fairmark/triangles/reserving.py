"""Each segment through the `Triangle` space: its reserves and errors, or the reason why it has none."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from fairmark.engine.blocks import run_checks
from fairmark.engine.faults import not_finite
from fairmark.engine.live import lend
from fairmark.engine.model_text import ModelText
from fairmark.inputs import Assumptions
from fairmark.inputs.formats.faults import Floats
from fairmark.kit.feed import Feed
from fairmark.triangles.fitting import fit_factors, fit_tails
from fairmark.triangles.request import LARGEST_TAIL, Tail
from fairmark.triangles.segments import Finding, Reading, Segment

SPACE = "Triangle"
TOTAL = "total"
DOUBTFUL_TAIL = 2
LEAST_NET_SHARE = 0.25
"""A factor is refused if negative amounts cancel the sum that it divides by to less than this share of their sizes."""


@dataclass(frozen=True)
class Reserved:
    """One segment's results. `years` has a row for each origin, and for the total, in each future year."""

    segment: Segment
    pattern: Floats
    years: pd.DataFrame
    steps: pd.DataFrame
    checks: tuple[str, ...]


def feed_of(segment: Segment, assumptions: Assumptions) -> Feed:
    """A segment as the space's data. Its origins stand where a product has points, and errors name them so."""
    return Feed(assumptions, cast(Any, segment))


def _refusal(segment: Segment, space: Any) -> Finding | None:
    """Why the chain ladder has no answer, at the first step that some origin needs."""
    if segment.paid.shape[1] == 1 and segment.paid.any():
        message = "no origin with payments is any older, so there are no factors. Use a market pattern."
        return segment.finding("no development", message, int(segment.paid.any(axis=1).argmax()))
    for step in np.flatnonzero(space.is_needed() & ~space.has_factor()).tolist():
        opening, closing = space.opening()[:, step], space.closing()[:, step]
        sums = f"the origins that have passed this age go from {opening.sum():.15g} to {closing.sum():.15g} in all"
        if opening.any() or closing.any():
            kind, row = (
                "payments of nil or less",
                int(np.argmin(np.where((opening != 0) | (closing != 0), opening, np.inf))),
            )
        else:
            kind, row = "no payments at an age", int(np.argmax((space.age() <= step) & (space.latest() != 0)))
        message = f"{sums}, which gives no factor for those to come. Correct it, or merge the segment with another."
        return segment.finding(kind, message, row, step)
    net, gross = abs(space.opening().sum(axis=0)), abs(space.opening()).sum(axis=0)
    for step in np.flatnonzero(space.is_needed() & (net < LEAST_NET_SHARE * gross)).tolist():
        message = (
            f"negative amounts cut the payments at this age to {net[step]:.15g} in all, so that their factor of "
            f"{space.link_factors()[step]:.4g} means nothing. Correct it, or merge the segment with another."
        )
        return segment.finding("amounts that cancel", message, int(space.opening()[:, step].argmin()), step)
    for step in np.flatnonzero(space.is_needed() & ~space.has_variance()).tolist():
        message = (
            "this is the only link ratio of its age, and no earlier age has two, so the error cannot be measured. "
            "Merge the segment with another."
        )
        return segment.finding("one link ratio", message, int(np.argmax(space.opening()[:, step] != 0)), step)
    return None


def _doubts(segment: Segment, space: Any) -> Iterator[Finding]:
    def first_cell(kind: str, cells: Any, message: str) -> list[Finding]:
        return [segment.finding(kind, message, int(row), int(age)) for row, age in np.argwhere(cells)[:1]]

    def first_origin(kind: str, origins: Any, message: str) -> list[Finding]:
        return first_cell(kind, origins[:, None] & (np.arange(segment.paid.shape[1]) == space.age()[:, None]), message)

    if not segment.paid.any():
        yield segment.finding("nothing paid", "every amount of the segment is 0, so its reserve is nil.")
        return
    opening, needed, steps = space.opening(), space.is_needed(), len(space.factors())
    yield from first_origin(
        "origin with nothing paid",
        (space.latest() == 0) & (space.age() < steps),
        "nothing is paid yet, so the chain ladder gives this origin no reserve. If it has exposure, add one.",
    )
    yield from first_cell(
        "payments from nil",
        (opening == 0) & (space.closing() != 0) & needed,
        "payments start from 0 here. They count in the factor, but have no link ratio, so the error is understated.",
    )
    yield from first_cell(
        "negative payments", segment.paid < 0, "payments to date are negative. Variance is taken to follow their size."
    )
    if not space.total_mack_se(0):
        yield from first_origin(
            "no error", space.reserve(0) != 0, "there is a reserve, but link ratios that never differ give it no error."
        )
    lone = needed & (space.ratio_counts() == 1)
    lone[-1:] &= len(space.earlier_steps(len(lone) - 1)) < 2
    yield from first_cell(
        "few link ratios",
        (opening != 0) & lone,
        "this is the only link ratio of its age. Its sigma is from earlier ages.",
    )
    yield from first_origin(
        "payments that cancel",
        (space.reserve(0) == 0) & np.any([space.reserve(t) for t in range(space.horizon() + 1)], axis=0),
        "future payments and recoveries cancel, so the model point has no cash flows. It keeps its error.",
    )


def _tail_doubts(segment: Segment, space: Any) -> Iterator[Finding]:
    last = segment.paid.shape[1] - 1
    if space.tail_factor() > DOUBTFUL_TAIL:
        yield segment.finding("large tail", f"the tail after this age is {space.tail_factor():.2f}. Check it.", 0, last)
    if not space.tail_has_trend():
        message = "there is no trend to follow as far as the tail, so it takes the last sigma above nil, if any."
        yield segment.finding("tail with no trend", message, 0, last)
    if ((segment.ages == last) & (space.latest() != 0)).sum() > 1:
        message = "several origins end at this age. Each gets the whole tail, from next year, however old it is."
        yield segment.finding("tail on old origins", message, 0, last)


def _finite(space: Any, feed: Feed, name: str, *args: int) -> Any:
    value = space.cells[name](*args)
    if not np.isfinite(value).all():
        raise not_finite(space.cells[name].node(*args), feed)
    return value


def _results(segment: Segment, space: Any, feed: Feed) -> Reserved:
    years, origins = range(1, max(space.horizon(), 1) + 1), [*map(str, segment.ids), TOTAL]

    def column(name: str, lag: int) -> Floats:
        values = np.array([_finite(space, feed, name, year - lag) for year in years]).T
        own_total = f"total_{name}" in space.cells
        total = [_finite(space, feed, f"total_{name}", year - lag) for year in years] if own_total else values.sum(0)
        return np.asarray(np.vstack([values, total]).ravel() + 0.0)

    by_year = {"segment": segment.name, "origin": np.repeat(origins, len(years)), "year": np.tile(years, len(origins))}
    by_year |= {"reserve": column("reserve", 1), "mack_se": column("mack_se", 1)}
    by_year |= {"payment": column("payments", 0), "one_year_se": column("one_year_se", 0)}
    exists = np.append(space.has_factor(), np.ones(len(segment.tail), dtype=bool))
    steps = {"segment": segment.name, "from_year": np.arange(len(exists)) + 1, "factor": space.factors()}
    steps |= {"sigma": np.sqrt(space.variances()), "link_ratios": np.append(space.ratio_counts(), 0 * segment.tail)}
    frames = pd.DataFrame(by_year), pd.DataFrame(steps)[exists]
    return Reserved(segment, space.pattern(), *frames, run_checks(space, feed))


def reserve(reading: Reading, tail: Tail | None, model: ModelText, assumptions: Assumptions) -> list[Reserved]:
    """Value the segments that have an answer, and add the findings on all of them to the reading."""

    def live(segment: Segment) -> AbstractContextManager[Any]:
        return lend(model, SPACE, feed_of(segment, assumptions))

    fit_factors(reading.segments)
    sound, factors = [], []
    for segment in reading.segments:
        with live(segment) as space:
            if refusal := _refusal(segment, space):
                reading.refusals.append(refusal)
            else:
                sound.append(segment)
                factors.append(space.link_factors())
    tails = fit_tails(factors, tail) if tail else [np.empty(0)] * len(sound)
    results = []
    for segment, yearly in zip(sound, tails, strict=True):
        if segment.paid.any() and not yearly.prod() <= LARGEST_TAIL:
            message = "the factors up to here do not fall towards 1, so no curve fits. Give --tail as a factor."
            reading.refusals.append(segment.finding("no tail curve", message, 0, segment.paid.shape[1] - 1))
            continue
        segment.tail = yearly if segment.paid.any() and yearly.prod() > 1 else np.empty(0)
        with live(segment) as space:
            reading.doubts += [*_doubts(segment, space), *(_tail_doubts(segment, space) if len(segment.tail) else ())]
            results.append(_results(segment, space, feed_of(segment, assumptions)))
    return results
