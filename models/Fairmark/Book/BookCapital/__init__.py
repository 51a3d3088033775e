# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A group's capital, diversified afresh at each date from the sums of its points."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "..Product.Diversification"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def full_capital(risk: str, t: int) -> "Vector":
    """Summed capital for one stress."""
    return total(f"full_capital:{risk}", t)


def proportional_capital(risk: str, t: int) -> "Vector":
    """Summed capital for one stress, where each point's runs off with its driver."""
    return total(f"proportional_capital:{risk}", t)


def diversified(line: str, t: int) -> "Vector":
    """A risk amount for the group, with one correlation between every two points or pools. A recovery's is negative."""
    summed = total(f"pooled:{line}", t)
    if correlation() == 1:
        return abs(summed)
    parts = total(f"pool_parts:{line}", t)
    squares = parts[:, 0] + (parts[:, 1:] ** 2).sum(axis=1)
    return np.sqrt(correlation() * summed**2 + (1 - correlation()) * squares)


def combined_capital(runoff: str, t: int) -> "Vector":
    """Capital for all the risks of the group."""
    if capital_method() == "standard_formula":
        return standard_formula_capital(runoff, t)
    sign = np.where(total("risk_capital", t) < 0, -1, 1)  # at a low level a lognormal's quantile is below its mean
    return sign * diversified(f"combined_capital:{runoff}", t)


def diversification_ratio(t: int) -> "Vector":
    """Diversified capital as a share of stand-alone. A buyer's capital is a share of value, and just adds up."""
    if margin() == "required_return":
        return zeros() + 1
    return kit.ratio(risk_capital(t), total("risk_capital", t), otherwise=1)


def capital_standalone(t: int) -> "Vector":
    """The sum of the points' own capital."""
    return total("capital", t)


def capital(t: int) -> "Vector":
    """Diversified capital. It scales the points' sum, so that an edit to a product's capital carries through."""
    return capital_standalone(t) * diversification_ratio(t)


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the group's liability. Under the standard formula its capital implies it."""
    if has_own_distribution():
        return diversified("liability_sd", t)
    if "liability_sd" in totals().series:
        return total("liability_sd", t) * diversification_ratio(t)
    return total_of("opening_sd") * kit.ratio(capital(t), capital_standalone(0))


def projected_capital(t: int) -> "Vector":
    """Capital measured in full at each date."""
    return scr("full", t) if t < horizon() else zeros()


def shortcut_capital(t: int) -> "Vector":
    """Capital run off with the driver: point by point where that is the chosen run-off, else for the group."""
    if capital_runoff() == "proportional":
        return risk_capital(t)
    return risk_capital(0) * kit.ratio(total("driver", t), total("driver", 0))


def mvm_projected() -> "Vector":
    """The margin on capital measured in full at each date."""
    return cost_of_capital("projected_capital", 0)


def mvm_shortcut() -> "Vector":
    """The margin on capital run off with the driver."""
    return cost_of_capital("shortcut_capital", 0)


def shortcut_ratio() -> "VectorOrBlank":
    """How much of the fully projected margin the shortcut finds. Blank where there is no margin."""
    return kit.ratio(mvm_shortcut(), mvm_projected(), otherwise=np.nan)


