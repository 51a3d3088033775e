"""Delimited text: CSV, TSV and their relatives, columns lined up with spaces, and Prophet-style model-point files."""

import csv
import io
import re
from collections.abc import Collection
from typing import NamedTuple

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.headers import HEADER_SEARCH_ROWS, doubts_above, find_header
from fairmark.inputs.formats.rows import read_body
from fairmark.inputs.formats.sheet import Sheet
from fairmark.scratch import Content

SEPARATORS = ",;\t|"
HEAD_BYTES = 500_000
PROPHET_HEADER = re.compile(rb"^!\d*[ \t]*,", re.MULTILINE)
NO_PROPHET_ROW = re.compile(rb"^(?!\*)[ \t\v\f]*\S", re.MULTILINE)


class Layout(NamedTuple):
    """A file's first rows under one separator, the line that each ends on, the header, and how well they fit."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    header: int
    fit: tuple[int, int, int]


def read_delimited(data: Content, file: str, expected: Collection[str]) -> Sheet:
    """Split UTF-8 text into its header and columns, and trim their cells."""
    if data[:3] == b"```":
        data = scratch.spooled(re.sub(rb"(?m)^```\w*$", b"", piece) for piece in scratch.pieces(data))
    if not any(chunk.strip() for chunk in scratch.chunks(data)):
        raise InputError(Problem("the file is empty. Export it again, with a header and at least one row.", file))
    if (prophet := PROPHET_HEADER.search(data[:HEAD_BYTES])) and data.find(b"\n*", prophet.end()) > 0:
        return _read_prophet(data, file, prophet.start())
    separators, start = SEPARATORS, 0
    if stated := re.match(rb'"?sep=([ -~\t])"?[,;\t]*(?=\n)', data[:HEAD_BYTES], re.IGNORECASE):
        separators, start = stated[1].decode(), stated.end()
    head = b"\n".join(data[start : start + HEAD_BYTES].split(b"\n")[:HEADER_SEARCH_ROWS]).decode(errors="ignore")
    layout = max((_layout(head, separator, expected) for separator in separators), key=lambda layout: layout.fit)
    if aligned := not layout.fit[0] and not stated and _is_aligned(head, expected):
        layout = _layout(_tabbed(head.encode()).decode(), "\t", expected)
    above, headers = layout.ends[layout.header + 1], layout.rows[layout.header]
    body = scratch.pieces(data, _after_lines(data, start, above))
    sheet = read_body(
        map(_tabbed, body) if aligned else body, file, layout.separator, headers, layout.ends[layout.header] + 1, above
    )
    sheet.above = layout.rows[: layout.header]
    sheet.point_is_usual |= aligned
    # The words of a title are no cells, so they cannot look like a row of data.
    rows = [*([" ".join(row)] for row in sheet.above), headers] if aligned else layout.rows
    sheet.warnings += doubts_above(file, rows, layout.header)
    return sheet


def _after_lines(data: Content, start: int, lines: int) -> int:
    """The position so many line ends on, or the end."""
    for _ in range(lines):
        start = data.find(b"\n", start) + 1 or len(data)
    return start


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


def _marked_lines(data: Content, start: int, stop: int) -> tuple[int, int]:
    """How many lines end in some of a file, and how many start with `*`."""
    counts = [(p.count(b"\n"), p.count(b"\n*") + p.startswith(b"*")) for p in scratch.pieces(data, start, stop)]
    return sum(lines for lines, _ in counts), sum(marked for _, marked in counts)


def _end_of_table(data: Content, start: int) -> int:
    """Where the first line stands that holds something other than a row."""
    for piece in scratch.pieces(data, start):
        is_all_rows = piece.startswith(b"*") and piece.count(b"\n*") == piece.count(b"\n", 0, -1)
        if not is_all_rows and (found := NO_PROPHET_ROW.search(piece)):
            return start + found.start()
        start += len(piece)
    return start


def _read_prophet(data: Content, file: str, start: int) -> Sheet:
    """The rows that start with `*` under the header that starts with `!`."""
    top, under = data[:start], _after_lines(data, start, 1)
    header_line, skipped = top.count(b"\n") + 1, int(data[under : under + 1] == b"&")
    first = _after_lines(data, under, skipped)
    end = _end_of_table(data, first)
    headers = next(csv.reader([data[start : under - 1].decode()], skipinitialspace=True))
    sheet = read_body(scratch.pieces(data, first, end), file, ",", headers, header_line, header_line + skipped)
    sheet.headers, sheet.cells = sheet.headers[1:], sheet.cells[1:]
    lines, rows = _marked_lines(data, first, end)
    stated = re.search(rb"(?mi)^NUMLINES\s*,\s*(\d+)", top)
    if stated and int(stated[1]) != rows:
        message = (
            f"NUMLINES says {int(stated[1]):,} rows and the file has {rows:,}. Export it again, or correct NUMLINES."
        )
        raise InputError(Problem(message, file, top.count(b"\n", 0, stated.start()) + 1))
    footer = header_line + skipped + lines + 1
    if late := _marked_lines(data, end, len(data))[1]:
        if not any(PROPHET_HEADER.search(piece) for piece in scratch.pieces(data, end)):
            message = f"this line does not start with *, and {late:,} rows follow it. Correct or remove it."
            raise InputError(Problem(message, file, footer))
        sheet.warnings.append(
            f"{file}, line {footer}: the table ends here. {late:,} rows of a later one were not read."
        )
    return sheet
