# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Deaths for a savings contract, whose points need not name a life."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has_life() -> "Mask":
    """Whether the point names a life. One with no age has no deaths."""
    return given("age")


def age_at_entry() -> "Whole":
    """Age at issue: from the date of birth on the age basis, or else today's age less the duration."""
    months = months_from_dates("age") - months_in_force() + age_rounding() + kit.ROUNDING
    return np.maximum(np.where(np.isnan(months), field("age") - duration(), months // 12), 0).astype(int)


def age(t: int = 0) -> "Whole":
    """Age in step t, and at t = 0 today: the age at entry plus the completed policy years. Nil with no life."""
    return (age_at_entry() + policy_year(max(t, 1))) * has_life()


def death_rate(t: int) -> "Vector":
    """Chance of death in year t, under this stress."""
    return death_prob(t)


def require_sex() -> "Rule":
    """The table is chosen by sex."""
    return kit.Rule(given("sex") | ~given("age"), "is needed where an age is given. Write M or F.", "sex")


def require_age_at_entry() -> "Rule":
    """No policy is older than its life."""
    return kit.Rule(
        (field("age") >= duration()) | ~given("age"), "is less than the duration. Give the age today.", "age"
    )


def require_table_covers_term() -> "Rule":
    """Death rates are never made up."""
    holds = tables_cover_term() | ~given("age") if given("age").any() else True
    return kit.Rule(holds, "takes the life outside the mortality table of a basis. Give a longer table.", "age")


def require_mortality_rates() -> "Rule":
    """Always met, since require_table_covers_term checks the points that name a life."""
    return kit.Rule(True, "")


