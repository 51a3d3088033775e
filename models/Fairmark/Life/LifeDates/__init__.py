# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Where a policy stands between its issue and its expiry.

A point's steps follow its own anniversaries, so its first step is short if today falls between two. Its later dates
then come before those of the run, and `carry` adds the interest that brings its amounts to the run's dates.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def months_from_dates(name: str) -> "VectorOrBlank":
    """The exact months behind a column that the file's dates gave. Blank where they gave none."""
    exact = f"{name}_exact"
    return np.where(given(exact), field(exact), np.nan) if has_field(exact) else zeros() + np.nan


def stated_months() -> "Whole":
    """Whole months since issue, as the columns duration_mth and duration give them."""
    if not has_field("duration"):
        return field("duration_mth")
    return np.where(given("duration_mth"), field("duration_mth"), 12 * field("duration"))


def months_in_force() -> "Vector":
    """Months from issue to today, with the part of a month where dates give it. Below nil for future business."""
    if "from_issue" in variants():
        return zeros()
    dated = months_from_dates("duration" if has_field("duration") else "duration_mth")
    is_dated = ~np.isnan(dated) & (~given("duration_mth") | (abs(dated - field("duration_mth")) < 1))
    return np.where(is_dated, dated, stated_months())


def duration_mth() -> "Whole":
    """Whole months since issue. At nil the policy is new, and below nil it is future business."""
    return np.trunc(months_in_force()).astype(int)


def duration() -> "Whole":
    """Whole years since issue."""
    return duration_mth() // 12


def is_new() -> "Mask":
    """Policies issued today, whose initial costs are still to be paid."""
    return months_in_force() == 0


def age_basis() -> str:
    """How a date of birth becomes an age: at the last, nearest or next birthday."""
    return parameter("age_basis")


def age_rounding() -> int:
    """Months added to an exact age before it is cut to whole years."""
    return {"last": 0, "nearest": 6, "next": 12}[age_basis()]


def entry_age(name: str) -> "Whole":
    """The named age at entry: as the file gives it, or from the date of birth on the age basis."""
    months = months_from_dates(name)
    return np.where(np.isnan(months), field(name), (months + age_rounding()) // 12).astype(int)


def age_at_entry() -> "Whole":
    """Age at issue."""
    return entry_age("age_at_entry")


def age(t: int = 0) -> "Whole":
    """Age in step t, and at t = 0 today: the age at entry plus the completed policy years."""
    return age_at_entry() + policy_year(max(t, 1))


def steps_elapsed() -> "Whole":
    """Whole steps from issue to today."""
    return np.floor(months_in_force() * steps_per_year() / 12).astype(int)


def step_elapsed() -> "Vector":
    """The share of the current step that has passed by today."""
    return months_in_force() * steps_per_year() / 12 - steps_elapsed()


def has_short_step() -> bool:
    """Whether any point's first step is short."""
    return bool(step_elapsed().any())


def step_share(t: int) -> "Vector | float":
    """The length of step t, as a share of a whole step."""
    return 1 - step_elapsed() if t == 1 and has_short_step() else 1.0


def steps_a_year(t: int) -> "Vector | float":
    """How many steps as long as step t make a year."""
    return steps_per_year() / step_share(t)


def years_ahead(t: int) -> "Vector | float":
    """Years from today to the point's own date t."""
    return (t - step_elapsed() if t > 0 and has_short_step() else t) / steps_per_year()


def carry(t: int) -> "Vector | float":
    """What 1 paid on the point's own date t has become, with risk-free interest, by the run's date t."""
    return (1 + forward_rate(t)) ** step_elapsed() if t > 0 and has_short_step() else 1.0


def step_discount(t: int) -> float:
    """Value at the start of step t of 1 due at its end."""
    return 1 / (1 + forward_rate(t))


def policy_month(t: int) -> "Whole":
    """Policy months completed when step t starts."""
    return np.maximum(policy_step(t), 0) * (12 // steps_per_year())


def policy_term() -> "Whole":
    """Years from issue to expiry."""
    return field("policy_term")


def steps_left() -> "Whole":
    """Steps until expiry."""
    return np.maximum(policy_term() * steps_per_year() - steps_elapsed(), 0)


def issue_step() -> "Whole":
    """The step at whose start the policy is issued, or 0 if that is past."""
    return np.where(months_in_force() > 0, 0, 1 - steps_elapsed())


def is_issue(t: int) -> "Mask":
    """Whether the policy is issued at the start of step t."""
    return (issue_step() == t) & (t > 0)


def is_covered(t: int) -> "Mask":
    """Whether the policy is on risk in step t."""
    return (t >= np.maximum(issue_step(), 1)) & (t <= steps_left())


def due_dates(payment: str, t: int) -> "Vector":
    """How many payments of the named kind fall due in step t.

    They are counted from issue. One that fell due before today has been paid, and one due today has not.
    """
    start = policy_step(t) + step_elapsed() if t == 1 else policy_step(t)
    per_step = payments_a_year(payment) / steps_per_year()
    before = np.ceil(start * per_step - kit.ROUNDING)
    return (np.ceil(policy_step(t + 1) * per_step - kit.ROUNDING) - before) * is_covered(t)


def needs_months() -> "Mask":
    """Points that annual steps would value too roughly: those that stand between two anniversaries."""
    return (months_in_force() % 12 != 0) & (steps_left() > 0)


def steps_needed() -> int:
    """Steps in a year that the points need. A run takes them where steps_per_year is auto."""
    return 12 if "12" in choices("steps_per_year") and needs_months().any() else 1


def require_one_duration() -> "Rule":
    """Two durations must tell the same story."""
    both = given("duration_mth") & given("duration") if has_field("duration") else zeros() != 0
    holds = ~both | (field("duration_mth") // 12 == field("duration")) if both.any() else True
    return kit.Rule(holds, "months does not agree with the duration in years. Correct one of them.", "duration_mth")


def warn_input_coarse_steps() -> "Rule":
    """Annual steps that the user chose are kept, but the user should know their cost."""
    message = (
        "annual steps are too coarse, as its payments do not fall a whole number of years from today. "
        "Leave steps_per_year at auto, or set it to 12."
    )
    return kit.Rule(~needs_months() | (steps_per_year() >= steps_needed()), message)


def payments_a_year(payment: str) -> "Whole | int":
    """How often a kind of payment falls due: a "premium", or what is paid on each "anniversary"."""
    return premium_frequency() if payment == "premium" else 1


def per_step_cells() -> "Names":
    """The cells whose value is for one step, and so must be smaller for a month than for a year."""
    return "mort_rate", "lapse_rate", "premiums", "annuities", "expenses", "commissions"


