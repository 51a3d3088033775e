# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The annuity on a basis fitted to the source's figures. It is a guess at the authors' model, for comparison only."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".SPDA"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def lowest_chance() -> float:
    """The least that a chance of exit may be. With no floor, even an expected lapse rate can be negative."""
    return -1.0


def account_growth(rates: str, t: int) -> "Paths":
    """What 1 of account grows to in step t. Expenses come off it, even where that takes it below the guarantee."""
    return (1 + crediting_rate(rates, t) - np.reshape(expense_rate(), (-1, 1))) ** np.reshape(step_share(t), (-1, 1))


def insurer_expense_rate() -> float:
    """Expenses are never counted as outgo, which understates the liability."""
    return 0.0


def lapse_limits() -> "tuple[float | None, float]":
    """With no floor, about one lapse rate in six is negative."""
    return None, 1


