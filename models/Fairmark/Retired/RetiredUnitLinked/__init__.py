# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of the unit-linked annuity that no result reads."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def base_lapse_rates() -> "Array":
    """The surrender rate and the transfer rate."""
    return np.array([surrender_rate(), transfer_rate()])


def last_lapse() -> int:
    """The last step in which any policy of the block can lapse."""
    return last_retirement() if has_lapses() else 0


def surrender_prob(t: int) -> "Vector":
    """Chance that a policy in force at the start of step t is surrendered in it. Edit lapse_rate instead."""
    return (1 - death_prob(t)) * lapse_prob(t) * (1 - transfer_share(t))


def transfer_prob(t: int) -> "Vector":
    """Chance that a policy in force at the start of step t is transferred in it. Edit lapse_rate instead."""
    return (1 - death_prob(t)) * lapse_prob(t) * transfer_share(t)


def exit_payout(t: int) -> "Vector":
    """Expected benefits on exit in step t, for each 1 of the closing fund. Edit death_benefit_pp instead."""
    return (1 + death_uplift()) * death_prob(t) + surrender_prob(t) + (1 - transfer_charge()) * transfer_prob(t)


def policy_expense_pp(t: int) -> "Vector":
    """Expenses and commission at t that do not depend on the annuity. Edit expenses_pp instead."""
    return without_units().expenses_pp(t + 1) + without_units().commissions_pp(t + 1)


def annuity_outgo(t: int) -> "Vector":
    """The payment at t and its running cost, for each 1 of annuity. Edit annuities_pp instead."""
    return annuity_payments(t) + annuity_expense_rate(t)


