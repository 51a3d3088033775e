# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Level term assurance, in force or still to be sold. Steps are years or months."""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".TermLife.TermLifeRisk",
    ".TermLife.TermLifeStresses",
    ".TermLife.TermLifeFlows",
    ".TermLife.TermLifeValue",
    ".TermLife.TermLifeDecrements",
    ".TermLife.TermLifeContract",
    ".Life.LifeStresses",
    ".Life.Mortality",
    ".Product"
]

_allow_none = None

_spaces = [
    "TermLifeContract",
    "TermLifeDecrements",
    "TermLifeFlows",
    "TermLifeRisk",
    "TermLifeStresses",
    "TermLifeValue"
]

# ---------------------------------------------------------------------------
# Cells

def required_return_margin(t: int) -> "Vector":
    """The shared margin, for policies that are a liability throughout."""
    kit.refuse(
        ever_negative(),
        "the margin required_return has no meaning: it makes capital a share of fair value, which is negative "
        "while premiums are worth more than outgo. Choose another --margin, such as cost_of_capital.",
    )
    return adjusted_rate_margin(t)


def own_lines() -> "Names":
    """The policies and the parts of the cash flow, in projection.csv."""
    return "pols_if", "pols_new_biz", "pols_death", "pols_lapse", "premiums", "claims", "expenses", "commissions"


def own_measures() -> "Names":
    """The parts of the best estimate, in points.csv."""
    return "pv_premiums", "pv_claims", "pv_expenses", "pv_commissions"


def own_totals() -> "Names":
    """The same parts, in summary.csv."""
    return own_measures()


def ever_negative() -> "Mask":
    """Where the fair value that earns the required return is below nil at any date."""
    lowest = np.min([bel(t) + adjusted_rate_margin(t) for t in range(horizon() + 1)], axis=0)
    return lowest < -kit.TOLERANCE * size()


