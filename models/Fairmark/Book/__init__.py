# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of points valued as wholes: the margin after diversification, and the measures of their profit."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Book.BookResults",
    ".Book.Solvency",
    ".Book.ImpliedRate",
    ".Book.BookDistribution",
    ".Book.BookSCR",
    ".Book.BookModules",
    ".Book.BookCapital",
    ".Book.BookRates",
    ".Product.CostOfCapital",
    ".Product.ThreeRoutes",
    ".Product.Distribution",
    ".Product.Quantiles",
    ".Product.Earnings",
    ".Book.Sums",
    ".Product.Discounting"
]

_allow_none = None

_spaces = [
    "BookCapital",
    "BookDistribution",
    "BookModules",
    "BookRates",
    "BookResults",
    "BookSCR",
    "ImpliedRate",
    "Solvency",
    "Sums"
]

# ---------------------------------------------------------------------------
# Cells

def step_charge(line: str, t: int) -> "Vector":
    """The charge of step t, scaled so that the book's curve gives it the value that the points' own terms do."""
    return capital_charge(line, t) * own_terms_factor(t - 1)


def mvm_standalone(t: int) -> "Vector":
    """The sum of the points' own margins."""
    return total("mvm", t)


def mvm(t: int) -> "Vector":
    """Diversified margin. It scales the points' sum, so that an edit to a product's margin carries through."""
    if charges_for_capital():
        share = kit.ratio(cost_of_capital("capital", t), cost_of_capital("capital_standalone", t), otherwise=1)
        return mvm_standalone(t) * share
    if margin() not in ("percentile", "cte", "standard_deviation"):
        return mvm_standalone(t)
    return distribution_margin(t) * kit.ratio(mvm_standalone(t), total(f"{margin()}_margin", t), otherwise=1)


def reserve_saved(t: int) -> "Vector":
    """The fall in the fair-value reserve at t from holding the points together."""
    return diversification_benefit(t)


def fair_value(t: int) -> "Vector":
    """Best estimate plus the diversified margin."""
    return bel(t) + mvm(t)


def diversification_benefit(t: int) -> "Vector":
    """The fall in the margin from holding the points together."""
    return mvm_standalone(t) - mvm(t)


def mvm_allocated() -> "Array":
    """Each point's part of the total margin. The benefit is shared by the size of the points' own margins."""
    own = point_values("mvm")
    return own - diversification_benefit(0)[-1] * kit.ratio(abs(own), abs(own).sum())


def diversification_profit(reporting: str, t: int) -> "Vector":
    """At fair value, the smaller margin brings profit forward."""
    if reporting != "fair_value":
        return zeros()
    return reserve_saved(t) - (reserve_saved(t - 1) * (1 + earned_rate(t)) if t else 0)


def profit(reporting: str, t: int) -> "Vector":
    """Profit of step t on a reporting basis."""
    return total(f"profit:{reporting}", t) + diversification_profit(reporting, t)


def profit_signature(t: int) -> "Vector":
    """Expected profit of step t on the chosen basis."""
    return total("profit_signature", t) + diversification_profit(reporting_basis(), t)


def check_three_routes() -> "Mask":
    """The buyer's view, the cost of capital and Solvency II on net capital give one margin."""
    if not charges_for_capital():
        return zeros() == 0
    cost = [cost_of_capital_route(0)]
    return kit.agree(cost, [buyer_route(0)], scale=capital(0)) & kit.agree(cost, [solvency2_route(0)])


def own_terms_factor(t: int) -> "Vector":
    """The value of the points' charges on their capital at t, over its value on the book's curve and whole steps.

    It differs from 1 for short first steps, for classes with their own curves, and under a volatility adjustment.
    """
    if not charges_for_capital():
        return zeros() + 1
    on_book_terms = opening_weight(t) * capital_charge("capital_standalone", t + 1)
    return kit.ratio(total("capital_cost_today", t), on_book_terms, otherwise=1)


