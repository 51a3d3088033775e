# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The return above the risk-free rate that shareholders require: by CAPM, or with two more factors by Fama-French."""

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
    return "capm_spread", "implied_rate", "required_return"


def beta(factor: str) -> "Vector":
    """The insurer's sensitivity to the market, size or value factor."""
    return field(f"{factor}_beta")


def risk_premium(factor: str) -> "Vector":
    """The yearly premium that the factor earns."""
    return field(f"{factor}_premium")


def capm_spread() -> "Vector":
    """The spread from the market factor alone."""
    return beta("market") * risk_premium("market")


def implied_rate() -> "Vector":
    """The cost-of-capital rate from all the factors given."""
    return capm_spread() + beta("size") * risk_premium("size") + beta("value") * risk_premium("value")


def required_return() -> "Vector":
    """The one-year risk-free rate plus that spread."""
    return forward_rate(1) + implied_rate()


def require_size_pair() -> "Rule":
    """A factor needs both its beta and its premium."""
    return kit.Rule(given("size_beta") == given("size_premium"), "needs size_premium with it. Give both.", "size_beta")


def require_value_pair() -> "Rule":
    """A factor needs both its beta and its premium."""
    holds = given("value_beta") == given("value_premium")
    return kit.Rule(holds, "needs value_premium with it. Give both.", "value_beta")


