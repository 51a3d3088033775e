# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""All that products share. A product lists its own spaces before this one, and defines steps_left and closing_cf."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Product.Results",
    ".Product.Profit",
    ".Product.Margins",
    ".Product.ThreeRoutes",
    ".Product.CapitalSeries",
    ".Product.Capital",
    ".Product.Valuation",
    ".Product.ModelPoints",
    ".Product.Discounting"
]

_allow_none = None

_spaces = [
    "AdjustedRate",
    "Capital",
    "CapitalSeries",
    "CostOfCapital",
    "Discounting",
    "Distribution",
    "DistributionMargins",
    "Diversification",
    "Earnings",
    "Inputs",
    "Margins",
    "ModelPoints",
    "OperationalVolumes",
    "Profit",
    "Quantiles",
    "Reinsurers",
    "RequiredReturn",
    "Results",
    "StandardFormula",
    "ThreeRoutes",
    "Valuation",
    "YieldCurve"
]

