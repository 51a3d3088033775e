# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Reserve risk net of reinsurance, from each point's coefficient of variation or from the errors of its triangle.

The origins of a triangle are a pool. Under the stress "pool" each point measures the risk of its whole triangle, and
`pooled` gives it a share of that, so that a book's sum is the amount on the triangle's total error.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GISelection",
    "..Triangle.TriangleErrors",
    ".GIMethod"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cv() -> "Vector":
    """Standard deviation of the ultimate cost of the claims, over their mean. A ceded row may leave it blank."""
    return np.where(given("cv"), field("cv"), field("cv")[gross_row()])


def first_year_variance() -> "Vector | float":
    """The least share of the variance of accidents yet to happen that the first year resolves."""
    return parameter("first_year_variance")


def is_measured() -> "Mask":
    """Whether the point comes with a measure of its risk. A ceded row shares that of its gross row."""
    return (given("cv") | has_errors())[gross_row()]


def row_sd(t: int) -> "Vector":
    """The cv times the value of the row's own claims, with its sign. Ceded claims move in step with gross."""
    return cv() * claims_value(t)


def cv_sd(t: int) -> "Vector":
    """Standard deviation of the value of the net claims, from the cv.

    For one-year capital it is what the years up to t have not resolved, so that the years' variances add up.
    """
    if capital_method() == "one_year" and t > 0:
        return opening_sd_at(t) * np.sqrt(variance_left(t))
    return abs(net("row_sd", t))


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the value of the net claims. Without a cv, capital implies it."""
    if capital_method() == "sd_series":
        return series_sd(t)
    measured = np.where(has_errors(), error_amount("ultimate_error", t), cv_sd(t))
    if is_measured().all() or capital_needs_measure():
        return measured
    return np.where(is_measured(), measured, implied_sd(t))


def capital_needs_measure() -> bool:
    """Whether capital comes from reserve risk, and so cannot imply it."""
    return margin() != "required_return" and capital_method() in ("ultimate", "one_year")


def risk_mean(t: int) -> "Vector":
    """The mean of the distribution. A reserve near nil can still have an error, which no lognormal of that mean has."""
    mean = np.where(has_errors(), error_amount("error_bel", t), abs(net("claims_value", t)))
    return np.maximum(mean, liability_sd(t) / cv_limit())


def payments_left(t: int) -> "Vector":
    """Later net payments and recoveries, both counted as positive."""
    return abs(net("claims_outgo", t + 1)) + payments_left(t + 1) if t < horizon() else zeros()


def payments_value(t: int) -> "Vector":
    """Value at t of the later net payments and recoveries, both counted as positive."""
    if t >= horizon():
        return zeros()
    return (abs(net("year_end_claims_outgo", t + 1)) + payments_value(t + 1)) / (1 + forward_rate(t + 1))


def payment_years(t: int) -> "Vector":
    """Those amounts, each times the years until it falls."""
    return payments_left(t) + payment_years(t + 1) if t < horizon() else zeros()


def remaining_term(t: int) -> "Vector":
    """Mean term of the undiscounted payments."""
    own = kit.ratio(payment_years(t), payments_left(t))
    return np.where(has_errors(), error_term(t)[error_row()], own) if has_errors().any() else own


def driver(t: int) -> "Vector":
    """The size of the net amount that capital follows in the shortcut."""
    if stress == "pool":
        return np.where(has_errors(), error_amount(f"error_{capital_driver()}", t), 1)
    return abs(net("claims_value" if capital_driver() == "bel" else capital_driver(), t))


def unexpired_share() -> "Vector":
    """The share of the expected claims that is for accidents yet to happen."""
    return np.where(is_new_year(), 1, kit.ratio(abs(cover_claims()), abs(unpaid_claims()) + abs(cover_claims())))


def variance_left(t: int) -> "Vector":
    """The share of today's variance that is still open at t.

    It falls in step with payments, but accidents yet to happen resolve some of it in the first year, paid or not.
    """
    if t == 0:
        return zeros() + 1
    after_a_year = kit.ratio(payments_left(1), payments_left(0))
    after_a_year = np.minimum(after_a_year, 1 - first_year_variance() * unexpired_share())
    return after_a_year * kit.ratio(payments_left(t), payments_left(1))


def opening_sd_at(t: int) -> "Vector":
    """Today's standard deviation, discounted as the payments left at t are."""
    undiscounted = cv_sd(0) * kit.ratio(payments_left(0), payments_value(0))
    return undiscounted * kit.ratio(payments_value(t), payments_left(t))


