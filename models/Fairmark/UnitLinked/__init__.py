# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A single-premium unit-linked deferred annuity with a guaranteed conversion factor. Steps are years or months."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".UnitLinked.UnitLinkedProfit",
    ".UnitLinked.UnitLinkedStatutory",
    ".UnitLinked.UnitLinkedExpenses",
    ".UnitLinked.UnitLinkedFund",
    ".UnitLinked.UnitLinkedExits",
    ".UnitLinked.UnitLinkedTables",
    ".UnitLinked.UnitLinkedPolicy",
    ".Life.LifeFundCapital",
    ".Life.LifeFund",
    ".Retired.RetiredUnitLinked",
    ".Life"
]

_allow_none = None

_spaces = [
    "UnitLinkedExits",
    "UnitLinkedExpenses",
    "UnitLinkedFund",
    "UnitLinkedPolicy",
    "UnitLinkedProfit",
    "UnitLinkedStatutory",
    "UnitLinkedTables"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The product's own columns of projection.csv."""
    return (
        *("pols_if", "unit_reserve", "sterling_reserve", "annuity_reserve", "embedded_value"),
        *(f"bel_part:{part}" for part in parts()),
        *(f"reported_profit:{reporting}" for reporting in choices("reporting_basis")),
    )


def own_measures() -> "Names":
    """The product's own columns of points.csv: embedded value, the opening assets, and reinsurance."""
    return "embedded_value", "opening_assets", *reinsurance_measures()


def own_totals() -> "Names":
    """The product's own columns of summary.csv, with the parts of the liability on each basis that the margin uses."""
    cells = ("bel_part", "risk_adjusted_part") if margin() == "risk_adjusted_basis" else ("bel_part",)
    return (
        "embedded_value",
        "opening_assets",
        *(f"{c}:{part}" for c in cells for part in parts()),
        *reinsurance_measures(),
    )


def lapse_rate(t: int) -> "Vector":
    """Chance that a policy whose life survives step t is surrendered or transferred at its end, before any stress."""
    if not 0 < t <= last_retirement():
        return zeros()
    return kit.step_rate(yearly_surrender_rate(t) + yearly_transfer_rate(t), steps_per_year())


def commissions_pp(t: int) -> "Vector":
    """Commission paid at the start of step t: an amount at issue, and any share of the premiums."""
    return commission() * is_issue(t) + premium_commission_pp(t)


def annuities_pp(t: int) -> "Vector":
    """Annuity paid at the start of step t."""
    return annuity_pp() * annuity_payments(t - 1) if t else zeros()


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in step t: before retirement, the fund and its uplift."""
    return (1 + death_uplift()) * unit_fund_pp(t)


def surrender_value_pp(t: int) -> "Vector":
    """The most that a policyholder can take away at t. It is nil in the waiting periods and after retirement."""
    return unit_fund_pp(t) * exit_share(t) if t <= last_retirement() else zeros()


def maturity_benefit_pp(t: int) -> "Vector":
    """The cash taken by a policy that retires at t. It is paid with the first annuity payment."""
    return lump_sum_fraction() * unit_fund_pp(t)


def expenses_pp(t: int) -> "Vector":
    """Expenses paid at the start of step t."""
    if t == 0:
        return zeros()
    return one_off_expense_pp(t - 1) + maintenance_expense_pp(t - 1) + annuity_pp() * annuity_expense_rate(t - 1)


def bel_part(part: str, t: int = 0) -> "Vector":
    """The expense, unit or annuity part of the best estimate."""
    return pols_if(t) * kit.line(_space, f"{part}_value_pp", t)


def risk_adjusted_part(part: str, t: int = 0) -> "Vector":
    """The expense, unit or annuity part of the liability on the risk-adjusted basis."""
    return pols_if(t) * kit.line(on_basis("risk_adjusted"), f"{part}_value_pp", t)


def parts() -> "Names":
    """The three parts of the liability."""
    return "expense", "unit", "annuity"


