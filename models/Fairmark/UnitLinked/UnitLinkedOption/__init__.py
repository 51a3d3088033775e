# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The annuity option: at retirement the policyholder takes the better of the annuity and its price in cash.

The projected flows pay the annuity, so what is valued here is the right to take cash instead. It is a put on a coupon
bond under Hull-White rates, in Jamshidian's closed form. The fund's forward price is independent of rates.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def annuity_option() -> "Mask":
    """Policies that may choose between cash and the annuity, and have yet to."""
    return np.isin(option_word(), ["yes", "y", "true", "1"]) & (retirement_date() >= 0)


def option_word() -> "Labels":
    """The column annuity_option in lower case."""
    return (
        np.char.lower(field("annuity_option").astype(str)) if given("annuity_option").any() else field("annuity_option")
    )


def mean_reversion() -> float:
    """The speed at which the short rate returns to its trend."""
    return parameter("mean_reversion")


def rate_volatility() -> float:
    """The short rate's volatility, in points of rate. The variant "certain" has none."""
    return 0.0 if "certain" in variants() else parameter("rate_volatility")


def years_retired() -> "Timeline":
    """Years from retirement to each date, and nil before it."""
    return np.maximum(np.arange(horizon() + 1) - retirement_date()[:, None], 0) / steps_per_year()


def rate_sensitivities() -> "Timeline":
    """The fall in the logarithm of each date's bond price at retirement, for each unit of rise in the short rate."""
    return kit.decayed(np.reshape(mean_reversion(), (-1, 1)), years_retired())


def rate_deviation(t: int) -> "Vector":
    """Standard deviation at t of the short rate at retirement."""
    years = np.maximum(years_ahead(1) + (retirement_date() - 1) / steps_per_year() - years_ahead(t), 0) * is_deferred(t)
    return rate_volatility() * np.sqrt(kit.decayed(2 * mean_reversion(), years))


def annuity_coupons(line: str) -> "Timeline":
    """Expected amounts at each date for each 1 of annuity begun: the named opening amounts, and those on death."""
    is_retired = np.arange(horizon()) > retirement_date()[:, None]
    alive = np.cumprod(np.where(is_retired, survival_rates(), 1), axis=1)
    opening, closing = amounts(line, horizon()) * alive, amounts("annuity_closing_share", horizon()) * alive
    return np.pad(opening, ((0, 0), (0, 1))) + np.pad(closing, ((0, 0), (1, 0)))


def payment_share(t: int) -> "Vector":
    """The payment at t for each 1 of annuity, which is what the policyholder weighs against the cash."""
    market = with_units()
    return kit.ratio(
        market.annuities_pp(t + 1) * market.claims_loading("survival", t + 1) * carry(t), market.annuity_pp()
    )


def retirement_price(t: int) -> "Vector":
    """Value at t of 1 due at retirement."""
    return kit.look_up(prices_at(t), np.maximum(retirement_date(), t))


def cash_price() -> "Vector":
    """The cash that can be taken in place of each 1 of annuity, as at the run's date of retirement."""
    return kit.ratio((1 - lump_sum_fraction()) * market_retirement_fund_pp(), with_units().annuity_pp())


def break_even_rate(t: int) -> "Vector":
    """The rise in the short rate at retirement above which cash is worth more than the annuity."""
    convexity = (rate_sensitivities() * rate_deviation(t)[:, None]) ** 2 / 2
    coupons = annuity_coupons("payment_share") * prices_at(t) / retirement_price(t)[:, None]
    return kit.break_even(coupons * np.exp(-convexity), rate_sensitivities(), cash_price())


def starting_annuity_pp(t: int) -> "Vector":
    """Value at t of 1 at retirement for each 1 of annuity that is expected to start, the guaranteed fund included."""
    costs = contract()
    topped_up = costs.fund_put(t) * kit.ratio(1 - lump_sum_fraction(), cash_price())
    return (costs.forward_annuity_pp(t) + topped_up) * retirement_value(t)


def retirement_value(t: int) -> "Vector":
    """Value at t of 1 paid at retirement, if the policy is then in force."""
    if t > last_retirement():
        return zeros()
    return value_of("is_retiring", last_retirement() + 1, "discount_matrix")[:, t]


def cash_option_pp(t: int) -> "Vector":
    """Value at t of the right to take cash, which also saves the annuity's expenses."""
    if t > last_retirement() or not annuity_option().any():
        return zeros()
    deviation, sensitivities = rate_deviation(t)[:, None], rate_sensitivities()
    score = kit.standard_score(-break_even_rate(t)[:, None], deviation)
    costs = annuity_coupons("annuity_opening_share") * prices_at(t) / retirement_price(t)[:, None]
    saved = (costs * kit.normal_cdf(score - sensitivities * deviation)).sum(axis=1)
    takes_cash = kit.normal_cdf(score[:, 0])
    value = starting_annuity_pp(t) * (cash_price() * takes_cash - saved)
    return (value - annuity_setup_expense() * takes_cash * retirement_value(t)) * annuity_option()


def annuity_gain_pp() -> "Vector":
    """Value today of what the annuity of a policy with the option costs beyond its price in cash."""
    if not annuity_option().any():
        return zeros()
    cost = annuity_coupons("annuity_opening_share") @ discount_matrix()[0] / retirement_price(0)
    gain = starting_annuity_pp(0) * (cost - cash_price()) + annuity_setup_expense() * retirement_value(0)
    return gain * annuity_option()


def require_option_word() -> "Rule":
    """Anything but yes or no would be taken for no."""
    known = np.isin(option_word(), ["yes", "y", "true", "1", "no", "n", "false", "0"])
    return kit.Rule(known, "is not yes or no. Write one of them.", "annuity_option")


def require_annuity_to_choose() -> "Rule":
    """The option is on the part of the fund that is not taken in cash, until the annuity has begun."""
    remedy = "has no meaning where the whole fund is taken in cash or the annuity is given. Write no, or correct those."
    return kit.Rule(~annuity_option() | (~is_all_cash() & (annuity_in_payment() == 0)), remedy, "annuity_option")


