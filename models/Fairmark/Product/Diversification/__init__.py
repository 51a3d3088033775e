# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How the capital for several risks becomes one amount. Points and groups of points share this rule."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".StandardFormula"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def capital_method() -> str:
    """How capital is measured."""
    return parameter("capital_method")


def capital_runoff() -> str:
    """Whether capital is measured in full at every date, or runs off in proportion to a driver."""
    if parameter("capital_runoff") == "auto":
        return "proportional" if capital_method() == "ultimate" else "full"
    return parameter("capital_runoff")


def correlation() -> float:
    """Correlation between any two points, where capital has one risk."""
    return parameter("correlation")


def life_correlations() -> "Table":
    """The standard formula's correlation of each pair of life risks."""
    return parameter("life_correlations")


def life_risks() -> "Names":
    """The risks of the correlation matrix."""
    return "mortality", "longevity", "expense", "lapse", "catastrophe"


def life_stresses() -> "Names":
    """The stresses behind those risks: lapse risk has three."""
    return "mortality", "longevity", "expense", "lapse_up", "lapse_down", "mass_lapse", "catastrophe"


def life_correlation_matrix() -> "Array":
    """The correlations in the order of `life_risks`."""
    return kit.correlation_matrix(life_correlations(), life_risks())


def life_risk_capital(runoff: str, t: int) -> "Vector":
    """The stresses combined by the correlation matrix. Lapse risk is the worst of its three."""
    loss = {risk: kit.line(_space, f"{runoff}_capital:{risk}", t) for risk in life_stresses()}
    loss["lapse"] = np.maximum(np.maximum(loss["lapse_up"], loss["lapse_down"]), loss["mass_lapse"])
    return np.sqrt(kit.quadratic_form(life_correlation_matrix(), [loss[risk] for risk in life_risks()]))


def standard_formula_capital(runoff: str, t: int) -> "Vector":
    """Underwriting capital at t by the standard formula."""
    return life_risk_capital(runoff, t)


def risk_capital(t: int) -> "Vector":
    """Capital by the chosen method and run-off, with any default risk and operational risk."""
    return scr(capital_runoff(), t) if t < horizon() else zeros()


def runoffs_summed() -> "Names":
    """The run-offs that a group needs: the chosen one, and the full one to compare a shortcut with."""
    return tuple(dict.fromkeys([capital_runoff(), *(["full"] if compares_runoffs() else [])]))


def compares_runoffs() -> bool:
    """Whether the margin rests on capital that can be both projected in full and run off by a driver."""
    return charges_for_capital() and "full" in choices("capital_runoff")


