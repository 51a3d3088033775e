# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The unit-linked annuity with the three slips behind the tables of Biffis (2003). It is for reconciliation only."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".UnitLinked"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def check_bel_rolls_forward() -> "Mask":
    """The replicating assets fall short of the cash flows by just the charge counted twice."""
    return kit.agree(
        [bel(0), policy_count() * second_charge_value_pp(0)], [risk_neutral_value(), bel_part("guarantee")]
    )


def net_income(t: int) -> "Vector":
    """The income that the published profit implies. With the slips it is not that of the cash flows."""
    return statutory_profit(t) + statutory_reserve(t) - statutory_reserve(t - 1) * (1 + earned_rate(t))


def annuity_value_pp(t: int) -> "Vector":
    """Third part of the liability, less the charge counted twice."""
    if t >= horizon():
        return zeros()
    return contract().forward_annuity_pp(t) * annuity_factor(t) - second_charge_value_pp(t)


def death_cost_pp(t: int) -> "Vector":
    """Second slip: a cost for a policy in force is weighted by best-estimate survival all the same."""
    if not 0 < t <= horizon():
        return zeros()
    surviving = kit.ratio(kit.home(_space).pols_if(t - 1), policy_count())
    return death_prob(t) * (outgo_on("death", t) - fund_pp(t)) * surviving


def reserve_survival(t: int) -> "Vector":
    """Third slip: the closing reserve is weighted by the survival rate of the year before."""
    return survival_rate(t - 1)


def annuity_profit_pp(t: int) -> "Vector":
    """Profit of a year after retirement, with the charge counted twice in the first."""
    if t == 0:
        return zeros()
    invested = annuity_assets_pp(t - 1) + premium_charges_pp(t) - outgo_pp(t - 1) + second_charge_pp(t - 1)
    return invested * (1 + earned_rate(t)) - survival_rate(t) * annuity_reserve_pp(t)


def second_charge_pp(t: int) -> "Vector":
    """First slip: the conversion charge counted as income at retirement, though the annuity is already net of it."""
    return conversion_charge() * (unit_fund_pp(t) - lump_sum_pp(t)) * is_retiring(t)


def second_charge_value_pp(t: int) -> "Vector":
    """Value at t of that income, in units."""
    if t >= last_retirement():
        return second_charge_pp(t)
    return second_charge_pp(t) + survival_rate(t + 1) * second_charge_value_pp(t + 1) / unit_price_growth(t + 1)


