# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Expenses that fall due at date t. Running costs are paid on each anniversary, and with each annuity payment."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def commission() -> float:
    """Commission on each policy at issue."""
    return parameter("commission")


def annuity_setup_expense() -> float:
    """Cost of starting an annuity. It does not inflate."""
    return parameter("annuity_setup_expense") * one_off_factor()


def annuity_expense() -> float:
    """Cost of paying an annuity as a share of it, at the prices that expense_prices names."""
    return parameter("annuity_expense") * expense_factor()


def has_one_off_expense(t: int) -> bool:
    """Whether any policy is issued, or starts its annuity, at the start of step t."""
    return bool((is_issue(t) | is_retiring(t - 1)).any())


def one_off_expense_pp(t: int) -> "Vector":
    """The cost at t of issue, or of starting the annuity."""
    return annuity_setup_expense() * (is_retiring(t) & ~is_all_cash()) + acquisition_expense() * is_issue(t + 1)


def maintenance_expense_pp(t: int) -> "Vector":
    """The running cost at t of a deferred policy, from its first anniversary."""
    if t >= last_retirement():
        return zeros()
    is_due = is_deferred(t) & is_anniversary(t) & ~is_issue(t + 1)
    return np.where(is_due, maintenance_expense() * inflation_index(t), 0)


def annuity_expense_rate(t: int) -> "Vector":
    """The running cost at t of each 1 of annuity, from the second payment."""
    return annuity_expense() * inflation_index(t) * annuity_payments(t) * ~is_retiring(t)


