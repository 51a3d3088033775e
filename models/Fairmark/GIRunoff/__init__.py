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
    ".GIRunoff.GIVolumes",
    ".GIRunoff.GIRisk",
    ".GIRunoff.GIClaims",
    ".GIRunoff.GIReinsurance",
    ".GIRunoff.GIFlows",
    ".GIRunoff.GICover",
    ".Product"
]

_allow_none = None

_spaces = [
    "GIBookVolumes",
    "GIClaims",
    "GICover",
    "GIFlows",
    "GIMethod",
    "GIPatterns",
    "GIPeriods",
    "GIReinsurance",
    "GIRelease",
    "GIRisk",
    "GISegments",
    "GISelection",
    "GIUnderwriting",
    "GIVolumes"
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
    """Unpaid claims are shown beside their value."""
    return "unpaid_claims", *own_measures()


def own_book_lines() -> "Names":
    """The book adds the release of capital to profit, and needs each group's mean."""
    return "capital_release", "net_claims_value"


def own_capital_lines() -> "Names":
    """The book works out the standard formula from each group's volumes."""
    return volume_lines()


def own_book_totals() -> "Names":
    """The book counts the origins of each triangle, and sets new years and recoveries apart."""
    opening = "new_year_part:mvm", "new_year_part:capital", "recovery_margin"
    return "pool_presence", "is_measured", *opening, *volume_totals()


def diversified_lines() -> "Names":
    """The risk amounts that a group diversifies by the correlation between points."""
    capitals = () if uses_segments() or margin() == "required_return" else runoffs_summed()
    return "liability_sd", *(f"combined_capital:{runoff}" for runoff in capitals)


