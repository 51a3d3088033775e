# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The policy and its premiums.

A schedule is an array by policy step that starts with nil for the steps before issue. Each point reads it from its
own position, so that nothing is worked out for a point that can be worked out once for the block.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def age_at_entry() -> "Whole":
    """Age at issue."""
    return field("age_at_entry")


def sex() -> "Labels":
    """M or F."""
    return field("sex")


def policy_term() -> "Whole":
    """Years from issue to expiry."""
    return field("policy_term")


def sum_assured() -> "Vector":
    """What one policy pays on death."""
    return field("sum_assured")


def policy_count() -> "Vector":
    """Policies in force today, or to be issued."""
    return field("policy_count")


def duration_mth() -> "Whole":
    """Months since issue. At nil the policy is about to be issued, and below nil it is future business."""
    return field("duration_mth")


def premium_frequency() -> "Whole":
    """Premiums in a year."""
    return field("premium_frequency")


def premium_table() -> "Table | None":
    """Monthly premiums per unit of sum assured, for files that give no premium."""
    return parameter("premium_table")


def premium_decimals() -> "int | None":
    """Decimal places to which a premium from the table is rounded."""
    return parameter("premium_decimals")


def steps_elapsed() -> "Whole":
    """Steps from issue to today."""
    return duration_mth() * steps_per_year() // 12


def steps_left() -> "Whole":
    """Steps until expiry."""
    return np.maximum(policy_term() * steps_per_year() - steps_elapsed(), 0)


def size() -> "Vector":
    """A point's size is its cover."""
    return policy_count() * sum_assured() * (steps_left() > 0)


def policy_steps() -> "Array":
    """The steps since issue that each entry of a schedule stands for."""
    return np.arange(-steps_before_issue(), len(policy_years()) * steps_per_year())


def step_position() -> "Whole":
    """Where each point's first step lies in a schedule."""
    return steps_before_issue() + steps_elapsed()


def premium_row() -> "Whole":
    """The row of the premium table for each point's age at entry and term, or -1."""
    table = premium_table()
    if table is None:
        return np.full(len(zeros()), -1)
    ages, terms = table["age_at_entry"], table["policy_term"]
    rows = np.full((max(ages.max(), age_at_entry().max()) + 1, max(terms.max(), policy_term().max()) + 1), -1)
    rows[ages, terms] = np.arange(len(table))
    return rows[age_at_entry(), policy_term()]


def premium_pp() -> "Vector":
    """Each premium of one policy: from the file if it has the column, else from the table, else nil."""
    table, decimals = premium_table(), premium_decimals()
    if table is None or given("premium_pp").all():
        return field("premium_pp")
    premium = sum_assured() * table["premium_rate"][premium_row()] * (12 / premium_frequency())
    return premium if decimals is None else np.round(premium, decimals)


def premium_schedule() -> "Array":
    """Premiums that fall due in a policy step, with a row for each frequency. All are taken at the step's start."""
    frequency, steps = np.arange(premium_frequency().max() + 1)[:, None], policy_steps()
    due = np.ceil((steps + 1) * frequency / steps_per_year()) - np.ceil(steps * frequency / steps_per_year())
    return due * (steps >= 0)


def premium_position() -> "Whole":
    """Where each point's first step lies in `premium_schedule`, read row after row."""
    return premium_frequency() * len(policy_steps()) + step_position()


def require_whole_steps() -> "Rule":
    """Annual steps run from one anniversary to the next."""
    holds = (duration_mth() * steps_per_year() % 12 == 0) | (steps_left() == 0)
    remedy = "months is not a whole number of years, and the steps are annual. Add --set steps_per_year=12."
    return kit.Rule(holds, remedy, "duration_mth")


def require_even_premiums() -> "Rule":
    """Premiums must be a whole number of months apart."""
    remedy = "premiums do not divide a year into whole months. Give 1, 2, 3, 4, 6 or 12."
    return kit.Rule(12 % premium_frequency() == 0, remedy, "premium_frequency")


def require_premium_rate() -> "Rule":
    """A premium table must cover every point that relies on it."""
    for space in valuation_bases():
        holds, table = (space.premium_row() >= 0) | given("premium_pp") | (steps_left() == 0), space.premium_table()
        if table is not None and not holds.all():
            remedy = "with this policy_term. Add the row, or give the file a column premium_pp."
            return kit.Rule(holds, f"has no row in {table.file} {remedy}", "age_at_entry")
    return kit.Rule(True, "")


def warn_input_expired() -> "Rule":
    """A duration past the term often means that the two are in different units."""
    message = "duration_mth is past the end of policy_term, which is in years. The policy is valued at nil."
    return kit.Rule(duration_mth() <= 12 * policy_term(), message)


def warn_input_premium_period() -> "Rule":
    """With annual steps, a user may well take the premium to be a year's."""
    message = (
        "premium_pp is taken to be monthly, and with annual steps all twelve are received at the start of the year. "
        "Add --set steps_per_year=12, or give a column premium_frequency: 1 for yearly premiums."
    )
    return kit.Rule((steps_per_year() > 1) | given("premium_frequency") | (premium_pp() == 0), message)


