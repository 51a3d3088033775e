# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The unit fund, the benefits paid from it, and the annuity that it buys."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium_charge() -> float:
    """The share of the premium kept for expenses."""
    return parameter("premium_charge")


def death_uplift() -> float:
    """The share of the fund that is added to it on death."""
    return parameter("death_uplift")


def fund_charge() -> float:
    """The share of the fund taken at each year end."""
    return parameter("fund_charge")


def conversion_charge() -> float:
    """The share by which the conversion factor is cut."""
    return parameter("conversion_charge")


def transfer_charge() -> float:
    """The share of the fund kept when a policy is transferred."""
    return parameter("transfer_charge")


def unit_growth() -> float:
    """Expected yearly growth of the unit price, before the fund charge."""
    return parameter("unit_growth")


def conversion_tolerance() -> float:
    """How many times larger or smaller than the pricing basis's a given conversion factor may plausibly be."""
    return parameter("conversion_tolerance")


def net_growth() -> float:
    """What 1 of fund becomes in a year, after the charge."""
    return (1 + unit_growth()) * (1 - fund_charge())


def allocation_pp() -> "Vector":
    """The premium left to buy units, after the charges for expenses and for the uplift on death."""
    return (
        (1 - premium_charge()) * premium() / (1 + death_uplift() * on_basis("mortality_charge").deferment_mortality())
    )


def known_fund_pp() -> "Vector":
    """The fund today, or at a retirement that is past: as given, or else grown from the premium."""
    estimate = allocation_pp() * net_growth() ** np.minimum(duration(), deferment())
    return np.where(given("unit_fund"), unit_fund(), estimate)


def unit_fund_pp(t: int) -> "Vector":
    """The fund at t after the year's charge, up to and including the day of retirement."""
    if t > last_retirement():
        return zeros()
    return known_fund_pp() * net_growth() ** t * (t <= retirement_date())


def retirement_fund_pp() -> "Vector":
    """The fund on the day of retirement."""
    return known_fund_pp() * net_growth() ** np.maximum(retirement_date(), 0)


def pricing_factor() -> "Vector":
    """The annuity that 1 buys on the pricing basis, which no change in the valuation's assumptions moves."""
    return 1 / on_basis("pricing").annuity_due_at_retirement()


def guaranteed_factor() -> "Vector":
    """The conversion factor locked in at issue."""
    return np.where(given("conversion_factor"), conversion_factor(), pricing_factor())


def annuity_rate() -> "Vector":
    """The yearly annuity for each 1 of the fund at retirement, after the lump sum and the charge."""
    return (1 - lump_sum_fraction()) * (1 - conversion_charge()) * guaranteed_factor()


def annuity_pp() -> "Vector":
    """The level annuity, paid yearly in advance from retirement."""
    return np.where(annuity_in_payment() > 0, annuity_in_payment(), annuity_rate() * retirement_fund_pp())


def lump_sum_pp(t: int) -> "Vector":
    """Cash taken at t, with the first annuity payment."""
    return lump_sum_fraction() * unit_fund_pp(t) * is_retiring(t) if t <= last_retirement() else zeros()


def exit_payout(t: int) -> "Vector":
    """Expected benefits on death, surrender and transfer in step t, for each 1 of a deferred policy's closing fund."""
    on_death = (1 + death_uplift()) * mort_rate(t)
    if t > last_lapse():
        return on_death
    return on_death + surrender_prob(t) + (1 - transfer_charge()) * transfer_prob(t)


def closing_cf(t: int) -> "Vector":
    """Benefits to those who leave before retirement."""
    return pols_if(t - 1) * exit_payout(t) * unit_fund_pp(t) if 0 < t <= last_retirement() else zeros()


def opening_cf(t: int) -> "Vector":
    """Annuities, lump sums and expenses, all paid at the start of the year."""
    if not 0 < t <= horizon():
        return zeros()
    return pols_if(t - 1) * outgo_pp(t - 1)


def outgo_pp(t: int) -> "Vector":
    """What falls due at t on a policy then in force."""
    annuity = annuity_pp() * annuity_outgo(t)
    return annuity + lump_sum_pp(t) + policy_expense_pp(t) if t <= last_retirement() else annuity


def warn_conversion_factor() -> "Rule":
    """A misplaced decimal point in the factor multiplies the annuity."""
    message = (
        f"its conversion_factor differs from that of the pricing basis by more than {conversion_tolerance():g} times. "
        "Check that it is the yearly annuity for each 1 of fund."
    )
    return kit.Rule(abs(np.log(guaranteed_factor() / pricing_factor())) <= np.log(conversion_tolerance()), message)


