# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Profit on three reserving bases, and the return on capital of a new underwriting year."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium() -> "Vector":
    """The premium of a new underwriting year, already received."""
    return field("premium")


def expenses() -> "Vector":
    """The expenses of a new underwriting year, already paid."""
    return field("expenses")


def opening_capital_ratio() -> float:
    """Capital for a new year's first twelve months, as a share of premium."""
    return parameter("opening_capital_ratio")


def is_new_year() -> "Mask":
    """Whether the point is a new underwriting year, or is ceded from one, and is not a run-off."""
    return (premium() > 0)[gross_row()]


def net_premium() -> "Vector":
    """A new year's premium, less the reinsurers' share. They share premium and expenses as they do claims."""
    return premium() * retention()


def opening_assets() -> "Vector":
    """A new year starts with its net premium less expenses, and a run-off with the price of taking it on."""
    return np.where(is_new_year(), net_premium() - expenses() * retention(), fair_value(0))


def pv_premiums() -> "Vector":
    """A new year's net premium, all of which falls today."""
    return net_premium()


def discounted_reserve(t: int) -> "Vector":
    """Claims discounted at risk-free rates."""
    return bel(t)


def undiscounted_reserve(t: int) -> "Vector":
    """All later outgo at face value."""
    return unpaid(t) + cover_cf(t + 1)


def reserve(reporting: str, t: int) -> "Vector":
    """The reserve on a reporting basis. A new year first holds its unearned premium, net of expenses, on all three."""
    for_claims = kit.line(_space, f"{reporting}_reserve", t)
    return np.where(is_new_year() & (steps_left() > 0), opening_assets(), for_claims) if t == 0 else for_claims


def shareholder_capital(t: int) -> "Vector":
    """Capital that shareholders keep in, the same on every reporting basis."""
    if t > 0:
        return capital(t)
    return np.where(is_new_year() & (steps_left() > 0), opening_capital_ratio() * net_premium(), capital(0))


def capital_release(t: int) -> "Vector":
    """Capital, with its interest, that comes free at t. At 0 it is the capital put up, and so negative."""
    return (shareholder_capital(t - 1) * (1 + earned_rate(t)) if t else 0) - shareholder_capital(t)


def new_year_part(line: str) -> "Vector":
    """Today's margin or capital of a new year, which holds its premium and opening capital instead."""
    return kit.line(_space, line, 0) * is_new_year()


def require_premium_with_expenses() -> "Rule":
    """Expenses belong to a new year, and would otherwise be ignored."""
    remedy = "is given without a premium. Give the premium, or use future_expenses or handling_expense."
    return kit.Rule((premium() > 0) | (expenses() == 0), remedy, "expenses")


def require_expenses_with_premium() -> "Rule":
    """A new year's expenses must be stated."""
    return kit.Rule((premium() == 0) | given("expenses"), "has no expenses beside it. Give them, or 0.", "premium")


