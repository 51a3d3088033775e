"""A table as it stands in its file: headers, cells and the line of each row, whatever the file's form."""

import hashlib
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.errors import SHOWN_PROBLEMS, InputError, Problem, nearest
from fairmark.inputs.formats.dates import parse_dates, shown_order
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Mask, Values, shown, spread, tested
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.numbers import NOT_FINITE, Written, parse_numbers
from fairmark.inputs.formats.options import MAX_COLUMNS, ReadOptions

SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
EVIDENCE_ROWS = 10_000
MERGED_AMOUNT = (
    "the cell is blank, and merged with one that holds {}, which could be for each or for all together. "
    "Unmerge them, and give each its own amount."
)


@dataclass(eq=False)
class Sheet:
    """The rows under a file's header, without its empty rows and columns. Make one with `read_sheet`.

    A column is named by its position, or by a header in any case or spacing. `numbers` and `dates` return the values
    and the faults that they found; gather these and pass them to `refuse`, which raises them all at once:

        sheet = read_sheet("triangle.csv", options, expected=["origin"])
        paid, faults = sheet.numbers(1)
        sheet.refuse(faults)
    """

    file: str
    headers: list[str]
    cells: list[pa.Array]
    lines: Integers
    header_line: int
    options: ReadOptions = field(default_factory=ReadOptions)
    path: Path | None = None
    file_digest: str = ""
    point_is_usual: bool = True
    faults: list[Fault] = field(default_factory=list)
    """Rows with too few or too many fields."""
    stored_numbers: dict[int, Floats] = field(default_factory=dict)
    """In a column of both text and numbers, those that the source holds as numbers."""
    merged: dict[int, Mask] = field(default_factory=dict)
    """The cells that have their value from another, with which a workbook merges them."""
    warnings: list[str] = field(default_factory=list)
    witnesses: list[int] | None = None
    """The columns that may settle another's decimal mark, if not all: a product code such as 1.2 proves nothing."""
    above: list[list[str]] = field(default_factory=list)
    """The rows above the header."""
    name: str = ""
    """The name of a workbook's sheet."""
    formats_known: bool = True
    """False if a number may be formatted as a percentage without our knowing."""
    sum_lines: set[tuple[int, str]] = field(default_factory=set)
    """The line and header of each cell whose formula adds up others of its column."""
    units_known: bool = False
    """True once the rates have been converted from whatever unit the title states."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the file, or of a DataFrame's content."""
        if self.file_digest:
            return self.file_digest
        batch = pa.record_batch(self.cells, names=self.headers)
        return hashlib.sha256(repr((self.headers, batch.schema.types)).encode() + batch.serialize()).hexdigest()

    @property
    def title(self) -> str:
        """All that is written above the header, a line for each row, and the sheet's name."""
        lines = [*(" ".join(" ".join(row).split()) for row in self.above), self.name]
        return "\n".join(line for line in lines if line)

    def take(self, rows: Integers) -> "Sheet":
        """A copy with these rows, which may repeat. Raises InputError if one has too few or too many fields."""
        held = [(fault, np.isin(fault.rows, rows)) for fault in self.faults]
        faults = [Fault(f.rows[mask], f.column, f.wording, f.details.filter(mask)) for f, mask in held if mask.any()]
        if faults:
            raise InputError(self.problems(faults, SHOWN_PROBLEMS), sum(len(fault.rows) for fault in faults))
        return replace(
            self,
            headers=list(self.headers),
            cells=[cells.take(rows) for cells in self.cells],
            lines=self.lines[rows],
            faults=[],
            stored_numbers={position: values[rows] for position, values in self.stored_numbers.items()},
            merged={position: mask[rows] for position, mask in self.merged.items()},
        )

    def drop(self, positions: Collection[int]) -> None:
        """Take out columns that are known to be no part of the table."""
        kept = [position for position in range(len(self.headers)) if position not in positions]
        self.headers, self.cells = [self.headers[p] for p in kept], [self.cells[p] for p in kept]
        self.stored_numbers = {kept.index(p): values for p, values in self.stored_numbers.items() if p in kept}
        self.merged = {kept.index(p): mask for p, mask in self.merged.items() if p in kept}

    def rewrite(self, position: int, pattern: str, replacement: str = "") -> None:
        """Replace a pattern in the cells of a column, such as the + of the age 110+."""
        if pa.types.is_string(self.cells[position].type):
            self.cells[position] = pc.replace_substring_regex(self.cells[position], pattern, replacement)

    def find(self, *names: str) -> int | None:
        """The position of the column with the first of these headers that the sheet has."""
        squashed = [squash(header) for header in self.headers]
        for name in names:
            found = [position for position, header in enumerate(squashed) if header == squash(name)]
            if len(found) > 1:
                places = " and ".join(str(position + 1) for position in found)
                raise self.error(f"columns {places} are both headed {name}. Rename or remove one.")
            if found:
                return found[0]
        return None

    def position(self, column: int | str) -> int:
        found = column if isinstance(column, int) else self.find(column)
        if found is None:
            raise self.error(f"there is no column {column}. {nearest(str(column), self.headers)}")
        return found

    def strings(self, column: int | str) -> pa.Array:
        """A column as Arrow text, "" where blank."""
        return as_text(self.cells[self.position(column)])

    def text(self, column: int | str) -> Values:
        """A column as an array of trimmed str, "" where blank."""
        return spread(self.strings(column), lambda texts: np.array(texts, dtype=object))

    def blank(self, column: int | str) -> Mask:
        return is_blank(self.cells[self.position(column)])

    def numbers(self, column: int | str, shared: bool = False) -> tuple[Floats, list[Fault]]:
        """A column as floats, NaN where blank or faulty, and its faults. A blank is not one.

        An amount in merged cells may be for each of them or for all, so it is a fault. `shared` says that the column
        holds numbers such as ages or rates, which can only be for each.
        """
        position = self.position(column)
        values, faults = self._numbers(position)
        if not shared and position in self.merged:
            merged = self.merged[position] & ~np.isnan(values)
            faults += Fault.where(merged, self.headers[position], MERGED_AMOUNT, self.cells[position])
            values[merged] = np.nan
        return values, faults

    def _numbers(self, position: int) -> tuple[Floats, list[Fault]]:
        cells, header = self.cells[position], self.headers[position]
        if not pa.types.is_string(cells.type):
            values = np.empty(len(cells))
            for rows in scratch.batches(len(cells)):
                values[rows] = cells[rows].to_numpy(zero_copy_only=False)
            endless = np.isinf(values)
            values[endless] = np.nan
            return values, Fault.where(endless, header, NOT_FINITE, cells)
        values, faults = parse_numbers(
            self._typed_text(position), header, self.options.decimal_mark, lambda: self._shown_mark, self.point_is_usual
        )
        if (stored := self.stored_numbers.get(position)) is not None:
            values = np.where(np.isnan(stored), values, stored)
        return values, faults

    def dates(self, column: int | str) -> tuple[Values, list[Fault]]:
        """A column as datetime64 days, NaT where blank or faulty, and its faults. A blank is not one."""
        cells = self.strings(column)
        order = self.options.date_order
        if order == "auto":
            order = shown_order(pc.unique(cells).to_pylist()) or self._shown_order
        return parse_dates(cells, self.headers[self.position(column)], order)

    def _typed_text(self, position: int) -> pa.Array:
        stored = self.stored_numbers.get(position)
        return self.cells[position] if stored is None else pc.if_else(np.isnan(stored), self.cells[position], "")

    def _text_samples(self, positions: Sequence[int] | None = None) -> Iterable[pa.Array]:
        for position in range(len(self.cells)) if positions is None else positions:
            if pa.types.is_string(self.cells[position].type):
                yield pc.unique(self._typed_text(position)[:EVIDENCE_ROWS])

    @cached_property
    def _shown_mark(self) -> str:
        samples = self._text_samples(self.witnesses)
        marks = {mark for cells in samples for mark, count in Written(cells).votes().items() if count}
        return "both" if len(marks) > 1 else "".join(marks)

    @cached_property
    def _shown_order(self) -> str:
        order = shown_order(text for cells in self._text_samples() for text in cells.to_pylist())
        return "" if order == "both" else order

    def error(self, message: str, row: int | None = None, column: str = "") -> InputError:
        """An error to raise, placed at a row, or else at the header."""
        line = self.header_line if row is None else int(self.lines[row])
        return InputError(Problem(message, self.file, line, column=column))

    def problems(
        self, faults: Sequence[Fault], limit: int | None = None, point: Callable[[int], str] | None = None
    ) -> list[Problem]:
        """The first `limit` faults in line order. `point` gives the id of a row."""
        found = sorted(
            (int(row), kind, position)
            for kind, fault in enumerate(faults)
            for position, row in enumerate(fault.rows[:limit])
        )
        return [
            Problem(
                faults[kind].message(position),
                self.file,
                int(self.lines[row]),
                shown(point(row)) if point else "",
                shown(faults[kind].column),
            )
            for row, kind, position in found[:limit]
        ]

    def refuse(self, faults: Sequence[Fault] = ()) -> None:
        """Raise InputError if there are faults, among these or in the shape of the rows."""
        found = [*self.faults, *(fault for fault in faults if not any(fault is own for own in self.faults))]
        if found:
            raise InputError(self.problems(found, SHOWN_PROBLEMS), sum(len(fault.rows) for fault in found))


