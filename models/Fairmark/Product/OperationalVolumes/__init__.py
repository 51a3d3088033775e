# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The amounts on which operational risk is charged, all gross of reinsurance.

A product with premiums defines `earned_premiums`. A unit-linked one makes that and `operational_provisions` nil, and
defines `unit_linked_expenses`.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def earned_premiums(t: int) -> "Vector":
    """Premiums earned in the twelve months to t, which may be before the valuation date. Nil where not known."""
    return zeros()


def prior_premiums(t: int) -> "Vector":
    """Premiums earned in the twelve months before those."""
    return earned_premiums(t - steps_per_year())


def operational_provisions(t: int) -> "Vector":
    """The best estimate at t on which operational risk is charged."""
    return bel_gross(t)


def unit_linked_expenses(t: int) -> "Vector":
    """Expenses of unit-linked business in the twelve months to t."""
    return zeros()


def premiums_last_year(kind: str, t: int) -> "Vector":
    """Life or non-life premiums earned in the twelve months to t, while the point has cash flows to come."""
    return earned_premiums(t) * (t < steps_left()) if kind == business() else zeros()


def premiums_year_before(kind: str, t: int) -> "Vector":
    """Life or non-life premiums earned in the twelve months before those."""
    return prior_premiums(t) * (t < steps_left()) if kind == business() else zeros()


def provisions_held(kind: str, t: int) -> "Vector":
    """The life or non-life best estimate at t."""
    return operational_provisions(t) if kind == business() else zeros()


def operational_expenses(t: int) -> "Vector":
    """Unit-linked expenses of the twelve months to t, while the point has cash flows to come."""
    return unit_linked_expenses(t) * (t < steps_left())


def operational_lines() -> "Names":
    """The amounts that a group sums for its operational risk."""
    cells = "premiums_last_year", "premiums_year_before", "provisions_held"
    return "operational_expenses", *(f"{cell}:{kind}" for cell in cells for kind in ("life", "non_life"))


