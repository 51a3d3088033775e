# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Best-estimate liability, market value margin and profit signature of insurance contracts.

A cell gives one value for each model point of a block. t counts steps from the valuation date. A balance at t stands
after the closing flows of step t and before the opening flows of step t + 1. Outgo is positive. Amounts are expected
values for the whole model point, and those that end in _pp are per policy in force.
"""

from modelx.serialize.jsonvalues import *

_name = "Fairmark"

_allow_none = True

_spaces = [
    "AdjustedRate",
    "Book",
    "BookCapital",
    "BookResults",
    "CalibrateCatBonds",
    "CalibrateEquity",
    "CalibrateLossRatios",
    "CalibratePut",
    "CalibratePutAsPublished",
    "Calibration",
    "Capital",
    "CapitalSeries",
    "Combination",
    "CostOfCapital",
    "Data",
    "Discounting",
    "Distribution",
    "DistributionMargins",
    "Diversification",
    "Earnings",
    "EquityReturns",
    "GIClaims",
    "GICompany",
    "GICompanyAccounts",
    "GICompanyBusiness",
    "GICompanyRates",
    "GIPatterns",
    "GIRelease",
    "GIRisk",
    "GIRunoff",
    "GIRunoffBook",
    "GIUnderwriting",
    "HullWhite",
    "ImpliedRate",
    "Inputs",
    "LifeStresses",
    "Margins",
    "ModelPoints",
    "Mortality",
    "OptionalMortality",
    "Participating",
    "ParticipatingBook",
    "ParticipatingContract",
    "ParticipatingDefault",
    "ParticipatingPaths",
    "ParticipatingReserves",
    "ParticipatingSolvency",
    "ParticipatingSpread",
    "ParticipatingStudy",
    "ParticipatingValue",
    "Product",
    "Profit",
    "RequiredReturn",
    "Results",
    "SPDA",
    "SPDAAsPublished",
    "SPDABook",
    "SPDACapital",
    "SPDAContract",
    "SPDAMethods",
    "SPDAPaths",
    "SPDAValue",
    "ScenarioTests",
    "ScenarioValues",
    "Scenarios",
    "Solvency",
    "Sums",
    "TermLife",
    "TermLifeBook",
    "TermLifeContract",
    "TermLifeDecrements",
    "TermLifeFlows",
    "TermLifeRisk",
    "TermLifeStresses",
    "TermLifeValue",
    "ThreeRoutes",
    "Triangle",
    "TriangleErrors",
    "TriangleFactors",
    "TriangleTail",
    "UnitLinked",
    "UnitLinkedAsPublished",
    "UnitLinkedBook",
    "UnitLinkedExits",
    "UnitLinkedExpenses",
    "UnitLinkedFund",
    "UnitLinkedPolicy",
    "UnitLinkedProfit",
    "UnitLinkedReplication",
    "UnitLinkedRisk",
    "UnitLinkedStatutory",
    "UnitLinkedTables",
    "Valuation",
    "YieldCurve"
]

# ---------------------------------------------------------------------------
# References

np = ("Module", "numpy")

kit = ("Module", "fairmark.kit")