def as_text(cells: pa.Array) -> pa.Array:
    return cells if pa.types.is_string(cells.type) and not cells.null_count else scratch.converted(_as_text, cells)


def _as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_floating(cells.type):
        return pa.array([number_text(value) for value in cells.to_pylist()], pa.string())
    return pc.cast(cells, pa.string()).fill_null("")


def number_text(value: float | None) -> str:
    if value is None:
        return ""
    # Up to the length of any id, a whole number is written out and not as 1.2e+16.
    return f"{Decimal(repr(value)):f}" if 1e16 <= abs(value) < 1e30 else repr(value).removesuffix(".0")


def is_blank(cells: pa.Array) -> Mask:
    return tested(cells, pc.equal, "") if pa.types.is_string(cells.type) else tested(cells, pc.is_null)


def check_width(file: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        message = f"{columns:,} columns are more than the limit of {MAX_COLUMNS:,}. Remove those that are not needed."
        raise InputError(Problem(message, file))


def trimmed(cells: pa.Array) -> pa.Array:
    """A column's text without outer spaces, and with accents stored one way, so that names which look the same are."""
    if not pa.types.is_string(cells.type):
        return cells
    cells = cells.fill_null("") if cells.null_count else cells
    text = scratch.text_bytes(cells)[1]
    if text.max(initial=0) < 128:
        return cells if text.min(initial=127) > ord(" ") else pc.ascii_trim(cells, " \t\r\n")
    cells = pc.utf8_trim(cells, SPACES)
    composed = spread(cells, lambda texts: np.array([unicodedata.normalize("NFC", t) for t in texts], dtype=object))
    return pa.array(composed, pa.string())


def empty_rows(columns: Sequence[pa.Array], length: int) -> Mask:
    """The rows in which every cell is blank."""
    empty = np.ones(length, dtype=bool)
    for cells in columns:
        if not (empty := empty & is_blank(cells)).any():
            break
    return empty


def tidy(sheet: Sheet, keep_empty_rows: bool = False, is_trimmed: bool = False) -> Sheet:
    """Trim a new sheet's text, drop its empty rows and unnamed empty columns, and name the other unnamed columns."""
    cells = sheet.cells if is_trimmed else [trimmed(column) for column in sheet.cells]
    headers = [" ".join(header.strip(SPACES).split()) for header in sheet.headers]
    columns = [position for position, header in enumerate(headers) if header or not is_blank(cells[position]).all()]
    used = np.ones(len(sheet), dtype=bool) if keep_empty_rows and cells else ~empty_rows(cells, len(sheet))
    for fault in sheet.faults:
        used[fault.rows] = True
    if unnamed := [str(position + 1) for position in columns[1:] if not headers[position]]:
        sheet.warnings.append(
            f"{sheet.file}: column {', '.join(unnamed[:5])} has values but no header. "
            "Check that no row has slipped sideways."
        )
    sheet.headers = [headers[position] or f"column {position + 1}" for position in columns]
    sheet.cells = [cells[position] for position in columns]
    if not used.all():
        rows = np.flatnonzero(used)
        sheet.cells = [scratch.taken(column, rows) for column in sheet.cells]
        sheet.lines = scratch.taken(sheet.lines, rows)
        sheet.faults = [replace(fault, rows=np.searchsorted(rows, fault.rows)) for fault in sheet.faults]
    sheet.stored_numbers = {columns.index(p): v[used] for p, v in sheet.stored_numbers.items() if p in columns}
    sheet.merged = {columns.index(p): mask[used] for p, mask in sheet.merged.items() if p in columns}
    return sheet
