# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The three measures of capital side by side, with the cost of holding each. Points and groups share them."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def scenario_kind() -> str:
    """What a scenario file must hold."""
    return "rate"


def lapse_methods() -> "Names":
    """The methods that every run shows."""
    return "forward_path", "adverse_path", "shock"


def opening_capital(method: str) -> "Vector":
    """Today's capital by a method."""
    return lapse_capital(method, 0)


def method_measures() -> "Names":
    """Each method's capital, and then its margin."""
    return tuple(f"{cell}:{method}" for cell in ("opening_capital", "mvm_on") for method in lapse_methods())


def mvm_on(method: str) -> "Vector":
    """The cost-of-capital margin on a method's capital: on the run's regime if it has one."""
    return cost_of_capital(f"lapse_capital:{method}", 0)


