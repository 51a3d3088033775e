# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Margins read off the distribution of the liability's value."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def margin_level() -> float:
    """The level of the percentile and tail margins: that of capital, unless it has its own."""
    return parameter("margin_confidence_level") or confidence_level()


def sd_multiple() -> float:
    """Standard deviations in the standard-deviation margin."""
    return parameter("sd_multiple")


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
    return kit.quantile_excess(liability_distribution(), risk_mean(t), liability_sd(t), margin_level())


def cte_margin(t: int) -> "Vector":
    """The mean of the outcomes beyond the quantile, less the mean of all."""
    z, tail = kit.normal_quantile(margin_level()), 1 - margin_level()
    if liability_distribution() == "normal":
        return liability_sd(t) * kit.normal_density(z) / tail
    return abs(risk_mean(t)) * (kit.normal_cdf(np.sqrt(log_variance(t)) - z) / tail - 1)


def standard_deviation_margin(t: int) -> "Vector":
    """A multiple of the liability's standard deviation."""
    return sd_multiple() * liability_sd(t)


