# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The cost-of-capital rate that the spread on a catastrophe bond implies."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Calibration"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def point_measures() -> "Names":
    """The cells that `fairmark calibrate` shows."""
    return "premium", "expected_loss_rate", "implied_margin", "capital", "implied_rate"


def max_loss() -> "Vector":
    """The loss at which the layer is used up."""
    return field("max_loss")


def attachment() -> "Vector":
    """The loss at which the layer starts to pay."""
    return field("attachment")


def mean_loss() -> "Vector":
    """The layer's expected loss."""
    return field("mean_loss")


def tail_loss() -> "Vector":
    """The layer's loss at the confidence level of capital."""
    return field("tail_loss")


def spread() -> "Vector":
    """The bond's spread, as a share of the limit."""
    return field("spread")


def capital_years() -> float:
    """How long capital is held: the year of cover, and the time to settle its losses."""
    return parameter("capital_years")


def limit() -> "Vector":
    """The most that the layer pays."""
    return max_loss() - attachment()


def expected_loss_rate() -> "Vector":
    """Expected loss as a share of the limit."""
    return mean_loss() / limit()


def premium() -> "Vector":
    """What investors are paid for the risk."""
    return spread() * limit()


def implied_margin() -> "Vector":
    """The part of the premium that expected losses do not use."""
    return premium() - mean_loss()


def capital() -> "Vector":
    """The tail loss beyond the expected one."""
    return tail_loss() - mean_loss()


def capital_annuity() -> float:
    """Value of a charge of 1 a year, paid at each year's end and when the capital is freed."""
    starts = range(int(np.ceil(capital_years())))
    return sum(min(1, capital_years() - start) * zero_price(min(start + 1, capital_years())) for start in starts)


def implied_rate() -> "Vector":
    """The cost-of-capital rate that gives the margin."""
    return implied_margin() / (capital() * capital_annuity())


def require_layer() -> "Rule":
    """A layer has some width."""
    return kit.Rule(limit() > 0, "is not above the attachment. Give the top of the layer.", "max_loss")


def require_capital() -> "Rule":
    """With no capital there is no rate."""
    return kit.Rule(capital() > 0, "is not above mean_loss, so no capital is held. Give the tail's loss.", "tail_loss")


