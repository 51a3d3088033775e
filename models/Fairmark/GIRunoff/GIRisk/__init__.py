# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Reserve risk, from each point's coefficient of variation or from the errors of its triangle.

The origins of a triangle are a pool. Under the stress "pool" each point measures the risk of its whole triangle, and
`pooled` gives it a share of that, so that a book's sum is the amount on the triangle's total error.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "..Triangle.TriangleErrors"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cv() -> "Vector":
    """Standard deviation of the ultimate cost of the unpaid claims, as a share of their mean."""
    return field("cv")


def cv_limit() -> float:
    """The greatest coefficient of variation with which a triangle's error is put into a lognormal."""
    return parameter("cv_limit")


def is_measured() -> "Mask":
    """Whether the point comes with a measure of its risk."""
    return given("cv") | has_errors()


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the value of unpaid claims. Without a cv, capital implies it."""
    if capital_method() == "sd_series":
        return series_sd(t)
    measured = np.where(has_errors(), error_amount("ultimate_error", t), cv() * abs(bel(t)))
    if is_measured().all() or capital_needs_measure():
        return measured
    return np.where(is_measured(), measured, implied_sd(t))


def capital_needs_measure() -> bool:
    """Whether capital comes from reserve risk, and so cannot imply it."""
    return margin() != "required_return" and capital_method() in ("ultimate", "one_year")


def risk_mean(t: int) -> "Vector":
    """The mean of the distribution. A reserve near nil can still have an error, which no lognormal of that mean has."""
    if not has_errors().any():
        return bel(t)
    return np.where(has_errors(), np.maximum(error_amount("error_bel", t), liability_sd(t) / cv_limit()), bel(t))


def payments_left(t: int) -> "Vector":
    """Later payments and recoveries, both counted as positive."""
    return abs(claims(t + 1)) + payments_left(t + 1) if t < horizon() else zeros()


def payment_years(t: int) -> "Vector":
    """Those amounts, each times the years until it falls."""
    return payments_left(t) + payment_years(t + 1) if t < horizon() else zeros()


def remaining_term(t: int) -> "Vector":
    """Mean term of the undiscounted payments."""
    own = kit.ratio(payment_years(t), payments_left(t))
    return np.where(has_errors(), error_term(t)[error_row()], own) if has_errors().any() else own


def driver(t: int) -> "Vector":
    """The size of the amount that capital follows in the shortcut."""
    if stress == "pool":
        return np.where(has_errors(), error_amount(f"error_{capital_driver()}", t), 1)
    return abs(kit.line(_space, capital_driver(), t))


def one_year_sd(t: int) -> "Vector":
    """The part of the uncertainty that the next year resolves: the triangle's, or else in step with payments."""
    with_payments = liability_sd(t) * np.sqrt(kit.ratio(abs(claims(t + 1)), payments_left(t)))
    return np.where(has_errors(), error_amount("one_year_error", t), with_payments)


def ultimate_capital(t: int) -> "Vector":
    """Capital for the whole run-off to turn out badly."""
    return kit.quantile_excess(liability_distribution(), risk_mean(t), liability_sd(t), quantile_level(t))


def one_year_capital(t: int) -> "Vector":
    """Capital for the next year's payments and re-estimate to turn out badly."""
    return kit.quantile_excess(liability_distribution(), risk_mean(t), one_year_sd(t), quantile_level(t))


def pooled(line: str, t: int) -> "Vector":
    """An origin's share of a risk amount measured for its triangle as a whole. For any other point, its own amount."""
    if not (has_errors() & ~is_from_series(line)).any():
        return kit.line(_space, line, t)
    whole = kit.line(kit.home(_space)[basis, "pool"], line, t)
    return np.where(has_errors(), whole * error_share(t)[error_row()], kit.line(_space, line, t))


def warn_error_dwarfs_reserve() -> "Rule":
    """The lognormal is then a poor guide. The end of a tail is nearly always so, and too small to matter."""
    if not has_errors().any() or margin() == "required_return" or liability_distribution() == "normal":
        return kit.Rule(True, "")
    dates, small = range(error_grid("payment").shape[1]), ultimate_error(0) / cv_limit()
    dwarfs = np.any([ultimate_error(t) > np.maximum(cv_limit() * abs(error_bel(t)), small) for t in dates], axis=0)
    return kit.Rule(
        ~(has_errors() & (dwarfs | dwarfs[error_pool()])[origin_row()]),
        "its error or its triangle's is at some date over cv_limit times the reserve, so the lognormal is given the "
        "least mean that the limit allows. Consider --set liability_distribution=normal.",
    )


def warn_input_no_cv() -> "Rule":
    """Where the margin does not need a cv, the capital shown still does."""
    message = "there is no cv, so it adds nothing to capital, nor to the spread behind the confidence level."
    return kit.Rule(is_measured() | (not capital_needs_measure()), message)


def require_one_measure() -> "Rule":
    """A cv beside a triangle's errors would be ignored."""
    return kit.Rule(~(given("cv") & has_errors()), "is given beside errors. Keep one measure of risk.", "cv")


def require_cv() -> "Rule":
    """A margin for reserve risk needs a measure of that risk."""
    needed = capital_needs_measure() and margin() not in ("none", "risk_adjusted_basis")
    remedy = f"is needed to measure capital under the margin {margin()}. Give the coefficient of variation."
    return kit.Rule(is_measured() | (not needed), remedy, "cv")


