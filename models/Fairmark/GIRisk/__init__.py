# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Reserve risk, from each point's coefficient of variation."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cv() -> "Vector":
    """Standard deviation of the ultimate cost of the unpaid claims, as a share of their mean."""
    return field("cv")


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the value of unpaid claims. Without a cv, capital implies it."""
    if capital_method() == "sd_series":
        return series_sd(t)
    return cv() * abs(bel(t)) if given("cv").all() else np.where(given("cv"), cv() * abs(bel(t)), implied_sd(t))


def payments_left(t: int) -> "Vector":
    """Later payments and recoveries, both counted as positive."""
    return abs(claims(t + 1)) + payments_left(t + 1) if t < horizon() else zeros()


def payment_years(t: int) -> "Vector":
    """Those amounts, each times the years until it falls."""
    return payments_left(t) + payment_years(t + 1) if t < horizon() else zeros()


def remaining_term(t: int) -> "Vector":
    """Mean term of the undiscounted payments."""
    return kit.ratio(payment_years(t), payments_left(t))


def one_year_sd(t: int) -> "Vector":
    """The part of the uncertainty that the next year resolves: variance is taken to emerge as claims are paid."""
    return liability_sd(t) * np.sqrt(kit.ratio(abs(claims(t + 1)), payments_left(t)))


def ultimate_capital(t: int) -> "Vector":
    """Capital for the whole run-off to turn out badly."""
    return kit.quantile_excess(liability_distribution(), bel(t), liability_sd(t), quantile_level(t))


def one_year_capital(t: int) -> "Vector":
    """Capital for the next year's payments and re-estimate to turn out badly."""
    return kit.quantile_excess(liability_distribution(), bel(t), one_year_sd(t), quantile_level(t))


def require_cv() -> "Rule":
    """Capital from reserve risk needs a measure of that risk."""
    needed = margin() != "required_return" and capital_method() in ("ultimate", "one_year")
    remedy = f"is needed to measure capital under the margin {margin()}. Give the coefficient of variation."
    return kit.Rule(given("cv") | (not needed), remedy, "cv")


