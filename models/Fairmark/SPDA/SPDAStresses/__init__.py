# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The values on another basis and on a mass lapse, scenario by scenario."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def next_day_surrender_paths(t: int) -> "Paths":
    """What a policy in force costs if it is surrendered just after t, in each scenario."""
    cost = along("simulated").variant("next_day").surrender_cost_pp(t)
    return np.atleast_2d(cost * (1 - withdrawn_share(t))).T


def mass_lapse_capital(t: int) -> "Vector":
    """Loss when a share of the policies that are worth keeping surrender at once."""
    if t >= last_step():
        return zeros()
    strain = np.maximum(in_force_mean("next_day_surrender_paths", t) - bel_pp(t), 0)
    return stress_size("mass_lapse") * pols_if(t) * may_surrender_now(t) * strain


def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability at t for the policies and accounts that the best estimate has in each scenario."""
    if t >= last_step():
        return zeros()
    adjusted = on_basis("risk_adjusted")
    expected, moved = (space.along("simulated").opening_account_pp(t + 1) for space in (_space, adjusted))
    policies = in_force_paths(t) * np.atleast_2d(kit.ratio(expected, moved, otherwise=1)).T
    value = policy_count() * (policies * adjusted.policy_values(t) * adjusted.point_weights(t)).sum(axis=1)
    return bel(t) + value - pols_if(t) * bel_pp(t)


def require_same_scenario_count() -> "Rule":
    """The bases are compared scenario by scenario."""
    message = "The risk-adjusted basis has another number of scenarios than the best estimate. Give both the same."
    return kit.Rule(len({space.scenario_count() for space in valuation_bases()}) == 1, message)


