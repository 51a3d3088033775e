# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of unit-linked points."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reported_profit(reporting: str, t: int) -> "Vector":
    """Profit on assets equal to the statutory reserves. At fair value, the smaller margin brings it forward."""
    summed = total(f"reported_profit:{reporting}", t)
    if reporting != "fair_value":
        return summed
    return summed + diversification_benefit(t) - (diversification_benefit(t - 1) if t else 0)


