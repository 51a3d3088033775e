# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Death rates by step, from a table for each sex.

Rates are looked up, scaled and converted once for each distinct life of the block, not for each point. The product
defines age_at_entry, sex and steps_elapsed.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def mortality_male() -> "MortalityTable":
    """The table for men."""
    return parameter("mortality_male")


def mortality_female() -> "MortalityTable":
    """The table for women."""
    return parameter("mortality_female")


def mortality_factor() -> float:
    """The multiple of the table's rates that applies on this basis."""
    return parameter("mortality_factor")


def age_shift() -> int:
    """Years added to a life's age before the table is read."""
    return parameter("age_shift")


def lives() -> "Lives":
    """The block's distinct pairs of sex and age at entry, and which pair each point is."""
    return kit.distinct_lives(sex(), age_at_entry())


def policy_years() -> "Whole":
    """Every completed policy year that the block can reach."""
    return np.arange(max(int(steps_elapsed().max()) + horizon(), 0) // steps_per_year() + 1)


def table_ages() -> "Array":
    """The age at which the table is read, by life and policy year."""
    return lives().age[:, None] + policy_years() + age_shift()


def table_mort_rates() -> "Array":
    """The tables' yearly rates by life and policy year. Not a number where the table has none."""
    rates = np.empty(table_ages().shape)
    for rows, table in ((~lives().female, mortality_male), (lives().female, mortality_female)):
        if rows.any():
            rates[rows] = table().rate(table_ages()[rows], policy_years())
    return rates


def table_ended() -> "Array":
    """Where death is certain on any basis, because the table has ended or says so."""
    return np.isnan(table_mort_rates()) | (table_mort_rates() >= 1)


def annual_mort_rates() -> "Array":
    """Yearly rates on this basis and under this stress."""
    rates = table_mort_rates() * mortality_factor() * (1 + mortality_stress()) + mortality_addition()
    return np.where(table_ended(), 1, np.minimum(rates, 1))


def mortality_stress() -> float:
    """Relative change in mortality. There is none unless the product has life stresses."""
    return 0.0


def mortality_addition() -> float:
    """Addition to the yearly rate. There is none unless the product has life stresses."""
    return 0.0


def steps_before_issue() -> int:
    """The longest wait of any point for its issue."""
    return max(-int(steps_elapsed().min()), 0)


def step_mort_rates() -> "Array":
    """Rates per step, by life and policy step. Each row starts with nil for the steps before issue."""
    rates = np.repeat(1 - (1 - annual_mort_rates()) ** (1 / steps_per_year()), steps_per_year(), axis=1)
    return np.pad(rates, ((0, 0), (steps_before_issue(), 0)))


def mort_position() -> "Whole":
    """Where each point's first step lies in `step_mort_rates`, read row after row."""
    return lives().index * step_mort_rates().shape[1] + steps_before_issue() + steps_elapsed()


def mort_rate(t: int) -> "Vector":
    """Chance that a life in force at the start of step t dies in it."""
    if not 0 < t <= horizon():
        return zeros()
    return step_mort_rates().ravel()[t - 1 :].take(mort_position())


def table_covers_term() -> "Mask":
    """Whether the table has a rate for every policy year that the point has left."""
    gaps = np.pad(np.cumsum(np.isnan(table_mort_rates()), axis=1), ((0, 0), (1, 0)))
    first = np.maximum(steps_elapsed(), 0) // steps_per_year()
    end = np.maximum(-(-(steps_elapsed() + steps_left()) // steps_per_year()), first)
    return (gaps[lives().index, end] == gaps[lives().index, first]) | (steps_left() == 0)


def valuation_bases() -> "list[Space]":
    """The bases on which lives are followed from today. The tables of each must cover every point."""
    return [kit.home(_space), *([on_basis("risk_adjusted")] if margin() == "risk_adjusted_basis" else [])]


def tables_cover_term() -> "Mask":
    """Whether that is so of the mortality tables, at the ages at which each basis reads them."""
    return np.all([space.table_covers_term() for space in valuation_bases()], axis=0)


