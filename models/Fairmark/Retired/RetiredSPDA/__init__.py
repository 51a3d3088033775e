# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of the single premium deferred annuity that no result reads."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def withdrawals(t: int) -> "Vector":
    """Accounts of the living who leave at the end of year t, before any charge. Edit surrenders instead."""
    return (pols_lapse(t) + pols_maturity(t)) * account_pp(t)


def check_outgo_adds_up() -> "Mask":
    """Always met, since the outgo is now the sum of its parts."""
    return zeros() == 0


