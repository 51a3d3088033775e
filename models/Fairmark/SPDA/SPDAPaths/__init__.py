# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The policies in force, and the value of one, along paths of interest and lapses."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def in_force_paths(t: int) -> "Paths":
    """Chance that a policy of today is in force at t, in each scenario."""
    if t == 0:
        return np.ones((len(zeros()), scenario_count()))
    return (in_force_paths(t - 1) - policy_paths("lapse", t)) * ((1 - death_prob(t)) * (t < term()))[:, None]


def policy_paths(group: str, t: int) -> "Paths":
    """The share of today's policies in a group in step t, in each scenario, before that step's deaths.

    The groups "start" and "end" are all those on risk. The group "lapse" would surrender, and "survival" would not.
    """
    if group == "lapse":
        return in_force_paths(t - 1) * lapse_prob_paths("simulated", expected_lapses(), t)
    return in_force_paths(t - 1) - policy_paths("lapse", t) if group == "survival" else in_force_paths(t - 1)


def outcome_cost_paths(rates: str, event: str, t: int) -> "Paths":
    """Outgo for one policy at the "start" of step t, or at its end after a "death", a "lapse" or "survival"."""
    return np.atleast_2d(along(rates).outgo_on(event, t)).T


def value_paths(rates: str, lapses: str, t: int) -> "Paths":
    """Value at t of the later outgo of one policy in force, along each path and under this space's stress."""
    if t >= last_step():
        return zeros()[:, None]
    start, death, lapse, survival = (outcome_cost_paths(rates, event, t + 1) for event in ("start", *outcomes()))
    dying, discount = death_prob(t + 1)[:, None], unstressed().path_step_discount(rates, t + 1)
    staying = survival + value_paths(rates, lapses, t + 1)
    alive = staying + lapse_prob_paths(rates, lapses, t + 1) * (lapse - staying)
    return start + dying * death * discount + (1 - dying) * discount * alive


def path_values(rates: str, lapses: str) -> "Paths":
    """Value today of the point's outgo along each path."""
    return policy_count()[:, None] * value_paths(rates, lapses, 0)


