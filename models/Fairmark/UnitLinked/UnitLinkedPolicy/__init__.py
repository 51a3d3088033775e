# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A policy's own terms, and where it stands between issue, retirement and the end of life."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def retirement_age() -> "Whole":
    """Age at which the fund becomes an annuity."""
    return field("retirement_age")


def premium() -> "Vector":
    """The single premium of one policy, already received."""
    return field("premium")


def unit_fund() -> "Vector":
    """One policy's fund today or, once retirement is past, on that day and before any lump sum."""
    return field("unit_fund")


def conversion_factor() -> "Vector":
    """The yearly annuity guaranteed for each 1 of fund, before the conversion charge."""
    return field("conversion_factor")


def lump_sum_fraction() -> "Vector":
    """The share of the fund taken in cash at retirement."""
    return field("lump_sum_fraction")


def annuity_in_payment() -> "Vector":
    """One policy's yearly annuity, where retirement is past and the amount is known."""
    return field("annuity_in_payment")


def deferment() -> "Whole":
    """Years from issue to retirement."""
    return retirement_age() - age_at_entry()


def retirement_date() -> "Whole":
    """The t at which the first annuity payment falls due. It is negative if that is past."""
    date = deferment() * steps_per_year() - steps_elapsed()
    return np.where((date == 0) & (step_elapsed() > 0), -1, date)


def is_in_payment(t: int) -> "Mask":
    """Policies whose annuity is in payment from t to t + 1, if the life has survived."""
    return (retirement_date() <= t) & (t < steps_left())


def size() -> "Vector":
    """A point's size is its premiums."""
    return policy_count() * (premium() + regular_premium() * premium_frequency() * np.maximum(deferment(), 0))


def require_deferment() -> "Rule":
    """An annuity cannot start before the policy does."""
    remedy = (
        "is below age_at_entry. For an immediate annuity give the same age. For an annuity in payment, give the age "
        "at which the policy was issued, and a duration that runs past retirement."
    )
    return kit.Rule(deferment() >= 0, remedy, "retirement_age")


def require_annuity_after_retirement() -> "Rule":
    """Until retirement, the annuity follows from the fund."""
    has_begun = (retirement_date() < 0) | ((retirement_date() == 0) & (lump_sum_fraction() == 0))
    remedy = "is given, but retirement is not yet past. Give unit_fund instead, or correct duration."
    return kit.Rule((annuity_in_payment() == 0) | has_begun, remedy, "annuity_in_payment")


def require_benefit() -> "Rule":
    """An annuitant holds no units, and a file that says so must not be read as a nil annuity."""
    has_no_fund = np.where(given("unit_fund"), unit_fund() == 0, regular_premium() > 0)
    empty = (retirement_date() < 0) & has_no_fund & (annuity_in_payment() == 0)
    remedy = "leaves an annuity in payment with no amount. Give the fund at retirement, or annuity_in_payment."
    return kit.Rule(~empty | (deferment() < 0), remedy, "unit_fund")


def warn_input_fund_estimated() -> "Rule":
    """Past growth is a fact, and an assumption is a poor stand-in for it."""
    message = (
        "it is in force and has no unit_fund, so its fund is estimated from the premium as if units had grown at "
        "unit_growth since issue. Give unit_fund."
    )
    return kit.Rule(is_new() | given("unit_fund") | (annuity_in_payment() > 0), message)


def warn_input_fund_above_premium() -> "Rule":
    """A new policy's units are bought from its premium."""
    message = (
        "it is valued as issued today, but its unit_fund is above its premium. Give both for one policy, "
        "and give duration if it is in force."
    )
    return kit.Rule(~is_new() | (unit_fund() <= premium()), message)


def single_premium_pp() -> "Vector":
    """The single premium, on which a new policy earns commission."""
    return premium()


def is_anniversary(t: int) -> "Mask":
    """Policies that have an anniversary at t. The day of issue counts."""
    return due_dates("anniversary", t + 1) > 0


def is_maturing(t: int) -> "Mask":
    """Policies that have been paid all in cash, and so end at t. An annuity ends only in death."""
    return is_all_cash() & (steps_left() == t) & (t > 0)


def regular_premium() -> "Vector":
    """Each regular premium of one policy, due from issue until retirement."""
    return field("regular_premium")


def premium_pp() -> "Vector":
    """Each regular premium of one policy, by the name that every life product gives it."""
    return regular_premium()


def is_paying(t: int) -> "Mask":
    """Whether regular premiums are payable in step t."""
    return is_deferred(t - 1)


def is_all_cash() -> "Mask":
    """Policies that take their whole fund in cash at retirement, and so end there."""
    return lump_sum_fraction() == 1


def closing_benefit_pp(t: int) -> float:
    """Nothing is paid when a policy ends, since its cash was paid at the start of that step."""
    return 0.0


def needs_months() -> "Mask":
    """Points that stand between two anniversaries, or that pay or are paid more than once a year."""
    pays_often = (premium_frequency() > 1) & (regular_premium() > 0) & (retirement_date() > 0)
    return (months_in_force() % 12 != 0) | pays_often | ((annuity_frequency() > 1) & ~is_all_cash())


def require_premium() -> "Rule":
    """Something must have bought the benefits."""
    holds = given("premium") | (regular_premium() > 0) | (annuity_in_payment() > 0)
    return kit.Rule(holds, "is needed where there is no regular_premium. Give the single premium.", "premium")


def require_fund_of_regular_premiums() -> "Rule":
    """The units that past regular premiums bought cannot be guessed."""
    holds = (regular_premium() == 0) | is_new() | given("unit_fund") | (retirement_date() < 0)
    return kit.Rule(holds, "is needed where regular premiums have been paid. Give today's fund.", "unit_fund")


def require_time_for_premiums() -> "Rule":
    """Regular premiums stop at retirement."""
    remedy = "is due only until retirement, and this annuity is immediate. Give the amount as premium."
    return kit.Rule((regular_premium() == 0) | (deferment() != 0), remedy, "regular_premium")


def require_cash_still_to_come() -> "Rule":
    """A policy that was paid all in cash has ended."""
    remedy = "paid the whole fund in cash at a retirement that is past, so nothing is left to value. Remove the row."
    return kit.Rule(~is_all_cash() | (retirement_date() >= 0), remedy, "lump_sum_fraction")


