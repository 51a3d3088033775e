# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The least fund at retirement and the least payment on death, valued as puts on a lognormal fund.

The variant "guarantees" holds no units, so that its payments are the puts' strikes. With a single premium the value is
Black's. A fund that buys or sells units is simulated today. At later dates it is taken to be lognormal with its true
mean and variance, and scaled as today's simulation shows.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has_guarantees() -> bool:
    """Whether this space pays the guarantees. The two variants that bonds and units match do not."""
    return "market" not in variants() and "no_units" not in variants()


def guaranteed_fund() -> "Vector":
    """The least fund at retirement."""
    return field("guaranteed_fund") * (retirement_date() >= 0) if has_guarantees() else zeros()


def guaranteed_death_benefit() -> "Vector":
    """The least payment on a death before retirement."""
    return field("guaranteed_death_benefit") if has_guarantees() else zeros()


def volatility() -> float:
    """Standard deviation of a year's log return on the units. The variant "certain" has none."""
    return 0.0 if "certain" in variants() else parameter("volatility")


def scenarios() -> int:
    """Paths of the unit price behind a simulated guarantee."""
    return parameter("scenarios")


def seed() -> int:
    """Seed of those paths."""
    return parameter("seed")


def fund_dates() -> "Array":
    """The dates from today until the last retirement."""
    return np.arange(last_retirement() + 1)


def fund_years() -> "Timeline":
    """Years from today to each of those dates."""
    return np.column_stack([zeros() + years_ahead(t) for t in range(last_retirement() + 1)])


def charge_index() -> "Timeline":
    """What the charges leave, by each date, of one unit held today."""
    kept = np.column_stack([zeros() + 1, *(units_kept(t + 1) for t in range(last_retirement()))])
    return np.where(kept > 0, kept, 1).cumprod(axis=1, dtype=float)


def purchases() -> "Timeline":
    """The units bought at each date."""
    return np.column_stack([with_units().units_bought_pp(t + 1) * carry(t) for t in range(last_retirement() + 1)])


def holdings(t: int) -> "Array":
    """By point and date from t, the value at t of the units that are put in then, grossed up for earlier charges."""
    amounts = purchases()[:, t:] + fund_space().fund_pp(t)[:, None] * (fund_dates()[t:] == t)
    return amounts * prices_at(t)[fund_dates()[t:]] / charge_index()[:, t:]


def forward_fund(t: int) -> "Array":
    """By point and date after t, the forward price at t of the fund then."""
    held = np.maximum(np.cumsum(holdings(t), axis=1)[:, :-1], 0)
    return held * charge_index()[:, t + 1 :] / prices_at(t)[fund_dates()[t + 1 :]]


def fund_variance(t: int) -> "Array":
    """By point and date after t, the log variance of a lognormal with the fund's mean and variance."""
    spread = np.reshape(volatility(), (-1, 1)) ** 2 * (fund_years()[:, t:] - fund_years()[:, t : t + 1])
    held = np.cumsum(holdings(t), axis=1)
    square = np.cumsum(holdings(t) * (2 * held - holdings(t)) * np.exp(-spread), axis=1)
    return np.log(np.maximum(kit.ratio(square, held**2)[:, :-1] * np.exp(spread[:, 1:]), 1))


def death_strikes() -> "Array":
    """By point and step, what a death costs when there are no units and the guarantee pays."""
    guaranteed = variant("guarantees")
    steps = range(1, last_retirement() + 1)
    costs = [
        (guaranteed.outgo_on("death", t) - without_units().outgo_on("death", t)) * is_deferred(t - 1) for t in steps
    ]
    return np.column_stack(costs)


def death_multiples() -> "Array":
    """By point and step, what a death costs for each 1 of fund."""
    steps = range(1, last_retirement() + 1)
    costs = [with_units().outgo_on("death", t) - without_units().outgo_on("death", t) for t in steps]
    return kit.ratio(np.column_stack(costs), np.column_stack([with_units().fund_pp(t) for t in steps]))


def retirement_strike() -> "Vector":
    """The guaranteed fund, as at the run's date of retirement."""
    return sum((guaranteed_fund() * carry(t) * is_retiring(t) for t in range(last_retirement() + 1)), zeros())


