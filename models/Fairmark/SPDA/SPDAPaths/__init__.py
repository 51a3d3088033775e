# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The account and its outgo along paths of interest and lapses.

`rates` is "simulated", "forward" or "adverse". `lapses` is "random", "central", or central and shocked "up" or "down".
Where neither is random, a cell of paths has a single one.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def base_lapse() -> float:
    """The yearly lapse rate when the market pays what the guarantee does."""
    return parameter("base_lapse")


def dynamic_lapse() -> float:
    """Scale of the random multiple by which lapses follow the market's lead over the guarantee."""
    return parameter("dynamic_lapse")


def lapse_volatility() -> float:
    """Standard deviation of the part of a year's lapse rate that nothing explains."""
    return parameter("lapse_volatility")


def lapse_shock() -> float:
    """The shock to a lapse rate, as a share of it."""
    return parameter("lapse_shock")


def least_lapse_shock() -> float:
    """The smallest shock to a lapse rate."""
    return parameter("least_lapse_shock")


def market_rate(rates: str, t: int) -> "Array":
    """The one-year rate earned in year t. Its axes, each of which may have one entry, are point and scenario."""
    if rates == "simulated":
        return one_year_rate(t - 1)[None, :]
    return adverse_rate(t)[:, None] if rates == "adverse" else np.array([[forward_rate(t)]])


def market_discount(rates: str, t: int) -> "Array":
    """Value today of 1 due at t along those rates, with the same axes."""
    return market_discount(rates, t - 1) / (1 + market_rate(rates, t)) if t else np.ones((1, 1))


def account_growth(rates: str, t: int) -> "Paths":
    """One plus the crediting rate: the market's less the spread, and never below the guarantee."""
    return np.maximum(1 + guaranteed_rate()[:, None], market_rate(rates, t) + (1 - spread()[:, None]))


def lapse_multiple(lapses: str, t: int) -> "Draws | float":
    """How strongly lapses follow the market: the size of a normal number, or centrally the mean of that size."""
    return dynamic_lapse() * (abs(normal_draws("lapse multiple", t)) if lapses == "random" else np.sqrt(2 / np.pi))


def static_lapse(lapses: str, t: int) -> "Array":
    """The part of the lapse rate that does not follow the market, by point and scenario."""
    noise = lapse_volatility() * normal_draws("lapse noise", t) if lapses == "random" else 0
    return yearly_lapse_rate(t)[:, None] + noise


def lapse_limits() -> "tuple[float | None, float]":
    """The least and the most of the policies that can lapse: none and all."""
    return 0, 1


def lapse_rate(rates: str, lapses: str, t: int) -> "Paths":
    """The share of survivors who take their account at the end of year t, before any stress. At maturity all do."""
    if lapses in ("up", "down"):
        return leaving_rate(rates, lapses, t)
    lead = market_rate(rates, t) - guaranteed_rate()[:, None]
    rate = lapse_multiple(lapses, t) * lead + static_lapse(lapses, t)
    return np.where(t < term()[:, None], np.clip(rate, *lapse_limits()), 1)


def account_paths(rates: str, lapses: str, t: int) -> "Paths":
    """The accounts of the policies that stay in force after year t."""
    if t == 0:
        return size()[:, None]
    staying = (1 - leaving_rate(rates, lapses, t)) * (1 - death_rate(t)[:, None])
    return staying * account_growth(rates, t) * account_paths(rates, lapses, t - 1)


def insurer_expense_rate() -> float:
    """The insurer bears the expenses, so they are part of the liability."""
    return expense_rate()


def outgo_paths(rates: str, lapses: str, t: int) -> "Paths":
    """Net outgo of year t, at its end. Each amount of the contract's cells is spread over the paths by their accounts."""
    alive, staying = 1 - death_rate(t), outgo_share("survival", t)
    always = death_rate(t) * outgo_share("death", t) + alive * staying
    on_leaving = alive * (outgo_share("lapse", t) - staying) * may_lapse(t)
    paid = (leaving_rate(rates, lapses, t) * on_leaving[:, None] + always[:, None]) * account_growth(rates, t)
    at_end = kit.ratio(pols_exposed(t) * year_end_expenses_pp(t), opening_balance(t))
    at_start = kit.ratio(pols_exposed(t) * outgo_on("start", t), account_balance(t - 1))
    costs = at_end[:, None] + at_start[:, None] * (1 + market_rate(rates, t)) if at_start.any() else at_end[:, None]
    return (paid + costs) * account_paths(rates, lapses, t - 1)


def path_values(rates: str, lapses: str) -> "Paths":
    """Value today of each path's outgo. A policy with no account has only its costs, which no path moves."""
    paid = sum(outgo_paths(rates, lapses, t) * market_discount(rates, t) for t in range(1, last_step() + 1))
    return np.asarray(paid + (bel(0) * (size() == 0))[:, None])


def annual_lapse_rate() -> float:
    """The yearly lapse rate when the market pays what the guarantee does, where there is no lapse table."""
    return base_lapse()


def leaving_rate(rates: str, lapses: str, t: int) -> "Paths":
    """The share of survivors who leave at the end of year t. The shocks act here, on whatever lapse_rate returns."""
    if lapses in ("up", "down"):
        central = leaving_rate(rates, "central", t)
        shock = np.maximum(lapse_shock() * abs(central), least_lapse_shock())
        rate = np.clip(central + shock if lapses == "up" else central - shock, *lapse_limits())
    else:
        rate = lapse_rate(rates, lapses, t)
        rate = np.reshape(rate, (-1, 1)) if np.ndim(rate) < 2 else rate
    return np.where(may_lapse(t)[:, None], rate, 1)


def outgo_share(event: str, t: int) -> "Vector":
    """What a "death", a "lapse" or "survival" costs at the end of year t, for each 1 of account, expenses apart."""
    return kit.ratio(outgo_on(event, t) - year_end_expenses_pp(t), account_pp(t))


def year_end_expenses_pp(t: int) -> "Vector":
    """The expenses of a policy that are paid at the end of year t."""
    return per_policy("expenses", t) * late_expense_share(t) * carry(t)


