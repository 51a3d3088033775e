# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Three routes to one margin, where `capital` is taken to include the margin itself.

That makes them smaller than `cost_of_capital`, which charges on capital held on top of the margin.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def total_return(t: int) -> float:
    """The return that capital must earn in step t."""
    return forward_rate(t) + charge_rate(t)


def value_of_releases(t: int) -> "Vector":
    """What an investor would pay at t for the capital, with its interest, as it comes free."""
    if t >= horizon():
        return zeros()
    release = capital(t) * (1 + forward_rate(t + 1)) - capital(t + 1)
    return (release + value_of_releases(t + 1)) / (1 + total_return(t + 1))


def buyer_route(t: int) -> "Vector":
    """The buyer's view: the part of the capital that no investor would supply."""
    return capital(t) - value_of_releases(t)


def cost_of_capital_route(t: int) -> "Vector":
    """The charges on capital, discounted at the investor's total return."""
    if t >= horizon():
        return zeros()
    return (capital_charge("capital", t + 1) + cost_of_capital_route(t + 1)) / (1 + total_return(t + 1))


def solvency2_route(t: int) -> "Vector":
    """The charges on capital net of this margin, discounted at risk-free rates and solved for the margin."""
    if t >= horizon():
        return zeros()
    gross = (capital_charge("capital", t + 1) + solvency2_route(t + 1)) / (1 + forward_rate(t + 1))
    return gross / (1 + charge_rate(t + 1) / (1 + forward_rate(t + 1)))


