"""Excel and OpenDocument workbooks, through calamine."""

import io
import struct
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.faults import Integers, listed, shown
from fairmark.inputs.formats.frames import Formatted, cell_text, mixed_column
from fairmark.inputs.formats.headers import (
    HEADER_SEARCH_ROWS,
    NUMBER,
    PERCENT_ENDINGS,
    doubts_above,
    find_header,
    squash,
)
from fairmark.inputs.formats.markup import (
    PERCENT,
    PERCENT_SIGN,
    Markup,
    Place,
    ods_markup,
    xls_markup,
    xlsb_markup,
    xlsx_markup,
)
from fairmark.inputs.formats.options import MAX_COLUMNS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS
from fairmark.inputs.formats.sheet import Sheet

ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error, LookupError, EOFError, RuntimeError)
FULL_SHEETS = (65_536, 1_048_576)
"""The rows that a sheet can hold, in old and in new workbooks."""


class Workbook:
    """An open workbook. Cells are given from A1, so a row's position is its number less one."""

    def __init__(self, data: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.file = file
        self.markups: dict[str, Markup] = {}
        """That of each sheet that has been read."""
        self.gives_formats = True
        """False once the number formats of a sheet could not be read."""
        self._data = data
        self._opendocument: dict[str, Markup] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP_MARK) else None
            size = sum(item.file_size for item in self._archive.infolist()) if self._archive else 0
            if size > MAX_WORKBOOK_BYTES:
                raise InputError(
                    Problem(
                        f"the workbook unpacks to {size:,} bytes, more than the limit of {MAX_WORKBOOK_BYTES:,}. "
                        "Save the table alone, as CSV or Parquet.",
                        file,
                    )
                )
            if self._archive and "content.xml" in self._archive.namelist():
                # Calamine reads every sheet of such a file as it opens it.
                self._opendocument = ods_markup(self._archive, MAX_WORKBOOK_CELLS)
                self._check_extent(self._opendocument)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        from python_calamine import CalamineError

        try:
            yield
        except InputError:
            raise
        except (CalamineError, ValueError, *DAMAGE):
            message = "this workbook is damaged, cut short or locked by a password. Save it again as xlsx or CSV."
            raise InputError(Problem(message, self.file)) from None

    def name(self, wanted: str) -> str:
        """A sheet's own name, from that name in any case or spacing."""
        for name in sorted(self.names, key=lambda name: name != wanted):
            if squash(name) == squash(wanted):
                return name
        raise InputError(Problem(f"there is no sheet {wanted}. {nearest(wanted, self.names)}", self.file))

    def _markup(self, name: str) -> Markup:
        if self._archive is None:
            markup = xls_markup(self._data, name)
            self.gives_formats &= markup is not None
            return markup or Markup()
        if "xl/workbook.xml" in self._archive.namelist():
            return xlsx_markup(self._archive, name)
        if "xl/workbook.bin" in self._archive.namelist():
            return xlsb_markup(self._archive, name)
        return self._opendocument.get(name, Markup())

    def _check_extent(self, sheets: dict[str, Markup]) -> None:
        """Calamine fills the whole rectangle, so one stray cell far away would take all the memory."""
        cells = sum(markup.height * markup.width for markup in sheets.values())
        for name, markup in sorted(sheets.items(), key=lambda sheet: -sheet[1].height * sheet[1].width):
            if cells > MAX_WORKBOOK_CELLS or markup.width > MAX_COLUMNS:
                size, limit = (
                    (f"{markup.width:,} columns", MAX_COLUMNS)
                    if markup.width > MAX_COLUMNS
                    else (f"{cells:,} cells", MAX_WORKBOOK_CELLS)
                )
                message = (
                    f"the sheet {name} reaches row {markup.height:,} and column {_letters(markup.width)}, and {size} "
                    f"are more than the limit of {limit:,}. Delete any stray cell there, or save the table alone, "
                    "as CSV or Parquet."
                )
                raise InputError(Problem(message, self.file))

    def cells(self, name: str) -> tuple[list[list[Any]], list[tuple[Place, Place]]]:
        """A sheet's rows, and its merged ranges."""
        with self._reading():
            markup = self._markup(name)
            self._check_extent({name: markup})
            sheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        self.markups[name] = markup
        for (row, column), meaning in markup.formats.items():
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
                rows[row][column] = _as_shown(float(rows[row][column]), meaning)
        for (row, column), text in markup.unread.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        width = max(map(len, rows), default=0)
        for cells in rows:
            cells += [""] * (width - len(cells))
        return rows, markup.merges or sheet.merged_cell_ranges or []


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _as_shown(number: float, meaning: str) -> float:
    """A number with the text that its format makes of it, so that it reads as it would in a CSV file."""
    if meaning not in (PERCENT, PERCENT_SIGN):
        return Formatted(number, f"{number:0{len(meaning)}.0f}") if number.is_integer() else number
    percent = Decimal(repr(number)).scaleb(2 if meaning == PERCENT else 0)
    return Formatted(float(percent.scaleb(-2)), f"{percent.normalize():f}%")


