# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Which cells of a book a run reports. A product's own book overrides the cells that start with own_."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def own_summary() -> "Names":
    """The book's own columns of summary.csv."""
    return ()


def own_lines() -> "Names":
    """The book's own columns of projection.csv."""
    return ()


def own_notes() -> "dict[str, str]":
    """Further findings to show beneath the summary, by heading."""
    return {}


def exhibits() -> "Names":
    """Cells that each give a table, as a dict of columns. A run writes each to a file of the same name."""
    return scr_exhibits()


def summary_measures() -> "Names":
    """The columns of summary.csv, after those that every product has."""
    profit = ("profit_npv", "profit_margin", "payback_years", "irr", "irr_note")
    solvency = ("distress_mvm", "required_capital") if charges_for_capital() else ()
    shortcut = ("mvm_projected", "mvm_shortcut", "shortcut_ratio") if compares_runoffs() else ()
    return *profit, "margin_confidence", *totals().shown_values, *own_summary(), *solvency, *shortcut


def projection_lines() -> "Names":
    """The columns of projection.csv."""
    costs = ("capital_cost_today",) if charges_for_capital() else ()
    return *totals().shown_series, *own_lines(), "capital_standalone", "mvm_standalone", *costs


def series(line: str) -> "list[Any]":
    """The named cell at every date: the book's own if it has one, else the product's sum."""
    if line.partition(":")[0] in _space:
        return [kit.line(_space, line, t) for t in range(horizon() + 1)]
    return [total(line, t) for t in range(horizon() + 1)]


def sd_source() -> str:
    """Where the standard deviation behind the confidence level comes from."""
    return "given by the series" if capital_method() == "sd_series" else "implied by capital as a normal quantile"


def confidence_note() -> str:
    """The confidence level of the total margin, with the distribution assumed."""
    level = margin_confidence()[-1]
    if np.isnan(level):
        return "none, since no risk is measured"
    source = "over the whole run-off implied by each year's capital" if adds_up_years()[-1] else sd_source()
    shown = "over 99.9%" if level > 0.9995 else f"{level:.1%}"
    return f"{shown} on a {liability_distribution()} distribution, its spread {source}"


def notes() -> "dict[str, str]":
    """Findings to show beneath the summary, by heading."""
    return {"Confidence level of the margin": confidence_note(), **scr_notes(), **own_notes()}


