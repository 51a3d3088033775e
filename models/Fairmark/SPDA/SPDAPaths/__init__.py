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


def static_lapse(lapses: str, t: int) -> "Draws | float":
    """The part of the lapse rate that does not follow the market."""
    return base_lapse() + (lapse_volatility() * normal_draws("lapse noise", t) if lapses == "random" else 0)


def lapse_limits() -> "tuple[float | None, float]":
    """The least and the most of the policies that can lapse: none and all."""
    return 0, 1


def lapse_rate(rates: str, lapses: str, t: int) -> "Paths":
    """The share of survivors who take their account at the end of year t. At maturity all do."""
    if lapses in ("up", "down"):
        central = lapse_rate(rates, "central", t)
        shock = np.maximum(lapse_shock() * abs(central), least_lapse_shock())
        rate = central + shock if lapses == "up" else central - shock
    else:
        lead = market_rate(rates, t) - guaranteed_rate()[:, None]
        rate = lapse_multiple(lapses, t) * lead + static_lapse(lapses, t)
    rate[t >= term()] = 1
    return np.clip(rate, *lapse_limits(), out=rate)


def account_paths(rates: str, lapses: str, t: int) -> "Paths":
    """The accounts of the policies that stay in force after year t."""
    if t == 0:
        return size()[:, None]
    staying = (1 - lapse_rate(rates, lapses, t)) * (1 - death_rate(t)[:, None])
    return staying * account_growth(rates, t) * account_paths(rates, lapses, t - 1)


def insurer_expense_rate() -> float:
    """The insurer bears the expenses, so they are part of the liability."""
    return expense_rate()


def outgo_paths(rates: str, lapses: str, t: int) -> "Paths":
    """Outgo at the end of year t: whole accounts on death, accounts less any charge on leaving, and expenses."""
    paid_on_lapse = (1 - death_rate(t)) * (1 - surrender_charge(t))
    paid_share = lapse_rate(rates, lapses, t) * paid_on_lapse[:, None] + death_rate(t)[:, None]
    return (paid_share * account_growth(rates, t) + insurer_expense_rate()) * account_paths(rates, lapses, t - 1)


def path_values(rates: str, lapses: str) -> "Paths":
    """Value today of each path's outgo."""
    return np.asarray(sum(outgo_paths(rates, lapses, t) * market_discount(rates, t) for t in range(1, last_step() + 1)))


