# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What every life product shares. A product says what its contract is, in the cells of LifeContract.

It then has the policies in force, the cash flows, the liability, every stress and margin, and its profit.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Life.LifeStatutory",
    ".Life.LifeCapital",
    ".Life.LifeValue",
    ".Life.LifeFlows",
    ".Life.LifeDecrements",
    ".Life.LifeExpenses",
    ".Life.LifeContract",
    ".Life.LifeDates",
    ".Life.LifeVariants",
    ".Life.LifeImprovement",
    ".Life.Mortality",
    ".Product",
    ".Retired"
]

_allow_none = None

_spaces = [
    "LifeCapital",
    "LifeContract",
    "LifeDates",
    "LifeDecrements",
    "LifeExpenses",
    "LifeFlows",
    "LifeFund",
    "LifeFundCapital",
    "LifeImprovement",
    "LifeStatutory",
    "LifeValue",
    "LifeVariants",
    "Mortality",
    "OptionalMortality"
]

# ---------------------------------------------------------------------------
# Cells

def size() -> "Vector":
    """A point's size is the cover of all its policies."""
    return policy_count() * abs(death_benefit_pp(1) + maturity_benefit_pp(1) + annuities_pp(1)) * (steps_left() > 0)


def own_lines() -> "Names":
    """The product's own columns of projection.csv."""
    return *flow_lines(), "closing_cf", *reinsurance_lines()


def own_measures() -> "Names":
    """The product's own columns of points.csv: the parts of the best estimate."""
    return "pv_premiums", "pv_claims", "pv_expenses", "pv_commissions", *reinsurance_measures()


def own_totals() -> "Names":
    """The product's own columns of summary.csv: the parts of the best estimate."""
    return own_measures()


def flow_lines() -> "Names":
    """The policies and the parts of the cash flow, as columns of projection.csv."""
    return "pols_if", "pols_new_biz", "pols_death", "pols_lapse", "premiums", "claims", "expenses", "commissions"


def reinsurance_lines() -> "Names":
    """The flows of reinsurance, as columns of projection.csv."""
    return "reinsurance_premiums", "reinsurance_recoveries"


def reinsurance_measures() -> "Names":
    """The liability before reinsurance and the part ceded, as columns of points.csv and summary.csv."""
    return "bel_gross", "bel_ceded"


def warn_bel_parts() -> "Rule":
    """An edit below the totals reaches the liability, but belongs to none of its parts."""
    message = (
        "the best estimate is not the value of claims, expenses and commission less premiums, because a cell such as "
        "net_cf, opening_cf or closing_cf has been edited. The expense stress cannot see such a change. "
        "To put it in one of those parts, edit that total."
    )
    if "pv_claims" not in own_measures():
        return kit.Rule(True, "")
    outgo = [pv_claims(), pv_expenses(), pv_commissions()]
    return kit.Rule(kit.agree([bel_gross(0), pv_premiums()], outgo, scale=turnover()), message)


