# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""One-year interest rates from the one-factor Hull-White model, fitted to the curve, or from the user's file.

Steps are years. The scheme is exact for an account that rolls one-year bonds, so only sampling error is left.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "."
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def mean_reversion() -> float:
    """The speed at which the short rate returns to its trend."""
    return parameter("mean_reversion")


def rate_volatility() -> float:
    """The short rate's volatility, in points of rate."""
    return parameter("rate_volatility")


def decayed_years(speed: float, years: int) -> float:
    """A span of years in which each moment counts for less, at a speed. With no decay it is the span itself."""
    return float(-np.expm1(-speed * years) / speed) if speed else float(years)


def bond_sensitivity(years: int) -> float:
    """The fall in the logarithm of a bond's price for each unit of rise in the short rate."""
    return decayed_years(mean_reversion(), years)


def factor_variance(t: int) -> float:
    """Variance of the short rate after t years."""
    return rate_volatility() ** 2 * decayed_years(2 * mean_reversion(), t)


def rate_factor(t: int) -> "Draws":
    """The short rate less its trend. The small drift is that of holding one-year bonds in place of cash."""
    if t == 0:
        return np.zeros(scenario_count())
    expected = rate_factor(t - 1) * np.exp(-mean_reversion()) - (rate_volatility() * bond_sensitivity(1)) ** 2 / 2
    return expected + np.sqrt(factor_variance(1)) * normal_draws("rates", t)


def convexity(years: int, t: int) -> float:
    """The allowance for volatility in the logarithm of a bond's price at t, which keeps the fit to today's curve."""
    trend = (rate_volatility() * bond_sensitivity(t)) ** 2
    return bond_sensitivity(years) * (trend + bond_sensitivity(years) * factor_variance(t)) / 2


def bond_price(years: int, t: int) -> "Draws":
    """The model's price at t of 1 due some years later."""
    forward_price = discount_factor(t + years) / discount_factor(t)
    return forward_price * np.exp(-bond_sensitivity(years) * rate_factor(t) - convexity(years, t))


def one_year_rate(t: int) -> "Draws":
    """The annual effective rate that is fixed at t, and earned in step t + 1."""
    return 1 / bond_price(1, t) - 1 if scenario_file() is None else file_draws("rate", t + 1)


def path_discount(t: int) -> "Draws":
    """Value today of 1 due at t, along each scenario. Its mean should be the curve's price."""
    return path_discount(t - 1) / (1 + one_year_rate(t - 1)) if t else np.ones(scenario_count())


