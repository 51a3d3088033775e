# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Term assurance and endowments, on one life or two, in force or still to be sold. Steps are years or months."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".TermLife.TermLifeRisk",
    ".TermLife.TermLifeLives",
    ".TermLife.TermLifeContract",
    ".Retired.RetiredTermLife",
    ".Life"
]

_allow_none = None

_spaces = [
    "TermLifeContract",
    "TermLifeLives",
    "TermLifeRisk"
]

# ---------------------------------------------------------------------------
# Cells

def own_lines() -> "Names":
    """The policies and the parts of the cash flow, as columns of projection.csv."""
    return *flow_lines(), *reinsurance_lines()


def premiums_pp(t: int) -> "Vector":
    """Premiums received at the start of step t."""
    return premium_pp() * indexation(t) * premiums_due(t)


def death_benefit_pp(t: int) -> "Vector":
    """Paid on a death in step t: the sum assured, as indexed or as run down with the loan."""
    return sum_assured() * (indexation(t) * loan_share(t))


def maturity_benefit_pp(t: int) -> "Vector":
    """Paid to a policy in force at expiry, which makes it an endowment."""
    return maturity_benefit()


