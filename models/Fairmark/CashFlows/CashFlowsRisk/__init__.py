# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital from whatever comes with the flows: stressed flows, a coefficient of variation or capital itself."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cv() -> "Vector":
    """Standard deviation of the value of the flows, as a share of the best estimate."""
    return np.where(given("cv"), field("cv"), parameter("cv") or 0.0)


def has_cv() -> bool:
    """Whether the file or the parameters give a coefficient of variation."""
    return has_column("cv") or parameter("cv") is not None


def methods_allowed() -> "Names":
    """The capital methods for which there are data, with the one that is preferred first."""
    from_cv = ("one_year", "ultimate") if is_preset() else ("ultimate", "one_year")
    allowed = {
        "capital_series": parameter("capital_series") is not None,
        "sd_series": parameter("sd_series") is not None,
        "given": has_column("capital"),
        "standard_formula": any(has_stress(name) for name in life_stresses()),
    }
    others, by_cv = [method for method in allowed if allowed[method]], from_cv if has_cv() else ()
    return (*others, *by_cv, "none") if charges_for_capital() else (*by_cv, *others, "none")


def capital_method() -> str:
    """How capital is measured: as the user chose, or else as the data allow."""
    return methods_allowed()[0] if parameter("capital_method") == "auto" else parameter("capital_method")


def capital_driver() -> str:
    """The cell in proportion to which capital runs off: as the user chose, or else the file's own if it has one."""
    if parameter("capital_driver") == "auto":
        return "given_driver" if has_column("driver") else "gross_value"
    return parameter("capital_driver")


def capital_level(t: int) -> "Vector | float":
    """The level that `capital` stands for: the one chosen, or the one to which fixed amounts are calibrated."""
    is_quantile = margin() != "required_return" and capital_method() in ("ultimate", "one_year", "sd_series")
    return quantile_level(t) if is_quantile else calibration_level()


def given_driver(t: int) -> "Vector":
    """The file's measure of the business at t, which is the start of step t + 1."""
    return flow("driver", "none", t + 1)


def given_capital(t: int) -> "Vector":
    """The file's capital for the point, held through step t + 1."""
    return flow("capital", "none", t + 1)


def none_capital(t: int) -> "Vector":
    """Nil, since the flows come with no measure of their risk."""
    return zeros()


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the value at t of later flows. Without a cv, capital implies it.

    For one-year capital it is what the years up to t have not resolved, so that the years' variances add up.
    """
    if capital_method() == "one_year" and t > 0:
        return opening_sd_at(t) * np.sqrt(kit.ratio(payments_left(t), payments_left(0)))
    if capital_method() in ("ultimate", "one_year"):
        return cv() * abs(bel(t))
    return series_sd(t) if capital_method() == "sd_series" else implied_sd(t)


def risk_mean(t: int) -> "Vector":
    """The mean of the distribution. A value near nil can still be uncertain, as no lognormal of that mean is."""
    if capital_method() != "one_year":
        return bel(t)
    return np.maximum(abs(bel(t)), liability_sd(t) / parameter("cv_limit"))


def payments_left(t: int) -> "Vector":
    """The net flows after t, each counted as positive."""
    return abs(liability_cf(t + 1)) + payments_left(t + 1) if t < horizon() else zeros()


def payments_value(t: int) -> "Vector":
    """Value at t of those flows, each counted as positive."""
    if t >= horizon():
        return zeros()
    later = payments_value(t + 1) / (1 + forward_rate(t + 1))
    return abs(liability_cf(t + 1)) * payment_discount(payment_timing(), t + 1) + later


def opening_sd_at(t: int) -> "Vector":
    """Today's standard deviation, discounted as the flows left at t are."""
    undiscounted = liability_sd(0) * kit.ratio(payments_left(0), payments_value(0))
    return undiscounted * kit.ratio(payments_value(t), payments_left(t))


def one_year_sd(t: int) -> "Vector":
    """The part of today's uncertainty that the year after t resolves, valued at t. It is in step with payments."""
    share = kit.ratio(payments_left(t) - payments_left(t + steps_per_year()), payments_left(0))
    return opening_sd_at(t) * np.sqrt(share)


def ultimate_capital(t: int) -> "Vector":
    """Capital at t for the whole run-off to turn out badly."""
    excess = kit.quantile_excess(liability_distribution(), risk_mean(t), liability_sd(t), quantile_level(t))
    return np.maximum(excess, 0)


def one_year_capital(t: int) -> "Vector":
    """Capital at t for the next year's payments and re-estimate to turn out badly."""
    excess = kit.quantile_excess(liability_distribution(), risk_mean(t), one_year_sd(t), quantile_level(t))
    return np.maximum(excess, 0)


def under_stress(name: str) -> "Space":
    """This product on the same basis, reading the file's rows for one stress."""
    return kit.home(_space)[basis, name]


