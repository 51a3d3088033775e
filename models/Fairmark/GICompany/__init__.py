# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A general insurer that writes business every year. Each point is a company of its own, and steps are years.

The first argument of a cell of the accounts is the reserving basis: undiscounted, discounted or fair_value.
"""

from modelx.serialize.jsonvalues import *

def _formula(basis="best_estimate", stress="none"):
    return None


_bases = [
    ".GICompany.GICompanyAccounts",
    ".GICompany.GICompanyBusiness",
    ".GICompany.GICompanyRates",
    ".GIRunoff.GIPatterns",
    ".Product.AdjustedRate",
    ".Product.ModelPoints",
    ".Product.Discounting"
]

_allow_none = None

_spaces = [
    "GICompanyAccounts",
    "GICompanyBusiness",
    "GICompanyRates"
]

# ---------------------------------------------------------------------------
# Cells

def cover_levels() -> "Array":
    """The levels of cover whose breaches are counted, from the highest."""
    return np.sort(parameter("cover_levels")["cover"])[::-1]


def business_lines() -> "Names":
    """The lines of the accounts that are the same on every basis."""
    return "premium", "expenses", "claims", "unpaid", "ecr"


def basis_lines() -> "Names":
    """The amounts that differ by basis."""
    flows = "interest", "cash_flow", "reserve_change", "gross_profit", "dividend", "retained_profit"
    return *flows, "assets", "reserves", "capital"


def mean_cover(reporting: str, t: int) -> "VectorOrBlank":
    """Cover at t, averaged over any scenarios. Blank where no capital is required."""
    return np.where(ecr(t) > 0, cover(reporting, t).mean(axis=1), np.nan)


def worst_cover(reporting: str, t: int) -> "VectorOrBlank":
    """Cover at t in the worst scenario. Blank where no capital is required."""
    return np.where(ecr(t) > 0, cover(reporting, t).min(axis=1), np.nan)


def lowest_cover(reporting: str) -> "VectorOrBlank":
    """The lowest cover at any year-end."""
    return np.fmin.reduce([worst_cover(reporting, t) for t in range(horizon() + 1)])


def binding_year(reporting: str) -> "Whole":
    """The year whose target sets the least opening capital, or 0 if the business funds itself."""
    return np.argmax([capital_needed(reporting, t) for t in range(horizon() + 1)], axis=0)


def total_dividends(reporting: str) -> "Vector":
    """All the dividends, undiscounted, averaged over any scenarios."""
    return np.sum([dividend(reporting, t).mean(axis=1) for t in range(horizon() + 1)], axis=0)


def reserve_rise(reporting: str, t: int) -> "Vector":
    """The share by which reserves at t rise if rates fall by `rate_fall`."""
    lowered = kit.home(_space)[basis, "rate_fall"].reserves(reporting, t)
    return kit.ratio(lowered, central().reserves(reporting, t), otherwise=1)[:, 0] - 1


def profit_mean(reporting: str, t: int) -> "Vector":
    """Mean profit of year t over the scenarios."""
    return gross_profit(reporting, t).mean(axis=1)


def profit_sd(reporting: str, t: int) -> "Vector":
    """Standard deviation of the profit of year t, with the scenarios taken as equally likely."""
    return gross_profit(reporting, t).std(axis=1)


def rounding(reporting: str, t: int) -> "Paths":
    """An amount too small to count as a loss or a breach. A dividend leaves cover at its target only to rounding."""
    return kit.ROUNDING * (abs(assets(reporting, t)) + abs(reserves(reporting, t)))


def losses(reporting: str, t: int) -> "Whole":
    """The number of scenarios with a loss in year t."""
    return (gross_profit(reporting, t) < -rounding(reporting, t)).sum(axis=1)


def breaches(reporting: str, level: float, t: int) -> "Whole":
    """The number of scenarios in which cover at t is below a level."""
    return (capital(reporting, t) < level * ecr(t)[:, None] - rounding(reporting, t)).sum(axis=1)


def warn_cover_below_requirement() -> "Rule":
    """The projection goes on writing business whatever its capital."""
    dates, bases = range(horizon() + 1), choices("reporting_basis")
    short = np.any([central().breaches(reporting, 1.0, t) for reporting in bases for t in dates], axis=0)
    message = "capital falls below the requirement even if rates stand still. The projection carries on regardless."
    return kit.Rule(~short, message)


def result_projection() -> "Frame":
    """The accounts as a grid of time by cell, summed over the points and averaged over any scenarios."""
    dates, bases = range(horizon() + 1), choices("reporting_basis")
    columns = {line: [kit.line(_space, line, t).sum() for t in dates] for line in business_lines()}
    for line in (f"{name}:{reporting}" for name in basis_lines() for reporting in bases):
        columns[line] = [kit.line(_space, line, t).mean(axis=1).sum() for t in dates]
    required = np.array(columns["ecr"])
    columns |= {f"cover:{each}": list(kit.ratio(columns[f"capital:{each}"], required, np.nan)) for each in bases}
    return kit.frame(columns, "t", dates)


def point_measures() -> "Names":
    """What is reported of each company on each basis."""
    return "least_opening_capital", "binding_year", "lowest_cover", "total_dividends"


def result_points() -> "Frame":
    """The findings on each company."""
    names = [f"{name}:{reporting}" for name in point_measures() for reporting in choices("reporting_basis")]
    columns = {"opening_capital": opening_capital()} | {name: kit.line(_space, name) for name in names}
    return kit.frame(columns, "point_id", point_id())


