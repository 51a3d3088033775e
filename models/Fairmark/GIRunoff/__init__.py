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
    ".GIRunoff.GIReinsurance",
    ".GIRunoff.GIFlows",
    ".GIRunoff.GICover",
    ".GIRunoff.GIClaims",
    ".GIRunoff.GIMethod",
    ".Product"
]

_allow_none = None

_spaces = [
    "GIClaims",
    "GICover",
    "GIFlows",
    "GIMethod",
    "GIPatterns",
    "GIPeriods",
    "GIReinsurance",
    "GIRelease",
    "GIRisk",
    "GISelection",
    "GIUnderwriting"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The run-off's own columns of projection.csv."""
    return "unpaid", "assets", "interest", "surplus_release"


def own_measures() -> "Names":
    """The best estimate before reinsurance, the reinsurers' part of it, and its two provisions."""
    return "bel_gross", "bel_ceded", "claims_provision", "premium_provision"


def own_totals() -> "Names":
    """Unpaid claims are shown beside their value. The book needs the rest, which have two axes and are not shown."""
    hidden = "pool_presence", "new_year_part:mvm", "new_year_part:capital", "recovery_margin"
    return "unpaid_claims", *own_measures(), *hidden


def own_book_lines() -> "Names":
    """The book adds the release of capital to profit, and needs the mean of each group's distribution."""
    return "capital_release", "net_claims_value"


