"""Each segment through the `Triangle` space, whose cells hold all the rules: its results, or why it has none."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from fairmark.engine.faults import not_finite
from fairmark.engine.live import cells_named, lend
from fairmark.engine.measuring import run_checks
from fairmark.engine.model_text import ModelText
from fairmark.inputs import Assumptions
from fairmark.inputs.formats.faults import Floats, Mask, Values
from fairmark.kit.feed import Feed
from fairmark.triangles.fitting import constant_tail, fit_curves, fit_factors
from fairmark.triangles.labels import YEAR
from fairmark.triangles.request import METHODS
from fairmark.triangles.segments import Finding, Reading, Segment

SPACE = "Triangle"
TOTAL = "total"
UNITS = ("unit_payment", "unit_process", "unit_estimation", "unit_covariance")
"""What a valuation needs to measure the error of a reserve that is selected later."""

Live = Callable[[Segment], AbstractContextManager[Any]]


@dataclass(frozen=True)
class Development:
    """What the cells make of one triangle, paid or incurred. The tail's steps follow the triangle's."""

    triangle: Segment
    ratios: Floats
    """Origins by steps, with NaN where there is no link ratio."""
    included: Mask
    excluded: Mask
    residuals: Floats
    averages: Floats
    """NaN for a step that has none."""
    is_selected: Mask
    factors: Floats
    tail: Floats
    to_ultimate: Floats
    sigmas: Floats
    is_short: Mask


@dataclass(frozen=True)
class Reserved:
    """One segment's results."""

    segment: Segment
    origins: dict[str, Floats]
    """Amounts for each origin."""
    methods: dict[str, Floats]
    """Each origin's reserve by each method that has its inputs."""
    chosen: Values
    """The method behind each origin's reserve."""
    years: dict[str, Floats]
    """Origins, and then the total, by future years."""
    pattern: Floats
    unpaid: Floats
    """Origins by future development periods from 0: the reserve, or if that is nil the share of the pattern ahead."""
    developments: list[Development]
    """The paid triangle's, and then any incurred one's."""
    cape_cod_loss_ratio: float
    checks: tuple[str, ...]


def feed_of(segment: Segment, assumptions: Assumptions) -> Feed:
    """A segment as the space's data. Its origins stand where a product has points, and errors name them so."""
    return Feed(assumptions, cast(Any, segment))


def _spaces(segment: Segment, space: Any) -> list[tuple[Segment, Any]]:
    """Each of a segment's triangles, with the space that projects it."""
    return [(segment, space)] if segment.incurred is None else [(segment, space["paid"]), (segment.incurred, space)]


def _findings(triangle: Segment, space: Any, prefix: str) -> Iterator[Finding]:
    """Each rule that does not hold, at the first origin or cell at which it fails."""
    for name in cells_named(space, prefix):
        rule = space.cells[name]()
        if not np.all(rule.holds):
            row, *age = np.argwhere(np.logical_not(np.atleast_1d(rule.holds)))[0].tolist()
            at = age[0] if age else int(triangle.ages[row]) * bool(np.ndim(rule.holds))
            yield triangle.finding(name.removeprefix(prefix).replace("_", " "), rule.message, row, at)


def _refusal(segment: Segment, space: Any) -> Finding | None:
    found = (refusal for each in _spaces(segment, space) for refusal in _findings(*each, "refuse_"))
    return next(found, None)


def _add_tails(segments: Sequence[Segment], live: Live) -> None:
    """Give each triangle the factors of the tail chosen for it. A curve follows the selected factors."""
    curves: dict[tuple[str, int, int], dict[Segment, Floats]] = defaultdict(dict)
    for segment in segments:
        for at, triangle in enumerate(segment.triangles):
            tail, step = triangle.tail_choice, triangle.step_months
            if tail is None or tail.size == 1 or not triangle.amounts.any():
                continue
            if not isinstance(tail.size, str):
                triangle.tail = constant_tail(tail.size, tail.years, step)
                continue
            with live(segment) as space:
                curves[tail.size, tail.years, step][triangle] = _spaces(segment, space)[at][1].link_factors()
    for curve, factors in curves.items():
        for triangle, fitted in zip(factors, fit_curves(list(factors.values()), *curve), strict=True):
            triangle.tail = fitted


