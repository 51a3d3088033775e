# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of the participating contract that no result reads."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def benefit_pp(t: int) -> "Vector":
    """Expected payment at the end of year t, for a policy in force at its start. Edit maturity_benefit_pp instead."""
    return closing_outgo_pp(t) if 0 < t <= horizon() else zeros()


