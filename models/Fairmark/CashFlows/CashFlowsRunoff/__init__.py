# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How capital runs off. Points and groups share these cells."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def capital_runoff() -> str:
    """Whether capital is measured at every date, or runs off with a driver. Stressed flows measure it only today."""
    if parameter("capital_runoff") == "auto":
        return "proportional" if capital_method() == "standard_formula" else "full"
    return parameter("capital_runoff")


def compares_runoffs() -> bool:
    """Whether the margin rests on capital that can be both projected in full and run off by a driver."""
    return charges_for_capital() and capital_method() != "standard_formula"


def uses_capital() -> bool:
    """Whether the margin rests on the capital that `capital_method` measures."""
    return margin() not in ("required_return", "risk_adjusted_basis", "none")


