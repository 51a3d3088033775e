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
    """Value on the policy's date t of 1 due at maturity."""
    return maturity_price() / policy_discount(t)


def premiums_to_come_pp(t: int) -> "Vector":
    """Value at t of the regular premiums from then on, for a policy that stays to maturity."""
    if t >= last_step() or not has_regular_premiums():
        return zeros()
    return premium_credited_pp(t + 1) + premiums_to_come_pp(t + 1) / forward_growth(t + 1)


def static_target_pp() -> "Vector":
    """Every premium from issue, rolled up to maturity at the static rate."""
    years = np.arange(1, term().max() + 1)
    regular = kit.look_up(np.cumsum((1 + static_rate()) ** years), term() - 1)
    return premium() * (1 + static_rate()) ** term() + premium_pp() * regular


def static_reserve_pp(t: int) -> "Vector":
    """The static reserve of one policy: its target discounted to t, less the premiums to come."""
    return static_target_pp() * price_to_maturity(t) - premiums_to_come_pp(t)


def last_reset(t: int) -> int:
    """The date of the latest reset."""
    return t - t % reset_interval()


def recent_return(market: str, reset: int) -> "Draws":
    """The fund's mean return since the reset before."""
    return np.asarray(sum(fund_return(market, reset - back) for back in range(reset_interval()))) / reset_interval()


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
    growth = 1 + (assumed_rate(market, rule, reset) if reset else static_rate())
    if not has_regular_premiums():
        return account_paths(market, reset) * growth ** np.maximum(steps_left() - reset, 0)[:, None]
    target = account_paths(market, reset)
    for t in range(reset + 1, last_step() + 1):
        target = np.where(is_covered(t)[:, None], (target + premium_credited_pp(t)[:, None]) * growth, target)
    return target


def mean_target_pp(reset: int) -> "Vector":
    """The expected target of the chosen rule, on the risk-neutral paths that the cash flows follow."""
    return dynamic_target("risk_neutral", dynamic_rule(), reset).mean(axis=1)


def static_reserve(t: int) -> "Vector":
    """The static reserve of the policies in force."""
    return pols_if(t) * static_reserve_pp(t) * carry(t)


def dynamic_reserve(t: int) -> "Vector":
    """The expected dynamic reserve of the policies in force: its target discounted to t, less the premiums to come."""
    if t >= last_step():
        return zeros()
    return pols_if(t) * (mean_target_pp(last_reset(t)) * price_to_maturity(t) - premiums_to_come_pp(t)) * carry(t)


def retrospective_reserve(t: int) -> "Vector":
    """The expected accounts of the policies in force."""
    return pols_if(t) * account_pp(t) * carry(t)


def opening_assets() -> "Vector":
    """The assets behind all the policies."""
    return policy_count() * assets()


def pv_premiums() -> "Vector":
    """Today's account, which stands for the premiums already paid, and the value of those to come."""
    return policy_count() * benefit_account() + present_value("premiums")


