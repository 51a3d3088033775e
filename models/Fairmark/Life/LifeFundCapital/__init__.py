# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The losses from expenses and from a catastrophe, at the market value that LifeFund gives."""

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


