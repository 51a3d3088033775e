"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.faults import UNCALCULATED
from fairmark.inputs.formats.frames import cell_text, mixed_column
from fairmark.inputs.formats.headers import HEADER_SEARCH_ROWS, doubts_above, find_header, squash
from fairmark.inputs.formats.options import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS
from fairmark.inputs.formats.sheet import Sheet, check_width

ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
ERROR_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>.*?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c ((?:(?!t="str")[^>])*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v>(0)?</v>)?</c>'
)
FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>/]*>')
ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')


class Workbook:
    """An open workbook. Cells are given from A1, so a row's position is its number less one."""

    def __init__(self, data: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.file = file
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP_MARK) else None
            size = sum(item.file_size for item in self._archive.infolist()) if self._archive else 0
            if size > MAX_WORKBOOK_BYTES:
                raise self._too_large(f"unpacks to {size:,} bytes", MAX_WORKBOOK_BYTES)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        from python_calamine import CalamineError

        try:
            yield
        except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, EOFError):
            message = "this workbook is damaged, cut short or locked by a password. Save it again as xlsx or CSV."
            raise InputError(Problem(message, self.file)) from None

    def _too_large(self, size: str, limit: int) -> InputError:
        message = f"the workbook {size}, more than the limit of {limit:,}. Save the table alone, as CSV or Parquet."
        return InputError(Problem(message, self.file))

    def name(self, wanted: str) -> str:
        """A sheet's own name, from that name in any case or spacing."""
        for name in sorted(self.names, key=lambda name: name != wanted):
            if squash(name) == squash(wanted):
                return name
        raise InputError(Problem(f"there is no sheet {wanted}. {nearest(wanted, self.names)}", self.file))

    def _xml(self, name: str) -> bytes:
        """The stored text of an xlsx sheet; nothing for other kinds of workbook."""
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        sheets = ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        link = next(v for s in sheets if s.get("name") == name for k, v in s.attrib.items() if k.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

    def cells(self, name: str) -> tuple[list[list[Any]], list[tuple[tuple[int, int], tuple[int, int]]]]:
        """A sheet's rows, and its merged ranges."""
        with self._reading():
            xml = self._xml(name)
            self._check_extent(xml)
            sheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        # Calamine gives these as blanks, which some columns allow.
        unread = [(m[1], m[2].decode()) for m in ERROR_CELL.finditer(xml)] if b't="e"' in xml else []
        if b"<f" in xml:
            zero_is_none = self._awaits_calculation()
            unread += [(m[1], UNCALCULATED) for m in FORMULA_WITHOUT_VALUE.finditer(xml) if zero_is_none or not m[2]]
        for attributes, text in unread:
            if address := ADDRESS.search(attributes):
                row, column = int(address[2]) - 1, _column_number(address[1]) - 1
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
        width = max(map(len, rows), default=0)
        for cells in rows:
            cells += [""] * (width - len(cells))
        return rows, sheet.merged_cell_ranges or []

    def _check_extent(self, xml: bytes) -> None:
        """Calamine fills the whole rectangle, so one stray cell far away would take all the memory."""
        width = max(map(_column_number, set(FILLED_COLUMN.findall(xml))), default=0)
        check_width(self.file, width)
        last = ADDRESS.search(xml, max(xml.rfind(b"<c ", 0, xml.rfind(b"</c>")), 0))
        if last and width * int(last[2]) > MAX_WORKBOOK_CELLS:
            raise self._too_large(f"has a sheet of {width * int(last[2]):,} cells", MAX_WORKBOOK_CELLS)

    def _awaits_calculation(self) -> bool:
        """Whether a program wrote it and left its formulas for Excel, in which case it stores 0 for each."""
        return self._archive is not None and b'fullCalcOnLoad="1"' in self._archive.read("xl/workbook.xml")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def read_workbook(book: Workbook, wanted: str, expected: Collection[str]) -> Sheet:
    """The named sheet; or else the only visible one that holds a table, or that has the most expected headers."""
    found = {}
    for name in [book.name(wanted)] if wanted else book.visible:
        rows, merges = book.cells(name)
        head = [[cell_text(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]]
        if any(any(row) for row in head):
            found[name] = (*find_header(head, expected), rows, merges)
    if not found:
        raise InputError(Problem("the sheet is empty. Give it a header and at least one row.", book.file))
    most = max(hits for _, hits, _, _ in found.values())
    # A sheet with most of the best one's headers may be more of the same table, which must not be left out unseen.
    name, *rivals = sorted((n for n in found if found[n][1] > most / 2 or not most), key=lambda n: -found[n][1])
    if rivals:
        message = f"sheets {', '.join([name, *rivals])} could each be the table. Name one, as in '{book.file}#{name}'."
        raise InputError(Problem(message, book.file))
    top, _, rows, merges = found[name]
    check_width(book.file, len(rows[top]))
    body = rows[top + 1 :]
    file = f"{book.file}#{name}" if len(book.names) > 1 else book.file
    headers = [cell_text(cell) for cell in rows[top]]
    sheet = Sheet(file, headers, [], np.arange(len(body)) + top + 2, top + 1, point_is_usual=False)
    sheet.warnings += doubts_above(file, [[cell_text(cell) for cell in row] for row in rows[: top + 1]], top)
    for position in range(len(headers)):
        cells, numbers = mixed_column([row[position] for row in body])
        sheet.cells.append(cells)
        if numbers is not None:
            sheet.stored_numbers[position] = numbers
    for (first, column), (last, _) in merges:
        if first > top:
            sheet.merged.setdefault(column, np.zeros(len(body), dtype=bool))[first - top : last - top] = True
        elif last >= top and column < len(headers):
            headers[column] = cell_text(rows[first][column])
    return sheet
