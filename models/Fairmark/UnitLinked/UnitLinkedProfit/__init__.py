# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Embedded value, and profit on the four reporting bases."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def opening_assets() -> "Vector":
    """The insurer holds the statutory reserves."""
    return statutory_reserve(0)


def pv_premiums() -> "Vector":
    """The single premiums as they were paid, and the value of any later ones."""
    return policy_count() * premium() + present_value("premiums")


def excess_return(t: int) -> "Vector":
    """What the units earn in step t beyond the rate earned on other assets."""
    if not 0 < t <= last_retirement():
        return zeros()
    return pols_if(t - 1) * (unit_return_pp(t) - units_held_pp(t) * earned_rate(t))


def embedded_value(t: int = 0) -> "Vector":
    """Value at t of the later statutory profits, at the risk discount rate."""
    if t >= horizon():
        return zeros()
    return (statutory_profit(t + 1) + embedded_value(t + 1)) * (profit_discount(t + 1) / profit_discount(t))


def embedded_value_reserve(t: int) -> "Vector":
    """The liability that embedded value implies: the assets, less the shareholders' interest in them."""
    return statutory_reserve(t) - embedded_value(t)


def reported_profit(reporting: str, t: int) -> "Vector":
    """Profit when the assets held stay at the statutory reserves: what is paid out, plus the rise in surplus.

    Unlike `profit` it includes interest on that surplus, so the bases agree in their plain totals.
    """
    surplus = statutory_reserve(t) - reserve(reporting, t)
    if t == 0:
        return surplus
    return statutory_profit(t) + surplus - (statutory_reserve(t - 1) - reserve(reporting, t - 1))


def risk_adjusted_gap() -> "Vector":
    """The risk-adjusted liability less the one that embedded value implies. Calibration makes its sum nil."""
    return risk_adjusted_value(0) - embedded_value_reserve(0)


def best_estimate_gap() -> "Vector":
    """The best estimate less the liability that embedded value implies. Its sum is nil at the equivalent rate."""
    return bel(0) - embedded_value_reserve(0)


def check_sterling_fund() -> "Mask":
    """Profit built up from charges and costs has the value of profit struck from the whole cash flows and reserves.

    Edit a contract cell such as death_benefit_pp, expenses_pp or unit_fund_pp, and not a part of the sterling fund.
    """
    return kit.agree([earned_value("statutory_profit")], [earned_value("profit:statutory")], turnover())


