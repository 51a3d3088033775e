# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The flows of the whole point: those of one policy, times the policies on risk."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premiums(t: int) -> "Vector":
    """Premiums received at the start of step t."""
    if not 0 < t <= horizon():
        return zeros()
    return pols_exposed(t) * (premium_pp() * premium_schedule().ravel()[t - 1 :].take(premium_position()))


def commissions(t: int) -> "Vector":
    """The part of those premiums that the insurer does not keep."""
    return premiums(t) - pols_exposed(t) * income_pp(t)


def expenses(t: int) -> "Vector":
    """Expenses paid at the start of step t."""
    return pols_exposed(t) * expenses_pp(t)


def claims(t: int) -> "Vector":
    """Claims for the deaths of step t."""
    return pols_death(t) * sum_assured()


def opening_cf(t: int) -> "Vector":
    """Expenses, commission and any early claims, less premiums."""
    return expenses(t) + commissions(t) - premiums(t) + claims(t) * early_claim_share(t) if t else zeros()


def closing_cf(t: int) -> "Vector":
    """The rest of the claims."""
    return claims(t) * (1 - early_claim_share(t)) if t else zeros()


def bel(t: int) -> "Vector":
    """Best-estimate liability. It is negative where premiums are worth more than outgo."""
    return pols_valued(t) * bel_pp(t) if t < horizon() else zeros()


def present_value(line: str) -> "Vector":
    """Value today of a flow at the start of each step."""
    return sum((kit.line(_space, line, t + 1) * discount_factor(t) for t in range(horizon())), zeros())


def pv_premiums() -> "Vector":
    """Value of future premiums."""
    return present_value("premiums")


def pv_commissions() -> "Vector":
    """Value of future commission."""
    return present_value("commissions")


def pv_expenses() -> "Vector":
    """Value of future expenses."""
    return present_value("expenses")


def pv_claims() -> "Vector":
    """Value of future claims."""
    return sum((claims(t + 1) * (claim_discount(t + 1) * discount_factor(t)) for t in range(horizon())), zeros())


def opening_assets() -> "Vector":
    """Business in force or paid for is taken on at fair value. New business that pays premiums has no assets."""
    return np.where((duration_mth() <= 0) & (premium_pp() > 0), 0, fair_value(0))


def turnover() -> "Vector":
    """Premiums and outgo may cancel within a step, so rounding is judged against their sum."""
    return pv_premiums() + pv_claims() + pv_expenses() + pv_commissions()


def check_bel_rolls_forward() -> "Mask":
    """The liability found for one policy is the value of the point's cash flows."""
    closing = ((liability_cf(t) - opening_cf(t)) * discount_factor(t) for t in range(1, horizon() + 1))
    return kit.agree([bel(0)], [present_value("opening_cf"), *closing], scale=turnover())


def check_bel_parts() -> "Mask":
    """The best estimate is the value of outgo less the value of premiums."""
    return kit.agree([bel(0), pv_premiums()], [pv_claims(), pv_expenses(), pv_commissions()])


