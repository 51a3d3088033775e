# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The same product under other conditions. `stress` names them, with a space between each two.

A life stress moves the chance of death or lapse. An outcome makes every policy die, lapse or stay, and so shows what
each costs. Any other variant changes the contract's amounts, as "gross" leaves out reinsurance.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def variants() -> "Names":
    """The stresses and variants that apply in this space."""
    return () if stress == "none" else tuple(stress.split())


def variant(name: str) -> "Space":
    """This space with one more variant."""
    return kit.home(_space)[basis, " ".join((*variants(), name))]


def under_stress(name: str) -> "Space":
    """This product on the same basis, with one stress applied at every date."""
    return variant(name)


def outcomes() -> "Names":
    """What can happen to a policy in a step."""
    return "death", "lapse", "survival"


def outcome() -> str:
    """The outcome that this space forces on every policy in every step, or no text."""
    return next((name for name in variants() if name in outcomes()), "")


def life_stress() -> str:
    """The life stress that applies in this space, or no text."""
    return next((name for name in variants() if name in life_stresses()), "")


def is_unstressed() -> bool:
    """Whether this space follows the policies on its basis's own rates."""
    return stress in ("none", "from_issue")


def unstressed() -> "Space":
    """This basis without any stress, where the rates of death and lapse are worked out once."""
    return kit.home(_space)[basis, "from_issue"] if "from_issue" in variants() else plain_basis()


def contract() -> "Space":
    """This space without its life stress or outcome, where the amounts of one policy are worked out once."""
    kept = [name for name in variants() if name not in (life_stress(), outcome(), "even", "odd")]
    return kit.home(_space)[basis, " ".join(kept)] if kept else unstressed()


def under_outcome(event: str, t: int) -> "Space":
    """This space with one outcome forced in step t. Every other step has it, so that t starts as expected."""
    return variant(f"{event} {('even', 'odd')[t % 2]}")


def is_tried(t: int) -> bool:
    """Whether step t is one of those whose outcome this space shows."""
    return t > 0 and ("even", "odd")[t % 2] in variants()


