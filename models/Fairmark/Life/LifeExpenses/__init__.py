# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The expenses of one policy, and their inflation."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def expense_factor() -> float:
    """The multiple of the stated expenses that applies on this basis."""
    return parameter("expense_factor")


def one_off_factor() -> float:
    """The multiple of the stated one-off expenses. The variant "running" has none, and so shows the rest."""
    return 0.0 if "running" in variants() else expense_factor()


def acquisition_expense() -> float:
    """Cost of issuing a policy. It does not inflate."""
    return parameter("acquisition_expense") * one_off_factor()


def maintenance_expense() -> float:
    """Yearly cost of a policy in force, at the prices that expense_prices names."""
    return parameter("maintenance_expense") * expense_factor()


def expense_inflation() -> float:
    """Yearly growth of the running costs from today."""
    return parameter("expense_inflation")


def expense_prices() -> str:
    """Whether running costs are stated at today's prices, or at those of each policy's issue date."""
    return parameter("expense_prices")


def past_expense_inflation() -> float:
    """Yearly growth of the running costs from issue to today. It is a fact, so every basis has the best estimate's."""
    stated = kit.home(_space).parameter("past_expense_inflation")
    return kit.home(_space).expense_inflation() if stated is None else stated


def inflation_index(t: int) -> "Vector | float":
    """Prices at t, where those at which the running costs are stated are 1."""
    if t != 0:
        return inflation_index(0) * (1 + expense_inflation()) ** years_ahead(t) if t < horizon() else 0.0
    return (1 + past_expense_inflation()) ** (months_in_force() / 12) if expense_prices() == "issue" else 1.0


def maintenance_cost(t: int) -> "Vector | float":
    """The running cost of a policy on risk in step t, paid at the step's start."""
    return maintenance_expense() / steps_a_year(t) * inflation_index(t - 1)


def has_one_off_expense(t: int) -> bool:
    """Whether any point has an expense in step t that is paid once and does not inflate."""
    return bool(is_issue(t).any())


def expenses_pp(t: int) -> "Vector":
    """Expenses of step t: the running cost, and at issue the cost of acquisition."""
    return maintenance_cost(t) * is_covered(t) + acquisition_expense() * is_issue(t)


def late_expense_share(t: int) -> "Vector | float":
    """The share of step t's expenses that is paid at its end. The rest is paid at its start."""
    return 0.0


