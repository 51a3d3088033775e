# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The margin that earns a buyer the required return on capital that is a share of fair value."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".AdjustedRate"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def adjusted_rate_margin(t: int) -> "Vector":
    """The cost of capital that is a share of best estimate plus this margin, solved for the margin."""
    if t >= horizon():
        return zeros()
    spared = required_spread() * capital_ratio() - buyer_charge(t + 1)  # by a step that is short
    return (buyer_charge(t + 1) * bel(t) + adjusted_rate_margin(t + 1)) / (adjusted_growth(t + 1) + spared)


def adjusted_growth(t: int) -> float:
    """What 1 grows to in step t at the adjusted rate. No fair value exists unless it is positive."""
    if np.any(1 + adjusted_rate(t) <= kit.ROUNDING):
        raise kit.Refusal(
            f"No fair value exists: the adjusted rate is {np.min(adjusted_rate(t)):.1%}, so each unit added to the "
            "price needs capital that costs more than the unit brings in. Lower capital_ratio or required_spread."
        )
    return 1 + adjusted_rate(t)


def required_return_margin(t: int) -> "Vector":
    """The margin at which the buyer earns exactly the required return."""
    return adjusted_rate_margin(t)


def buyer_capital(t: int) -> "Vector":
    """The buyer's own money in the business."""
    return capital_ratio() * fair_value(t)


def buyer_charge(t: int) -> "Vector | float":
    """What the buyer's capital must earn in step t beyond risk-free interest, for each 1 of fair value."""
    return required_spread() * capital_ratio() * charge_share(t)


