# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The sum assured: what a death costs beyond the account. It is a put on the account, and is simulated."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def sum_assured() -> "Vector":
    """The least payment on the death of one life."""
    return field("sum_assured")


def least_death_benefit_pp(t: int) -> "Vector":
    """The least that is paid on a death in year t."""
    return sum_assured() * is_covered(t)


def assured_steps() -> "list[int]":
    """The years in which any policy of the block has a least payment on death."""
    return [t for t in range(1, last_step() + 1) if least_death_benefit_pp(t).any()]


def death_top_up_paths(t: int) -> "Paths":
    """What must be added to the account and any terminal bonus on a death in year t, to make up the sum assured."""
    earned = account_paths("risk_neutral", t) + is_maturing(t)[:, None] * bonus_paths()
    return np.maximum(least_death_benefit_pp(t)[:, None] - earned, 0)


def death_top_up_pp(t: int) -> "Vector":
    """Expected payment on a death in year t beyond the account and any terminal bonus."""
    if not is_unstressed():
        return unstressed().death_top_up_pp(t) * account_multiple()
    return death_top_up_paths(t).mean(axis=1) if t in assured_steps() else zeros()


def top_up_share(t: int) -> "Vector":
    """What each 1 of that year's top-up costs a policy on risk in year t: the chance of death, net of reinsurance."""
    return death_prob(t) * linked_share("death", t) if t in assured_steps() else zeros()


def death_guarantee_values() -> "Paths":
    """Value today of the top-ups on death in each scenario."""
    values = np.zeros((len(zeros()), scenario_count()))
    for t in assured_steps():
        values = values + (pols_if(t - 1) * top_up_share(t) * policy_discount(t))[:, None] * death_top_up_paths(t)
    return values


def death_guarantee() -> "Vector":
    """The part of the best estimate that is the cost of the sum assured, net of reinsurance."""
    return death_guarantee_values().mean(axis=1)


def death_guarantee_se() -> "VectorOrBlank":
    """Standard error of the cost of the sum assured."""
    return standard_error("death_guarantee_values") if assured_steps() else zeros()


