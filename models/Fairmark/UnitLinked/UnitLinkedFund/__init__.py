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
    """The fund today, or at a retirement that is past: as given, or else grown from the premium.

    At a past retirement it was made up to the guaranteed fund.
    """
    if not has_units():
        return zeros()
    estimate = allocation_pp() * net_growth() ** np.minimum(months_in_force() / 12, deferment())
    fund = np.where(given("unit_fund"), unit_fund(), estimate)
    return np.where(retirement_date() < 0, np.maximum(fund, field("guaranteed_fund")), fund)


def unit_fund_pp(t: int) -> "Vector":
    """The fund at t after the step's charge, up to and including the day of retirement."""
    if t > last_retirement():
        return zeros()
    if t <= 0:
        return known_fund_pp() * (retirement_date() >= 0)
    grown = (unit_fund_pp(t - 1) + units_bought_pp(t)) * unit_price_growth(t)
    return grown * (1 - fund_charge()) ** (1 / steps_a_year(t)) * is_deferred(t - 1)


def retirement_fund_pp() -> "Vector":
    """The fund on the day of retirement, with any guarantee."""
    projected = sum(unit_fund_pp(t) * is_retiring(t) for t in range(last_retirement() + 1))
    return np.where(retirement_date() < 0, known_fund_pp(), np.maximum(projected, guaranteed_fund()))


def pricing_factor() -> "Vector":
    """The annuity that 1 buys on the pricing basis, which no change in the valuation's assumptions moves."""
    pricing = on_basis("pricing")
    return 1 / (pricing.annuity_price(0) if has_annuity_terms() else pricing.annuity_due_at_retirement())


def guaranteed_factor() -> "Vector":
    """The conversion factor locked in at issue."""
    return np.where(given("conversion_factor"), conversion_factor(), pricing_factor())


def annuity_rate() -> "Vector":
    """The yearly annuity for each 1 of the fund at retirement, after the lump sum and the charge."""
    return (1 - lump_sum_fraction()) * (1 - conversion_charge()) * guaranteed_factor()


def annuity_pp() -> "Vector":
    """The yearly annuity: at its start, or today if it is in payment."""
    known = annuity_in_payment() if has_units() else 0
    return np.where(annuity_in_payment() > 0, known, annuity_rate() * retirement_fund_pp())


def lump_sum_pp(t: int) -> "Vector":
    """Cash taken at t, with the first annuity payment."""
    return maturity_benefit_pp(t) * is_retiring(t) if t <= last_retirement() else zeros()


def outgo_pp(t: int) -> "Vector":
    """What falls due at t on a policy then in force, less any premium."""
    return outgo_on("start", t + 1) if t < horizon() else zeros()


def warn_conversion_factor() -> "Rule":
    """A misplaced decimal point in the factor multiplies the annuity."""
    message = (
        f"its conversion_factor differs from that of the pricing basis by more than {conversion_tolerance():g} times. "
        "Check that it is the yearly annuity for each 1 of fund."
    )
    return kit.Rule(abs(np.log(guaranteed_factor() / pricing_factor())) <= np.log(conversion_tolerance()), message)


def unit_price_growth(t: int) -> "Vector | float":
    """What a unit price of 1 becomes in step t. In the variants "market" and "risk_free" it earns the forward rate."""
    if "market" in variants() or "risk_free" in variants():
        return (1 + forward_rate(t)) * carry(t - 1) / carry(t)
    return expected_price_growth(t)


def units_bought_pp(t: int) -> "Vector":
    """Units bought at the start of step t with the regular premiums, less those sold to pay the fee."""
    if not 0 < t <= last_retirement() or not has_units():
        return zeros()
    return (invested_premium_pp(t) - (policy_fee_pp(t) if np.any(policy_fee()) else 0)) * is_deferred(t - 1)


def opening_benefit_pp(t: int) -> "Vector":
    """The cash taken at retirement, which is paid at the start of step t."""
    return lump_sum_pp(t - 1) if t else zeros()


def policy_fee() -> float:
    """The yearly fee that is taken from each policy's fund."""
    return parameter("policy_fee")


def has_units() -> bool:
    """Whether this space holds units. Two variants hold none, and so show what is paid without them."""
    return "no_units" not in variants() and "guarantees" not in variants()


def invested_premium_pp(t: int) -> "Vector":
    """The part of step t's premiums that buys units, for each policy and with any edit to their total."""
    expected = unstressed()
    paid = kit.ratio(expected.premiums(t), expected.pols_exposed(t))
    return (1 - premium_charge()) * np.where(expected.pols_exposed(t) > 0, paid, premiums_pp(t))


def policy_fee_pp(t: int) -> "Vector":
    """The fee taken from the fund at the start of step t, as far as the fund can pay it."""
    return np.minimum(policy_fee() / steps_a_year(t), np.maximum(unit_fund_pp(t - 1) + invested_premium_pp(t), 0))


def expected_price_growth(t: int) -> "Vector | float":
    """What a unit price of 1 is expected to become in step t."""
    return (1 + unit_growth()) ** (1 / steps_a_year(t))


def restated_cells() -> "dict[str, str]":
    """The cells that only restate another, each with the cell to edit."""
    return {"net_growth": "fund_charge"}


def require_fund_follows_units() -> "Rule":
    """The liability is found on a fund whose units earn the forward rates, so its formula must let them."""
    read = kit.names_read(_space, "unit_fund_pp", beyond=("known_fund_pp", "unit_price_growth", "units_bought_pp"))
    message = (
        "The formula of unit_fund_pp must grow the fund by unit_price_growth(t), and not by unit_growth() or a number. "
        "Otherwise the growth that is expected would be discounted at risk-free rates, and the liability overstated."
    )
    return kit.Rule("unit_price_growth" in read and not read & {"unit_growth", "expected_price_growth"}, message)


def guard_units_earn_forward_rates() -> "Mask":
    """The units that match the liability earn the forward rates.

    To change what units are expected to earn, edit expected_price_growth, and not unit_price_growth.
    """
    steps = range(1, last_retirement() + 1)
    earned = (with_units().unit_price_growth(t) * carry(t) / carry(t - 1) for t in steps)
    return kit.agree(earned, (1 + forward_rate(t) for t in steps)) | (zeros() != 0)


