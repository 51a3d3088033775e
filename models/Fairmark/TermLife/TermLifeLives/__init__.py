# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A second, independent life. The first death ends the policy. The variant "second_life" follows that life alone."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def is_joint() -> "Mask":
    """Whether the policy has a second life."""
    return given("age_at_entry_2")


def age_at_entry_2() -> "Whole":
    """Age of the second life at issue."""
    return entry_age("age_at_entry_2")


def sex_2() -> "Labels":
    """The sex of the second life: M or F."""
    return field("sex_2")


def age_at_entry() -> "Whole":
    """Age at issue."""
    first = entry_age("age_at_entry")
    return np.where(is_joint(), age_at_entry_2(), first) if "second_life" in variants() else first


def sex() -> "Labels":
    """The sex of the life: M or F."""
    return np.where(is_joint(), sex_2(), field("sex")) if "second_life" in variants() else field("sex")


def claim_rate(t: int) -> "Vector":
    """The yearly chance of a death that ends the policy: with two lives, that either dies."""
    if not is_joint().any():
        return life_mort_rate(t)
    second = variant("second_life").life_mort_rate(t) * is_joint()
    return life_mort_rate(t) + (1 - life_mort_rate(t)) * second


def lives_at_risk() -> "Whole":
    """How many lives a catastrophe can strike on one policy."""
    return 1 + is_joint()


def require_second_sex() -> "Rule":
    """The second life's table is chosen by its sex."""
    return kit.Rule(given("sex_2") | ~is_joint(), "is needed where there is a second life. Write M or F.", "sex_2")


def require_second_age() -> "Rule":
    """A second sex with no age would be valued as one life."""
    remedy = "is needed where sex_2 is given. Give the second life's age at issue, or leave both blank."
    return kit.Rule(is_joint() | ~given("sex_2"), remedy, "age_at_entry_2")


def require_second_mortality_rates() -> "Rule":
    """The tables must cover the second life too."""
    if not is_joint().any():
        return kit.Rule(True, "")
    covered = np.all([space.variant("second_life").table_covers_term() for space in valuation_bases()], axis=0)
    remedy = "takes the second life to an age that the mortality table lacks. Check the age, or extend the table."
    return kit.Rule(covered | ~is_joint(), remedy, "age_at_entry_2")