def one_year_sd(t: int) -> "Vector":
    """Standard deviation of what the year after t resolves: the triangle's, or else its share of today's variance."""
    from_cv = opening_sd_at(t) * np.sqrt(np.maximum(variance_left(t) - variance_left(t + 1), 0))
    return np.where(has_errors(), error_amount("one_year_error", t), from_cv)


def ultimate_capital(t: int) -> "Vector":
    """Capital for the whole run-off to turn out badly."""
    excess = kit.quantile_excess(liability_distribution(), risk_mean(t), liability_sd(t), quantile_level(t))
    return np.maximum(excess, 0)


def one_year_capital(t: int) -> "Vector":
    """Capital for the next year's payments and re-estimate to turn out badly."""
    excess = kit.quantile_excess(liability_distribution(), risk_mean(t), one_year_sd(t), quantile_level(t))
    return np.maximum(excess, 0)


def pooled(line: str, t: int) -> "Vector":
    """What a point adds to its group's risk amount: its own, with the sign of a recovery, or its triangle's share."""
    own = kit.line(_space, line, t) * np.where(is_recovery() & ~is_from_series(line), -1, 1)
    if not (has_errors() & ~is_from_series(line)).any():
        return own
    whole = kit.line(kit.home(_space)[basis, "pool"], line, t)
    return np.where(has_errors(), whole * error_share(t)[error_row()], own)


def net_claims_value(t: int) -> "Vector":
    """Value at t of the claims whose risk the point bears."""
    return net("claims_value", t)


def warn_no_risk_next_year() -> "Rule":
    """Risk that emerges with payments leaves a year with no payments without capital."""
    if capital_method() != "one_year" or margin() == "required_return":
        return kit.Rule(True, "")
    return kit.Rule(
        has_errors() | (one_year_sd(0) > 0) | (cv_sd(0) == 0),
        "nothing is paid next year, so its one-year capital today is nil. If its accidents are yet to happen, give it "
        "as unearned_premium. Otherwise consider --set capital_method=ultimate.",
    )


def warn_error_dwarfs_reserve() -> "Rule":
    """The lognormal is then a poor guide. The end of a tail is nearly always so, and too small to matter."""
    if not has_errors().any() or margin() == "required_return" or liability_distribution() == "normal":
        return kit.Rule(True, "")
    dates, small = range(error_payments().shape[1]), ultimate_error(0) / cv_limit()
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


def warn_input_ceded_risk_unused() -> "Rule":
    """What is ceded from a triangle's origin takes its share of that origin's error."""
    unused = (given("errors") & (errors() != errors()[gross_row()])) | (given("cv") & has_errors()[gross_row()])
    message = "its own cv or errors are not used. A ceded row takes its share of the errors of its gross row."
    return kit.Rule(~(is_ceded() & unused), message)


def require_one_measure() -> "Rule":
    """A cv beside a triangle's errors would be ignored."""
    return kit.Rule(~(given("cv") & has_errors()), "is given beside errors. Keep one measure of risk.", "cv")


def require_cv() -> "Rule":
    """A margin for reserve risk needs a measure of that risk."""
    needed = capital_needs_measure() and margin() not in ("none", "risk_adjusted_basis")
    remedy = f"is needed to measure capital under the margin {margin()}. Give the coefficient of variation."
    return kit.Rule(is_measured() | is_ceded() | (not needed), remedy, "cv")


