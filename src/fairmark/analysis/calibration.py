"""Finding the assumption that a value implies. The cells say what must hold, and this module only searches."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairmark.engine.job import Job, with_settings
from fairmark.engine.live import lend, parameters_read
from fairmark.engine.measuring import measure
from fairmark.engine.run import check_job, evaluate_job, input_warnings, run_job, unread_warnings
from fairmark.engine.screening import screen
from fairmark.errors import InputError
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import heading

RATE = "cost_of_capital_rate"


@dataclass(frozen=True)
class Solution:
    """The value of one parameter, named as for --set, and what a reader of it should know."""

    title: str
    parameter: str
    value: float
    warnings: tuple[str, ...] = ()


def _root(job: Job, title: str, parameter: str, gap: str, low: float, high: float) -> Solution:
    from scipy.optimize import brentq

    def total_gap(value: float) -> float:
        return float(evaluate_job(with_settings(job, {parameter: value}), [gap])[0].to_numpy().sum())

    ends = total_gap(low), total_gap(high)
    if ends[0] * ends[1] > 0 or ends == (0, 0):
        raise InputError(
            f"{title}: no single {parameter} between {low:g} and {high:g} closes the gap, which is {ends[0]:,.2f} "
            f"and {ends[1]:,.2f} at those ends. Check the assumptions, or widen the range in product.toml."
        )
    return Solution(title, parameter, float(brentq(total_gap, low, high, xtol=1e-12)), tuple(check_job(job)[1]))


def solve(job: Job) -> list[Solution]:
    """Each calibration that the product declares: the value at which its gap, summed over the book, is nil."""
    return [_root(job, **declared) for declared in job.product.settings.get("calibration", ())]


def _implied(job: Job, title: str, cell: str, target: float, warnings: tuple[str, ...] = ()) -> Solution:
    results = run_job(with_settings(job, {"margin": "cost_of_capital"}))
    feed = Feed(results.job.assumptions, results.totals)
    with lend(job.model, job.product.book, feed, results.totals.horizon) as book:
        rate = book.cells[cell](target)
    negative = ["The rate is negative: the target does not pay for capital at all."] if rate < 0 else []
    return Solution(title, RATE, rate, (*warnings, *results.warnings, *negative))


def rate_for_price(job: Job, price: float) -> Solution:
    """The cost-of-capital rate at which the book's fair value is a price."""
    return _implied(job, f"Rate at which fair value is {price:,.2f}", "rate_for_price", price)


def rate_to_match(job: Job, settings: Mapping[str, Any]) -> Solution:
    """The cost-of-capital rate that gives the margin which the book has under other settings."""
    other = run_job(with_settings(job, {"margin": "cost_of_capital", **settings}))
    target = float(other.summary["mvm"].iloc[-1])
    changes = ", ".join(f"{name}={value}" for name, value in settings.items())
    title = f"Rate that gives the margin of {target:,.2f} found with {changes}"
    return _implied(job, title, "rate_for_margin", target, tuple(other.warnings))


def evidence(job: Job) -> tuple[pd.DataFrame, list[str]]:
    """The results of a calibration to market evidence, all its rows taken together, and the warnings."""
    feed = Feed(job.assumptions, screen(job).points)
    with lend(job.model, job.product.space, feed) as space:
        columns = {heading(name): measure(space, name, feed, len(feed.points)) for name in space.point_measures()}
        unread = unread_warnings(job, parameters_read(space))
    return pd.DataFrame({"point_id": feed.points.ids} | columns), input_warnings(job) + unread
