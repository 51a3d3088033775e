# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A single premium deferred annuity, whose crediting rate has a floor and whose lapses follow the market."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".SPDA.SPDAMethods",
    ".SPDA.SPDACapital",
    ".SPDA.SPDAValue",
    ".SPDA.SPDAPaths",
    ".SPDA.SPDAContract",
    ".Life.OptionalMortality",
    ".Scenarios.ScenarioValues",
    ".Scenarios.HullWhite",
    ".Retired.RetiredSPDA",
    ".Life"
]

_allow_none = None

_spaces = [
    "SPDACapital",
    "SPDAContract",
    "SPDAMethods",
    "SPDAPaths",
    "SPDAValue"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The annuity's own columns of projection.csv."""
    capitals = (f"lapse_capital:{method}" for method in lapse_methods())
    return "account_balance", "death_claims", "surrenders", "maturities", "expenses", *capitals


def own_measures() -> "Names":
    """The annuity's own columns of points.csv."""
    return "bel_se", "intrinsic_value", "time_value", *method_measures(), *reinsurance_measures()


def own_totals() -> "Names":
    """The parts of the best estimate, and the scenarios' values from which a group's standard error comes."""
    return "intrinsic_value", "time_value", "scenario_values", *reinsurance_measures()


def own_book_lines() -> "Names":
    """What the book needs to diversify each method's capital."""
    cells = ("pooled", "pool_parts") if correlation() < 1 else ("pooled",)
    return tuple(f"{cell}:{method}_capital" for cell in cells for method in lapse_methods())


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in year t: the account."""
    return account_pp(t)


def surrender_value_pp(t: int) -> "Vector":
    """Paid on a surrender at t: the account less the charge."""
    return account_pp(t) * (1 - surrender_charge(max(t, 1)))


def maturity_benefit_pp(t: int) -> "Vector":
    """Paid to a policy that matures at t: the account."""
    return account_pp(t)


def expenses_pp(t: int) -> "Vector":
    """Expenses of year t: those for each policy at its start, and a share of the opening account at its end."""
    return maintenance_cost(t) * is_covered(t) + acquisition_expense() * is_issue(t) + account_expense_pp(t)