def _development(triangle: Segment, space: Any) -> Development:
    return Development(
        triangle,
        ratios=np.where(space.has_link_ratio(), space.link_ratios(), np.nan),
        included=space.is_included(),
        excluded=space.is_excluded(),
        residuals=np.where(space.has_residual(), space.residuals(), np.nan),
        averages=np.where(space.has_factor(), space.weighted_factors(), np.nan),
        is_selected=space.is_selected(),
        factors=space.factors(),
        tail=space.tail_factors(),
        to_ultimate=space.to_ultimate(),
        sigmas=space.sigmas(),
        is_short=space.is_short(),
    )


def _methods(segment: Segment, space: Any) -> dict[str, Floats]:
    """The reserves that the other methods would give, for comparison."""
    names = METHODS[: 1 if np.isnan(space.given_premium()).all() else None]
    reserves = {name: space.reserve_by(name) for name in names}
    if segment.incurred is not None:
        reserves = {"paid_chain_ladder": space["paid"].reserve_by(METHODS[0])} | reserves
    return {name: each for name, each in reserves.items() if np.isfinite(each).all()}


def _results(segment: Segment, space: Any, feed: Feed) -> Reserved:
    def finite(name: str, *args: int) -> Any:
        value = space.cells[name](*args)
        if not np.isfinite(value).all():
            raise not_finite(space.cells[name].node(*args), feed)
        return value

    years = range(1, max(space.horizon(), 1) + 1)

    def by_year(name: str, lag: int = 0) -> Floats:
        values = np.array([finite(name, year - lag) for year in years]).T
        own_total = f"total_{name}" in space.cells
        total = [finite(f"total_{name}", year - lag) for year in years] if own_total else values.sum(0)
        return np.asarray(np.vstack([values, np.multiply(total, name not in UNITS)]) + 0.0)

    future = {"reserve": by_year("reserve", 1), "mack_se": by_year("mack_se", 1)}
    future |= {"payment": by_year("payments"), "one_year_se": by_year("one_year_se")}
    origins = {"paid": finite("paid_to_date"), "ultimate": finite("ultimate")}
    if segment.incurred is None:
        future |= {name: by_year(name) for name in UNITS}
    else:
        origins |= {"incurred": finite("latest"), "case_reserves": finite("case_reserves"), "ibnr": finite("ibnr")}
    months = range(0, YEAR * len(years) + 1, segment.step_months)
    unpaid = [finite("runoff_driver", month) for month in months]
    spaces = _spaces(segment, space)
    return Reserved(
        segment,
        origins,
        methods=_methods(segment, space),
        chosen=space.method_used(),
        years=future,
        pattern=spaces[0][1].pattern(),
        unpaid=np.transpose(unpaid),
        developments=[_development(*each) for each in spaces],
        cape_cod_loss_ratio=space.cape_cod_loss_ratio(),
        checks=run_checks(space, feed),
    )


def reserve(reading: Reading, model: ModelText, assumptions: Assumptions) -> list[Reserved]:
    """Value the segments that have an answer, and add the findings on all of them to the reading."""

    def live(segment: Segment) -> AbstractContextManager[Any]:
        return lend(model, SPACE, feed_of(segment, assumptions), steps=segment.amounts.shape[1])

    fit_factors([triangle for segment in reading.segments for triangle in segment.triangles])
    _add_tails(reading.segments, live)
    results = []
    for segment in reading.segments:
        with live(segment) as space:
            if refusal := _refusal(segment, space):
                reading.refusals.append(refusal)
            else:
                results.append(_results(segment, space, feed_of(segment, assumptions)))
                reading.doubts += _findings(segment.projected, space, "warn_")
    return results
