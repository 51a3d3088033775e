# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Where data enters the model. Nothing here is saved with it.

A run attaches each block of points in turn. With nothing attached, as after `modelx.read_model`, a product reads its
sample contract and assumptions from the workspace that holds the model.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def assumptions(space: str) -> "Assumptions":
    """The checked parameters and tables of a space."""
    return kit.feed(_model, space).assumptions


def block(space: str) -> "Feed":
    """The rows that a space is valuing now. Clearing this cell clears all that depends on them."""
    return kit.feed(_model, space)


