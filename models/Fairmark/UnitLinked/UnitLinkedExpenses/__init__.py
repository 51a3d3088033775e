# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Expenses that fall due at date t. Inflation runs from issue, so a policy costs the same whenever it is valued."""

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


def acquisition_expense() -> float:
    """Other cost of issuing a policy."""
    return parameter("acquisition_expense")


def maintenance_expense() -> float:
    """Yearly cost of a deferred policy, in the prices of its issue date."""
    return parameter("maintenance_expense")


def annuity_setup_expense() -> float:
    """Cost of starting an annuity. It does not inflate."""
    return parameter("annuity_setup_expense")


def annuity_expense() -> float:
    """Yearly cost of paying an annuity as a share of it, in the prices of the issue date."""
    return parameter("annuity_expense")


def expense_inflation() -> float:
    """Yearly growth of the running costs."""
    return parameter("expense_inflation")


def inflation_index(t: int) -> "Vector":
    """Prices at t, where those at issue are 1."""
    if t == 0:
        return np.exp(duration() * np.log1p(expense_inflation()))
    return inflation_index(0) * (1 + expense_inflation()) ** t if t < horizon() else zeros()


def one_off_expense_pp(t: int) -> "Vector":
    """The cost of issue, or of starting the annuity."""
    return annuity_setup_expense() * is_retiring(t) + (acquisition_expense() * is_new() if t == 0 else 0)


def maintenance_expense_pp(t: int) -> "Vector":
    """The running cost of a deferred policy, from its first anniversary."""
    return maintenance_expense() * inflation_index(t) * (is_deferred(t) & (duration() + t > 0))


def policy_expense_pp(t: int) -> "Vector":
    """All the expenses that do not depend on the size of the policy."""
    if t > last_retirement():
        return zeros()
    return one_off_expense_pp(t) + maintenance_expense_pp(t) + (commission() * is_new() if t == 0 else 0)


def annuity_expense_rate(t: int) -> "Vector":
    """The running cost of each 1 of annuity, from the second payment."""
    return annuity_expense() * inflation_index(t) * (is_in_payment(t) & ~is_retiring(t))


def annuity_outgo(t: int) -> "Vector":
    """The payment and its running cost, for each 1 of annuity."""
    return is_in_payment(t) + annuity_expense_rate(t)


