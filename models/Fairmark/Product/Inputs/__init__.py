# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Parameters on the current basis, and the same space on another basis."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def parameter(name: str) -> "Any":
    """A parameter or table on this basis, as the assumptions give it."""
    return Data.assumptions(kit.home_name(_space)).value(name, basis)


def choices(name: str) -> "Names":
    """The values that a parameter may take."""
    return tuple(Data.assumptions(kit.home_name(_space)).parameters[name].choices)


def has_basis(name: str) -> bool:
    """Whether any parameter has a value of its own on the named basis."""
    return any(name in values for values in Data.assumptions(kit.home_name(_space)).as_used().values())


def unstressed() -> "Space":
    """This basis without the stress, where amounts that no stress moves are worked out once."""
    return plain_basis()


def on_basis(name: str) -> "Space":
    """This product with the parameters of another basis."""
    return kit.home(_space)[name]


def plain_basis() -> "Space":
    """This basis with no stress or variant."""
    return kit.home(_space) if basis == "best_estimate" else on_basis(basis)


# ---------------------------------------------------------------------------
# References

Data = ("Interface", ("...", "Data"), "absolute")

basis = "best_estimate"

stress = "none"