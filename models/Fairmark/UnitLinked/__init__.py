# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Unit-linked savings that buy an annuity at a guaranteed conversion factor. Steps are years or months."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".UnitLinked.UnitLinkedOption",
    ".UnitLinked.UnitLinkedGuarantees",
    ".UnitLinked.UnitLinkedAnnuity",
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
    "UnitLinkedAnnuity",
    "UnitLinkedExits",
    "UnitLinkedExpenses",
    "UnitLinkedFund",
    "UnitLinkedGuarantees",
    "UnitLinkedOption",
    "UnitLinkedPolicy",
    "UnitLinkedProfit",
    "UnitLinkedStatutory",
    "UnitLinkedTables"
]

# ---------------------------------------------------------------------------
# Cells

def check_bel_rolls_forward() -> "Mask":
    """The matching assets pay every cash flow and leave the guarantees' value, when units earn the forward rates.

    Edit a contract cell such as death_benefit_pp, and not bel or its parts. A total such as claims may be edited too,
    if it stays in proportion to the deaths and lapses, and is nil outside the term: multiply by is_covered(t).
    """
    return kit.agree([bel(0)], [risk_neutral_value(), bel_part("guarantee")], scale=turnover())


def own_lines() -> "Names":
    """The product's own columns of projection.csv."""
    return (
        *("pols_if", "unit_reserve", "sterling_reserve", "annuity_reserve", "embedded_value"),
        *(f"bel_part:{part}" for part in (*parts(), "guarantee")),
        *(f"reported_profit:{reporting}" for reporting in choices("reporting_basis")),
    )


def own_measures() -> "Names":
    """The product's own columns of points.csv: embedded value, the opening assets, reinsurance and guarantees."""
    return "embedded_value", "opening_assets", *reinsurance_measures(), *guarantee_measures()


def own_totals() -> "Names":
    """The product's own columns of summary.csv, with the parts of the liability on each basis that the margin uses."""
    cells = ("bel_part", "risk_adjusted_part") if margin() == "risk_adjusted_basis" else ("bel_part",)
    split = (f"{cell}:{part}" for cell in cells for part in (*parts(), "guarantee"))
    return "embedded_value", "opening_assets", *split, *reinsurance_measures(), *guarantee_measures()


def lapse_rate(t: int) -> "Vector":
    """Chance that a policy whose life survives step t is surrendered or transferred at its end, before any stress."""
    if not 0 < t <= last_retirement():
        return zeros()
    return kit.step_rate(yearly_surrender_rate(t) + yearly_transfer_rate(t), steps_per_year())


def premiums_pp(t: int) -> "Vector":
    """Regular premiums received at the start of step t."""
    return regular_premium() * premiums_due(t) if regular_premium().any() else zeros()


def commissions_pp(t: int) -> "Vector":
    """Commission paid at the start of step t: an amount at issue, and any share of the premiums."""
    return commission() * is_issue(t) + premium_commission_pp(t)


def annuities_pp(t: int) -> "Vector":
    """Annuity paid at the start of step t."""
    return annuity_pp() * annuity_payments(t - 1) if t else zeros()


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in step t: the fund with its uplift or its guarantee, and later any guaranteed payments."""
    if t > last_retirement():
        return guaranteed_payments_pp(t)
    deferred = np.maximum((1 + death_uplift()) * unit_fund_pp(t), guaranteed_death_benefit() * is_deferred(t - 1))
    return deferred + guaranteed_payments_pp(t)


def surrender_value_pp(t: int) -> "Vector":
    """The most that a policyholder can take away at t. It is nil in the waiting periods and after retirement."""
    return unit_fund_pp(t) * exit_share(t) if t <= last_retirement() else zeros()


def maturity_benefit_pp(t: int) -> "Vector":
    """The cash taken by a policy that retires at t. It is paid with the first annuity payment."""
    return lump_sum_fraction() * np.maximum(unit_fund_pp(t), guaranteed_fund() * is_retiring(t))


def expenses_pp(t: int) -> "Vector":
    """Expenses paid at the start of step t."""
    if t == 0:
        return zeros()
    return one_off_expense_pp(t - 1) + maintenance_expense_pp(t - 1) + annuity_pp() * annuity_expense_rate(t - 1)


def bel_pp(t: int) -> "Vector":
    """The liability for a policy in force at t, on this basis."""
    return expense_value_pp(t) + unit_value_pp(t) + annuity_value_pp(t) + guarantee_value_pp(t)


def bel_part(part: str, t: int = 0) -> "Vector":
    """The expense, unit, annuity or guarantee part of the best estimate."""
    return pols_if(t) * kit.line(_space, f"{part}_value_pp", t)


def risk_adjusted_part(part: str, t: int = 0) -> "Vector":
    """The expense, unit or annuity part of the liability on the risk-adjusted basis."""
    return pols_if(t) * kit.line(on_basis("risk_adjusted"), f"{part}_value_pp", t)


def parts() -> "Names":
    """The three parts of the liability that bonds and units match."""
    return "expense", "unit", "annuity"


def guarantee_measures() -> "Names":
    """The value of the guarantees, its two parts and its standard error, as columns of points.csv and summary.csv."""
    return "guarantee_value", "intrinsic_value", "time_value", "bel_se"


