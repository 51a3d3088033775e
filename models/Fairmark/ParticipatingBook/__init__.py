# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of participating contracts. A group's probability is the mean of its points', weighted by their accounts."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Participating.ParticipatingStudy",
    ".Participating.ParticipatingSCR",
    ".Scenarios.ScenarioTests",
    ".Scenarios.EquityReturns",
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def risk_mean(t: int) -> "Vector":
    """The value of the group's benefits, which is the mean of their distribution."""
    return total("risk_mean", t)


def fitted_margin() -> "Vector":
    """Today's margin as the group's fitted shape measures it. The points move as one, so their quantiles add up."""
    if margin() != "percentile":
        return mvm(0)
    return mvm(0) - total("percentile_margin", 0) + percentile_excess("liability_sd", 0)


def liability_sd(t: int) -> "Vector":
    """Standard deviation of the group's benefits. One fund drives every point, so theirs are added."""
    return total("liability_sd", t)


def own_summary() -> "Names":
    """The standard errors, the loading and the default probabilities."""
    values = "bel_se", "default_option_se", "solvency_loading"
    return *values, "default_probability", *default_measures(real_world_models())


def own_notes() -> "dict[str, str]":
    """The tests of the scenarios, and the total's default probabilities."""
    notes = scenario_notes() | {"Standard error of the default option": error_note(float(default_option_se()[-1]))}
    for model in real_world_models() if accounts()[-1] else ():
        unloaded, loaded = default_probability_unloaded(model)[-1], default_probability_loaded(model)[-1]
        notes[f"Default probability, {model}"] = f"{unloaded:.2%}, or {loaded:.2%} with the solvency loading paid in"
    if not market_exists("jumps"):
        notes["Default probability, jumps"] = "not measured, as the jumps alone exceed the volatility"
    return notes


def exhibits() -> "Names":
    """The real-world tables, the tests of the scenarios, and any table of the SCR."""
    by_year = "reserve_adequacy", "solvency_probability", "solvency_mean", "solvency_variance"
    grid = ("default_grid",) if grid_markets() else ()
    return "shortfall_distribution", *by_year, *grid, *scenario_exhibits(), *scr_exhibits()


def sd_source() -> str:
    """Where the standard deviation behind the confidence level comes from."""
    return "given by the series" if capital_method() == "sd_series" else "from the fund's risk, left unhedged"


def mvm(t: int) -> "Vector":
    """Only a margin on capital diversifies. The others are for the fund's risk, which all points share."""
    if not charges_for_capital():
        return mvm_standalone(t)
    diversified_cost, own_cost = cost_of_capital("capital", t), cost_of_capital("capital_standalone", t)
    return mvm_standalone(t) * kit.ratio(diversified_cost, own_cost, otherwise=1)


def scenario_lines() -> "Names":
    """Each scenario also gives the value of the accounts that it pays, and an estimate of the default option."""
    return "simulated_accounts", "default_option_values"


def net_full_capital(risk: str, t: int) -> "Vector":
    """Summed capital for one stress, after the cut in terminal bonuses."""
    return total(f"net_full_capital:{risk}", t)


def net_proportional_capital(risk: str, t: int) -> "Vector":
    """Summed capital for one stress after the cut in terminal bonuses, where each point's runs off with its driver."""
    return total(f"net_proportional_capital:{risk}", t)


def future_bonus_value(t: int) -> "Vector":
    """Value at t of the group's terminal bonuses."""
    return total("future_bonus_value", t)


def fund_return(market: str, t: int) -> "Draws":
    """The fund's simple return in year t from today, as the martingale test takes it."""
    return yearly_return(market, t)


def fund_index(market: str, t: int) -> "Draws":
    """What 1 in the fund today has become after t years."""
    return fund_index(market, t - 1) * (1 + fund_return(market, t)) if t else np.ones(scenario_count())


def martingale_ratio(t: int) -> "Draws":
    """Each scenario's discounted fund, over its price today."""
    return fund_index("risk_neutral", t) * discount_factor(t)


