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


def outlasts_capital() -> bool:
    """Whether the margin is for the whole run-off, while capital is for one year at a time."""
    if margin() == "required_return":
        return True
    is_yearly = capital_method() in ("standard_formula", "one_year", "capital_series", "given")
    is_lifetime = charges_for_capital() or margin() == "risk_adjusted_basis"
    return is_yearly and is_lifetime and bool(np.min(capital_level(0)) > 0.5)


def is_sd_implied() -> "Mask":
    """Whether the point's standard deviation is only what today's capital implies."""
    return kit.agree([liability_sd(0)], [implied_sd(0)])


def step_sd_today(t: int) -> "Vector":
    """Standard deviation of what the step after t reveals, as its capital implies it, valued today."""
    if t >= horizon():
        return zeros()
    return implied_sd(t) * (np.sqrt(step_share(t + 1) / steps_per_year()) * risk_discount(t))


def risk_discount(t: int) -> "Vector | float":
    """Value today of each 1 of the capital held at t."""
    return on_margin_curve().discount_factor(t)


def confidence_sd() -> "Vector":
    """The standard deviation on the margin's own horizon. For a whole run-off, the variances of its steps add up."""
    if not outlasts_capital():
        return liability_sd(0)
    lifetime = np.sqrt(sum((step_sd_today(t) ** 2 for t in range(horizon())), zeros()))
    return np.where(is_sd_implied(), lifetime, liability_sd(0))


