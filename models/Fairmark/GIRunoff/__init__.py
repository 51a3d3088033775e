# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""General-insurance claims in run-off, or one new underwriting year. Steps are years."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".GIRunoff.GIRelease",
    ".GIRunoff.GIUnderwriting",
    ".GIRunoff.GIRisk",
    ".GIRunoff.GIClaims",
    ".Product"
]

_allow_none = None

_spaces = [
    "GIClaims",
    "GIPatterns",
    "GIRelease",
    "GIRisk",
    "GIUnderwriting"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The run-off's own columns of projection.csv."""
    return "unpaid", "assets", "interest", "surplus_release"


def own_totals() -> "Names":
    """Unpaid claims are shown beside their value. The book counts the origins of each triangle."""
    return "unpaid_claims", "pool_presence"


def own_book_lines() -> "Names":
    """The book adds the release of capital to profit."""
    return ("capital_release",)


