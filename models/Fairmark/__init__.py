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
    "Book",
    "CalibrateCatBonds",
    "CalibrateEquity",
    "CalibrateLossRatios",
    "CalibratePut",
    "CalibratePutAsPublished",
    "Calibration",
    "CashFlows",
    "CashFlowsBook",
    "Combination",
    "Data",
    "GICompany",
    "GIRunoff",
    "GIRunoffBook",
    "Life",
    "Participating",
    "ParticipatingBook",
    "Product",
    "Retired",
    "SPDA",
    "SPDAAsPublished",
    "SPDABook",
    "Scenarios",
    "TermLife",
    "TermLifeBook",
    "Triangle",
    "UnitLinked",
    "UnitLinkedAsPublished",
    "UnitLinkedBook"
]

# ---------------------------------------------------------------------------
# References

np = ("Module", "numpy")

kit = ("Module", "fairmark.kit")

AdjustedRate = ("Interface", (".", "Product", "AdjustedRate"), "None")

BookCapital = ("Interface", (".", "Book", "BookCapital"), "None")

BookResults = ("Interface", (".", "Book", "BookResults"), "None")

Capital = ("Interface", (".", "Product", "Capital"), "None")

CapitalSeries = ("Interface", (".", "Product", "CapitalSeries"), "None")

CostOfCapital = ("Interface", (".", "Product", "CostOfCapital"), "None")

Discounting = ("Interface", (".", "Product", "Discounting"), "None")

Distribution = ("Interface", (".", "Product", "Distribution"), "None")

DistributionMargins = ("Interface", (".", "Product", "DistributionMargins"), "None")

Diversification = ("Interface", (".", "Product", "Diversification"), "None")

Earnings = ("Interface", (".", "Product", "Earnings"), "None")

EquityReturns = ("Interface", (".", "Scenarios", "EquityReturns"), "None")

GIClaims = ("Interface", (".", "GIRunoff", "GIClaims"), "None")

GICompanyAccounts = ("Interface", (".", "GICompany", "GICompanyAccounts"), "None")

GICompanyBusiness = ("Interface", (".", "GICompany", "GICompanyBusiness"), "None")

GICompanyRates = ("Interface", (".", "GICompany", "GICompanyRates"), "None")

GIPatterns = ("Interface", (".", "GIRunoff", "GIPatterns"), "None")

GIRelease = ("Interface", (".", "GIRunoff", "GIRelease"), "None")

GIRisk = ("Interface", (".", "GIRunoff", "GIRisk"), "None")

GIUnderwriting = ("Interface", (".", "GIRunoff", "GIUnderwriting"), "None")

HullWhite = ("Interface", (".", "Scenarios", "HullWhite"), "None")

ImpliedRate = ("Interface", (".", "Book", "ImpliedRate"), "None")

Inputs = ("Interface", (".", "Product", "Inputs"), "None")

LifeStresses = ("Interface", (".", "Retired", "LifeStresses"), "None")

Margins = ("Interface", (".", "Product", "Margins"), "None")

ModelPoints = ("Interface", (".", "Product", "ModelPoints"), "None")

Mortality = ("Interface", (".", "Life", "Mortality"), "None")

OptionalMortality = ("Interface", (".", "Life", "OptionalMortality"), "None")

ParticipatingContract = ("Interface", (".", "Participating", "ParticipatingContract"), "None")

ParticipatingDefault = ("Interface", (".", "Participating", "ParticipatingDefault"), "None")

ParticipatingPaths = ("Interface", (".", "Participating", "ParticipatingPaths"), "None")

ParticipatingReserves = ("Interface", (".", "Participating", "ParticipatingReserves"), "None")

ParticipatingSolvency = ("Interface", (".", "Participating", "ParticipatingSolvency"), "None")

ParticipatingSpread = ("Interface", (".", "Participating", "ParticipatingSpread"), "None")

ParticipatingStudy = ("Interface", (".", "Participating", "ParticipatingStudy"), "None")

ParticipatingValue = ("Interface", (".", "Participating", "ParticipatingValue"), "None")

Profit = ("Interface", (".", "Product", "Profit"), "None")

RequiredReturn = ("Interface", (".", "Product", "RequiredReturn"), "None")

Results = ("Interface", (".", "Product", "Results"), "None")

SPDACapital = ("Interface", (".", "SPDA", "SPDACapital"), "None")

SPDAContract = ("Interface", (".", "SPDA", "SPDAContract"), "None")

SPDAMethods = ("Interface", (".", "SPDA", "SPDAMethods"), "None")

SPDAPaths = ("Interface", (".", "SPDA", "SPDAPaths"), "None")

SPDAValue = ("Interface", (".", "SPDA", "SPDAValue"), "None")

ScenarioTests = ("Interface", (".", "Scenarios", "ScenarioTests"), "None")

ScenarioValues = ("Interface", (".", "Scenarios", "ScenarioValues"), "None")

Solvency = ("Interface", (".", "Book", "Solvency"), "None")

Sums = ("Interface", (".", "Book", "Sums"), "None")

TermLifeContract = ("Interface", (".", "TermLife", "TermLifeContract"), "None")

TermLifeDecrements = ("Interface", (".", "TermLife"), "None")

TermLifeFlows = ("Interface", (".", "TermLife"), "None")

TermLifeRisk = ("Interface", (".", "TermLife", "TermLifeRisk"), "None")

TermLifeStresses = ("Interface", (".", "TermLife"), "None")

TermLifeValue = ("Interface", (".", "TermLife"), "None")

ThreeRoutes = ("Interface", (".", "Product", "ThreeRoutes"), "None")

TriangleErrors = ("Interface", (".", "Triangle", "TriangleErrors"), "None")

TriangleFactors = ("Interface", (".", "Triangle", "TriangleFactors"), "None")

TriangleTail = ("Interface", (".", "Triangle", "TriangleTail"), "None")

UnitLinkedExits = ("Interface", (".", "UnitLinked", "UnitLinkedExits"), "None")

UnitLinkedExpenses = ("Interface", (".", "UnitLinked", "UnitLinkedExpenses"), "None")

UnitLinkedFund = ("Interface", (".", "UnitLinked", "UnitLinkedFund"), "None")

UnitLinkedPolicy = ("Interface", (".", "UnitLinked", "UnitLinkedPolicy"), "None")

UnitLinkedProfit = ("Interface", (".", "UnitLinked", "UnitLinkedProfit"), "None")

UnitLinkedReplication = ("Interface", (".", "UnitLinked"), "None")

UnitLinkedRisk = ("Interface", (".", "UnitLinked"), "None")

UnitLinkedStatutory = ("Interface", (".", "UnitLinked", "UnitLinkedStatutory"), "None")

UnitLinkedTables = ("Interface", (".", "UnitLinked", "UnitLinkedTables"), "None")

Valuation = ("Interface", (".", "Product", "Valuation"), "None")

YieldCurve = ("Interface", (".", "Product", "YieldCurve"), "None")