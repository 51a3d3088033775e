"""Delimited text: CSV, TSV and their relatives, columns lined up with spaces, and Prophet-style model-point files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.faults import Fault
from fairmark.inputs.formats.headers import HEADER_SEARCH_ROWS, doubts_above, find_header
from fairmark.inputs.formats.sheet import Sheet, check_width

SEPARATORS = ",;\t|"
HEAD_BYTES = 500_000
BATCH_ROWS = 50_000
TYPED_ROWS = 20
"""A file of up to so many rows may be typed by hand, and so often has no last line end."""
PROPHET_HEADER = re.compile(rb"^!\d*[ \t]*,", re.MULTILINE)


class Layout(NamedTuple):
    """A file's first rows under one separator, the line that each ends on, the header, and how well they fit."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    header: int
    fit: tuple[int, int, int]


def read_delimited(data: bytes, file: str, expected: Collection[str]) -> Sheet:
    """Split UTF-8 text into its header and columns."""
    if data.startswith(b"```"):
        data = re.sub(rb"(?m)^```\w*$", b"", data)
    if not data.strip():
        raise InputError(Problem("the file is empty. Export it again, with a header and at least one row.", file))
    if (prophet := PROPHET_HEADER.search(data, 0, HEAD_BYTES)) and data.find(b"\n*", prophet.end()) > 0:
        return _read_prophet(data, file, prophet.start())
    separators = SEPARATORS
    if stated := re.match(rb'"?sep=([ -~\t])"?[,;\t]*(?=\n)', data, re.IGNORECASE):
        separators, data = stated[1].decode(), data[stated.end() :]
    head = b"\n".join(data[:HEAD_BYTES].split(b"\n")[:HEADER_SEARCH_ROWS]).decode(errors="ignore")
    layout = max((_layout(head, separator, expected) for separator in separators), key=lambda layout: layout.fit)
    if aligned := not layout.fit[0] and not stated and _is_aligned(head, expected):
        layout = _layout(_tabbed(head.encode()).decode(), "\t", expected)
    above, headers = layout.ends[layout.header + 1], layout.rows[layout.header]
    parts = data.split(b"\n", above)
    body = parts[above] if len(parts) > above else b""
    body = _tabbed(body) if aligned else body
    sheet = _read_body(body, file, layout.separator, headers, layout.ends[layout.header] + 1, above)
    sheet.above = layout.rows[: layout.header]
    sheet.point_is_usual |= aligned
    # The words of a title are no cells, so they cannot look like a row of data.
    rows = [*([" ".join(row)] for row in sheet.above), headers] if aligned else layout.rows
    sheet.warnings += doubts_above(file, rows, layout.header)
    return sheet


def _tabbed(text: bytes) -> bytes:
    """Columns that are lined up with spaces, with one tab between them instead."""
    return b"\n".join(b"\t".join(line.split()) for line in text.split(b"\n"))


def _is_aligned(head: str, expected: Collection[str]) -> bool:
    """Whether spaces alone part the expected headers, and most rows under them into as many cells."""
    rows = [row for line in head.split("\n") if (row := line.split())]
    header, hits = find_header(rows, expected)
    fitting = sum(len(row) == len(rows[header]) for row in rows[header + 1 :])
    return hits > 1 and 2 * fitting > len(rows[header + 1 :])


def _layout(head: str, separator: str, expected: Collection[str]) -> Layout:
    reader = csv.reader(io.StringIO(head + "\n"), delimiter=separator, skipinitialspace=True)
    rows, ends = [], [0]
    try:
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        rows.append([])
        ends.append(reader.line_num)
    header, hits = find_header(rows, expected)
    width = len(rows[header])
    regular = sum(len(row) == width for row in rows[header:]) if width > 1 else 0
    return Layout(separator, rows, ends, header, (hits, regular, width))


def _read_body(body: bytes, file: str, separator: str, headers: list[str], header_line: int, above: int) -> Sheet:
    check_width(file, len(headers))
    sheet = Sheet(file, headers, [], np.empty(0, np.int64), header_line, point_is_usual=separator == ",")
    if not headers:
        raise sheet.error("no header was found. Start the file with a row of column names.")
    if (cells := _regular_columns(body, separator, len(headers))) is not None:
        sheet.cells, sheet.lines = cells, np.arange(len(cells[0])) + above + 1
    else:
        _read_irregular(sheet, body, separator, above)
    if len(sheet) > TYPED_ROWS and not body.endswith(b"\n"):
        lengths = pyarrow.compute.utf8_length(sheet.cells[-1]).to_numpy()
        if lengths[-1] < np.median(lengths):
            sheet.warnings.append(
                f"{file}, line {sheet.lines[-1]}: the file stops without a line end, and its last {headers[-1]} is "
                "shorter than most. If it was cut short, export it again."
            )
    return sheet


