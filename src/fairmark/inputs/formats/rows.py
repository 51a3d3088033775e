"""The rows under the header of delimited text, split into cells a piece of the text at a time."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.formula_guard import GUARDED
from fairmark.inputs.formats.faults import Fault, Integers, Mask, Values, mentions
from fairmark.inputs.formats.sheet import Sheet, check_width, empty_rows, trimmed

TYPED_ROWS = 20
"""A file of up to so many rows may be typed by hand, and so often has no last line end."""


class _Rows(NamedTuple):
    """Some rows that are not empty: their cells, the first line of each, and how many fields it was written with."""

    cells: list[pa.Array]
    lines: Integers
    fields: Values
    spilt: Mask
    """Whether the row holds something past the last named header."""


def _cleaned(cells: pa.Array) -> pa.Array:
    """Trimmed text, without the apostrophe that our own CSV files put before what looks like a formula."""
    if mentions(cells, "'") and pc.any(pc.starts_with(cells, "'")).as_py():
        cells = pc.replace_substring_regex(cells, GUARDED, r"\1", max_replacements=1)
    return trimmed(cells)


def _regular_columns(body: bytes, separator: str, width: int) -> list[pa.Array] | None:
    """The columns at Arrow's speed, if every line is one whole row with no doubtful quotes."""
    if b'"' in body:
        field = rf'(?:"(?:[^"\n]|"")*"|[^"\n{re.escape(separator)}]*)'.replace("\\\t", "\t")
        whole = rf"\A(?:{field}[\n{separator}])*{field}\z"
        if not pc.match_substring_regex(pa.array([body], pa.large_binary()), whole)[0].as_py():
            return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return [column.combine_chunks() for column in table.columns]


class _Splitter:
    """Splits the pieces of one file in their order."""

    def __init__(self, file: str, separator: str, headers: list[str], above: int) -> None:
        self.file, self.separator, self.width, self.above = file, separator, len(headers), above
        self.named = max((place + 1 for place, header in enumerate(headers) if header.strip()), default=self.width)
        self.has_last_end = True
        self._unfinished = b""

    def rows(self, pieces: Iterable[bytes]) -> Iterator[_Rows]:
        yield self._irregular(b"", is_last=True)
        for piece, following in pairwise(chain(pieces, [None])):
            assert piece is not None
            text, self._unfinished = self._unfinished + piece, b""
            self.has_last_end = text.endswith(b"\n")
            yield self._regular(text) or self._irregular(text, following is None)

    def _regular(self, text: bytes) -> _Rows | None:
        if (found := _regular_columns(text, self.separator, self.width)) is None:
            return None
        cells, lines = [_cleaned(column) for column in found], np.arange(len(found[0])) + self.above + 1
        self.above += len(lines)
        if (empty := empty_rows(cells, len(lines))).any():
            cells, lines = [column.filter(~empty) for column in cells], lines[~empty]
        fields = np.full(len(lines), self.width, np.int32)
        return _Rows(cells, lines, fields, ~empty_rows(cells[self.named :], len(lines)))

    def _irregular(self, text: bytes, is_last: bool) -> _Rows:
        """Rows of any length. One whose quotation marks are open at the end of the piece waits for the next."""
        closed = re.sub(rb'" +(?=[\n' + re.escape(self.separator).encode() + rb"]|\Z)", b'"', text)
        lines = io.TextIOWrapper(io.BytesIO(closed), encoding="utf-8", newline="")
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        rows, starts, done = [], [], 0
        try:
            for row in reader:
                if "".join(row).strip():
                    rows.append(row)
                    starts.append(self.above + done + 1)
                done = reader.line_num
        except csv.Error:
            if is_last or reader.line_num < text.count(b"\n"):
                message = (
                    "a quotation mark is not closed where its cell ends. Close it, or export a cut-short file again."
                )
                raise InputError(Problem(message, self.file, self.above + done + 1)) from None
            self._unfinished = text.split(b"\n", done)[-1]
        self.above += done
        cells = [pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for at in range(self.width)]
        return _Rows(
            [_cleaned(column) for column in cells],
            np.array(starts, np.int64),
            np.array([len(row) for row in rows], np.int32),
            np.array([bool("".join(row[self.named :]).strip()) for row in rows], bool),
        )


def read_body(
    pieces: Iterable[bytes], file: str, separator: str, headers: list[str], header_line: int, above: int
) -> Sheet:
    """The sheet of some headers and the text under them, which starts after so many lines."""
    check_width(file, len(headers))
    sheet = Sheet(file, headers, [], np.empty(0, np.int64), header_line, point_is_usual=separator == ",")
    if not headers:
        raise sheet.error("no header was found. Start the file with a row of column names.")
    splitter = _Splitter(file, separator, headers, above)
    *sheet.cells, lines, fields, spilt = scratch.joined(
        [*rows.cells, pa.array(rows.lines), pa.array(rows.fields), pa.array(rows.spilt.view(np.int8))]
        for rows in splitter.rows(pieces)
    )
    sheet.lines = lines.to_numpy()
    if len(sheet):
        _check_fields(sheet, splitter, fields.to_numpy(), spilt.to_numpy().view(bool))
    if len(sheet) > TYPED_ROWS and not splitter.has_last_end:
        lengths = pc.utf8_length(sheet.cells[-1]).to_numpy()
        if lengths[-1] < np.median(lengths):
            sheet.warnings.append(
                f"{file}, line {sheet.lines[-1]}: the file stops without a line end, and its last {headers[-1]} is "
                "shorter than most. If it was cut short, export it again."
            )
    return sheet


def _check_fields(sheet: Sheet, splitter: _Splitter, fields: Values, spilt: Mask) -> None:
    """Note the rows with too few or too many fields, which only the whole file can tell."""
    width, named = splitter.width, splitter.named
    if (fields == width).all():
        return
    if fields[-1] < named and not splitter.has_last_end:
        message = f"the file ends after {fields[-1]} of this row's {named} fields, so it is cut short. Export it again."
        raise sheet.error(message, len(sheet) - 1)
    # Spare separators are harmless on every row. On a few rows they show that a cell was split and the rest moved.
    counts = pc.value_counts(pa.array(fields))
    usual = counts.field("values")[int(counts.field("counts").to_numpy().argmax())].as_py()
    short = f"the row has {{}} of the header's {named} fields. Complete it, or remove it if it is a note or a total."
    long = (
        f"the row has {{}} fields and the header has {named}. "
        f"Put quotation marks round any cell that holds {splitter.separator!r}, such as a number with separators."
    )
    sheet.faults += Fault.where(fields < named, "", short, pa.array(fields))
    split = np.where(fields > width, spilt | (fields != usual), spilt & (fields > usual))
    sheet.faults += Fault.where(split, "", long, pa.array(fields))
    if usual > width and not split.any():
        sheet.warnings.append(
            f"{sheet.file}: the rows end in more separators than the header. Check that no cell was split in two."
        )
