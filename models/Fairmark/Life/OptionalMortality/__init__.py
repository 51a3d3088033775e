# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Deaths for a savings contract, whose points need not name a life. Steps are years."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Mortality"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def age() -> "Whole":
    """Age today. A point with none has no deaths."""
    return field("age")


def sex() -> "Labels":
    """The sex of the life."""
    return field("sex")


def duration() -> "Whole":
    """Whole years since issue."""
    return field("duration")


def steps_elapsed() -> "Whole":
    """Steps since issue, by which select rates are read."""
    return duration()


def age_at_entry() -> "Whole":
    """Age at issue."""
    return np.maximum(age() - duration(), 0)


def death_rate(t: int) -> "Vector":
    """Chance of death in year t."""
    return mort_rate(t) * given("age") if given("age").any() else zeros()


def require_sex() -> "Rule":
    """The table is chosen by sex."""
    return kit.Rule(given("sex") | ~given("age"), "is needed where an age is given. Write M or F.", "sex")


def require_age_at_entry() -> "Rule":
    """No policy is older than its life."""
    return kit.Rule((age() >= duration()) | ~given("age"), "is less than the duration. Give the age today.", "age")


def require_table_covers_term() -> "Rule":
    """Death rates are never made up."""
    holds = tables_cover_term() | ~given("age") if given("age").any() else True
    return kit.Rule(holds, "takes the life outside the mortality table of a basis. Give a longer table.", "age")


