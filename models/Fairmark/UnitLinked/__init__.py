# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A single-premium unit-linked deferred annuity with a guaranteed conversion factor. Steps are years."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".UnitLinked.UnitLinkedRisk",
    ".UnitLinked.UnitLinkedProfit",
    ".UnitLinked.UnitLinkedReplication",
    ".UnitLinked.UnitLinkedStatutory",
    ".UnitLinked.UnitLinkedExpenses",
    ".UnitLinked.UnitLinkedFund",
    ".UnitLinked.UnitLinkedExits",
    ".UnitLinked.UnitLinkedTables",
    ".UnitLinked.UnitLinkedPolicy",
    ".Life.LifeStresses",
    ".Life.Mortality",
    ".Product"
]

_allow_none = None

_spaces = [
    "UnitLinkedExits",
    "UnitLinkedExpenses",
    "UnitLinkedFund",
    "UnitLinkedPolicy",
    "UnitLinkedProfit",
    "UnitLinkedReplication",
    "UnitLinkedRisk",
    "UnitLinkedStatutory",
    "UnitLinkedTables"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The product's own columns of projection.csv."""
    return (
        *("pols_if", "unit_reserve", "sterling_reserve", "annuity_reserve", "embedded_value"),
        *(f"bel_part:{part}" for part in parts()),
        *(f"reported_profit:{reporting}" for reporting in choices("reporting_basis")),
    )


def own_measures() -> "Names":
    """Each point's embedded value, and the assets that it starts with."""
    return "embedded_value", "opening_assets"


def own_totals() -> "Names":
    """Those measures, and the parts of the liability on each basis that the margin uses."""
    cells = ("bel_part", "risk_adjusted_part") if margin() == "risk_adjusted_basis" else ("bel_part",)
    return *own_measures(), *(f"{cell}:{part}" for cell in cells for part in parts())


def parts() -> "Names":
    """The three parts of the liability."""
    return "expense", "unit", "annuity"


