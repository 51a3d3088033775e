# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Margins read off the distribution of the liability's value."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Quantiles"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def implied_sd(t: int) -> "Vector":
    """The standard deviation of a normal variable whose quantile exceeds its mean by the capital."""
    if np.any(capital_level(t) <= 0.5):
        raise kit.Refusal("Capital at the median implies no standard deviation. Raise confidence_level.")
    return abs(capital(t)) / kit.normal_quantile(capital_level(t))


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the liability's value. Where the product models none, capital implies it."""
    return series_sd(t) if capital_method() == "sd_series" else implied_sd(t)


def percentile_margin(t: int) -> "Vector":
    """The quantile of the liability less its mean."""
    return percentile_excess("liability_sd", t)


def cte_margin(t: int) -> "Vector":
    """The mean of the outcomes beyond the quantile, less the mean of all."""
    return cte_excess("liability_sd", t)


def standard_deviation_margin(t: int) -> "Vector":
    """A multiple of the liability's standard deviation."""
    return standard_deviation_excess("liability_sd", t)


