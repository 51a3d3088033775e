# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A single premium deferred annuity, whose crediting rate has a floor and whose lapses follow the market.

The contract cells are worked out along each path of interest rates, so a floor or a cap in one is valued as the option
that it is. In this space itself they show the amounts on the expected account.
"""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".SPDA.SPDAMethods",
    ".SPDA.SPDACapital",
    ".SPDA.SPDATails",
    ".SPDA.SPDAStresses",
    ".SPDA.SPDAValue",
    ".SPDA.SPDAFlows",
    ".SPDA.SPDAPaths",
    ".SPDA.SPDALapses",
    ".SPDA.SPDAAccount",
    ".SPDA.SPDARates",
    ".SPDA.SPDAContract",
    ".Life.OptionalMortality",
    ".Scenarios.ScenarioValues",
    ".Scenarios.HullWhite",
    ".Retired.RetiredSPDA",
    ".Life"
]

_allow_none = None

_spaces = [
    "SPDAAccount",
    "SPDACapital",
    "SPDAContract",
    "SPDAFlows",
    "SPDALapses",
    "SPDAMethods",
    "SPDAPaths",
    "SPDARates",
    "SPDAStresses",
    "SPDATails",
    "SPDAValue"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The annuity's own columns of projection.csv."""
    more = "partial_withdrawals", "commissions", *reinsurance_lines()
    capitals = (f"lapse_capital:{method}" for method in lapse_methods())
    return "account_balance", "death_claims", "surrenders", "maturities", "expenses", *more, *capitals


def own_measures() -> "Names":
    """The annuity's own columns of points.csv."""
    return "bel_se", "intrinsic_value", "time_value", *method_measures(), *reinsurance_measures()


def own_totals() -> "Names":
    """The parts of the best estimate, and the scenarios' values from which a group's standard error comes."""
    return "intrinsic_value", "time_value", "scenario_values", *reinsurance_measures()


def own_book_lines() -> "Names":
    """The cells of t that the book needs to diversify each method's capital."""
    cells = ("pooled", "pool_parts") if correlation() < 1 else ("pooled",)
    return tuple(f"{cell}:lapse_capital:{method}" for cell in cells for method in lapse_methods())


def own_book_totals() -> "Names":
    """The margin on each method's capital, which the book sums before it diversifies."""
    return tuple(f"mvm_on:{method}" for method in lapse_methods())


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in year t: the account, with no charge or adjustment."""
    return account_on_death_pp(t)


def surrender_value_pp(t: int) -> "Vector":
    """Paid on a surrender at t: the account, after any market value adjustment and less the charge."""
    return account_pp(t) * surrender_share(t)


def maturity_benefit_pp(t: int) -> "Vector":
    """Paid to a policy that matures at t: the account."""
    return account_pp(t)


def partial_withdrawal_pp(t: int) -> "Vector | float":
    """Paid at t to a policy that stays in force. What is not free of charge is paid as a surrender is."""
    if not has_withdrawals():
        return 0.0
    return withdrawn_share(t) * (free_share() * account_pp(t) + (1 - free_share()) * surrender_value_pp(t))


def expenses_pp(t: int) -> "Vector":
    """Expenses of year t: those for each policy at its start, and a share of the opening account at its end."""
    return maintenance_cost(t) * is_covered(t) + acquisition_expense() * is_issue(t) + account_expense_pp(t)


def restated_cells() -> "dict[str, str]":
    """The annuity's cells that only restate another, each with the cell to edit."""
    groups = {
        "account_pp": ("account_paths", "account_balance", "credited_balance"),
        "account_growth": ("credited_pp",),
        "lapse_rate": ("expected_lapse_prob", "lapse_prob", "in_force_paths"),
        "mort_rate": ("death_rate",),
        "one_year_rate": ("market_discount", "path_step_discount", "scenario_weights", "point_weights"),
        "value_quantile": ("lapse_quantile",),
        "driver": ("runoff_share",),
        "tail_weights": ("adverse_weights",),
        "tail_ranks": ("adverse_ranks",),
        "death_benefit_pp": ("average_pp", "expected_amount", "outgo_paths", "value_paths", "path_values"),
        "surrender_value_pp": ("lapse_benefit_pp",),
        "maturity_benefit_pp": ("closing_benefit_pp",),
    }
    return {cell: instead for instead, cells in groups.items() for cell in cells}


