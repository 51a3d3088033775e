"""Faults found in many rows at once, which become messages only when someone asks to see them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fairmark import scratch

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = NDArray[Any]

SHOWN_CHARACTERS = 60
SHOWN_NAMES = 50
SLIP = 8
UNCALCULATED = "a formula with no saved value"


@dataclass(frozen=True)
class Fault:
    """One kind of fault in some rows of a sheet.

    `details` holds a text for each of `rows`, usually the cell. `wording` is a template that takes it as `{}`, or a
    function of it that can be pickled.
    """

    rows: Integers
    column: str
    wording: str | Callable[[str], str]
    details: pa.Array

    @classmethod
    def where(cls, mask: Mask, column: str, wording: str | Callable[[str], str], cells: pa.Array) -> list["Fault"]:
        """The fault of the cells under the mask, in a list that is empty if there are none."""
        rows = np.flatnonzero(mask)
        return [cls(rows, column, wording, scratch.taken(cells, rows))] if len(rows) else []

    def message(self, position: int) -> str:
        detail = self.details[position].as_py()
        text = "" if detail is None else f"{detail:.15g}" if isinstance(detail, float) else str(detail)
        return self.wording.replace("{}", shown(text)) if isinstance(self.wording, str) else self.wording(text)


def shown(text: str) -> str:
    """A user's text, cut to a length and to characters that suit a one-line message."""
    short = text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "..."
    return "".join(character if character.isprintable() else " " for character in short)


def listed(names: Iterable[str]) -> str:
    """Names for a message: all of a few, or the first and last of many."""
    texts = [shown(name) for name in names]
    if len(texts) <= SHOWN_NAMES:
        return ", ".join(texts)
    return f"{', '.join(texts[:3])}, ..., {', '.join(texts[-5:])} ({len(texts):,} in all)"


def faulty(faults: Sequence[Fault], length: int) -> Mask:
    """Which of so many rows have any of the faults."""
    mask = np.zeros(length, dtype=bool)
    for fault in faults:
        mask[fault.rows] = True
    return mask


def slipped(rates: Floats) -> Mask:
    """Which rates of a series are many times those on both sides, or a small part of them: a misplaced point."""
    own, low, high = rates[1:-1], np.minimum(rates[:-2], rates[2:]), np.maximum(rates[:-2], rates[2:])
    found = np.zeros(len(rates), dtype=bool)
    found[1:-1] = (low > 0) & ((own > SLIP * high) | (SLIP * own < low))
    return found


def as_mask(flags: pa.Array) -> Mask:
    """An Arrow array of booleans as a numpy one, with nulls false."""
    mask: Mask = flags.fill_null(False).to_numpy(zero_copy_only=False)
    return mask


def tested(cells: pa.Array, test: Callable[..., pa.Array], *terms: Any) -> Mask:
    """Which cells pass one of Arrow's tests, such as `pc.equal`."""
    return np.concatenate([as_mask(test(cells[rows], *terms)) for rows in scratch.batches(len(cells))])


def mentions(cells: pa.Array, character: str) -> bool:
    """Whether any cell of some text holds an ASCII character."""
    return any((scratch.text_bytes(cells[rows])[1] == ord(character)).any() for rows in scratch.batches(len(cells)))


def spread(cells: pa.Array, convert: Callable[[list[Any]], Values]) -> Values:
    """Convert each distinct cell once, and give the result for every cell."""
    coded = cells.dictionary_encode()
    converted: Values = convert(coded.dictionary.to_pylist())[coded.indices.to_numpy()]
    return converted
