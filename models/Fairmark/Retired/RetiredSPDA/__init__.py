# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Cells of the single premium deferred annuity that no result reads."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def withdrawals(t: int) -> "Vector":
    """Accounts of the living who leave at the end of year t, before any charge. Edit surrenders instead."""
    return (pols_lapse(t) + pols_maturity(t)) * account_pp(t)


def check_outgo_adds_up() -> "Mask":
    """Always met, since the outgo is now the sum of its parts."""
    return zeros() == 0


def staying_paths(rates: str, lapses: str, t: int) -> "Paths":
    """The point's policies in force at t along each path. Edit lapse_rate or mort_rate instead."""
    if t == 0:
        return policy_count()[:, None]
    alive = ((1 - death_prob(t)) * (t < term()))[:, None]
    return staying_paths(rates, lapses, t - 1) * alive * (1 - lapse_prob_paths(rates, lapses, t))


def account_paths(rates: str, lapses: str, t: int) -> "Paths":
    """The accounts of the policies that stay in force after year t. Edit account_pp instead."""
    return staying_paths(rates, lapses, t) * np.atleast_2d(along(rates).opening_account_pp(t + 1)).T


def outgo_paths(rates: str, lapses: str, t: int) -> "Paths":
    """Net outgo of year t along each path, at its end. Edit a contract cell such as death_benefit_pp instead."""
    opening = staying_paths(rates, lapses, t - 1) * value_paths(rates, lapses, t - 1) / path_step_discount(rates, t)
    return opening - staying_paths(rates, lapses, t) * value_paths(rates, lapses, t)


def credited_balance(t: int) -> "Vector":
    """Expected accounts at the end of year t, with their interest and before anyone leaves. Edit account_pp instead."""
    return pols_exposed(t) * account_pp(t)


def lapse_quantile(rates: str) -> "Vector":
    """The quantile of today's liability under random lapses. Edit value_quantile instead."""
    return policy_count() * value_quantile(rates, "capital", 0)


def runoff_share(t: int) -> "Vector":
    """The best estimate at t over today's. Edit driver instead, with capital_runoff=proportional."""
    return kit.ratio(bel(t), bel(0))


def adverse_ranks() -> "Array":
    """For each point, the first and last rank of the scenarios of a low or high path. Edit tail_ranks instead."""
    return np.tile(tail_ranks(), (len(zeros()), 1))


def adverse_weights() -> "Paths":
    """Equal weights on the scenarios of the low or the high path, whichever is worse. Edit tail_weights instead."""
    sides = np.where(simulated_loss("low") >= simulated_loss("high"), "low", "high").tolist()
    return np.array([tail_weights(side, years) for side, years in zip(sides, term().tolist(), strict=True)])


def market_discount(rates: str, t: int) -> "Paths":
    """Value today of 1 due at the run's date t, along a path. Edit one_year_rate instead."""
    return market_discount(rates, t - 1) * path_step_discount(rates, t) if t else np.ones((1, 1))