class Tab(NamedTuple):
    """A sheet that is not empty, the row that is most like a header, and how many expected names that row has."""

    name: str
    rows: list[list[Any]]
    merges: list[tuple[Place, Place]]
    head: list[list[str]]
    top: int
    hits: int


def _tabs(book: Workbook, names: list[str], expected: Collection[str]) -> Iterator[Tab]:
    for name in names:
        rows, merges = book.cells(name)
        head = [[cell_text(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]]
        if any(any(row) for row in head):
            yield Tab(name, rows, merges, head, *find_header(head, expected))


def read_workbook(book: Workbook, wanted: str, expected: Collection[str]) -> Sheet:
    """The named sheet; or else the only visible one that holds a table, or that has the most expected headers."""
    tabs = sorted(_tabs(book, [book.name(wanted)] if wanted else book.visible, expected), key=lambda tab: -tab.hits)
    if not tabs:
        raise InputError(Problem("the sheet is empty. Give it a header and at least one row.", book.file))
    best, *others = tabs
    naming = f'"{book.file}#{best.name}"'
    # A sheet with most of the best one's headers may be more of the same table, which must not be left out unseen.
    if rivals := [tab.name for tab in others if tab.hits > best.hits / 2 or not best.hits]:
        message = f"sheets {listed([best.name, *rivals])} could each be the table. Name one, as in {naming}."
        raise InputError(Problem(message, book.file))
    sheet = _sheet(book, best)
    for tab in others:
        if (line := _continuation(best, tab)) is not None:
            message = (
                f"the sheet {tab.name} has no header, and from row {line} it looks like more rows of {best.name}. "
                f"Put them all on one sheet or in a CSV file; or to leave them out, name the table as {naming}."
            )
            # Two columns that start with a word are as likely to be a sheet of notes.
            if len(kinds := _kinds(tab.head[line - 1])) > 2 or kinds[0] == "number":
                raise InputError(Problem(message, book.file))
            sheet.warnings.append(f"{book.file}: {message}")
    if not wanted:
        sheet.warnings += _hidden_rows(book, best, expected)
    return sheet


def _kinds(row: list[str]) -> list[str]:
    """What each cell of a row holds, from its first that is filled to its last."""
    kinds = " ".join("number" if NUMBER.fullmatch(cell.strip()) else "text" if cell.strip() else "-" for cell in row)
    return kinds.strip("- ").split()


def _continuation(table: Tab, other: Tab) -> int | None:
    """The row from which a sheet looks like a table's rows, with no header of its own above them."""
    rows = [kinds for row in table.head[table.top + 1 :] if "number" in (kinds := _kinds(row))]
    width = len(_kinds(table.head[table.top]))
    shortest = max(min(map(len, rows), default=width), 2)
    seen = [{kinds[column] for kinds in rows if column < len(kinds)} for column in range(width)]
    for line, row in enumerate(other.head, 1):
        if len(kinds := _kinds(row)) >= shortest:
            # The first column holds ids, which may be numbers on one sheet and text on the next.
            fits = all(kind in usual or kind == "-" or usual <= {"-"} for kind, usual in zip(kinds[1:], seen[1:]))  # noqa: B905
            return line if rows and fits and len(kinds) <= width and "number" in kinds[1:] else None
    return None


def _hidden_rows(book: Workbook, table: Tab, expected: Collection[str]) -> list[str]:
    """A warning for each hidden sheet that may hold more of the table."""
    try:
        hidden = list(_tabs(book, [name for name in book.names if name not in book.visible], expected))
    except InputError:
        return [f"{book.file}: a hidden sheet is too large or damaged to look at. Name the table's sheet after a #."]
    return [
        f"{book.file}: the hidden sheet {tab.name} looks like more rows of {table.name}, and was not read. "
        f'If that is right, name the table as "{book.file}#{table.name}".'
        for tab in hidden
        if tab.hits >= max(table.hits, 1) or _continuation(table, tab)
    ]


def _sheet(book: Workbook, tab: Tab) -> Sheet:
    rows, top = tab.rows, tab.top
    kept = np.array([n for n in range(top + 1, len(rows)) if rows[n].count("") < len(rows[n])], dtype=np.int64)
    file = f"{book.file}#{tab.name}" if len(book.names) > 1 else book.file
    headers = list(tab.head[top])
    sheet = Sheet(file, headers, [], kept + 1, top + 1, point_is_usual=False, above=tab.head[:top], name=tab.name)
    sheet.formats_known = book.gives_formats
    markup = book.markups[tab.name]
    sheet.sum_lines = {(row + 1, headers[column]) for row, column in markup.sums if column < len(headers)}
    sheet.warnings += _texts_as_percentages(file, tab, markup)
    sheet.warnings += doubts_above(file, tab.head, top)
    if len(rows) in FULL_SHEETS and len(kept) > len(rows) - HEADER_SEARCH_ROWS:
        sheet.warnings.append(
            f"{file}: the table ends at row {len(rows):,}, the last that a sheet can hold, so it may be cut short. "
            "Export it as CSV or Parquet."
        )
    for (first, left), (last, _) in tab.merges:
        if first <= top <= last and left < len(headers):
            headers[left] = cell_text(rows[first][left])
    _fill_merges(sheet, tab, kept)
    body = [rows[n] for n in kept.tolist()]
    for position in range(len(headers)):
        cells, numbers = mixed_column([row[position] for row in body])
        sheet.cells.append(cells)
        if numbers is not None:
            sheet.stored_numbers[position] = numbers
    return sheet


def _texts_as_percentages(file: str, tab: Tab, markup: Markup) -> list[str]:
    """A warning if a percent header stands over text such as 0.1 in a percent format, which may mean 10% or 0.1%."""
    columns = {n for n, header in enumerate(tab.head[tab.top]) if squash(header).endswith(PERCENT_ENDINGS)}
    for (row, column), meaning in markup.formats.items() if columns else ():
        cell = tab.rows[row][column] if meaning == PERCENT and column in columns and row < len(tab.rows) else None
        if row > tab.top and isinstance(cell, str) and cell.strip() and "%" not in cell:
            return [
                f"{file}, line {row + 1}, {tab.head[tab.top][column]}: {shown(cell)} is text in a cell that is "
                f"formatted as a percentage, and was read as {shown(cell)}%. Store the column as numbers."
            ]
    return []


def _fill_merges(sheet: Sheet, tab: Tab, kept: Integers) -> None:
    """Give each cell of a merged range the range's value, in the table's own rows and columns."""
    for (first, left), (last, right) in tab.merges:
        if not tab.top < first < len(tab.rows) or left >= len(sheet.headers) or tab.rows[first][left] == "":
            continue
        for column in range(left, min(right + 1, len(sheet.headers))):
            for row in (
                range(*np.searchsorted(kept, [first, last + 1])) if column == left or sheet.headers[column] else ()
            ):
                if (kept[row], column) != (first, left):
                    tab.rows[kept[row]][column] = tab.rows[first][left]
                    if column not in sheet.merged:
                        sheet.merged[column] = np.zeros(len(kept), dtype=bool)
                    sheet.merged[column][row] = True
