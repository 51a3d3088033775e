"""The plain mathematics of option prices."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fairmark.kit.arrays import ratio
from fairmark.kit.statistics import normal_cdf

_CERTAIN = 40.0
"""A standard score beyond which the normal distribution is exactly 0 or 1."""
_NEWTON_STEPS = 12


def standard_score(excess: ArrayLike, deviation: ArrayLike) -> NDArray[np.float64]:
    """An excess in standard deviations. With no deviation, its sign alone decides."""
    return np.where(np.asarray(deviation) > 0, ratio(excess, deviation), np.sign(excess) * _CERTAIN)


def black_put(mean: ArrayLike, strike: ArrayLike, log_variance: ArrayLike) -> NDArray[np.float64]:
    """The expected amount by which a lognormal variable falls short of a strike."""
    mean, strike, deviation = np.asarray(mean), np.asarray(strike), np.sqrt(log_variance)
    is_open = (mean > 0) & (strike > 0) & (deviation > 0)
    score = ratio(np.log(np.where(is_open, ratio(strike, mean), 1)), deviation) + deviation / 2
    value = strike * normal_cdf(score) - mean * normal_cdf(score - deviation)
    return np.asarray(np.where(is_open, value, np.maximum(strike - mean, 0)))


def decayed(speed: ArrayLike, span: ArrayLike) -> NDArray[np.float64]:
    """The integral of exp(-speed * s) over a span from nil."""
    return np.where(np.asarray(speed) != 0, ratio(-np.expm1(-np.multiply(speed, span)), speed), span)


def break_even(amounts: NDArray[Any], slopes: NDArray[Any], target: NDArray[Any]) -> NDArray[np.float64]:
    """For each row, the x at which the sum of amounts * exp(-slopes * x) equals a target, within -1 and 1."""
    root = np.zeros(len(target))
    for _ in range(_NEWTON_STEPS):  # the sum's logarithm is convex and nearly straight
        terms = amounts * np.exp(-slopes * root[:, None])
        excess = np.log(np.maximum(ratio(terms.sum(axis=1), target, otherwise=1), np.finfo(float).tiny))
        slope = ratio((terms * slopes).sum(axis=1), terms.sum(axis=1))
        root = np.clip(root + np.where(slope > 0, ratio(excess, slope), np.sign(excess)), -1, 1)
    return root