def stress_loss(name: str) -> "Vector":
    """Rise in today's best estimate under a stress. A point whose liability falls counts as nil."""
    return np.maximum(under_stress(name).bel(0) - bel(0), 0) if has_stress(name) else zeros()


def gross_capital(risk: str, t: int) -> "Vector":
    """Capital at t for one stress without the reinsurance: today's, run off with the driver."""
    if not has_stress(risk):
        return zeros()
    return np.maximum(under_stress(risk).bel_gross(0) - bel_gross(0), 0) * kit.ratio(driver(t), driver(0))


def risk_mitigation(t: int) -> "Vector":
    """Underwriting capital at t without the reinsurance, less that with it. Capital that is given shows no saving."""
    if capital_method() == "standard_formula":
        return life_risk_capital("gross", t) - underwriting_capital(t)
    if capital_method() in ("ultimate", "one_year"):
        return underwriting_capital(t) * (kit.ratio(abs(bel_gross(t)), abs(bel(t)), otherwise=1) - 1)
    return zeros()


def full_capital(risk: str, t: int) -> "Vector":
    """Capital for one risk, measured afresh at t. Stressed flows measure it only today."""
    if risk in life_stresses():
        kit.refuse(zeros() + t > 0, "its stresses start today, so they give no capital at a later date.")
        return stress_loss(risk)
    return kit.line(_space, f"{risk}_capital", t) if t < horizon() else zeros()


def require_measure_of_risk() -> "Rule":
    """A margin on capital needs data from which to measure it."""
    holds = capital_method() in methods_allowed() and not (uses_capital() and capital_method() == "none")
    asked = f"The margin {margin()}" if capital_method() == "none" else f"The capital_method {capital_method()}"
    return kit.Rule(
        holds,
        f"{asked} needs a measure of risk that these flows lack. Give stressed flows under a column stress for the "
        "standard_formula, a column cv or --set cv=0.1 for ultimate or one_year capital, a column capital, or "
        "--set capital_series=FILE. The margin required_return needs only the flows.",
    )


def require_cv() -> "Rule":
    """Where capital comes from a coefficient of variation, every point needs one."""
    needed = uses_capital() and capital_method() in ("ultimate", "one_year") and parameter("cv") is None
    remedy = f"is needed to measure capital under the margin {margin()}. Give the coefficient of variation."
    return kit.Rule(given("cv") | (not (needed and has_column("cv"))), remedy, "cv")


def require_stresses_run_off() -> "Rule":
    """Flows that are stressed from today say nothing of a stress that starts later."""
    message = "Stressed flows measure capital only today, so capital_runoff cannot be full. Set it to auto."
    return kit.Rule(capital_method() != "standard_formula" or capital_runoff() == "proportional", message)


def require_driver() -> "Rule":
    """The file's own driver must be there to be followed."""
    message = "capital_driver is given_driver, and the file has no column driver. Add it, or choose another."
    return kit.Rule(capital_driver() != "given_driver" or has_column("driver"), message)


def warn_input_stresses_absent() -> "Rule":
    """A stress that is not given adds no capital."""
    absent = [name for name in life_stresses() if not has_stress(name)]
    return kit.Rule(
        not (absent and uses_capital() and capital_method() == "standard_formula"),
        f"The file has no flows under the stresses {', '.join(absent)}, so they add no capital.",
    )


def warn_input_driver_not_chosen() -> "Rule":
    """The driver can move the margin as much as the stresses do."""
    is_assumed = parameter("capital_driver") == "auto" and not has_column("driver")
    return kit.Rule(
        not (is_assumed and uses_capital() and capital_runoff() == "proportional"),
        "Capital is measured only today, and runs off with the driver gross_value: the greater of the values of later "
        "outgo and of later income. Add a column driver, such as the sum at risk, or choose with --set capital_driver.",
    )


def unused_risk_data() -> "Names":
    """What the file gives about risk, and this margin does not read."""
    method = capital_method() if margin() != "required_return" else "none"
    unused = {
        "stressed flows": "standard_formula" in methods_allowed() and method != "standard_formula",
        "risk-adjusted flows": has_stress("risk_adjusted") and margin() != "risk_adjusted_basis",
        "capital": has_column("capital") and method != "given",
        "cv": has_column("cv") and capital_method() not in ("ultimate", "one_year"),
        "driver": has_column("driver") and (method == "none" or capital_driver() != "given_driver"),
    }
    return tuple(name for name in unused if unused[name])


def warn_input_risk_data_unused() -> "Rule":
    """Every input is used, or named as unused."""
    return kit.Rule(
        not unused_risk_data(),
        f"The margin {margin()} makes no use here of the file's {' or '.join(unused_risk_data())}. "
        "Check --margin and capital_method.",
    )


