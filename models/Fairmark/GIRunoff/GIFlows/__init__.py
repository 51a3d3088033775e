# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The net outgo of each year, and its value.

Every result rests on `liability_cf`, so an edit to it, or to any flow above it, reaches them all.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def opening_cf(t: int) -> "Vector":
    """Net outgo at the start of year t: the expenses of unexpired cover, less its premiums."""
    return cover_cf(t)


def liability_cf(t: int) -> "Vector":
    """Expected net outgo of year t. All of it but opening_cf is valued as falling when the claims do."""
    return (opening_cf(t) + closing_cf(t)) * (t <= steps_left()) if t > 0 else zeros()


def opening_outgo(t: int) -> "Vector":
    """The part of year t's net outgo that falls at its start."""
    return opening_cf(t) * (t <= steps_left())


def interest_forgone(t: int) -> "Vector":
    """Risk-free interest that year t's outgo would have earned, had it all been paid at the year's end."""
    return opening_outgo(t) * forward_rate(t) + (liability_cf(t) - opening_outgo(t)) * payment_interest(t)


def year_end_outgo(t: int) -> "Vector":
    """Net outgo of year t, with interest to its end."""
    return liability_cf(t) + interest_forgone(t)


def bel(t: int) -> "Vector":
    """Best-estimate liability: the value at t of all later outgo, at risk-free rates and net of any quota share."""
    return (year_end_outgo(t + 1) + bel(t + 1)) / (1 + forward_rate(t + 1)) if t < horizon() else zeros()


def claims_outgo(t: int) -> "Vector":
    """The outgo of year t that is uncertain: all but the premiums and expenses of unexpired cover."""
    return liability_cf(t) - cover_cf(t)


def year_end_claims_outgo(t: int) -> "Vector":
    """The uncertain outgo of year t, with interest to its end."""
    return year_end_outgo(t) - cover_cf(t) * (1 + forward_rate(t))


def claims_value(t: int) -> "Vector":
    """Value at t of the later uncertain outgo."""
    return bel(t) - cover_cf(t + 1)


def earned_payment_interest(t: int) -> "Vector":
    """Interest at the earned rate on claims of 1 in year t, from when they are paid to the end of the year."""
    if interest_rate() is None or paid_at_year_ends():
        return payment_interest(t)
    return (payment_weights(t) * (1 + earned_rate(t) + zeros())[:, None] ** (1 - payment_times())).sum(axis=1) - 1


def net_income(t: int) -> "Vector":
    """Year t's cash flows, carried to its end and seen from the insurer's side. It is the same on every basis."""
    with_claims = (liability_cf(t) - opening_outgo(t)) * (1 + earned_payment_interest(t))
    return excess_return(t) - with_claims - opening_outgo(t) * (1 + earned_rate(t))


def warn_flow_outside_pattern() -> "Rule":
    """An edited flow may fall in a year that is not projected."""
    dates = {0, *(np.unique(steps_left()) + 1).tolist()}
    outside = [(abs(opening_cf(t)) + abs(closing_cf(t)) > 0) & ((t == 0) | (t == steps_left() + 1)) for t in dates]
    return kit.Rule(
        ~np.any(outside, axis=0),
        "opening_cf or closing_cf has an amount at t = 0 or after the pattern ends, and it is not valued. The first "
        "year is t = 1. To project further, edit steps_left.",
    )


def check_bel_rolls_forward() -> "Mask":
    """The opening liability, with interest, pays every cash flow. To change it, edit claims or closing_cf."""
    return kit.agree([bel(0)], (year_end_outgo(t) * discount_factor(t) for t in range(1, horizon() + 1)))


def check_unpaid_runs_off() -> "Mask":
    """The undiscounted reserve is the sum of the later outgo. To change it, edit claims or closing_cf."""
    return kit.agree([unpaid(0)], (claims_outgo(t) for t in range(1, horizon() + 1)))


