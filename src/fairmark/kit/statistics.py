"""The normal and lognormal distributions."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fairmark.kit.arrays import ratio

# Importing scipy takes longer than a small run, so short arrays go through the standard library.
_SHORT = 200


def normal_cdf(x: ArrayLike) -> Any:
    """The standard normal distribution function."""
    if np.size(x) <= _SHORT:
        return np.vectorize(NormalDist().cdf, otypes=[float])(x)[()]
    from scipy.special import ndtr

    return ndtr(np.asarray(x, dtype=float))


def normal_quantile(level: ArrayLike) -> Any:
    """The standard normal quantile, for levels strictly between 0 and 1."""
    if isinstance(level, float):
        return np.float64(NormalDist().inv_cdf(level))
    if np.size(level) <= _SHORT:
        return np.vectorize(NormalDist().inv_cdf, otypes=[float])(level)[()]
    from scipy.special import ndtri

    return ndtri(np.asarray(level, dtype=float))


def normal_density(x: ArrayLike) -> Any:
    """The standard normal density."""
    return np.exp(-np.square(x) / 2) / np.sqrt(2 * np.pi)


def quantile_excess(distribution: str, mean: ArrayLike, sd: ArrayLike, level: ArrayLike) -> NDArray[np.float64]:
    """A quantile less the mean, for a normal or lognormal variable. A negative mean counts by its size."""
    z = normal_quantile(level)
    if distribution == "normal":
        return np.asarray(z * np.asarray(sd))
    log_variance = np.log1p(ratio(sd, mean) ** 2)
    return np.asarray(np.abs(mean) * np.expm1(z * np.sqrt(log_variance) - log_variance / 2))
