"""Finding the cells that a basis or a stress does not change, so that a block calculates each of them once.

A formula can differ between two spaces only through the space's own arguments, such as `basis`, or through `_space`.
Nearly all of them meet these in a small cell with no arguments, such as `mortality_factor()`, which is here called a
setting. Two spaces share a cell if they agree on every setting and argument that its formula could reach.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fairmark.kit.spaces import names_in

OWN_SPACE = "_space"
_HARMLESS = re.compile(r"kit\.home(_name)?\(_space\)")
_BY_TEXT = frozenset({"eval", "exec", "globals", "vars"})


def _reached(reads: Mapping[str, set[str]], bits: Mapping[str, int]) -> dict[str, int]:
    """For each cell, the bits of the names that it reaches. No path goes on through a name that has a bit."""
    readers: dict[str, list[str]] = {}
    for cell, names in reads.items():
        for name in names:
            readers.setdefault(name, []).append(cell)
    found, waiting = dict.fromkeys(reads, 0) | dict(bits), list(bits)
    while waiting:
        name = waiting.pop()
        for cell in readers.get(name, ()):
            if cell not in bits and found[name] & ~found[cell]:
                found[cell] |= found[name]
                waiting.append(cell)
    return found


def _has_second_axis(formula: Any) -> bool:
    shape = formula.func.__annotations__.get("return")
    return shape == "Timeline" or (shape in ("Array", "Paths") and "t" in formula.parameters)


class Dependence:
    """What each of a product's cells rests on, read from the text of the formulas."""

    def __init__(self, formulas: Mapping[str, Any], arguments: tuple[str, ...], is_shipped: bool = False) -> None:
        listing = formulas.get("while_unedited") if is_shipped else None
        self.known: dict[str, Any] = listing.func() if listing else {}
        """The cells that only look for an edit, with their values. They are not calculated, so they read nothing."""
        own, reads = {OWN_SPACE, *arguments}, {}
        for name, formula in formulas.items():
            names = set() if name in self.known else set(names_in(formula.func.__code__))
            if is_shipped and name == "discount_factor":  # it asks its basis only to spare modelx the same work
                names -= {"stress", "plain_basis"}
            if OWN_SPACE in names and OWN_SPACE not in _HARMLESS.sub("", formula.source):
                names.remove(OWN_SPACE)
            reads[name] = names | {OWN_SPACE} if names & _BY_TEXT else names
        of_block = dict.fromkeys((OWN_SPACE, "block", "home", "line"), 1)
        self.lasting = {name for name, found in _reached(reads, of_block).items() if not found}
        """The cells that cannot reach the points, such as a curve's or a scenario's. They serve every block."""
        is_costly = _reached(reads, {OWN_SPACE: 1} | {name: 1 for name, it in formulas.items() if "t" in it.parameters})
        near = own | {name for name in reads if reads[name] & own}
        self.light = [name for name in reads if not is_costly[name]]
        """The cells that need no projection."""
        near |= {name for name in self.light if formulas[name].parameters and reads[name] & near}
        self.settings = [name for name in self.light if reads[name] & near and not formulas[name].parameters]
        tables = {name: 1 for name, it in formulas.items() if _has_second_axis(it)}
        self.wide = {name for name, found in _reached(reads, tables).items() if found}
        """The cells that can reach a projection with more than a number for each point and date."""
        self.bits = {name: 1 << number for number, name in enumerate((OWN_SPACE, *arguments, *self.settings))}
        self.rests_on = _reached(reads, self.bits)
        wanted = 0
        for name, bits in self.rests_on.items():
            wanted |= 0 if name in self.bits or bits & self.bits[OWN_SPACE] else bits
        self.settings = [name for name in self.settings if self.bits[name] & wanted]
        self._compared = (*arguments, *self.settings)

    def differences(self, one: Mapping[str, Any], other: Mapping[str, Any]) -> int:
        """The bits of all that two spaces may differ in, given the values of their arguments and settings."""
        return ~sum(self.bits[name] for name in self._compared if _equal(one[name], other[name]))


def _equal(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.dtype == other.dtype and np.array_equal(one, other)
    return type(one) is type(other) and isinstance(one, int | float | str) and one == other
