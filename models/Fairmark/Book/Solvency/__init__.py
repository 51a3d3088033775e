# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The balance sheet after a bad first year, in which the margin moves as well as the best estimate."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def distress_mvm() -> "Vector":
    """The margin left after one year, valued then: a buyer in distress charges for the later years only."""
    return mvm(steps_per_year())


def distress_mvm_today() -> "Vector":
    """The distress margin discounted to today, the date of the other amounts."""
    return distress_mvm() * discount_factor(steps_per_year())


def distress_bel_change() -> "Vector":
    """Rise in the best estimate in the bad year, diversified as capital is."""
    return total_of("distress_loss") * diversification_ratio(0)


def required_capital() -> "Vector":
    """The change in best estimate plus the change in margin."""
    return distress_bel_change() + distress_mvm_today() - mvm(0)


