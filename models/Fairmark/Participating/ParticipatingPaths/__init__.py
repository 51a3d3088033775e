# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""One policy's benefit account along the fund's paths, and how it stands against the assets in valuation."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def account_growth(market: str, start: int, end: int) -> "Paths":
    """What 1 of account becomes between two dates, when each year earns the guarantee or a share of the return."""
    growth = np.ones((len(zeros()), scenario_count()))
    for t in range(start + 1, end + 1):
        running = t <= steps_left()[:, None]
        shared = running * participation_rate()[:, None] * fund_return(market, t)
        growth *= 1 + np.maximum(running * guaranteed_rate()[:, None], shared)
    return growth


def account_paths(market: str, t: int) -> "Paths":
    """The account at t, before any payment. It stands still after maturity."""
    if t == 0:
        return np.broadcast_to(benefit_account()[:, None], (len(zeros()), scenario_count()))
    if not has_regular_premiums():
        return account_paths(market, t - 1) * account_growth(market, t - 1, t)
    return (account_paths(market, t - 1) + premium_credited_pp(t)[:, None]) * account_growth(market, t - 1, t)


def deficit_paths(t: int) -> "Paths":
    """The account less the assets, on risk-neutral paths."""
    return account_paths("risk_neutral", t) - asset_paths("risk_neutral", t)


def expected_deficit(t: int) -> "Vector":
    """What the deficit is known to average, since the assets earn the forward rates."""
    return account_pp(t) - assets_pp(t)


def control_slope(payoff: str, control: str) -> "Vector":
    """The regression of one named cell on another: the multiple of the control that removes the most noise."""
    y, x = independent_samples(payoff), independent_samples(control)
    x = x - x.mean(axis=1, keepdims=True)
    return kit.ratio((x * (y - y[:, :1])).sum(axis=1), (x * x).sum(axis=1))


def controlled(payoff: str, control: str) -> "Paths":
    """A payoff less the noise that it shares with a control, which is known to average nil only on our own fund."""
    if scenario_count() < 2 or not is_fund_lognormal():
        return kit.line(_space, payoff)
    return kit.line(_space, payoff) - control_slope(payoff, control)[:, None] * kit.line(_space, control)


def maturity_steps() -> "list[int]":
    """The years in which a point of the block matures."""
    return np.unique(steps_left()).tolist()


def final_deficit() -> "Paths":
    """The account less the assets at each point's maturity."""
    return at_maturity("deficit_paths")


def final_deficit_error() -> "Paths":
    """The deficit at maturity less its known mean."""
    known = np.asarray(sum(expected_deficit(t) * (t == steps_left()) for t in maturity_steps()))
    return final_deficit() - known[:, None]


def bonus_paths() -> "Paths":
    """The terminal bonus: a share of what the assets have earned beyond the account."""
    if not terminal_bonus_share().any():
        return np.zeros((len(zeros()), scenario_count()))
    return terminal_bonus_share()[:, None] * np.maximum(-final_deficit(), 0)


def has_bonus() -> "Mask":
    """Whether any scenario pays the policy a terminal bonus."""
    return np.asarray(bonus_paths().any(axis=1))


def controlled_bonus() -> "Paths":
    """The terminal bonus with less noise, and the same true mean."""
    return controlled("bonus_paths", "final_deficit_error") if has_bonus().any() else bonus_paths()


