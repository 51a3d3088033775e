# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Runs of different products as one company. A cell gives one value for each run, unless it says otherwise.

The rule is the book's: capital is diversified afresh at each date, and every charge on it falls in proportion. Each
run keeps its own curve and its own rate.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def totals() -> "Totals":
    """The total of each run, on the finest of their steps."""
    return Data.block(kit.home_name(_space)).totals


def run_value(line: str, t: int) -> "Vector":
    """A column of each run's projection."""
    return totals().at(line, t)


def correlations() -> "Array":
    """The correlation between each two runs."""
    return totals().values["correlations"]


def margin() -> "Labels":
    """Each run's margin method."""
    return totals().values["margin"]


def business() -> "Labels":
    """Whether each run is of life or of non-life business."""
    return totals().values["business"]


def charges_for_capital() -> "Mask":
    """Whether a run's margin is a cost of capital, at the user's rate or a regime's."""
    return totals().values["charges_for_capital"].astype(bool)


def companies() -> "Array":
    """A row for each company that takes runs over, true for its own. A regime parts life from non-life (Article 38)."""
    is_preset = charges_for_capital() & (margin() != "cost_of_capital")
    return np.unique(business())[:, None] == business() if is_preset.any() else np.full((1, len(margin())), True)


def holds_risk_capital() -> "Mask":
    """Whether a run's capital measures risk. A buyer's capital is a share of value, and just adds up."""
    return margin() != "required_return"


def reads_distribution() -> "Mask":
    """Whether a run's margin is itself an amount of risk, which combines as capital does."""
    return np.isin(margin(), ["percentile", "cte", "standard_deviation"])


def risk_amount(line: str, t: int) -> "Vector":
    """The capital, the capital that is charged for, or the margin, of the runs in which it measures risk."""
    if line == "charged_capital":
        return run_value("capital", t) * charges_for_capital()
    return run_value(line, t) * (holds_risk_capital() if line == "capital" else reads_distribution())


def diversification_ratio(line: str, t: int) -> "Vector":
    """The amount of risk of each run's company, as a share of the sum of its runs'."""
    amounts = companies() * risk_amount(line, t)
    combined = np.sqrt(abs((amounts @ correlations() * amounts).sum(axis=1)))
    return kit.ratio(combined, abs(amounts.sum(axis=1)), otherwise=1) @ companies()


def capital(t: int) -> "Vector":
    """Each run's part of the company's capital."""
    return run_value("capital", t) * np.where(holds_risk_capital(), diversification_ratio("capital", t), 1)


def charges_left(t: int) -> "Vector":
    """Value today of the charges on the run's own capital from t on. Nil if its margin is not a cost of capital."""
    return run_value("capital_cost_today", t) + (charges_left(t + 1) if t < totals().horizon else 0)


def charges_saved(t: int) -> "Vector":
    """The part of those charges that diversification saves. Capital that bears no charge saves none."""
    saved = run_value("capital_cost_today", t) * (1 - diversification_ratio("charged_capital", t))
    return saved + (charges_saved(t + 1) if t < totals().horizon else 0)


def mvm(t: int) -> "Vector":
    """Each run's part of the company's margin."""
    charges_kept = 1 - kit.ratio(charges_saved(t), charges_left(t))
    return run_value("mvm", t) * np.where(reads_distribution(), diversification_ratio("mvm", t), charges_kept)


def fair_value(t: int) -> "Vector":
    """Best estimate plus that part of the margin."""
    return run_value("bel", t) + mvm(t)


# ---------------------------------------------------------------------------
# References

Data = ("Interface", ("..", "Data"), "absolute")