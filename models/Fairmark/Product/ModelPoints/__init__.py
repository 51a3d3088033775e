# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The block of model points, and how far it must be projected."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def field(name: str) -> "Any":
    """A model-point column. Where an optional value is not given it holds the default, or else 0 or no text."""
    return Data.block(kit.home_name(_space)).points[name]


def given(name: str) -> "Mask":
    """Where the file itself gives a value for an optional column."""
    return Data.block(kit.home_name(_space)).points.given(name)


def point_id() -> "Labels":
    """Each point's identifier."""
    return Data.block(kit.home_name(_space)).points.ids


def zeros() -> "Vector":
    """Nil for every point."""
    return np.zeros(len(Data.block(kit.home_name(_space)).points))


def steps_left() -> "Whole":
    """Steps until a point's last cash flow. Runs sort on it, so that each block stops early."""
    raise NotImplementedError("Each product defines steps_left.")


def horizon() -> int:
    """The last step of the block."""
    return int(steps_left().max())


def scenario_count() -> int:
    """Scenarios held for each point, from which a run sizes its blocks."""
    return 1


def size() -> "Vector":
    """A quick measure of a point's size, by which an amount given for the whole book is shared out."""
    return zeros() + 1


def book_size() -> float:
    """The size of the whole book, of which this block may be a part."""
    known = Data.block(kit.home_name(_space)).book_size
    return float(size().sum()) if known is None else known


def is_in_mixed_book() -> bool:
    """Whether the whole book has several classes of points, of which this block holds one."""
    return Data.block(kit.home_name(_space)).points.is_mixed


def has_field(name: str) -> bool:
    """Whether the product declares a column, or the file's dates gave it."""
    return name in Data.block(kit.home_name(_space)).points.names