def _regular_columns(body: bytes, separator: str, width: int) -> list[pa.Array] | None:
    """The columns at Arrow's speed, if every line is one whole row with no doubtful quotes."""
    if b'"' in body:
        field = rf'(?:"(?:[^"\n]|"")*"|[^"\n{re.escape(separator)}]*)'.replace("\\\t", "\t")
        whole = rf"\A(?:{field}[\n{separator}])*{field}\z"
        if not pyarrow.compute.match_substring_regex(pa.array([body], pa.large_binary()), whole)[0].as_py():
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


def _rows(body: bytes, file: str, separator: str, above: int) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with its first line."""
    body = re.sub(rb'" +(?=[\n' + re.escape(separator).encode() + rb"]|\Z)", b'"', body)
    text = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for row in reader:
            if "".join(row).strip():
                yield line, row
            line = above + reader.line_num + 1
    except csv.Error:
        message = "a quotation mark is not closed where its cell ends. Close it, or export a cut-short file again."
        raise InputError(Problem(message, file, line)) from None


def _read_irregular(sheet: Sheet, body: bytes, separator: str, above: int) -> None:
    width = len(sheet.headers)
    named = max((position + 1 for position, header in enumerate(sheet.headers) if header.strip()), default=width)
    chunks: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    lines: list[int] = []
    counts: list[int] = []
    spilt: list[bool] = []
    rows = _rows(body, sheet.file, separator, above)
    while batch := list(islice(rows, BATCH_ROWS)):
        lines += [line for line, _ in batch]
        counts += [len(row) for _, row in batch]
        spilt += [len(row) > named and bool("".join(row[named:]).strip()) for _, row in batch]
        for position, chunk in enumerate(chunks):
            chunk.append(pa.array([row[position] if position < len(row) else "" for _, row in batch], pa.string()))
    sheet.cells = [pa.concat_arrays(chunk) for chunk in chunks]
    sheet.lines = np.array(lines, dtype=np.int64)
    if not lines:
        return
    fields = np.array(counts)
    if fields[-1] < named and not body.endswith(b"\n"):
        message = f"the file ends after {fields[-1]} of this row's {named} fields, so it is cut short. Export it again."
        raise sheet.error(message, len(lines) - 1)
    # Spare separators are harmless on every row. On a few rows they show that a cell was split and the rest moved.
    usual = Counter(counts).most_common(1)[0][0]
    short = f"the row has {{}} of the header's {named} fields. Complete it, or remove it if it is a note or a total."
    long = (
        f"the row has {{}} fields and the header has {named}. "
        f"Put quotation marks round any cell that holds {separator!r}, such as a number with separators."
    )
    sheet.faults += Fault.where(fields < named, "", short, pa.array(fields))
    split = np.where(fields > width, np.array(spilt) | (fields != usual), np.array(spilt) & (fields > usual))
    sheet.faults += Fault.where(split, "", long, pa.array(fields))
    if usual > width and not split.any():
        sheet.warnings.append(
            f"{sheet.file}: the rows end in more separators than the header. Check that no cell was split in two."
        )


def _read_prophet(data: bytes, file: str, start: int) -> Sheet:
    """The rows that start with `*` under the header that starts with `!`."""
    header_line = data.count(b"\n", 0, start) + 1
    header, *rest = data[start:].split(b"\n")
    skipped = 1 if rest[0].startswith(b"&") else 0
    rest = rest[skipped:]
    end = next((n for n, line in enumerate(rest) if line.strip() and not line.startswith(b"*")), len(rest))
    headers = next(csv.reader([header.decode()], skipinitialspace=True))
    body = b"\n".join(rest[:end]) + (b"\n" if end < len(rest) else b"")
    sheet = _read_body(body, file, ",", headers, header_line, header_line + skipped)
    sheet.headers, sheet.cells = sheet.headers[1:], sheet.cells[1:]
    rows = sum(line.startswith(b"*") for line in rest[:end])
    stated = re.search(rb"(?mi)^NUMLINES\s*,\s*(\d+)", data[:start])
    if stated and int(stated[1]) != rows:
        message = (
            f"NUMLINES says {int(stated[1]):,} rows and the file has {rows:,}. Export it again, or correct NUMLINES."
        )
        raise InputError(Problem(message, file, data.count(b"\n", 0, stated.start()) + 1))
    footer = header_line + skipped + end + 1
    if late := sum(line.startswith(b"*") for line in rest[end:]):
        if not any(PROPHET_HEADER.match(line) for line in rest[end:]):
            message = f"this line does not start with *, and {late:,} rows follow it. Correct or remove it."
            raise InputError(Problem(message, file, footer))
        sheet.warnings.append(
            f"{file}, line {footer}: the table ends here. {late:,} rows of a later one were not read."
        )
    return sheet
