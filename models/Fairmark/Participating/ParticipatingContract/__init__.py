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


def regular_premium() -> "Vector":
    """The premium of one policy at the start of each policy year."""
    return field("regular_premium")


def premium_pp() -> "Vector":
    """Each regular premium that one policy pays."""
    return regular_premium()


def premium_credited_pp(t: int) -> "Vector":
    """The premium that is added to the account, and to the assets, at the start of step t."""
    return premium_pp() * premiums_due(t)


def has_regular_premiums() -> bool:
    """Whether any policy has a premium still to be credited."""
    return any(premium_credited_pp(t).any() for t in range(1, last_step() + 1))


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
    """Today's benefit account of one policy, before a premium due today. In its first year it is the premiums paid."""
    return np.where(given("benefit_account"), field("benefit_account"), premium() + premium_pp() * ~is_new())


def return_to_date() -> "Vector":
    """The fund's return from the last anniversary to today. It is not yet credited to the account."""
    return field("return_to_date")


def assets() -> "Vector":
    """Today's assets behind one policy. Unless given, they equalled its account on the last anniversary."""
    return np.where(given("assets"), field("assets"), benefit_account() * (1 + return_to_date()))


def opening_account_pp() -> "Vector":
    """Today's benefit account of one policy, with a premium that is due today."""
    return benefit_account() + premium_credited_pp(1)


def base_lapse() -> float:
    """The yearly rate of surrender, for the policies that have that right."""
    return parameter("base_lapse")


def surrender_charge() -> float:
    """The share of its benefit that a policy gives up on surrender."""
    return parameter("surrender_charge")


def surrender_word() -> "Labels":
    """The column can_surrender in lower case."""
    return np.char.lower(field("can_surrender").astype(str))


def can_surrender() -> "Mask":
    """Whether the policy has the right to surrender. If its column is blank, it has where any lapses are assumed."""
    has_lapses_assumed = np.any([lapse_rate(t) * is_covered(t) > 0 for t in range(1, last_step() + 1)], axis=0)
    return np.where(given("can_surrender"), np.isin(surrender_word(), ["yes", "y", "true", "1"]), has_lapses_assumed)


def steps_left() -> "Whole":
    """Anniversaries still to come, the last of which is the maturity."""
    return np.maximum(term() - duration(), 0)


def years_left(t: int) -> "Vector":
    """Years from the policy's date t to its maturity."""
    return np.maximum(steps_left() - step_elapsed() - years_ahead(t), 0)


def size() -> "Vector":
    """A point's size is the benefit account of all its policies."""
    return opening_account_pp() * policy_count()


def survival_rate(t: int) -> "Vector":
    """Chance that a policy in force at the start of year t is so after its end."""
    return (1 - death_prob(t)) * (1 - lapse_prob(t)) * (t < steps_left())


def survival(t: int) -> "Vector":
    """Chance that one of today's policies is in force at t."""
    if t >= last_step():
        return zeros()
    return survival(t - 1) * survival_rate(t) if t else zeros() + 1


def require_not_matured() -> "Rule":
    """A contract must have some time left to run."""
    return kit.Rule(duration() < term(), "is not less than the term. Give the term from issue.", "duration")


def require_premium() -> "Rule":
    """Only a policy with regular premiums may leave the single premium out."""
    remedy = "is needed where there is no regular_premium. Give the single premium of one policy."
    return kit.Rule(given("premium") | (regular_premium() > 0), remedy, "premium")


def require_part_year() -> "Rule":
    """On an anniversary the year's return has been credited, and no part of the next year has passed."""
    remedy = (
        "is the return since the last anniversary, and this policy is on one. Leave it blank, or place the policy "
        "between anniversaries with issue_date or duration_mth."
    )
    return kit.Rule((return_to_date() == 0) | (step_elapsed() > 0), remedy, "return_to_date")


def require_surrender_word() -> "Rule":
    """Anything but yes or no would be taken for no."""
    is_known = np.isin(surrender_word(), ["yes", "y", "true", "1", "no", "n", "false", "0"])
    return kit.Rule(is_known | ~given("can_surrender"), "is not yes or no. Write one of them.", "can_surrender")


def require_life_assured() -> "Rule":
    """A sum assured is worth nothing without deaths."""
    remedy = "is paid on death, and this policy names no life. Give its age and sex, or leave this blank."
    return kit.Rule((sum_assured() == 0) | has_life(), remedy, "sum_assured")


def require_life_reinsured() -> "Rule":
    """Reinsurance of death claims is worth nothing without deaths."""
    remedy = "is a share of death claims, and this policy names no life. Give its age and sex, or make this 0."
    return kit.Rule((reinsured_share() == 0) | has_life(), remedy, "reinsured_share")


def require_benefit_account() -> "Rule":
    """What has been credited since issue cannot be guessed."""
    remedy = "is needed where the duration is above 0. Give today's account of one policy."
    return kit.Rule(given("benefit_account") | (duration() == 0), remedy, "benefit_account")


def warn_input_assets_assumed() -> "Rule":
    """The assets of a contract in force seldom equal its account."""
    message = "no assets are given, so the default measures and any bonus take them to equal the benefit account."
    return kit.Rule(given("assets") | (duration() == 0), message)


def warn_input_return_assumed() -> "Rule":
    """The next credit rests on the whole policy year's return, part of which is already known."""
    message = (
        "it is between anniversaries and has no return_to_date, so the fund is taken to have earned nothing since "
        "the last one. Give the return, even if it is 0."
    )
    return kit.Rule(given("return_to_date") | (step_elapsed() == 0) | (participation_rate() == 0), message)


def takes_surrender_right() -> "Mask":
    """Where the margin rests on lapse stresses, and the file does not say whether the policy can be surrendered."""
    return ~given("can_surrender") & (charges_for_capital() and capital_method() == "standard_formula")


def warn_surrender_taken_as_yes() -> "Rule":
    """The right to surrender brings capital for a mass lapse, however few lapses are assumed."""
    message = "can_surrender is blank and is taken as yes, since lapses are assumed. A mass lapse is then stressed."
    return kit.Rule(~(takes_surrender_right() & can_surrender()), message)


def warn_surrender_taken_as_no() -> "Rule":
    """A right to surrender that nobody is expected to use would still bring capital for a mass lapse."""
    message = "can_surrender is blank and is taken as no, since no lapses are assumed. No mass lapse is then stressed."
    return kit.Rule(~(takes_surrender_right() & ~can_surrender()), message)


def annual_lapse_rate() -> float:
    """The yearly rate of surrender, where there is no lapse table."""
    return base_lapse()


def single_premium_pp() -> "Vector":
    """The single premium, on which a new policy earns commission."""
    return premium()


def may_lapse(t: int) -> "Mask":
    """Whether the policy can be surrendered at the end of year t. In its last year it matures."""
    return is_covered(t) & (t < steps_left()) & can_surrender()


def may_surrender_now(t: int) -> "Mask":
    """Whether the policy could be given up at t."""
    return is_covered(t + 1) & can_surrender()


def outcome_prob(event: str, t: int) -> "Vector":
    """Chance that year t ends in a "death", a "lapse" or "survival"."""
    if event == "death":
        return death_prob(t)
    return (1 - death_prob(t)) * (lapse_prob(t) if event == "lapse" else 1 - lapse_prob(t))


