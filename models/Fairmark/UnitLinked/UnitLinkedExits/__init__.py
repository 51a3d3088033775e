# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""How policies leave. In each year deaths come first, then surrenders, then transfers; all are paid at its end."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def surrender_rate() -> float:
    """Yearly share of deferred policies that surrender, once they may."""
    return parameter("surrender_rate")


def transfer_rate() -> float:
    """Yearly share of deferred policies that move to another insurer, once they may."""
    return parameter("transfer_rate")


def surrender_wait() -> int:
    """Years from issue before a policy may be surrendered."""
    return parameter("surrender_wait")


def transfer_wait() -> int:
    """Years from issue before a policy may be transferred."""
    return parameter("transfer_wait")


def base_lapse_rates() -> "Array":
    """The surrender rate and the transfer rate, which the lapse stresses move together."""
    return np.array([surrender_rate(), transfer_rate()])


def may_surrender(t: int) -> "Mask":
    """Policies that may be surrendered from t to t + 1."""
    return is_deferred(t) & (duration() + t >= surrender_wait())


def may_transfer(t: int) -> "Mask":
    """Policies that may be transferred from t to t + 1."""
    return is_deferred(t) & (duration() + t >= transfer_wait())


def last_lapse() -> int:
    """The last step in which any policy of the block can lapse."""
    return last_retirement() if has_lapses() else 0


def surrender_prob(t: int) -> "Vector":
    """Chance that a policy in force at the start of step t is surrendered in it."""
    if not 0 < t <= last_lapse():
        return zeros()
    return (1 - mort_rate(t)) * lapse_rates()[0] * may_surrender(t - 1)


def transfer_prob(t: int) -> "Vector":
    """Chance that a policy in force at the start of step t is transferred in it."""
    if not 0 < t <= last_lapse():
        return zeros()
    return (1 - mort_rate(t) - surrender_prob(t)) * lapse_rates()[1] * may_transfer(t - 1)


def survival_rate(t: int) -> "Vector":
    """Chance that a policy in force at the start of step t is still in force at its end."""
    if t > last_lapse():
        return 1 - mort_rate(t)
    return 1 - mort_rate(t) - surrender_prob(t) - transfer_prob(t)


def pols_if(t: int) -> "Vector":
    """Policies expected in force at t."""
    if t >= horizon():
        return zeros()
    return pols_if(t - 1) * survival_rate(t) if t else policy_count()


def check_exits_add_up() -> "Mask":
    """Deaths, surrenders and transfers add up to the opening count."""
    deaths = sum(pols_if(t - 1) * mort_rate(t) for t in range(1, horizon() + 1))
    lapses = sum(pols_if(t - 1) * (surrender_prob(t) + transfer_prob(t)) for t in range(1, last_lapse() + 1))
    return kit.agree([policy_count()], [deaths, lapses])


