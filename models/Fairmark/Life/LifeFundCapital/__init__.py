# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital and margins at the market value that LifeFund gives.

A charge on capital that follows the units is valued as they are, so that no margin today depends on their expected
growth. The product defines forward_fund.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def expense_stress_matrix() -> "Array":
    """At [t, s], the value at t of the rise in 1 of running cost due at s, when the stress starts at t."""
    dates = np.arange(horizon() + 1)
    return discount_matrix() * (
        (1 + stress_size("expense")) * stressed_expense_growth() ** (dates - dates[:, None]) - 1
    )


def bond_running_cost_pp(t: int) -> "Vector":
    """Running costs due at t that do not depend on the units."""
    return without_units().running_cost_pp(t + 1)


def linked_running_cost_pp(t: int) -> "Vector":
    """Running costs due at t that the units or the annuity cause, when units earn the forward rates."""
    return with_units().running_cost_pp(t + 1) - bond_running_cost_pp(t)


def fund_running_cost_pp(t: int) -> "Vector":
    """The part of those costs that falls before retirement."""
    return linked_running_cost_pp(t) * is_deferred(t)


def annuity_running_cost(t: int) -> "Vector":
    """The rest of them, for each 1 of annuity."""
    return kit.ratio(linked_running_cost_pp(t) - fund_running_cost_pp(t), with_units().annuity_pp())


def market_one_off_cost_pp(t: int) -> "Vector":
    """Commission and one-off expenses due at t, when units earn the forward rates."""
    return with_units().one_off_cost_pp(t + 1)


def expense_loss_pp(t: int) -> "Vector":
    """Rise in one policy's liability when expenses and commission jump at t, and running costs then inflate faster."""
    if t >= horizon():
        return zeros()
    fixed, on_fund, on_annuity = (
        value_of(line, horizon(), "expense_stress_matrix")[:, t]
        for line in ("bond_running_cost_pp", "fund_running_cost_pp", "annuity_running_cost")
    )
    linked = on_fund * kit.ratio(fund_pp(t), with_units().fund_pp(t), otherwise=1) + on_annuity * forward_annuity_pp(t)
    return (
        fixed + linked + stress_size("expense") * value_of("market_one_off_cost_pp", horizon(), "discount_matrix")[:, t]
    )


def death_value_pp(t: int) -> "Vector":
    """Value at t of what a death in the next step costs, before retirement."""
    return unit_death_value_pp(t)


def unit_death_value_pp(t: int) -> "Vector":
    """Value at t of what a death in the next step costs, apart from any guarantee."""
    if t >= horizon():
        return zeros()
    fixed = without_units().outgo_on("death", t + 1)
    share = kit.ratio(with_units().outgo_on("death", t + 1) - fixed, with_units().fund_pp(t + 1))
    return fixed * discount_matrix()[t, t + 1] + share * units_kept(t + 1) * units_held_pp(t + 1)


def catastrophe_loss_pp(t: int) -> "Vector":
    """Loss from extra deaths in the year after t: the benefit, less the liability that it replaces.

    Extra deaths take a share of those who would have survived. After retirement they are a gain, which counts as nil.
    """
    if t >= last_retirement():
        return zeros()
    years = np.clip((years_ahead(1) + (retirement_date() - 1) / steps_per_year()) - years_ahead(t), 0, 1)
    share = np.minimum(kit.ratio(stress_size("catastrophe") * years, 1 - annual_mort_rate(t + 1)), 1)
    due_now = bond_opening_pp(t) + opening_unit_share(t) * fund_pp(t)
    return share * (death_value_pp(t) - (bel_pp(t) - due_now)) * is_deferred(t)


def earned_premiums(t: int) -> "Vector":
    """Nil, since operational risk on unit-linked business is charged on its expenses and not on its premiums."""
    return zeros()


def prior_premiums(t: int) -> "Vector":
    """Nil, like the premiums of the last twelve months."""
    return zeros()


def operational_provisions(t: int) -> "Vector":
    """The best estimate at t of annuities in payment, whose investment risk is the insurer's."""
    return bel_gross(t) * ~is_deferred(t)


def unit_linked_expenses(t: int) -> "Vector":
    """A deferred policy's running costs in the year to t: those of the next year, at the prices of a year before."""
    steps = range(t + 1, min(t + steps_per_year(), last_retirement()) + 1)
    next_year = sum((running_cost_pp(step) * is_deferred(step - 1) for step in steps), zeros())
    return pols_if(t) * next_year / (1 + expense_inflation())


def at_risk_free() -> "Space":
    """This space on the margin's curve, with units that earn the forward rates and with every guarantee."""
    if "risk_free" in variants() or last_retirement() == 0:
        return on_margin_curve()
    return on_margin_curve().variant("risk_free")


def capital_space() -> "Space":
    """The space in which capital is measured. A charge on capital that follows the units is valued as they are."""
    return at_risk_free() if charges_for_capital() else _space


