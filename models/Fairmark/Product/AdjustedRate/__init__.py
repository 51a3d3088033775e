# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The discount rate that allows for the cost of a buyer's capital."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def capital_ratio() -> float:
    """The buyer's capital as a share of fair value."""
    return parameter("capital_ratio")


def required_spread() -> float:
    """The buyer's required return less the risk-free rate, per step."""
    return parameter("required_spread") / steps_per_year()


def adjusted_rate(t: int) -> float:
    """The rate for step t at which discounted outgo is fair value. It may be negative."""
    return forward_rate(t) - capital_ratio() * required_spread()


