# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A contract whose account earns the greater of a guarantee and a share of a fund's yearly return."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".Participating.ParticipatingStudy",
    ".Participating.ParticipatingSolvency",
    ".Participating.ParticipatingReserves",
    ".Participating.ParticipatingDefault",
    ".Participating.ParticipatingSCR",
    ".Participating.ParticipatingAbsorption",
    ".Participating.ParticipatingMargin",
    ".Participating.ParticipatingSpread",
    ".Participating.ParticipatingLinks",
    ".Participating.ParticipatingGuarantee",
    ".Participating.ParticipatingValue",
    ".Participating.ParticipatingPaths",
    ".Participating.ParticipatingFund",
    ".Participating.ParticipatingContract",
    ".Life.OptionalMortality",
    ".Scenarios.ScenarioValues",
    ".Scenarios.EquityReturns",
    ".Retired.RetiredParticipating",
    ".Life"
]

_allow_none = None

_spaces = [
    "ParticipatingAbsorption",
    "ParticipatingContract",
    "ParticipatingDefault",
    "ParticipatingFund",
    "ParticipatingGuarantee",
    "ParticipatingLinks",
    "ParticipatingMargin",
    "ParticipatingPaths",
    "ParticipatingReserves",
    "ParticipatingSCR",
    "ParticipatingSolvency",
    "ParticipatingSpread",
    "ParticipatingStudy",
    "ParticipatingValue"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The contract's own columns of projection.csv."""
    reserves = "static_reserve", "dynamic_reserve", "retrospective_reserve"
    return "pols_if", *reserves, "premiums", "claims", "expenses", "commissions", *reinsurance_lines()


def own_measures() -> "Names":
    """The contract's own columns of points.csv."""
    values = "bel_se", "bonus_value", "default_option", "default_option_se", "contract_value", "solvency_loading"
    defaults = "default_probability", *default_measures(real_world_models())
    return *values, *defaults, *model_risk_measures(), "death_guarantee", "death_guarantee_se", *reinsurance_measures()


def own_totals() -> "Names":
    """The amounts that add up, the scenarios' values, and the probabilities that a group averages."""
    amounts = "opening_assets", "bonus_value", "default_option", "contract_value", *model_risk_measures()
    curves = (f"shortfall_curves:{model}" for model in real_world_models())
    averaged = *default_measures(real_world_models() + grid_markets()), *curves
    scenarios = "scenario_values", "simulated_accounts", "default_option_values"
    weights = (f"weighted:{line}" for line in averaged)
    return *amounts, "death_guarantee", *reinsurance_measures(), *scenarios, *weights


def own_book_lines() -> "Names":
    """The distribution of the benefits, and the tests of the reserves that a group averages."""
    solvency = (f"weighted_solvency:{measure}" for measure in solvency_measures())
    return "liability_sd", "risk_mean", "tested_size", "weighted_adequacy", *solvency


def death_benefit_pp(t: int) -> "Vector":
    """Expected payment on a death in year t: the account and any terminal bonus, topped up to the sum assured."""
    return account_and_bonus_pp(t) + death_top_up_pp(t)


def surrender_value_pp(t: int) -> "Vector":
    """Expected payment on a surrender at t, where there is that right: the account less the charge."""
    return account_pp(t) * (1 - surrender_charge()) * unstressed().can_surrender()


def maturity_benefit_pp(t: int) -> "Vector":
    """Expected payment to a policy that matures at t: the account and the terminal bonus."""
    return account_and_bonus_pp(t)


def weighted(line: str) -> "Array":
    """The named measure times the point's size, with a row for each point."""
    return size()[:, None] * kit.line(_space, line).reshape(len(size()), -1)


