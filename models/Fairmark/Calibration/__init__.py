# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What the calibrations share. Each takes market evidence as its points, and gives a row of results for each."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Product.ModelPoints",
    ".Product.Discounting"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def steps_left() -> "Whole":
    """A calibration projects nothing."""
    return zeros().astype(int)


def point_measures() -> "Names":
    """The cells that `fairmark calibrate` shows."""
    raise NotImplementedError("Each calibration defines point_measures.")


def result_points() -> "Frame":
    """The results for each point."""
    return kit.frame({name: kit.line(_space, name) for name in point_measures()}, "point_id", point_id())


