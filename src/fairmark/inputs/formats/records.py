"""A sheet checked against its declared columns: the part that model points and assumption tables share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.errors import Problem
from fairmark.inputs.formats.columns import Column, read_column
from fairmark.inputs.formats.faults import Fault, Integers, Mask, Values, faulty, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.sheet import Sheet, as_text
from fairmark.inputs.formats.totals import TOTAL, TOTAL_ROW, matching

BLANK = "the cell is blank. Fill it in, or remove the row."
ALIKE = 0.78
STEM = 4
MIXER = np.uint64(0x9E3779B97F4A7C15)
HASHED_BYTES = 256
_IN_YEARS = re.compile(r"(?i)[(\[]\s*(?:years?|yrs)\s*[)\]]")


@dataclass
class Records:
    """The values of the declared columns, which cells were given, and the faults."""

    values: dict[str, Values] = field(default_factory=dict)
    given: dict[str, Mask] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    """The headers of the columns that were read."""
    as_cells: bool = False
    """Whether the values of text stay in Arrow's form."""

    def read(self, sheet: Sheet, column: Column, position: int | None) -> None:
        """Add a column, from its position in the sheet or else from its default."""
        if position is None:
            values, given = column.filler(len(sheet)), scratch.repeated(np.zeros(1, dtype=bool), len(sheet))
        else:
            values, given, faults = read_column(sheet, position, column, self.as_cells and not column.key)
            self.faults += faults
            self.used.add(header := sheet.headers[position])
            if column.unit == "months" and _IN_YEARS.search(header):
                sheet.warnings.append(f"{sheet.file}: {header} is read as months. If it is in years, convert it.")
            if column.key == "repeated":
                above = np.maximum.accumulate(np.where(given, np.arange(len(sheet)), 0))
                values, given = values[above], given[above]
            if column.default != "none":
                self.faults += Fault.where(~given, sheet.headers[position], BLANK, sheet.cells[position])
            given = scratch.kept(given)
        self.values[column.name], self.given[column.name] = values, given

    def settle(self, sheet: Sheet, labels: Iterable[int], totals_found: Sequence[Fault] = ()) -> None:
        """Add the faults of whole rows, in place of whatever else was found in those rows."""
        whole = list(sheet.faults)
        for position in set(labels) if len(sheet) > 1 else ():
            cells = sheet.cells[position]
            if pa.types.is_string(cells.type):
                totals = matching(cells, TOTAL) & ~faulty(whole, len(sheet))
                whole += Fault.where(totals, sheet.headers[position], TOTAL_ROW, cells)
        for fault in totals_found:
            whole += within([fault], ~faulty(whole, len(sheet)))
        if len(sheet) > 1 and not faulty(whole, len(sheet))[0] and self._starts_with_words(sheet):
            wording = "this row has no numbers, like a row of units or a second header. Remove it, or fill it in."
            whole.append(Fault(np.zeros(1, np.int64), "", wording, pa.array([""])))
        self.faults = whole + within(self.faults, ~faulty(whole, len(sheet)))

    def _starts_with_words(self, sheet: Sheet) -> bool:
        if sum(fault.rows[0] == 0 for fault in self.faults) < 2:
            return False
        return not any(character.isdigit() for cells in sheet.cells for character in as_text(cells[:1])[0].as_py())


def within(faults: Sequence[Fault], rows: Mask) -> list[Fault]:
    """The faults that lie in the rows under a mask."""
    masks = [(fault, rows[fault.rows]) for fault in faults]
    return [Fault(f.rows[mask], f.column, f.wording, f.details.filter(mask)) for f, mask in masks if mask.any()]


def locate(sheet: Sheet, columns: Sequence[Column], own_headers: Mapping[str, str] | None = None) -> dict[str, int]:
    """The position of each declared column that the sheet has. The user's own header for a column comes first."""
    mapped = {name: sheet.find(header) for name, header in (own_headers or {}).items()}
    found = {c.name: position for c in columns if (position := mapped.get(c.name)) is not None}
    for by_alias in (False, True):
        for column in columns:
            names = column.headers[1:] if by_alias else column.headers[:1]
            places = [] if column.name in found else [sheet.find(name) for name in names]
            free = sorted({place for place in places if place is not None and place not in found.values()})
            if len(free) > 1:
                both = " and ".join(sheet.headers[place] for place in free)
                raise sheet.error(f"{both} could each be {column.name}. Head the right one {column.name}.")
            if free:
                found[column.name] = free[0]
    return found


