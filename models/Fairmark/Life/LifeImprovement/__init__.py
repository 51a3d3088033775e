# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Mortality improvement from a base year, and the age basis of the tables."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def improvement_male() -> "ImprovementScale | None":
    """The yearly fall in men's mortality: a flat rate, a table by age, or one by age and year."""
    return parameter("improvement_male")


def improvement_female() -> "ImprovementScale | None":
    """The yearly fall in women's mortality."""
    return parameter("improvement_female")


def mortality_base_year() -> int:
    """The calendar year for which the mortality tables stand."""
    year = parameter("mortality_base_year")
    if year is None:
        raise kit.Refusal("Mortality improvement needs the year of the table. Add --set mortality_base_year=YEAR.")
    return year


def has_improvement() -> bool:
    """Whether either sex has a scale of improvement."""
    return improvement_male() is not None or improvement_female() is not None


def valuation_year() -> float:
    """The valuation date as a calendar year and the part of it that has passed."""
    today = parameter("valuation_date")
    if today is None:
        raise kit.Refusal("Mortality improvement needs the valuation date. Add --set valuation_date=YYYY-MM-DD.")
    return today.year + today.timetuple().tm_yday / today.replace(month=12, day=31).timetuple().tm_yday


def calendar_year(t: int) -> "Whole":
    """The calendar year of the middle of step t."""
    start = valuation_year() - (plain_basis().months_in_force() / 12 if "from_issue" in variants() else zeros())
    return np.floor(start + (years_ahead(t - 1) + years_ahead(t)) / 2 - kit.ROUNDING).astype(int)


def improved_years() -> "Array":
    """The calendar years after the base year that the block can reach."""
    return np.arange(mortality_base_year() + 1, max(calendar_year(max(horizon(), 1)).max(), mortality_base_year()) + 1)


def improvement_factors() -> "Array":
    """What is left of a rate, by table age (men's rows, then women's) and by years since the base year."""
    ages = np.arange(max(table_ages().max(), 0) + 1)[:, None]
    shape = len(ages), len(improved_years())
    falls = [
        np.zeros(shape) if scale is None else np.broadcast_to(scale.rate(ages, improved_years()), shape)
        for scale in (improvement_male(), improvement_female())
    ]
    return np.pad(np.cumprod(1 - np.vstack(falls), axis=1), ((0, 0), (1, 0)), constant_values=1)


def improvement_factor(t: int) -> "Vector | float":
    """What is left of the table's rate in step t: the product of one less each year's fall since the base year."""
    if not has_improvement():
        return 1.0
    ages = len(improvement_factors()) // 2
    row = np.clip(age(t) + age_shift(), 0, ages - 1) + ages * is_female()
    factor = kit.look_up(improvement_factors(), row, np.maximum(calendar_year(t) - mortality_base_year(), 0))
    is_used = is_covered(t) & has_life() & (table_mort_rate(t) < 1)
    kit.refuse(
        np.isnan(factor) & is_used,
        "its scale of mortality improvement lacks an age that it reaches, or a year since mortality_base_year. "
        "Extend the table that improvement_male or improvement_female names.",
    )
    return np.where(np.isnan(factor), 1, factor)


def is_female() -> "Mask":
    """Whether the life is a woman's."""
    return sex() == "F"


def warn_input_one_sex_improves() -> "Rule":
    """A scale for one sex alone is more often an oversight than a basis."""
    lacking = "female" if improvement_female() is None else "male"
    if not has_improvement() or (improvement_male() is not None and improvement_female() is not None):
        return kit.Rule(True, "")
    message = f"mortality does not improve, as only the other sex has a scale. Set improvement_{lacking}, even to 0."
    return kit.Rule(~has_life() | (is_female() != (lacking == "female")), message)


def warn_input_age_basis() -> "Rule":
    """A table read on another age basis than its own is half a year out or more."""
    for female, name in ((False, "mortality_male"), (True, "mortality_female")):
        dated = has_life() & (is_female() == female) & has_date_of_birth()
        table = parameter(name) if dated.any() else None
        if table is not None and table.age_basis not in ("", age_basis()):
            message = (
                f"the age comes from the date of birth at the {age_basis()} birthday, but {table.file} is by age at "
                f"the {table.age_basis} birthday. Add --set age_basis={table.age_basis}."
            )
            return kit.Rule(~dated, message)
    return kit.Rule(True, "")


def has_date_of_birth() -> "Mask":
    """Whether the age comes from a date of birth."""
    return ~np.isnan(months_from_dates("age" if has_field("age") else "age_at_entry"))


