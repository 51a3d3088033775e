# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Profit where each class of points may have its own curve, earned rate or risk discount rate.

The points' own profit is discounted at their own rates. What diversification adds is discounted at the book's, which
are those of the class that holds most of the group's margin.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has_classes() -> bool:
    """Whether the points are of several classes, whose rates may differ."""
    return "discounted_profit" in totals().series


def discounted_profit(t: int) -> "Vector":
    """Value today of the group's profit of step t."""
    if not has_classes():
        return profit_signature(t) * profit_discount(t)
    return total("discounted_profit", t) + (profit_signature(t) - total("profit_signature", t)) * profit_discount(t)


def own_rate_gain(line: str) -> "Vector":
    """What the points' profit in the named cell is worth at their own earned rates, less its worth at the book's."""
    if not has_classes():
        return zeros()
    at_book_rate = sum((total(line, t) * earned_discount(t) for t in range(horizon() + 1)), zeros())
    return total_of(f"earned_value:{line}") - at_book_rate