def lookalike(names: Iterable[str], headers: Iterable[str]) -> str | None:
    """The header that most looks like a misspelling or a longer or shorter form of one of the names."""

    def likeness(name: str, header: str) -> float:
        a, b = squash(name), squash(header)
        contained = min(len(a), len(b)) >= 4 and (a in b or b in a)
        return max(SequenceMatcher(None, a, b).ratio(), ALIKE if contained or sorted(a) == sorted(b) else 0)

    scores = [(likeness(name, header), header) for header in headers for name in names]
    score, header = max(scores, default=(0, ""))
    return header if score >= ALIKE else None


def absences(
    sheet: Sheet, absent: Sequence[Column], taken: Iterable[int], remedy: str = ""
) -> tuple[list[Problem], list[str]]:
    """An error for each absent column that is required, and a warning for an optional one that seems misspelt."""
    used = set(taken)
    spare = [header for position, header in enumerate(sheet.headers) if position not in used]
    problems, warnings = [], []
    for column in absent:
        alike = lookalike((column.name, *column.aliases), spare)
        if column.default == "absent":  # it has no default to fall back on, so even a shared stem is worth a word
            alike = alike or next((header for header in spare if column.name[:STEM] in header.casefold()), None)
        if column.required:
            listed = ", ".join(shown(header) for header in sheet.headers[:12])
            hint = f"Is it {shown(alike)}?" if alike else f"The headers are {listed}."
            dates = " and ".join(name for name in column.from_dates.split()[1:] if name != "valuation_date")
            add = f"Add it or give {dates}" if dates else "Add it"
            message = f"there is no column {column.name}. {hint} {add}{remedy.replace('{}', column.name)}."
            problems.append(Problem(message, sheet.file, sheet.header_line))
        elif alike:
            instead = "is taken as not given" if column.default in ("none", "absent") else f"is {column.default}"
            warnings.append(
                f"{sheet.file}: the column {shown(alike)} is not used, and {column.name} {instead} in every row. "
                f"If they are the same, head it {column.name}."
            )
    return problems, warnings


def hashed(keys: pa.Array) -> Values:
    """A number for each key. Equal keys have the same, and others seldom do."""
    if not pa.types.is_string(keys.type):
        numbers = keys.fill_null(0).to_numpy()
        return np.asarray((numbers + 0.0).view(np.uint64) if numbers.dtype.kind == "f" else numbers.astype(np.uint64))
    starts, text = scratch.text_bytes(keys)
    # The eight bytes from every position, as one number.
    words = np.ndarray(len(text) + 1, "<u8", np.append(text, np.zeros(8, np.uint8)), strides=(1,))
    lengths = np.diff(starts)
    found = lengths.astype(np.uint64) * MIXER
    for done in range(0, min(int(lengths.max(initial=0)), HASHED_BYTES), 8):
        rows = np.flatnonzero(lengths > done)
        spare = (8 * np.maximum(done + 8 - lengths[rows], 0)).astype(np.uint64)
        mixed = (found[rows] ^ (words[starts[rows] + done] << spare >> spare)) * MIXER
        found[rows] = mixed ^ (mixed >> np.uint64(32))
    return np.asarray(found)


def _sharing_a_hash(keys: pa.Array, usable: Mask) -> Integers:
    """The usable rows that may repeat a key. Sorting a hash of each takes far less memory than a table of the keys."""
    hashes = np.empty(len(keys), np.uint64)
    for rows in scratch.batches(len(keys)):
        hashes[rows] = hashed(keys[rows])
    hashes.sort()
    if not len(twice := np.unique(hashes[1:][hashes[1:] == hashes[:-1]])):
        return np.empty(0, np.int64)

    def is_shared(cells: pa.Array) -> Mask:
        own = hashed(cells)
        return np.asarray(twice[np.searchsorted(twice, own) % len(twice)] == own)

    return np.flatnonzero(scratch.by_batch(is_shared, keys) & usable)


def repeats(sheet: Sheet, keys: pa.Array, usable: Mask, header: str) -> list[Fault]:
    """The usable rows whose key an earlier row has."""
    if not len(rows := _sharing_a_hash(keys, usable)):
        return []
    codes = keys.take(rows).dictionary_encode(null_encoding="encode").indices.to_numpy()
    first = rows[np.unique(codes, return_index=True)[1][codes]]
    again = rows != first
    if not again.any():
        return []
    lines = pc.cast(pa.array(sheet.lines[first[again]]), pa.string())
    details = pc.binary_join_element_wise(lines, pc.cast(keys.take(rows[again]), pa.string()), " ")
    return [Fault(rows[again], header, _repeat_wording, details)]


def _repeat_wording(detail: str) -> str:
    line, _, key = detail.partition(" ")
    return f"{shown(key)} is a duplicate of line {line}. Each must be unique: change or remove one."
