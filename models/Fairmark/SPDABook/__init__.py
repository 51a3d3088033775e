# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of annuities, with the tests and the spread of their interest-rate scenarios."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".SPDA.SPDAMethods",
    ".Scenarios.ScenarioTests",
    ".Scenarios.HullWhite",
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def own_summary() -> "Names":
    """The standard error, and each method's capital and margin."""
    return "bel_se", *method_measures()


def own_notes() -> "dict[str, str]":
    """The tests of the scenarios, and the three methods for the total."""
    places = 0 if abs(bel(0)[-1]) >= 1e5 else 2
    methods = {
        f"Capital on the {method.replace('_', ' ')}": f"{opening_capital(method)[-1]:,.{places}f}, "
        f"at a cost of {mvm_on(method)[-1]:,.{places}f}"
        for method in lapse_methods()
    }
    caveat = (
        "the worst of three. The low and high are percentiles of risk-neutral scenarios, not a real-world probability"
    )
    source = caveat if parameter("adverse_path") is None else f"from {parameter('adverse_path').file}"
    return scenario_notes() | methods | {"Adverse path": source}


def exhibits() -> "Names":
    """The spread of rates, the tests of the scenarios, and any table of the SCR."""
    return "rate_fan", *scenario_exhibits(), *scr_exhibits()


def mvm_on(method: str) -> "Vector":
    """The cost-of-capital margin on a method's capital: the points' own, less the benefit of diversification."""
    pooled, alone = (cost_of_capital(f"{cell}:{method}", 0) for cell in ("lapse_capital", "standalone_capital"))
    return total_of(f"mvm_on:{method}") * kit.ratio(pooled, alone, otherwise=1)


def lapse_capital(method: str, t: int) -> "Vector":
    """The group's capital by one of the three methods."""
    return diversified(f"lapse_capital:{method}", t)


def martingale_ratio(t: int) -> "Draws":
    """Each scenario's discount factor over the curve's."""
    return path_discount(t) / discount_factor(t)


def fan_percentiles() -> "tuple[int, ...]":
    """The percentiles of rates that are shown."""
    return 1, 5, 25, 50, 75, 95, 99


def rate_fan() -> "Exhibit":
    """Percentiles of the one-year rate that is fixed at each date, beside today's forward rate."""
    dates = (tested_years() - 1).tolist()
    rates = np.percentile([one_year_rate(t) for t in dates], fan_percentiles(), axis=1)
    fan = {f"percentile_{level}": row for level, row in zip(fan_percentiles(), rates, strict=True)}
    return {"t": dates, "forward_rate": [forward_rate(t + 1) for t in dates]} | fan


def warn_first_rate() -> "Rule":
    """Today's one-year rate is known."""
    return kit.Rule(
        bool(np.ptp(one_year_rate(0)) <= martingale_rounding()),
        "The first rate of the scenario file is taken as today's, yet it differs between scenarios. If the file "
        "starts a year from now, add time 0 to it.",
    )


def standalone_capital(method: str, t: int) -> "Vector":
    """The sum of the points' own capital by one of the three methods."""
    return total(f"lapse_capital:{method}", t)


