# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The policies in force. In each step new policies start, then lives die, then survivors lapse or mature.

The stresses act here, on whatever mort_rate and lapse_rate return.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stress_size(name: str) -> float:
    """The size of a stress."""
    return parameter(f"stress_{name}")


def mortality_stress() -> float:
    """Relative change in mortality under this stress."""
    return stress_size(life_stress()) if life_stress() in ("mortality", "longevity") else 0.0


def mortality_addition() -> float:
    """Addition to each life's yearly mortality under this stress."""
    return stress_size("catastrophe") if life_stress() == "catastrophe" else 0.0


def lives_at_risk() -> "Whole":
    """How many lives a catastrophe can strike on one policy."""
    return (has_life() | (mort_rate(1) > 0)).astype(int)


def is_death_certain(t: int) -> "Mask":
    """Whether the life has reached the end of its table in step t. No stress or edit lets it live on."""
    return (table_mort_rate(t) >= 1) & has_life() if has_life().any() else has_life()


def expected_death_prob(t: int) -> "Vector":
    """Chance that a policy on risk in step t ends in a death, for the true length of the step."""
    return np.where(is_death_certain(t), 1, kit.step_rate(mort_rate(t), 1 / step_share(t))) * is_covered(t)


def annual_mort_rate(t: int) -> "Vector":
    """The yearly rate to which the chance of death in step t amounts."""
    return kit.yearly_rate(expected_death_prob(t), steps_a_year(t))


def death_prob(t: int) -> "Vector":
    """Chance that a policy on risk in step t ends in a death, under this stress."""
    best = unstressed()
    if outcome():
        return best.is_covered(t) * float(outcome() == "death")
    if life_stress() not in ("mortality", "longevity", "catastrophe"):
        return best.expected_death_prob(t)
    yearly = best.annual_mort_rate(t) * (1 + mortality_stress())
    if mortality_addition():
        yearly = yearly + mortality_addition() * best.lives_at_risk() * best.is_covered(t)
    stressed = kit.step_rate(np.minimum(yearly, 1), best.steps_a_year(t))
    return np.where(best.is_death_certain(t), best.expected_death_prob(t), stressed)


def is_maturing(t: int) -> "Mask":
    """Whether the policy reaches the end of its term at t."""
    return (steps_left() == t) & (t > 0)


def may_lapse(t: int) -> "Mask":
    """Whether the policy can lapse in step t. Nobody gives up a benefit on the day that it matures."""
    if not is_maturing(t).any():
        return is_covered(t)
    return is_covered(t) & ~(is_maturing(t) & (closing_benefit_pp(t) > 0))


def expected_lapse_prob(t: int) -> "Vector":
    """Chance that a policy whose life survives step t lapses at its end, for the true length of the step."""
    return kit.step_rate(lapse_rate(t), 1 / step_share(t)) * may_lapse(t)


def lapse_prob(t: int) -> "Vector":
    """Chance that a policy whose life survives step t lapses at its end, under this stress."""
    best = unstressed()
    if outcome():
        return best.is_covered(t) * float(outcome() == "lapse")
    if life_stress() not in ("lapse_up", "lapse_down"):
        return best.expected_lapse_prob(t)
    yearly = best.annual_lapse_prob(t)
    stressed = np.clip(yearly * (1 + stress_size(life_stress())), yearly - stress_size("lapse_down_limit"), 1)
    return kit.step_rate(stressed, best.steps_a_year(t))


def has_lapses() -> bool:
    """Whether any policy lapses. If none does, scaling the rates changes nothing."""
    return any(unstressed().expected_lapse_prob(t).any() for t in range(1, horizon() + 1))


def survival_rate(t: int) -> "Vector":
    """Chance that a policy on risk in step t neither dies nor lapses in it."""
    return (1 - death_prob(t)) * (1 - lapse_prob(t))


def joining_step() -> "Whole":
    """The step at whose start the policies come on risk, or 0 for those that count as in force today."""
    return np.where(is_new(), 0, issue_step())


def pols_future(t: int) -> "Vector":
    """Policies still to be issued at t."""
    return policy_count() * (t < joining_step()) if t < joining_step().max() else zeros()


def pols_new_biz(t: int) -> "Vector":
    """Policies issued at the start of step t."""
    return policy_count() * (t == joining_step()) if 0 < t <= joining_step().max() else zeros()


def pols_exposed(t: int) -> "Vector":
    """Policies on risk in step t. An outcome is tried on those expected, or on one if none is left."""
    if outcome():
        return np.where(unstressed().pols_exposed(t) > 0, unstressed().pols_exposed(t), unstressed().is_covered(t))
    return (pols_if(t - 1) + pols_new_biz(t)) if 0 < t <= horizon() else zeros()


def pols_if(t: int) -> "Vector":
    """Policies in force at t: after its exits, and before the next step's new business."""
    if not (is_unstressed() or life_stress() or is_tried(t)):
        return unstressed().pols_if(t)
    staying = pols_exposed(t) * survival_rate(t) if t > 0 else policy_count() - pols_future(0)
    return staying * (t < steps_left())


def pols_valued(t: int) -> "Vector":
    """The policies that the liability at t is for: those in force, and those still to be issued."""
    return pols_if(t) + pols_future(t)


def pols_death(t: int) -> "Vector":
    """Deaths in step t."""
    return pols_exposed(t) * death_prob(t)


def pols_lapse(t: int) -> "Vector":
    """Lapses at the end of step t."""
    return pols_exposed(t) * (1 - death_prob(t)) * lapse_prob(t)


def pols_maturity(t: int) -> "Vector":
    """Policies that reach the end of their term at t."""
    if not is_maturing(t).any():
        return zeros()
    return pols_exposed(t) * (1 - death_prob(t)) * (1 - lapse_prob(t)) * is_maturing(t)


def check_rates_are_chances() -> "Mask":
    """Every chance of death or lapse lies between 0 and 1.

    Edit mort_rate or lapse_rate. Each is the chance for one step, not for a year.
    """
    chances = [rate(t) for rate in (death_prob, lapse_prob) for t in range(horizon() + 1)]
    return (kit.least(chances) >= lowest_chance()) & (kit.greatest(chances) <= 1 + kit.ROUNDING)


def lowest_chance() -> float:
    """The least that a chance of exit may be: nil, to rounding."""
    return -kit.ROUNDING


def check_exits_add_up() -> "Mask":
    """Every policy ends in a death, a lapse or its maturity.

    To change how policies leave, edit mort_rate or lapse_rate, and not a count of policies.
    """
    exits = (pols_death(t) + pols_lapse(t) + pols_maturity(t) for t in range(1, horizon() + 1))
    return kit.agree([pols_valued(0)], exits)


def guard_stresses_reach_policies() -> "Mask":
    """The stresses, which act within death_prob and lapse_prob, reach the policies in force.

    Edit mort_rate or lapse_rate, and not death_prob, lapse_prob, survival_rate or a count of policies.
    """
    holds = zeros() == 0
    for t in range(1, min(horizon(), 2) + 1):
        dying, lapsing = under_outcome("death", t), under_outcome("lapse", t)
        for tried, leaving in ((dying, dying.pols_death(t)), (lapsing, lapsing.pols_lapse(t))):
            all_leave = kit.agree([leaving], [tried.pols_exposed(t)]) & (tried.survival_rate(t) == 0)
            holds = holds & (all_leave | ~is_covered(t))
    return holds


def annual_lapse_prob(t: int) -> "Vector":
    """The yearly rate to which the chance of a lapse in step t amounts."""
    return kit.yearly_rate(expected_lapse_prob(t), steps_a_year(t))


