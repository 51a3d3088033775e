# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Reserves that discount a target benefit, and the reserves on which profit is reported.

A dynamic reserve starts from today's account at the static rate, and is reset at even intervals from today.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def static_rate() -> float:
    """The crediting rate that the static reserve assumes throughout."""
    return parameter("static_rate")


def reset_interval() -> int:
    """Years between the resets of a dynamic reserve."""
    return parameter("reset_interval")


def downside_share() -> float:
    """The share of a return below the drift by which rule 4 lowers its rate."""
    return parameter("downside_share")


def price_to_maturity(t: int) -> "Vector":
    """Value at t of 1 due at maturity."""
    return maturity_price() / discount_factor(t)


def static_reserve_pp(t: int) -> "Vector":
    """The premium, rolled up over the whole term at the static rate and discounted to t."""
    return premium() * (1 + static_rate()) ** term() * price_to_maturity(t)


def last_reset(t: int) -> int:
    """The date of the latest reset."""
    return t - t % reset_interval()


def recent_return(market: str, reset: int) -> "Draws":
    """The fund's mean return since the reset before."""
    return np.mean([fund_return(market, reset - back) for back in range(reset_interval())], axis=0)


def recent_credit(market: str, reset: int) -> "Paths":
    """The mean crediting rate since the reset before."""
    years = range(reset - reset_interval(), reset)
    return np.mean([account_growth(market, start, start + 1) for start in years], axis=0) - 1


def assumed_rate(market: str, rule: int, reset: int) -> "Paths":
    """The crediting rate that a rule assumes from a reset to maturity."""
    share, guarantee = participation_rate()[:, None], guaranteed_rate()[:, None]
    if rule == 1:
        return np.maximum(static_rate(), share * recent_return(market, reset))
    if rule == 2:
        return np.maximum(guarantee, share * recent_return(market, reset))
    if rule == 3:
        return np.maximum(guarantee, recent_credit(market, reset))
    lead = recent_return(market, reset) - drift()
    return static_rate() + np.where(lead > 0, share, downside_share()) * lead


def dynamic_target(market: str, rule: int, reset: int) -> "Paths":
    """The benefit at maturity that a rule expects, from one reset to the next."""
    rate = assumed_rate(market, rule, reset) if reset else static_rate()
    return account_paths(market, reset) * (1 + rate) ** np.maximum(steps_left() - reset, 0)[:, None]


def static_reserve(t: int) -> "Vector":
    """The static reserve of the policies in force."""
    return pols_if(t) * static_reserve_pp(t)


def dynamic_reserve(t: int) -> "Vector":
    """The expected dynamic reserve of the policies in force, on the risk-neutral paths that the cash flows follow."""
    if t >= last_step():
        return zeros()
    target = dynamic_target("risk_neutral", dynamic_rule(), last_reset(t)).mean(axis=1)
    return pols_if(t) * target * price_to_maturity(t)


def retrospective_reserve(t: int) -> "Vector":
    """The expected accounts of the policies in force."""
    return pols_if(t) * account_pp(t)


def opening_assets() -> "Vector":
    """The assets behind all the policies."""
    return policy_count() * assets()


def pv_premiums() -> "Vector":
    """Today's account, which stands for the single premium, and the value of any later premiums."""
    return size() + present_value("premiums")


