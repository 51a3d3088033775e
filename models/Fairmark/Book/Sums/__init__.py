# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The product's results summed by group. In a book, a cell gives one value for each group, the last being the total."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def totals() -> "Totals":
    """The sums that the run made."""
    return Data.block(kit.home_name(_space)).totals


def total(line: str, t: int) -> "Any":
    """A product cell at t, summed over the points of each group."""
    return totals().at(line, t)


def total_of(name: str) -> "Any":
    """A product cell that has no t, summed over the points of each group."""
    return totals().values[name]


def point_values(name: str) -> "Any":
    """A column of points.csv, for every point of the book."""
    return totals().points[name]


def horizon() -> int:
    """The last step of the longest point."""
    return totals().horizon


def zeros() -> "Vector":
    """Nil for every group."""
    return np.zeros(len(totals().groups))


def bel(t: int) -> "Vector":
    """Best-estimate liability."""
    return total("bel", t)


def liability_cf(t: int) -> "Vector":
    """Expected net outgo of step t."""
    return total("liability_cf", t)


def pv_premiums() -> "Vector":
    """Value of the premiums against which the profit margin is measured."""
    return total_of("pv_premiums")


def premium_base() -> "Vector":
    """The premiums against which the profit margin is measured."""
    return total_of("premium_base")


def npv_without_premiums() -> "Vector":
    """The profit that a margin on premium must leave out."""
    return total_of("npv_without_premiums")


