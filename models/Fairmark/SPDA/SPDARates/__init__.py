# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Interest along paths, on each point's own steps.

`rates` names the path: "simulated" for all the scenarios, "forward", or one of the fixed paths of SPDATails. The axes of
a cell, each of which may have one entry, are point and scenario.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def year_rate(rates: str, t: int) -> "Paths":
    """The one-year rate for the t-th year from today."""
    if rates == "simulated":
        return one_year_rate(t - 1)[None, :]
    if rates == "forward":
        return np.array([[forward_rate(t)]])
    return (adverse_rate(t) if rates == "adverse" else tail_rate(rates, t))[:, None]


def monthly_log_prices(t: int) -> "Array":
    """The logarithm of the curve's price of 1 due 0 to 12 months before t, over that of 1 due at t."""
    return np.log([zero_price(t - months / 12) / zero_price(t) for months in range(13)])


def carry(t: int) -> "Vector | float":
    """What 1 paid on the point's own date t has become by the run's date t. A year is long, so it follows the curve."""
    if t <= 0 or not has_short_step():
        return 1.0
    return np.exp(np.interp(12 * step_elapsed(), np.arange(13), plain_basis().monthly_log_prices(t)))


def rate_surprise(rates: str, t: int) -> "Paths":
    """What 1 grows to in step t along a path, over what it grows to on the curve.

    Between anniversaries a step covers parts of two years from today, and takes its share of each.
    """
    this_year = (1 + year_rate(rates, t)) / (1 + forward_rate(t))
    if not has_short_step():
        return this_year
    last_year = (1 + year_rate(rates, t - 1)) / (1 + forward_rate(t - 1)) if t > 1 else 1.0
    return this_year ** (1 - step_elapsed()[:, None]) * last_year ** step_elapsed()[:, None]


def path_step_discount(rates: str, t: int) -> "Paths":
    """Value at the run's date t - 1 of 1 due at its date t, along a path."""
    return step_discount(t) / rate_surprise(rates, t)


def market_rate(rates: str, t: int) -> "Paths":
    """The yearly risk-free rate that is earned in the point's step t."""
    if not has_short_step():
        return year_rate(rates, t)
    growth = np.reshape(carry(t - 1) / carry(t), (-1, 1)) / path_step_discount(rates, t)
    return (growth ** np.reshape(steps_a_year(t), (-1, 1)) if t == 1 else growth) - 1


def account_growth(rates: str, t: int) -> "Paths":
    """What 1 of account grows to in step t, with the interest that is credited."""
    growth = 1 + crediting_rate(rates, t)
    return growth ** np.reshape(step_share(t), (-1, 1)) if np.any(step_share(t) != 1) else growth


def crediting_rate(rates: str, t: int) -> "Paths":
    """The yearly rate credited in step t: the declared rate, then the market's less the spread, or the guarantee."""
    floating = np.maximum(guaranteed_rate()[:, None], market_rate(rates, t) - spread()[:, None])
    return np.where(is_declared(t)[:, None], declared_rate()[:, None], floating) if is_declared(t).any() else floating


def declared_years_left(t: int) -> "Vector":
    """Years from the point's date t to the end of its declared period."""
    return np.maximum(declared_years() - step_elapsed() - years_ahead(t), 0)


def declared_bond_price(rates: str, t: int) -> "Paths":
    """The price at the point's date t of 1 due at the end of its declared period.

    A fixed path knows its later rates. In a scenario the price follows from the one-year rate, as in Hull-White.
    """
    if t >= declared_years().max():
        return np.ones((1, 1))
    if rates == "simulated":
        return declared_bond_price("forward", t) * bond_surprise(t) if t else declared_bond_price("forward", 0)
    discount = path_step_discount(rates, t + 1) * np.reshape(carry(t + 1) / carry(t), (-1, 1))
    return np.where(is_declared(t + 1)[:, None], discount * declared_bond_price(rates, t + 1), 1)


def bond_surprise(t: int) -> "Paths":
    """That price in each scenario, over the forward price."""
    sensitivity = np.array([bond_sensitivity(years) for years in np.maximum(declared_years() - t, 0).tolist()])[:, None]
    convexity = sensitivity * (sensitivity - bond_sensitivity(1)) * factor_variance(t) / 2
    price = rate_surprise("simulated", t + 1) ** (-sensitivity / bond_sensitivity(1))
    return price * np.exp(-convexity) if scenario_file() is None else price


