"""Factors, tails and Mack's error from chainladder. It is slow for each call, so it takes many segments at once."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fairmark.errors import InputError
from fairmark.inputs.formats.faults import Floats
from fairmark.kit import TOLERANCE
from fairmark.triangles.labels import YEAR
from fairmark.triangles.segments import Segment

TRACE = 1e-30
"""Stands in for a true zero, which chainladder would read as missing. The amounts are scaled to at most 1."""

LEAST_SIZE = 4
"""chainladder's rule for the last sigma needs three steps."""

CURVE_YEARS = 100
"""How far a tail curve is followed."""


def _chainladder() -> Any:
    try:
        import chainladder
    except ImportError:
        raise InputError('Triangles need chainladder. Install it with: pip install "fairmark[triangles]"') from None
    return chainladder


def _square(count: int, size: int, period: str = "MS") -> Any:
    """So many triangles of ones, with as many origins as ages. Months leave room in the calendar for any size."""
    rows, ages = np.nonzero(np.add.outer(np.arange(size), np.arange(size)) < size)
    dates = pd.date_range("1900", periods=size, freq=period)
    one = pd.DataFrame({"origin": dates[rows], "date": dates[rows + ages], "paid": 1.0})
    frame = one.merge(pd.DataFrame({"segment": range(count)}), how="cross")
    triangle = _chainladder().Triangle(frame, "origin", "date", "paid", index="segment", cumulative=True)
    return triangle.set_backend("numpy")


def _developed(segments: Sequence[Segment], size: int) -> Any:
    """The segments with their factors. Factors pair cells along a row, so the origins need not keep their periods."""
    triangle = _square(len(segments), size)
    values = np.full(triangle.shape, np.nan)
    for layer, segment in zip(values[:, 0], segments, strict=True):
        scaled = np.where(segment.amounts == 0, TRACE, segment.amounts / (abs(segment.amounts).max() or 1))
        layer[: len(segment), : scaled.shape[1]] = np.where(segment.known, scaled, np.nan)
    triangle.values = values
    return _chainladder().Development(sigma_interpolation="mack").fit_transform(triangle)


def _is_plain(segment: Segment) -> bool:
    """Whether the triangle is square, whole and positive, with link ratios that differ at every step but the last."""
    size, paid = len(segment), segment.amounts
    if size < LEAST_SIZE or paid.shape[1] != size or (segment.ages != np.arange(size)[::-1]).any():
        return False
    if ((paid > 0) != (np.arange(size) <= segment.ages[:, None])).any():
        return False
    return all(np.ptp(paid[: -age - 1, age + 1] / paid[: -age - 1, age]) > 1e6 * TOLERANCE for age in range(size - 2))


def _fit_factors(segments: Sequence[Segment], size: int, plain: bool) -> None:
    developed = _developed(segments, size)
    for segment, factors in zip(segments, developed.ldf_.values[:, 0, 0], strict=True):
        segment.fitted_factors = np.nan_to_num(factors[: segment.amounts.shape[1] - 1])
    if plain:
        mack = _chainladder().MackChainladder().fit(developed)
        # Its own total_mack_std_err_ adds these two, but fails under pandas 3.1.
        errors = np.hypot(mack.total_process_risk_.values, mack.total_parameter_risk_.values)[:, 0, 0, -1]
        for segment, error in zip(segments, errors, strict=True):
            segment.mack_se = float(error * segment.amounts.max())


def fit_factors(segments: Sequence[Segment]) -> None:
    """Give each segment its volume-weighted factors, and a plain one Mack's error too."""
    alike = defaultdict(list)
    for segment in segments:
        alike[len(segment) if _is_plain(segment) else 0].append(segment)
    with warnings.catch_warnings(action="ignore"):  # about steps with no factor, which the cells find for themselves
        for size, group in alike.items():
            room = max(LEAST_SIZE, *(int((np.arange(len(each)) + each.ages).max()) + 1 for each in group))
            _fit_factors(group, size or room, plain=bool(size))


@cache
def _yearly_tail(factor: float, years: int) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        tail = _chainladder().TailConstant(factor, projection_period=YEAR * (years - 1))
        return np.asarray(tail.fit(_square(1, LEAST_SIZE, "YS")).ldf_.values[0, 0, 0, -years:])


def constant_tail(factor: float, years: int, step_months: int) -> Floats:
    """The factor of each period of a tail that is given as one factor."""
    return np.repeat(_yearly_tail(factor, years) ** (step_months / YEAR), YEAR // step_months)


def _follow(curve: str, slope: float, intercept: float, steps: int, years: int, step_months: int) -> Floats:
    """A fitted curve's factors after the last step, if it adds anything. The last period takes all that is left."""
    ahead, count = steps + 1 + np.arange(CURVE_YEARS * YEAR // step_months), years * YEAR // step_months
    if not slope < 0:
        return np.full(count, np.nan)
    factors = 1 + np.exp(intercept + slope * (ahead if curve == "exponential" else np.log(ahead)))
    return np.append(factors[: count - 1], factors[count - 1 :].prod()) if factors[0] > 1 else np.empty(0)


def fit_curves(factors: Sequence[Floats], curve: str, years: int, step_months: int) -> list[Floats]:
    """The factors of the tail after each series of factors. They are NaN where the curve does not die away."""
    cl, tails = _chainladder(), [np.full(1, np.nan)] * len(factors)
    with warnings.catch_warnings(action="ignore"):
        for steps in {len(series) for series in factors} - {0, 1}:
            rows = [row for row, series in enumerate(factors) if len(series) == steps]
            developed = cl.Development().fit_transform(_square(len(rows), steps + 1))
            developed.ldf_.values = np.array([factors[row] for row in rows])[:, None, None]
            fitted = cl.TailCurve(curve, projection_period=0).fit(developed)
            for row, slope, intercept in zip(rows, fitted.slope_.iloc[:, 0], fitted.intercept_.iloc[:, 0], strict=True):
                tails[row] = _follow(curve, slope, intercept, steps, years, step_months)
    return tails
