# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Death rates by step, from a table for each sex.

A table is read once for each distinct life of the block. The product defines age_at_entry, sex and steps_elapsed.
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


def has_life() -> "Mask":
    """Whether the point names a life that can die."""
    return zeros() == 0


def policy_step(t: int) -> "Whole":
    """Steps completed since issue when step t starts. Below nil the policy is not yet issued."""
    return steps_elapsed() + (t - 1)


def policy_year(t: int) -> "Whole":
    """Policy years completed when step t starts, which is 0 in the first year."""
    return np.maximum(policy_step(t), 0) // steps_per_year()


def closed_mort_rates() -> "Array":
    """The tables' yearly rates by life and policy year, with 1 where the table has ended."""
    return np.where(table_ended(), 1, table_mort_rates())


def table_mort_rate(t: int) -> "Vector":
    """The table's yearly death rate at the life's age in step t."""
    return kit.look_up(closed_mort_rates(), lives().index, policy_year(t))


def improvement_factor(t: int) -> "Vector | float":
    """What is left of the table's rate in step t after improvement. A product on Life has its own."""
    return 1.0


def life_mort_rate(t: int) -> "Vector":
    """The life's yearly death rate in step t on this basis. Where the table says that death is certain, it is."""
    rate = np.minimum(table_mort_rate(t) * (mortality_factor() * improvement_factor(t)), 1)
    return np.where(table_mort_rate(t) < 1, rate, 1)


def claim_rate(t: int) -> "Vector":
    """The yearly chance of a death that ends the policy. With one life, it is that life's."""
    return life_mort_rate(t)


def mort_rate(t: int) -> "Vector":
    """Chance that a life on risk dies in step t, before any stress."""
    if not 0 < t <= horizon() or not has_life().any():
        return zeros()
    return kit.step_rate(claim_rate(t), steps_per_year()) * (has_life() & (policy_step(t) >= 0))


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


