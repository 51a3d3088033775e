# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Groups of term policies."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Book"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def turnover() -> "Vector":
    """The scale against which rounding is judged, with premiums and outgo kept apart."""
    return pv_premiums() + total_of("pv_claims") + total_of("pv_expenses") + total_of("pv_commissions")


def own_notes() -> "dict[str, str]":
    """A book with no premiums may be a file whose premiums were not found."""
    if pv_premiums()[-1] > 0:
        return {}
    return {"Premiums": "none are still to come. To add them, give a column premium_pp or set premium_table"}