def fund_reached_pp(t: int) -> "Vector":
    """The fund at t, or at retirement if that is earlier. It is nil for an annuity that is already in payment."""
    if t > last_retirement():
        return fund_reached_pp(last_retirement())
    return np.where(t <= retirement_date(), fund_pp(t), fund_reached_pp(t - 1)) if t > 0 else fund_pp(0)


def risk_discount(t: int) -> "Vector | float":
    """Value today of each 1 of the capital held at t. Growth of the units above the forward rates has none."""
    if charges_for_capital():
        return on_margin_curve().discount_factor(t)
    return discount_factor(t) * forward_fund_share(min(t, last_retirement()))


def forward_fund_share(t: int) -> "Vector":
    """The fund that forward rates give by t, for each 1 of the fund that is expected."""
    return kit.ratio(with_units().fund_reached_pp(t), fund_reached_pp(t), otherwise=1)


def extra_charge(t: int) -> "Vector":
    """The rise in the charge for the step after t, if units have grown as expected and not at forward rates."""
    if margin() == "required_return":
        return buyer_charge(t + 1) * (bel(t) - at_risk_free().bel(t))
    extra_capital = on_margin_curve().scr(capital_runoff(), t) - risk_capital(t)
    edited = kit.ratio(capital(t), risk_capital(t), otherwise=1)
    return charge_rate(t + 1) * charge_share(t + 1) * extra_capital * edited


def charge_per_fund(t: int) -> "Vector":
    """That rise, for each 1 by which one policy's fund is then larger."""
    return kit.ratio(extra_charge(t), fund_reached_pp(t) - at_risk_free().fund_reached_pp(t))


def adjusted_discount_matrix() -> "Array":
    """At [t, s], the value at t of 1 due at s + 1, at the adjusted rates of the required return."""
    dates = np.arange(horizon())
    prices = np.cumprod([1, *(1 / adjusted_growth(t + 1) for t in range(horizon()))])
    if later_dates() == "unchanged_spot":
        return np.triu(prices[abs(dates - dates[:, None]) + 1])
    return np.triu(prices[1:] / prices[:-1, None])


def margin_weights() -> "Array":
    """At [t, s], the value at t of 1 of the margin's charge for the step after s."""
    return adjusted_discount_matrix() if margin() == "required_return" else charge_weights()


def deferred_charges_per_fund() -> "Timeline":
    """The rise in each charge before retirement, for each 1 of fund at the charge's own date."""
    return np.array([charge_per_fund(t) * is_deferred(t) for t in range(last_retirement())]).T


def retired_charges_per_fund() -> "Timeline":
    """Value at each date of the rise in the charges after retirement, for each 1 of fund at retirement."""
    return (margin_weights() @ np.array([charge_per_fund(t) * ~is_deferred(t) for t in range(horizon())])).T


def fund_leads(t: int) -> "Array":
    """By point and date from t, how far the fund that is priced at t stands above today's forward fund."""
    priced = np.column_stack([fund_pp(t), on_margin_curve().forward_fund(t)])
    return priced - at_risk_free().amounts("fund_reached_pp", last_retirement() + 1)[:, t:]


def fund_lead_margin(t: int) -> "Vector":
    """What the margin at t gains because units have grown as expected until then, and not at today's forward rates.

    Each later charge is taken to be linear in the fund, between its amounts on those two paths. Today this is nil.
    """
    if not 0 < t < horizon() or last_retirement() == 0:
        return zeros()
    lead = fund_reached_pp(t) - at_risk_free().fund_reached_pp(t)
    if t >= last_retirement():
        return lead * retired_charges_per_fund()[:, t]
    at_retirement = kit.look_up(fund_leads(t), np.arange(len(zeros())), np.maximum(retirement_date() - t, 0))
    deferred = (fund_leads(t)[:, :-1] * deferred_charges_per_fund()[:, t:]) @ margin_weights()[t, t : last_retirement()]
    return deferred + np.where(is_deferred(t), at_retirement, lead) * retired_charges_per_fund()[:, t]


def cost_of_capital_margin(t: int) -> "Vector":
    """Value at t of the later charges on capital, when units earn risk-free rates from the fund expected at t."""
    return cost_of_capital("capital", t) + fund_lead_margin(t)


def risk_free_charge(t: int) -> "Vector":
    """The buyer's charge for the step after t on the best estimate, when units earn today's forward rates."""
    return buyer_charge(t + 1) * at_risk_free().bel(t)


def risk_free_margins() -> "Timeline":
    """The value of those charges at each date, at the adjusted rates."""
    return (adjusted_discount_matrix() @ amounts("risk_free_charge", horizon()).T).T


def adjusted_rate_margin(t: int) -> "Vector":
    """The cost of a buyer's capital, when units earn risk-free rates from the fund expected at t."""
    if t >= horizon():
        return zeros()
    if t > 0:
        return risk_free_margins()[:, t] + fund_lead_margin(t)
    spared = required_spread() * capital_ratio() - buyer_charge(1)  # by a first step that is short
    return risk_free_margins()[:, 0] * adjusted_growth(1) / (adjusted_growth(1) + spared)


