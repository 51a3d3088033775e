# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Which cells a run reports. A name such as "profit:fair_value" stands for the cell profit("fair_value", t)."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The product's own columns of projection.csv. Each is summed over a group."""
    return ()


def own_measures() -> "Names":
    """The product's own columns of points.csv."""
    return ()


def own_totals() -> "Names":
    """Cells without t that are summed over a group. Those with one number a point appear in summary.csv."""
    return ()


def own_book_lines() -> "Names":
    """Further cells of t that the product's book needs summed, and that are not shown."""
    return ()


def own_capital_lines() -> "Names":
    """Further cells of t from whose sums the product's book works out its capital."""
    return ()


def stress_lines() -> "Names":
    """The life stresses that a group sums, on each run-off that it needs."""
    if capital_method() != "standard_formula":
        return ()
    return tuple(f"{runoff}_capital:{risk}" for runoff in runoffs_summed() for risk in life_stresses())


def own_book_totals() -> "Names":
    """Further cells without t that the product's book needs summed, and that are not shown."""
    return ()


def projection_lines() -> "Names":
    """The columns of projection.csv."""
    stresses = life_stresses() if capital_method() == "standard_formula" and margin() != "required_return" else ()
    return (
        *("liability_cf", "bel", "capital", "mvm", "profit_signature"),
        *(f"profit:{reporting}" for reporting in choices("reporting_basis")),
        *own_lines(),
        *(f"{capital_runoff()}_capital:{risk}" for risk in stresses),
    )


def point_measures() -> "Names":
    """The columns of points.csv, after those that every product has."""
    return "profit_npv", *own_measures()


def diversified_lines() -> "Names":
    """The risk amounts that a group diversifies by the correlation between points."""
    if margin() == "required_return":
        return ("liability_sd",)
    if capital_method() == "standard_formula":
        return ()
    return "liability_sd", *(f"combined_capital:{runoff}" for runoff in runoffs_summed())


def module_lines() -> "Names":
    """The cells of t that a group sums for its default risk and operational risk."""
    default = ("by_reinsurer", "risk_mitigation", "underwriting_capital", *gross_lines())
    return *(default if holds_default_risk() else ()), *(operational_lines() if operational_risk() else ())


def capital_lines() -> "Names":
    """The cells of t from whose sums a group's capital comes. They are read in `capital_space`."""
    if margin() == "required_return":
        return ()
    amounts = [line for line in diversified_lines() if line != "liability_sd"]
    cells = ("pooled", "pool_parts") if amounts and correlation() < 1 else ("pooled",)
    pools = (f"{cell}:{line}" for cell in cells for line in amounts)
    driven = ("driver",) if compares_runoffs() else ()
    return "risk_capital", *pools, *stress_lines(), *module_lines(), *driven, *own_capital_lines()


def book_lines() -> "Names":
    """Every cell of t that is summed over a group."""
    lines = [*projection_lines(), *own_book_lines(), *capital_lines()]
    if "liability_sd" in diversified_lines():
        lines += ["pooled:liability_sd", *(["pool_parts:liability_sd"] if correlation() < 1 else [])]
    if margin() in ("percentile", "cte", "standard_deviation"):
        lines += [f"{margin()}_margin", f"pooled:{margin()}_margin" if diversified_lines() else "liability_sd"]
    if charges_for_capital():
        lines.append("capital_cost_today")
    if outlasts_capital():
        lines.append("step_sd_today")
    if is_in_mixed_book():
        lines.append("discounted_profit")
    return tuple(dict.fromkeys(lines))


def earned_totals() -> "Names":
    """The values of profit that a group sums where its points may earn different rates."""
    lines = "profit_signature", *(f"profit:{reporting}" for reporting in choices("reporting_basis"))
    return tuple(f"earned_value:{line}" for line in lines) if is_in_mixed_book() else ()


def book_totals() -> "Names":
    """Every cell without t that is summed over a group."""
    shocks = ("distress_loss",) if charges_for_capital() else ()
    reinsurers = ("reinsurer_weights",) if holds_default_risk() else ()
    implied = ("is_sd_implied",) if outlasts_capital() else ()
    profit = "pv_premiums", "premium_base", "npv_without_premiums", *earned_totals()
    return *profit, *shocks, "opening_sd", *reinsurers, *implied, *own_totals(), *own_book_totals()


def series(line: str) -> "list[Any]":
    """The named cell at every date of the block."""
    space = capital_space() if line in capital_lines() else _space
    return [kit.line(space, line, t) for t in range(horizon() + 1)]


def opening_sd() -> "Vector":
    """The liability's standard deviation today."""
    return liability_sd(0)


def distress_loss() -> "Vector":
    """Rise in the best estimate in a bad first year: one-year capital where the product has it, else its capital."""
    if capital_method() == "ultimate" and "one_year" in choices("capital_method"):
        return full_capital("one_year", 0)
    return capital(0)


def result_projection() -> "Frame":
    """The projection as a grid of time by cell, summed over the points with no diversification."""
    columns = {line: [value.sum() for value in series(line)] for line in projection_lines()}
    return kit.frame(columns, "t", range(horizon() + 1))


def result_points() -> "Frame":
    """The values of each point on its own."""
    columns = {"bel": bel(0), "mvm": mvm(0), "fair_value": fair_value(0)}
    return kit.frame(columns | {name: kit.line(_space, name) for name in point_measures()}, "point_id", point_id())


