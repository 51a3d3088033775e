# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Profit by step. A product adds reporting basis NAME by defining the cell NAME_reserve(t)."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Earnings"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def opening_assets() -> "Vector":
    """Assets at the valuation date. Unless the product knows better, the price of taking the liability on."""
    return fair_value(0)


def pv_premiums() -> "Vector":
    """Value of the premiums against which the profit margin is measured."""
    return zeros()


def premium_base() -> "Vector":
    """The premiums against which the profit margin is measured."""
    return pv_premiums()


def npv_without_premiums() -> "Vector":
    """The profit that a margin on premium must leave out."""
    return profit_npv() * (pv_premiums() == 0)


def excess_return(t: int) -> "Vector":
    """Investment return in step t beyond the earned rate, on assets that follow a fund."""
    return zeros()


def fair_value_reserve(t: int) -> "Vector":
    """The reserve when profit is reported at fair value."""
    return fair_value(t)


def best_estimate_reserve(t: int) -> "Vector":
    """The reserve when profit is reported with no margin."""
    return bel(t)


def reserve(reporting: str, t: int) -> "Vector":
    """The reserve on a reporting basis."""
    return kit.line(_space, f"{reporting}_reserve", t) if t < horizon() else zeros()


def net_income(t: int) -> "Vector":
    """Step t's cash flows, carried to its end and seen from the insurer's side. It is the same on every basis."""
    return excess_return(t) - liability_cf(t) - opening_cf(t) * earned_rate(t)


def profit(reporting: str, t: int) -> "Vector":
    """Profit of step t when assets equal to the reserve are held, and the rest is paid out as it arises."""
    if t == 0:
        return opening_assets() - reserve(reporting, 0)
    if t > horizon():
        return zeros()
    return reserve(reporting, t - 1) * (1 + earned_rate(t)) + net_income(t) - reserve(reporting, t)


def profit_signature(t: int) -> "Vector":
    """Expected profit of step t on the chosen basis. At 0 it is opening assets less the opening reserve."""
    return profit(reporting_basis(), t)


