# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How far a book's simulated values can be trusted. The book defines martingale_ratio(t), whose mean should be 1."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def write_scenarios() -> bool:
    """Whether each scenario's value is written out."""
    return parameter("write_scenarios")


def se_tolerance() -> float:
    """The standard error, as a share of the best estimate, above which a run warns."""
    return parameter("se_tolerance")


def fewest_scenarios() -> int:
    """The count below which a standard error is itself too rough to rely on."""
    return parameter("fewest_scenarios")


def martingale_tolerance() -> float:
    """The error in a market price above which a run warns, whatever its cause."""
    return parameter("martingale_tolerance")


def martingale_score_limit() -> float:
    """The standard errors by which a price may be missed before the cause is taken to be bias."""
    return parameter("martingale_score_limit")


def martingale_rounding() -> float:
    """The error in a price that is put down to the rounding of a file."""
    return parameter("martingale_rounding")


def group_values() -> "Paths":
    """Each group's value in each scenario. Summing first keeps the points' errors correlated, as they are."""
    return total_of("scenario_values")


def bel_se() -> "VectorOrBlank":
    """Standard error of the group's best estimate."""
    return standard_error("group_values")


def tested_years() -> "Whole":
    """The years of the martingale test: those of the projection that the scenarios cover."""
    covered = horizon() if scenario_file() is None else file_years(scenario_kind()).shape[1]
    return np.arange(1, min(horizon(), covered) + 1)


def martingale_errors() -> "Array":
    """By year and scenario, the simulated price over the market's, less 1."""
    return np.array([martingale_ratio(int(t)) for t in tested_years()]) - 1


def martingale_test() -> "Exhibit":
    """The mean error in the price of each year, with its standard error."""
    errors = martingale_errors().mean(axis=1)
    return {"t": tested_years(), "error": errors, "standard_error": standard_error("martingale_errors")}


def worst_martingale_error() -> str:
    """The largest error of the test, in words."""
    row = int(abs(martingale_test()["error"]).argmax())
    error, noise = martingale_test()["error"][row], martingale_test()["standard_error"][row]
    spread = "" if np.isnan(noise) else f", with a standard error of {noise:.3%}"
    return f"the largest error in a price is {error:+.3%}, in year {tested_years()[row]}{spread}"


def by_group(name: str, index: "tuple[Any, ...]") -> "Exhibit":
    """The first two columns of an exhibit that has the same rows for every group."""
    return {"group": np.repeat(totals().groups, len(index)), name: np.tile(index, len(totals().groups))}


def scenario_values() -> "Exhibit":
    """Each group's value in each scenario. Their mean is the best estimate."""
    columns = {"value": group_values().ravel()} | {line: total_of(line).ravel() for line in scenario_lines()}
    return by_group("scenario", tuple(scenario_ids())) | columns


def scenario_lines() -> "Names":
    """The product's further cells that are written out for each scenario."""
    return ()


def scenario_exhibits() -> "Names":
    """The test, and the scenarios' values if they are asked for."""
    return ("martingale_test", "scenario_values") if write_scenarios() else ("martingale_test",)


def error_note(error: float) -> str:
    """A standard error in words."""
    if np.isnan(error):
        return "unknown, with so few scenarios"
    if error == 0:
        return "nil, as every scenario gives the same estimate"
    share = float(kit.ratio(error, abs(bel(0)[-1])))
    return f"{error:,.{0 if error >= 100 else 3}f}, or {share:.3%} of BEL, from {scenario_count():,} scenarios"


def scenario_notes() -> "dict[str, str]":
    """The standard error of the total, and the martingale test."""
    return {"Standard error of BEL": error_note(float(bel_se()[-1])), "Martingale test": worst_martingale_error()}


def warn_few_scenarios() -> "Rule":
    """A handful of scenarios can look precise by luck."""
    message = f"With scenarios at {scenario_count()}, neither the simulated values nor their standard errors are sound."
    return kit.Rule(scenario_count() >= fewest_scenarios(), f"{message} Use {fewest_scenarios():,} or more.")


def warn_standard_error() -> "Rule":
    """The best estimate should be simulated closely."""
    message = f"the standard error of BEL is above {se_tolerance():.2%} of it. Use more scenarios."
    return kit.Rule(~(bel_se() > se_tolerance() * abs(bel(0))), message)


def warn_martingale() -> "Rule":
    """The scenarios should give back today's prices: closely, and with no more error than sampling explains."""
    errors, noise = abs(martingale_test()["error"]), np.nan_to_num(martingale_test()["standard_error"])
    allowed = np.minimum(martingale_rounding() + martingale_score_limit() * noise, martingale_tolerance())
    remedy = "Use more scenarios." if scenario_file() is None else "Give enough risk-neutral scenarios on this curve."
    message = f"The scenarios fail the martingale test: {worst_martingale_error()}. Values rest on them as they are."
    return kit.Rule(bool((errors <= allowed).all()), f"{message} {remedy}")


