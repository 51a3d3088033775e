# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The margin that a distribution gives for a standard deviation. Points and groups of points share it."""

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


def confidence_level() -> float:
    """The level of the quantiles taken."""
    return parameter("confidence_level")


def sd_multiple() -> float:
    """Standard deviations in the standard-deviation margin."""
    return parameter("sd_multiple")


def percentile_excess(sd: str, t: int) -> "Vector":
    """The quantile less the mean, with the standard deviation in the named cell."""
    return kit.quantile_excess(liability_distribution(), risk_mean(t), kit.line(_space, sd, t), margin_level())


def cte_excess(sd: str, t: int) -> "Vector":
    """The mean of the outcomes beyond the quantile less the mean of all, with the named standard deviation."""
    z, tail = kit.normal_quantile(margin_level()), 1 - margin_level()
    if liability_distribution() == "normal":
        return kit.line(_space, sd, t) * kit.normal_density(z) / tail
    log_sd = np.sqrt(np.log1p(kit.ratio(kit.line(_space, sd, t), risk_mean(t)) ** 2))
    return abs(risk_mean(t)) * (kit.normal_cdf(log_sd - z) / tail - 1) * (log_sd > 0)


def standard_deviation_excess(sd: str, t: int) -> "Vector":
    """A multiple of the standard deviation in the named cell."""
    return sd_multiple() * kit.line(_space, sd, t)