def default_option_values() -> "Paths":
    """Each scenario's estimate of the group's default option."""
    return total_of("default_option_values")


def default_option_se() -> "VectorOrBlank":
    """Standard error of the group's default option."""
    return standard_error("default_option_values")


def accounts() -> "Vector":
    """Today's benefit accounts."""
    return total("tested_size", 0)


def solvency_loading() -> "VectorOrBlank":
    """The default option as a share of today's accounts."""
    return kit.ratio(total_of("default_option"), accounts(), otherwise=np.nan)


def average(line: str) -> "Array":
    """The weighted mean of the points' named measure, with a row for each group."""
    return kit.ratio(total_of(f"weighted:{line}"), accounts()[:, None], otherwise=np.nan)


def default_probability_unloaded(market: str) -> "VectorOrBlank":
    """The share of the accounts that is expected to meet a default at maturity."""
    return average(f"default_probability_unloaded:{market}")[:, 0]


def default_probability_loaded(market: str) -> "VectorOrBlank":
    """The share of the accounts that is expected to meet a default at maturity, with the solvency loading paid in."""
    return average(f"default_probability_loaded:{market}")[:, 0]


def default_probability() -> "VectorOrBlank":
    """The share of the accounts that is expected to meet a default, on the chosen real-world model."""
    return default_probability_unloaded(real_world_model())


def shortfall_distribution() -> "Exhibit":
    """Chance that at maturity the assets miss the account by more than each share of it."""
    bands = parameter("shortfall_bands")
    table = by_group("shortfall_percent", tuple(100 * np.arange(bands) / bands))
    for model in real_world_models():
        curves = np.split(average(f"shortfall_curves:{model}"), len(fundings()), axis=1)
        table |= {f"{model}_{funding}": curve.ravel() for funding, curve in zip(fundings(), curves, strict=True)}
    return table


def default_grid() -> "Exhibit":
    """Default probabilities on other drifts and volatilities. The loading stays as it was valued."""
    markets, groups = grid_markets(), len(zeros())
    table = by_group("model", tuple(market.partition(" ")[0] for market in markets))
    table["drift"] = [market_drift(market) for market in markets] * groups
    table["volatility"] = [market_volatility(market) for market in markets] * groups
    for funding in fundings():
        table[funding] = np.hstack([average(f"default_probability_{funding}:{market}") for market in markets]).ravel()
    return table


def by_year(line: str, columns: "Names") -> "Exhibit":
    """The weighted means of a test of the reserves, by group and year. Blank once all of a group has matured."""
    dates = tuple(range(horizon() + 1))
    means = [kit.ratio(total(line, t), total("tested_size", t)[:, None], otherwise=np.nan) for t in dates]
    return by_group("t", dates) | dict(zip(columns, np.stack(means, axis=1).reshape(-1, len(columns)).T, strict=True))


def reserve_adequacy() -> "Exhibit":
    """Chance that each reserve is below fair value."""
    return by_year("weighted_adequacy", tested_reserves()[1:])


def solvency_columns() -> "Names":
    """Each reserve, without the loading and then with it."""
    return tuple(f"{name}_{funding}" for funding in fundings() for name in tested_reserves())


def solvency_probability() -> "Exhibit":
    """Chance that risk-bearing capital is positive."""
    return by_year("weighted_solvency:solvent", solvency_columns())


def solvency_mean() -> "Exhibit":
    """Mean of risk-bearing capital."""
    return by_year("weighted_solvency:rbc_mean", solvency_columns())


def solvency_variance() -> "Exhibit":
    """Variance of a point's risk-bearing capital."""
    return by_year("weighted_solvency:rbc_variance", solvency_columns())


def warn_default_option_error() -> "Rule":
    """The default option should be simulated closely too."""
    message = f"the standard error of the default option is above {se_tolerance():.2%} of BEL. Use more scenarios."
    return kit.Rule(~(default_option_se() > se_tolerance() * abs(bel(0))), message)


