# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The choice of capital method, which points and groups of points share."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def capital_method() -> str:
    """How capital is measured. By default a regime looks one year ahead (Directive 2009/138, Article 101)."""
    if parameter("capital_method") == "auto":
        return "one_year" if is_preset() else "ultimate"
    return parameter("capital_method")


def cv_limit() -> float:
    """The greatest coefficient of variation with which a risk is put into a lognormal."""
    return parameter("cv_limit")