def black_death_puts(t: int) -> "Array":
    """By point and step after t, the expected top-up on a death then, by Black's formula."""
    return kit.black_put(death_multiples()[:, t:] * forward_fund(t), death_strikes()[:, t:], fund_variance(t))


def black_fund_put(t: int) -> "Vector":
    """The top-up that is expected at t for the fund at retirement, by Black's formula."""
    if t >= last_retirement():
        return zeros()
    place = np.arange(len(zeros())), np.maximum(retirement_date() - t - 1, 0)
    return kit.black_put(forward_fund(t)[place], retirement_strike(), fund_variance(t)[place]) * is_deferred(t)


def is_simulated() -> "Mask":
    """Points whose guarantee has no closed form, since their fund buys or sells units on the way."""
    is_guaranteed = (guaranteed_fund() > 0) | (guaranteed_death_benefit() > 0)
    return is_guaranteed & is_deferred(0) & purchases().any(axis=1) & (volatility() > 0)


def equity_draws() -> "Array":
    """Standard normal numbers by step and scenario. The second half of the scenarios mirrors the first."""
    half = [np.random.default_rng([seed(), t]).standard_normal(scenarios() // 2) for t in range(last_retirement())]
    return np.hstack([half, np.negative(half)])


def simulation() -> "tuple[Array, Vector, Vector]":
    """Today's mean top-ups on death by step and at retirement, and the standard error of their value."""
    on_death, at_retirement, error = black_death_puts(0).copy(), black_fund_put(0).copy(), zeros().copy()
    for row in np.flatnonzero(is_simulated()):
        steps = int(retirement_date()[row])
        spread = (zeros() + volatility())[row] * np.sqrt(np.diff(fund_years()[row, : steps + 1]))[:, None]
        growth = np.exp(spread * equity_draws()[:steps] - spread**2 / 2)
        index = np.cumprod(growth, axis=0)
        held = np.maximum(index * np.cumsum(holdings(0)[row, :steps, None] * growth / index, axis=0), 0)
        fund = held * (charge_index()[row, 1 : steps + 1] / discount_matrix()[0, 1 : steps + 1])[:, None]
        deaths = np.maximum(death_strikes()[row, :steps, None] - death_multiples()[row, :steps, None] * fund, 0)
        top_up = np.maximum(retirement_strike()[row] - fund[-1], 0)
        on_death[row, :steps], at_retirement[row] = deaths.mean(axis=1), top_up.mean()
        pairs = (death_weights(0)[row, :steps] @ deaths + top_up_value(0)[row] * top_up).reshape(2, -1).mean(axis=0)
        error[row] = pairs.std(ddof=1) / np.sqrt(len(pairs))
    return on_death, at_retirement, error


def death_puts(t: int) -> "Array":
    """By point and step after t, the expected top-up on a death then."""
    if not is_simulated().any():
        return black_death_puts(t)
    if t == 0:
        return simulation()[0]
    today = [(puts * death_weights(0)).sum(axis=1) for puts in (death_puts(0), black_death_puts(0))]
    return black_death_puts(t) * kit.ratio(today[0], today[1], otherwise=1)[:, None]


def fund_put(t: int) -> "Vector":
    """The top-up that is expected at t for the fund at retirement."""
    if t >= last_retirement() or not guaranteed_fund().any():
        return zeros()
    if not is_simulated().any():
        return black_fund_put(t)
    return black_fund_put(t) * kit.ratio(simulation()[1], black_fund_put(0), otherwise=1) if t else simulation()[1]


def death_weights(t: int) -> "Array":
    """By point and step after t, the value at t of 1 paid on a death then, for a policy in force at t."""
    steps = fund_dates()[t + 1 :]
    staying = np.cumprod(np.column_stack([zeros() + 1, survival_rates()[:, steps[:-1]]]), axis=1)
    return staying * amounts("death_prob", last_retirement() + 1)[:, steps] * prices_at(t)[steps]


def guaranteed_opening_pp(t: int) -> "Vector":
    """The cash and annuity due at t that the guaranteed fund alone would buy."""
    return contract().variant("guarantees").outgo_on("start", t + 1) - bond_opening_pp(t)


def guaranteed_closing_pp(t: int) -> "Vector":
    """Expected outgo at t + 1 on the annuity that the guaranteed fund alone would buy."""
    return (expected_closing_pp("guarantees", t + 1) - bond_closing_pp(t)) * ~is_deferred(t)


def top_up_value(t: int) -> "Vector":
    """Value at t of adding 1 to the fund at retirement, for a policy in force at t."""
    if t >= horizon():
        return zeros()
    opening = value_of("guaranteed_opening_pp", horizon(), "discount_matrix")[:, t]
    closing = value_of("guaranteed_closing_pp", horizon(), "closing_prices")[:, t]
    return kit.ratio(opening + closing, contract().retirement_strike())


def fund_guarantee_pp(t: int) -> "Vector":
    """Value at t of the guaranteed fund. At retirement only its cash is left, as the annuity has the rest."""
    if t > last_retirement() or not guaranteed_fund().any():
        return zeros()
    top_up = np.maximum(contract().retirement_strike() - fund_space().fund_pp(t), 0) * is_retiring(t)
    return contract().fund_put(t) * top_up_value(t) + lump_sum_fraction() * top_up


def death_guarantee_pp(t: int) -> "Vector":
    """Value at t of the guaranteed death benefit."""
    if t >= last_retirement() or not guaranteed_death_benefit().any():
        return zeros()
    return (death_weights(t) * contract().death_puts(t)).sum(axis=1)


def guarantee_value_pp(t: int) -> "Vector":
    """Fourth part of the liability: the guarantees on death and at retirement, and the right to take cash instead."""
    return death_guarantee_pp(t) + fund_guarantee_pp(t) + cash_option_pp(t)


def guarantee_value() -> "Vector":
    """Value today of the guarantees. An annuity option counts at what it adds to the fund paid in cash."""
    return pols_if(0) * (guarantee_value_pp(0) + annuity_gain_pp())


def intrinsic_value() -> "Vector":
    """Value today of the guarantees if units and interest follow today's forward rates."""
    return variant("certain").guarantee_value() if guarantee_value().any() else zeros()


def time_value() -> "Vector":
    """What uncertainty adds to the value of the guarantees."""
    return guarantee_value() - intrinsic_value()


def bel_se() -> "Vector":
    """Standard error of the best estimate, which is nil unless a guarantee is simulated."""
    is_guaranteed = guaranteed_fund().any() or guaranteed_death_benefit().any()
    return pols_if(0) * simulation()[2] if is_guaranteed and is_simulated().any() else zeros()


def death_value_pp(t: int) -> "Vector":
    """Value at t of what a death in the next step costs, with its guarantee."""
    if t >= last_retirement():
        return zeros()
    if not guaranteed_death_benefit().any():
        return unit_death_value_pp(t)
    return unit_death_value_pp(t) + death_puts(t)[:, 0] * discount_matrix()[t, t + 1]


def prices_at(t: int) -> "Array":
    """For each date, the value at t of 1 due then. Past the projection, the last date's prices hold."""
    return discount_matrix()[min(t, horizon())]


def warn_guarantee_by_edit() -> "Rule":
    """A floor or a cap that an edit puts on a benefit is valued on one path of the units."""
    holds = zeros() == 0
    for t in {1, last_retirement() // 2 + 1, last_retirement()} if last_retirement() else ():
        for event in ("death", "lapse"):
            fixed = without_units().outgo_on(event, t)
            expected = (outgo_on(event, t) - fixed) * with_units().fund_pp(t)
            on_market = (with_units().outgo_on(event, t) - fixed) * fund_pp(t)
            holds = holds & kit.agree([expected], [on_market], scale=fund_pp(t) ** 2)
    message = (
        "a benefit is not in proportion to the fund, and is valued as if units earned the forward rates for certain. "
        "A guarantee then has no time value. To get it, use guaranteed_death_benefit or guaranteed_fund."
    )
    return kit.Rule(
        holds | (guaranteed_death_benefit() > 0) | (guarantee_years() > 0) | (guaranteed_fund() > 0), message
    )


