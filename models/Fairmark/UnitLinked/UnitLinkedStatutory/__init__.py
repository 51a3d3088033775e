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
    """The charge taken from the units at the end of step t."""
    return fund_charge() * (1 + unit_growth()) * unit_fund_pp(t - 1) * is_deferred(t - 1) if t else zeros()


def death_cost_pp(t: int) -> "Vector":
    """The uplift on death, which the units do not cover."""
    return death_uplift() * unit_fund_pp(t) * mort_rate(t)


def transfer_charge_pp(t: int) -> "Vector":
    """Charges kept from the funds that are transferred."""
    return transfer_charge() * unit_fund_pp(t) * transfer_prob(t) if t <= last_lapse() else zeros()


def annuity_reserve_pp(t: int) -> "Vector":
    """The prudential value of an annuity in payment, before the payment due at t."""
    return annuity_pp() * on_basis("prudential").annuity_due(t) * is_in_payment(t)


def annuity_strain_pp(t: int) -> "Vector":
    """What the sterling fund must add at retirement, because the reserve is more than the fund converted."""
    return (annuity_reserve_pp(t) + lump_sum_pp(t) - unit_fund_pp(t)) * survival_rate(t) * is_retiring(t)


def sterling_cf_pp(t: int) -> "Vector":
    """Net income of the sterling fund in a year of deferment, carried to its end."""
    if not 0 < t <= last_retirement():
        return zeros()
    opening = (premium_charges_pp(t) - policy_expense_pp(t - 1) * is_deferred(t - 1)) * (1 + earned_rate(t))
    return opening + fund_charge_pp(t) + transfer_charge_pp(t) - death_cost_pp(t) - annuity_strain_pp(t)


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
    return np.maximum(needed, 0) / (1 + earned_rate(t + 1)) * (duration() + t > 0)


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
    """Profit of a year after retirement: what is left of the reserve after the payment and the next reserve."""
    if t == 0:
        return zeros()
    invested = annuity_reserve_pp(t - 1) + lump_sum_pp(t - 1) - outgo_pp(t - 1)
    return invested * (1 + earned_rate(t)) - survival_rate(t) * annuity_reserve_pp(t)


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
    """The units held from t to t + 1."""
    return pols_if(t) * unit_fund_pp(t) * is_deferred(t) if t < last_retirement() else zeros()


def sterling_reserve(t: int) -> "Vector":
    """The non-unit reserves of deferred policies, with a new premium's charges until they are earned."""
    return pols_if(t) * (sterling_reserve_pp(t) + premium_charges_pp(t + 1)) if t < last_retirement() else zeros()


def annuity_reserve(t: int) -> "Vector":
    """The reserves for annuities in payment, with any lump sum due at t."""
    return pols_if(t) * (annuity_reserve_pp(t) + lump_sum_pp(t))


def statutory_reserve(t: int) -> "Vector":
    """All the statutory reserves, and so the assets held. On the day of issue they are the premium."""
    if t >= last_retirement():
        return annuity_reserve(t)
    return unit_reserve(t) + sterling_reserve(t) + annuity_reserve(t)


