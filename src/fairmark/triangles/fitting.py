"""Factors, tails and Mack's error from chainladder. It is slow for each call, so it takes many segments at once."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fairmark.errors import InputError
from fairmark.inputs.formats.faults import Floats
from fairmark.kit import TOLERANCE
from fairmark.triangles.periods import MONTHS
from fairmark.triangles.request import Tail
from fairmark.triangles.segments import Segment

TRACE = 1e-30
"""Stands in for a true zero, which chainladder would read as missing. The amounts are scaled to at most 1."""

LEAST_SIZE = 4
"""chainladder's rule for the last sigma needs three steps."""

FIRST_ORIGIN = 1800


def _chainladder() -> Any:
    try:
        import chainladder
    except ImportError:
        raise InputError('Triangles need chainladder. Install it with: pip install "fairmark[triangles]"') from None
    return chainladder


def _square(count: int, size: int) -> Any:
    """So many triangles of ones, with as many origins as ages."""
    rows, ages = np.nonzero(np.add.outer(np.arange(size), np.arange(size)) < size)
    one = pd.DataFrame({"origin": FIRST_ORIGIN + rows, "year": FIRST_ORIGIN + rows + ages, "paid": 1.0})
    frame = one.merge(pd.DataFrame({"segment": range(count)}), how="cross")
    triangle = _chainladder().Triangle(frame, "origin", "year", "paid", index="segment", cumulative=True)
    return triangle.set_backend("numpy")


def _developed(segments: Sequence[Segment], size: int) -> Any:
    """The segments with their factors. Factors pair cells along a row, so the origins need not keep their years."""
    triangle = _square(len(segments), size)
    values = np.full(triangle.shape, np.nan)
    for layer, segment in zip(values[:, 0], segments, strict=True):
        scaled = np.where(segment.paid == 0, TRACE, segment.paid / (abs(segment.paid).max() or 1))
        layer[: len(segment), : segment.paid.shape[1]] = np.where(segment.known, scaled, np.nan)
    triangle.values = values
    return _chainladder().Development(sigma_interpolation="mack").fit_transform(triangle)


def _is_plain(segment: Segment) -> bool:
    """Whether the triangle is square, whole and positive, with link ratios that differ at every step but the last."""
    size, paid = len(segment), segment.paid
    if size < LEAST_SIZE or paid.shape[1] != size or (segment.ages != np.arange(size)[::-1]).any():
        return False
    if ((paid > 0) != (np.arange(size) <= segment.ages[:, None])).any():
        return False
    return all(np.ptp(paid[: -age - 1, age + 1] / paid[: -age - 1, age]) > TOLERANCE for age in range(size - 2))


def _fit_factors(segments: Sequence[Segment], size: int, plain: bool) -> None:
    developed = _developed(segments, size)
    for segment, factors in zip(segments, developed.ldf_.values[:, 0, 0], strict=True):
        segment.factors = np.nan_to_num(factors[: segment.paid.shape[1] - 1])
    if plain:
        mack = _chainladder().MackChainladder().fit(developed)
        # Its own total_mack_std_err_ adds these two, but fails under pandas 3.1.
        errors = np.hypot(mack.total_process_risk_.values, mack.total_parameter_risk_.values)[:, 0, 0, -1]
        for segment, error in zip(segments, errors, strict=True):
            segment.mack_se = float(error * segment.paid.max())


def fit_factors(segments: Sequence[Segment]) -> None:
    """Give each segment its volume-weighted factors, and a plain one Mack's error too."""
    alike = defaultdict(list)
    for segment in segments:
        plain = _is_plain(segment)
        alike[len(segment) if plain else 0].append(segment)
    with warnings.catch_warnings(action="ignore"):  # about steps with no factor, which the cells find for themselves
        for size, group in alike.items():
            room = max(LEAST_SIZE, *(int((np.arange(len(each)) + each.ages).max()) + 1 for each in group))
            _fit_factors(group, size or room, plain=bool(size))


def fit_tails(factors: Sequence[Floats], tail: Tail) -> list[Floats]:
    """The yearly factors of the tail after each series of factors. They are NaN where a curve does not die away."""
    cl, months = _chainladder(), MONTHS * (tail.years - 1)
    tails = [np.full(tail.years, np.nan)] * len(factors)
    with warnings.catch_warnings(action="ignore"):
        if not isinstance(tail.size, str):
            fitted = cl.TailConstant(tail.size, projection_period=months).fit(_square(1, LEAST_SIZE))
            return [fitted.ldf_.values[0, 0, 0, -tail.years :]] * len(factors)
        for steps in {len(series) for series in factors} - {0, 1}:
            rows = [row for row, series in enumerate(factors) if len(series) == steps]
            developed = cl.Development().fit_transform(_square(len(rows), steps + 1))
            developed.ldf_.values = np.array([factors[row] for row in rows])[:, None, None]
            fitted = cl.TailCurve(tail.size, projection_period=months).fit(developed)
            for row, slope, series in zip(rows, fitted.slope_.iloc[:, 0], fitted.ldf_.values[:, 0, 0], strict=True):
                if slope < 0:
                    tails[row] = series[-tail.years :]
    return tails
