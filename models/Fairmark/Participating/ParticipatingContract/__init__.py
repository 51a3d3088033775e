# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The contract's terms, and the policies that stay in force. All who leave do so at the end of a year."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium() -> "Vector":
    """The single premium of one policy."""
    return field("premium")


def term() -> "Whole":
    """Years from issue to maturity."""
    return field("term")


def guaranteed_rate() -> "Vector":
    """The least that is credited in a year."""
    return field("guaranteed_rate")


def participation_rate() -> "Vector":
    """The share of the fund's return that is credited, where that beats the guarantee."""
    return field("participation_rate")


def terminal_bonus_share() -> "Vector":
    """The policyholder's share of any surplus at maturity."""
    return field("terminal_bonus_share")


def benefit_account() -> "Vector":
    """Today's benefit account of one policy. A new one starts at its premium."""
    return np.where(given("benefit_account"), field("benefit_account"), premium())


def assets() -> "Vector":
    """Today's assets behind one policy. Unless given, they equal its account."""
    return np.where(given("assets"), field("assets"), benefit_account())


def base_lapse() -> float:
    """The yearly rate of surrender. At nil the contract cannot be surrendered."""
    return parameter("base_lapse")


def surrender_charge() -> float:
    """The share of its benefit that a policy gives up on surrender."""
    return parameter("surrender_charge")


def steps_left() -> "Whole":
    """Years to maturity."""
    return np.maximum(term() - duration(), 0)


def size() -> "Vector":
    """A point's size is the benefit account of all its policies."""
    return benefit_account() * policy_count()


def survival_rate(t: int) -> "Vector":
    """Chance that a policy in force at the start of year t is so after its end."""
    return (1 - death_prob(t)) * (1 - lapse_prob(t)) * (t < steps_left())


def paid_share(t: int) -> "Vector":
    """The share of the accounts paid out at the end of year t: on death, on surrender, or all at maturity."""
    if not 0 < t <= last_step():
        return zeros()
    return sum((outcome_prob(event, t) * owed_share(event, t) for event in outcomes()), zeros())


def survival(t: int) -> "Vector":
    """Chance that one of today's policies is in force at t."""
    if t >= last_step():
        return zeros()
    return survival(t - 1) * survival_rate(t) if t else zeros() + 1


def require_not_matured() -> "Rule":
    """A contract needs a year or more to run."""
    return kit.Rule(duration() < term(), "is not less than the term. Give the term from issue.", "duration")


def require_benefit_account() -> "Rule":
    """What has been credited since issue cannot be guessed."""
    remedy = "is needed where the duration is above 0. Give today's account of one policy."
    return kit.Rule(given("benefit_account") | (duration() == 0), remedy, "benefit_account")


def warn_input_assets_assumed() -> "Rule":
    """The assets of a contract in force seldom equal its account."""
    message = "no assets are given, so the default measures and any bonus take them to equal the benefit account."
    return kit.Rule(given("assets") | (duration() == 0), message)


def annual_lapse_rate() -> float:
    """The yearly rate of surrender, where there is no lapse table."""
    return base_lapse()


def single_premium_pp() -> "Vector":
    """The single premium, on which a new policy earns commission."""
    return premium()


def can_surrender() -> "Mask":
    """Whether the policy has the right to surrender. It has if any lapses are assumed."""
    return np.any([lapse_rate(t) * is_covered(t) > 0 for t in range(last_step() + 1)], axis=0)


def may_lapse(t: int) -> "Mask":
    """Whether the policy can be surrendered in year t. In its last year it matures."""
    return is_covered(t) & (t < steps_left())


def may_surrender_now(t: int) -> "Mask":
    """Whether the policy could be given up at t."""
    return is_covered(t + 1) & can_surrender()


def outcome_prob(event: str, t: int) -> "Vector":
    """Chance that year t ends in a "death", a "lapse" or "survival"."""
    if event == "death":
        return death_prob(t)
    return (1 - death_prob(t)) * (lapse_prob(t) if event == "lapse" else 1 - lapse_prob(t))


def owed_share(event: str, t: int) -> "Vector":
    """What the policyholder is owed on an outcome of year t, for each 1 of account and bonus."""
    gross = contract().variant("gross") if is_reinsured() else contract()
    return kit.ratio(gross.outgo_on(event, t), account_and_bonus_pp(t)) * is_covered(t)


