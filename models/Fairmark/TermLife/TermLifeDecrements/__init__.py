# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The policies in force. In each step new policies start, then lives die, then survivors lapse or expire."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def lapse_table() -> "Table":
    """Yearly lapse rates by policy year."""
    return parameter("lapse_table")


def lapse_factor() -> float:
    """The multiple of the table's lapse rates that applies on this basis."""
    return parameter("lapse_factor")


def base_lapse_rates() -> "Array":
    """Yearly lapse rates for each of `policy_years`. A row of the table holds until the next one."""
    years, order = lapse_table()["policy_year"], np.argsort(lapse_table()["policy_year"])
    rows = order[np.searchsorted(years[order], policy_years() + 1, side="right") - 1]
    return np.minimum(lapse_table()["lapse_rate"][rows] * lapse_factor(), 1)


def lapse_schedule() -> "Array":
    """Lapse rates per step, by policy step."""
    return np.pad(np.repeat(lapse_rates(), steps_per_year()), (steps_before_issue(), 0))


def lapse_rate(t: int) -> "Vector":
    """Chance that a policy whose life survives step t lapses at its end."""
    return lapse_schedule()[t - 1 :].take(step_position()) if 0 < t <= horizon() else zeros()


def survival_rate(t: int) -> "Vector":
    """Chance that a policy neither claims nor lapses in step t."""
    return (1 - mort_rate(t)) * (1 - lapse_rate(t))


def pols_future(t: int) -> "Vector":
    """Policies still to be issued at t."""
    return policy_count() * (steps_elapsed() <= -t)


def pols_new_biz(t: int) -> "Vector":
    """Policies issued at the start of step t."""
    return pols_future(t - 1) - pols_future(t) if t else zeros()


def pols_exposed(t: int) -> "Vector":
    """Policies on risk in step t."""
    return pols_if(t - 1) + pols_new_biz(t) if 0 < t <= horizon() else zeros()


def pols_if(t: int) -> "Vector":
    """Policies in force at t: after expiries, and before the next step's new business."""
    staying = pols_exposed(t) * survival_rate(t) if t else policy_count() - pols_future(0)
    return staying * (t < steps_left())


def pols_valued(t: int) -> "Vector":
    """The liability includes future business."""
    return pols_if(t) + pols_future(t)


def pols_death(t: int) -> "Vector":
    """Deaths in step t."""
    return pols_exposed(t) * mort_rate(t)


def pols_lapse(t: int) -> "Vector":
    """Lapses at the end of step t."""
    return (pols_exposed(t) - pols_death(t)) * lapse_rate(t)


def pols_maturity(t: int) -> "Vector":
    """Policies that expire at t, with no benefit."""
    return pols_exposed(t) * survival_rate(t) * (t == steps_left())


def cover(t: int) -> "Vector":
    """Cover in force at t, with that of future business."""
    return pols_valued(t) * sum_assured()


def require_mortality_rates() -> "Rule":
    """A missing rate must not pass for no deaths, or for certain death."""
    remedy = (
        "takes the policy to an age that the mortality table lacks. Check the age, the term and each basis's "
        "age_shift, or extend the table."
    )
    return kit.Rule(tables_cover_term(), remedy, "age_at_entry")


def require_first_lapse_year() -> "Rule":
    """Every policy year needs a lapse rate."""
    for table in (space.lapse_table() for space in valuation_bases()):
        if table["policy_year"].min() != 1:
            return kit.Rule(False, f"{table.file} has no row for policy_year 1. Add one: a row holds until the next.")
    return kit.Rule(True, "")


def check_exits_add_up() -> "Mask":
    """Every policy ends in a death, a lapse or its expiry."""
    exits = (pols_death(t) + pols_lapse(t) + pols_maturity(t) for t in range(1, horizon() + 1))
    return kit.agree([pols_valued(0)], exits)


