# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The payment pattern that each point's claims follow."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def pattern() -> "Labels":
    """The name of the payment pattern."""
    return field("pattern")


def patterns() -> "Patterns":
    """The share of claims paid in each year, by pattern."""
    return parameter("patterns")


def pattern_row() -> "Whole":
    """Which row of the patterns each point follows, or -1 if there is none of that name."""
    return kit.positions(pattern(), patterns().names)


def require_known_pattern() -> "Rule":
    """Every pattern named must be in the table."""
    remedy = "is not a pattern. Add it to patterns.csv in the assumptions folder, or name another."
    return kit.Rule(pattern_row() >= 0, remedy, "pattern", choices=patterns().names)


