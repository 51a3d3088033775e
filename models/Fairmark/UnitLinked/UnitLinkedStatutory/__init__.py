# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The sterling fund, the prudential reserves and statutory profit.

Flows of step t are for a policy in force at its start. Any basis can project them; the reserves held are always those
of the prudential basis.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium_charges_pp(t: int) -> "Vector":
    """The part of a new premium that buys no units. It enters the sterling fund at the start of the first year."""
    return (premium() - unit_fund_pp(0)) * is_new() if t == 1 else zeros()


def fund_charge_pp(t: int) -> "Vector":
    """The charges taken from the units at the end of step t."""
    return units_held_pp(t) + unit_return_pp(t) - fund_pp(t) if 0 < t <= last_retirement() else zeros()


def death_cost_pp(t: int) -> "Vector":
    """The expected cost of the deaths of step t that the units do not cover."""
    return death_prob(t) * (outgo_on("death", t) - fund_pp(t)) if 0 < t <= horizon() else zeros()


def transfer_charge_pp(t: int) -> "Vector":
    """What is expected to be kept from the funds that leave in step t."""
    if not 0 < t <= last_retirement():
        return zeros()
    return (1 - death_prob(t)) * lapse_prob(t) * (fund_pp(t) - outgo_on("lapse", t))


def annuity_reserve_pp(t: int) -> "Vector":
    """The prudential value of an annuity in payment, before the payment due at t."""
    return annuity_pp() * on_basis("prudential").annuity_due(t) * is_in_payment(t)


def annuity_strain_pp(t: int) -> "Vector":
    """What the sterling fund must add at retirement, because the reserve is more than the fund converted."""
    return (annuity_reserve_pp(t) + retirement_cash_pp(t) - fund_pp(t)) * survival_rate(t) * is_retiring(t)


def sterling_cf_pp(t: int) -> "Vector":
    """Net income of the sterling fund in a step of deferment, carried to its end."""
    if not 0 < t <= last_retirement():
        return zeros()
    opening = premium_charges_pp(t) - outgo_pp(t - 1) - units_bought_pp(t) * carry(t - 1)
    costs = death_cost_pp(t) + annuity_strain_pp(t) + survival_rate(t) * outgo_on("survival", t) + early_interest_pp(t)
    return (opening * (1 + earned_rate(t)) + fund_charge_pp(t) + transfer_charge_pp(t) - costs) * is_deferred(t - 1)


def reserve_survival(t: int) -> "Vector":
    """The share of the policies that start step t for which a sterling reserve is needed at its end."""
    return survival_rate(t)


def zeroised_reserve_pp(t: int) -> "Vector":
    """The least reserve that keeps every later sterling flow on this basis from needing new money.

    None is held on the day of issue, so the first year shows the strain of new business.
    """
    if t >= last_retirement():
        return zeros()
    needed = reserve_survival(t + 1) * zeroised_reserve_pp(t + 1) - sterling_cf_pp(t + 1)
    return np.maximum(needed, 0) / (1 + earned_rate(t + 1)) * ~is_issue(t + 1)


def sterling_reserve_pp(t: int) -> "Vector":
    """The non-unit reserve held for a deferred policy."""
    return on_basis("prudential").zeroised_reserve_pp(t)


def deferred_profit_pp(t: int) -> "Vector":
    """Profit of a year before retirement: the sterling flow, and the release of the sterling reserve."""
    if t == 0:
        return zeros()
    release = sterling_reserve_pp(t - 1) * (1 + earned_rate(t)) - reserve_survival(t) * sterling_reserve_pp(t)
    return sterling_cf_pp(t) + release


def annuity_profit_pp(t: int) -> "Vector":
    """Profit of a step after retirement: what is left of the reserve after the payments and the next reserve."""
    if not 0 < t <= horizon():
        return zeros()
    invested = annuity_assets_pp(t - 1) + premium_charges_pp(t) - outgo_pp(t - 1)
    outgo = closing_outgo_pp(t) + early_interest_pp(t)
    return invested * (1 + earned_rate(t)) - outgo - survival_rate(t) * annuity_reserve_pp(t)


def statutory_profit_pp(t: int) -> "Vector":
    """Statutory profit of step t."""
    if not 0 < t <= horizon():
        return zeros()
    if t > last_retirement():
        return annuity_profit_pp(t)
    return np.where(is_deferred(t - 1), deferred_profit_pp(t), annuity_profit_pp(t))


def statutory_profit(t: int) -> "Vector":
    """Expected statutory profit of step t."""
    return pols_if(t - 1) * statutory_profit_pp(t) if t else zeros()


def unit_reserve(t: int) -> "Vector":
    """The units held at t by the policies that are still deferred."""
    return pols_if(t) * fund_pp(t) * is_deferred(t) if t < last_retirement() else zeros()


def sterling_reserve(t: int) -> "Vector":
    """The non-unit reserves of deferred policies, with a new premium's charges until they are earned."""
    return pols_if(t) * (sterling_reserve_pp(t) + premium_charges_pp(t + 1)) if t <= last_retirement() else zeros()


def annuity_reserve(t: int) -> "Vector":
    """The reserves for annuities in payment, with any lump sum due at t."""
    return pols_if(t) * annuity_assets_pp(t)


def statutory_reserve(t: int) -> "Vector":
    """All the statutory reserves, and so the assets held. On the day of issue they are the single premium."""
    return unit_reserve(t) + sterling_reserve(t) + annuity_reserve(t)


def unit_return_pp(t: int) -> "Vector":
    """What the units held through step t earn, before the charge."""
    return units_held_pp(t) * (unit_price_growth(t) * carry(t) / carry(t - 1) - 1) if t else zeros()


def retirement_cash_pp(t: int) -> "Vector":
    """The lump sum due at t, as the reserve holds it."""
    return lump_sum_pp(t) * claims_loading("survival", t + 1) * carry(t) if t <= last_retirement() else zeros()


def annuity_assets_pp(t: int) -> "Vector":
    """Assets held at t for an annuity in payment and its lump sum. On the day of issue they are the fund."""
    return np.where(is_issue(t + 1) & is_retiring(t), fund_pp(t), annuity_reserve_pp(t) + retirement_cash_pp(t))


def statutory_reserve_pp(t: int) -> "Vector":
    """All the statutory reserves, for each policy in force. Edit sterling_reserve_pp or annuity_reserve_pp instead."""
    return kit.ratio(statutory_reserve(t), pols_if(t))


def acquisition_timing() -> str:
    """The cost of issue falls in the first step, where the premium's charges meet it."""
    return "start"


