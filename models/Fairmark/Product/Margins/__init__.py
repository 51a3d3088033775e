# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The market value margin. A product adds method NAME by defining the cell NAME_margin(t)."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".CostOfCapital",
    ".RequiredReturn",
    ".Distribution",
    ".DistributionMargins"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def on_margin_curve() -> "Space":
    """This space on the curve of the margin and its capital: for a regime, that with no volatility adjustment."""
    return kit.home(_space)["basic_curve", stress] if drops_adjustment() else _space


def mvm(t: int) -> "Vector":
    """Market value margin of the point on its own, by the chosen method."""
    if t >= horizon() or margin() == "none":
        return zeros()
    if charges_for_capital():
        return cost_of_capital_margin(t)
    return kit.line(_space, f"{margin()}_margin", t)


def cost_of_capital_margin(t: int) -> "Vector":
    """Value at t of the later charges on capital, at the user's rate or a regime's."""
    return cost_of_capital("capital", t)


def risk_adjusted_value(t: int) -> "Vector":
    """The liability on the risk-adjusted basis."""
    return on_basis("risk_adjusted").bel(t)


def risk_adjusted_basis_margin(t: int) -> "Vector":
    """The rise in value when assumptions are moved to allow for risk."""
    if not has_basis("risk_adjusted"):
        raise kit.Refusal(
            "The margin risk_adjusted_basis has no meaning here: no parameter has a risk-adjusted value. "
            "Give one with --set risk_adjusted.NAME=VALUE, or choose another --margin."
        )
    return risk_adjusted_value(t) - bel(t)


def warn_negative_margin() -> "Rule":
    """A margin should add to the liability."""
    return kit.Rule(
        mvm(0) >= -kit.ROUNDING * abs(bel(0)),
        "the margin is negative, so fair value is below the best estimate. Check that the method suits the contract.",
    )


