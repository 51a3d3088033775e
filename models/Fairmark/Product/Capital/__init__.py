# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital for the risks that cannot be hedged. A product adds method NAME by defining the cell NAME_capital(t)."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Diversification",
    ".Reinsurers",
    ".OperationalVolumes",
    ".Quantiles"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def risk_capital(t: int) -> "Vector":
    """Capital by the chosen method and run-off, with any default risk and operational risk."""
    return capital_space().scr(capital_runoff(), t) if t < horizon() else zeros()


def calibration_level() -> float:
    """The level for which fixed stresses and given capital are taken to stand."""
    return parameter("calibration_level")


def capital_percentile() -> str:
    """Whether the level is fixed, or falls as the liability lengthens."""
    return parameter("capital_percentile")


def percentile_by_term() -> "Table":
    """The level that suits each remaining term."""
    return parameter("percentile_by_term")


def capital_driver() -> str:
    """The cell in proportion to which the shortcut runs capital off."""
    return parameter("capital_driver")


def remaining_term(t: int) -> "Vector":
    """Years for which the risk still runs."""
    return np.maximum(steps_left() - t, 0) / steps_per_year()


def quantile_level(t: int) -> "Vector | float":
    """The level of capital at t. By term it is linear between the table's rows and flat outside them."""
    if capital_percentile() == "fixed":
        return confidence_level()
    order = np.argsort(percentile_by_term()["years"])
    return np.interp(remaining_term(t), percentile_by_term()["years"][order], percentile_by_term()["percentile"][order])


def capital_level(t: int) -> "Vector | float":
    """The level that `capital` stands for: the one chosen, or the one to which fixed amounts are calibrated."""
    fixed = margin() == "required_return" or capital_method() in ("standard_formula", "capital_series", "shock")
    return calibration_level() if fixed else quantile_level(t)


def full_capital(risk: str, t: int) -> "Vector":
    """Capital for one risk, measured afresh at t."""
    return kit.line(_space, f"{risk}_capital", t) if t < horizon() else zeros()


def driver(t: int) -> "Vector":
    """The size of the amount that capital follows in the shortcut."""
    return abs(kit.line(_space, capital_driver(), t))


def proportional_capital(risk: str, t: int) -> "Vector":
    """Today's capital for one risk, run off with the driver."""
    today = full_capital(risk, 0)
    kit.refuse(
        (today != 0) & (driver(0) == 0),
        f"its {capital_driver()} is nil today, so capital cannot run off with it. Set capital_runoff=full.",
    )
    return today * kit.ratio(driver(t), driver(0))


def combined_capital(runoff: str, t: int) -> "Vector":
    """Capital for all the risks of a point on its own."""
    if capital_method() == "standard_formula":
        return standard_formula_capital(runoff, t)
    return kit.line(_space, f"{runoff}_capital:{capital_method()}", t)


def capital(t: int) -> "Vector":
    """Capital held from t to t + 1. Under the required-return margin it is what the buyer puts up."""
    return buyer_capital(t) if margin() == "required_return" else risk_capital(t)


def pooled(line: str, t: int) -> "Vector":
    """A point's share of a risk amount measured for its pool as a whole. Outside a pool, its own amount."""
    return kit.line(_space, line, t)


def pool_members() -> "Array":
    """A column for each pool, holding 1 for the points in it. A pool diversifies as if it were one point."""
    return np.zeros((len(zeros()), 0))


def pool_parts(line: str, t: int) -> "Array":
    """What a group sums to diversify an amount: the squares of lone points, then each pool's amount.

    The shares of a series are one more pool, since the series is already that of the whole book.
    """
    pools = np.column_stack([pool_members() * ~is_from_series(line)[:, None], is_from_series(line)])
    alone = pooled(line, t) * (1 - pools.sum(axis=1))
    return np.column_stack([alone**2, pooled(line, t)[:, None] * pools])


def capital_space() -> "Space":
    """The space in which capital is measured."""
    return on_margin_curve()


