"""Workbooks: a sheet for each table, with frozen headings and number formats. Text is never a formula or a link."""

import math
import re
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fairmark.outputs.figures import decimals_for
from fairmark.outputs.folder import whole_file

SHEET_ROWS = 1_048_576
_NAME_LENGTH = 31
_SAMPLE = 1_000
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#005A8E"}
_CREATED = datetime(1980, 1, 1)  # with no clock time in it, the same run writes the same bytes
_TOTAL = {"bold": True, "top": 1}


@contextmanager
def open_workbook(path: Path) -> Iterator[Any]:
    """An xlsxwriter workbook, which appears whole or not at all. Write each sheet's rows in order from the top."""
    with (
        whole_file(path) as staged,
        tempfile.TemporaryDirectory(dir=staged.parent, ignore_cleanup_errors=True) as scratch,
    ):
        as_text = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
        book = xlsxwriter.Workbook(staged, as_text | {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_properties({"created": _CREATED})
        yield book
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def write_value(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Write a number as a number, a blank as nothing, and anything else as text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif pd.isna(value) is True or not (text := str(value)):
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>"):  # xlsxwriter would take this for its own markup, unless it comes in pieces
        sheet.write_rich_string(row, column, "<", "r", text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _sheet_name(book: Any, name: str) -> str:
    """The nearest name that Excel allows, and that no other sheet has."""
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    plain = re.sub(r"[\[\]:*?/\\']", " ", name).strip() or "sheet"
    endings = ("", *(f" {count}" for count in range(2, len(taken) + 3)))
    names = (plain[: _NAME_LENGTH - len(ending)] + ending for ending in endings)
    return next(name for name in names if name.lower() not in taken)


def _layout(column: "pd.Series[Any]", percent: bool) -> tuple[str, int]:
    """A column's number format, and the characters that its entries need."""
    if pd.api.types.is_float_dtype(column):
        ends = [float(column.min()), float(column.max())] if column.notna().any() else [0.0]
        decimals = max(decimals_for(ends), 2)
        form = "0.00%" if percent else "#,##0." + "0" * decimals
        return form, max(len(f"{end:,.{decimals}f}") for end in ends) + 2 * percent
    return "General", max((len(str(value)) for value in column.iloc[:_SAMPLE]), default=0)


def add_sheet(book: Any, name: str, frame: pd.DataFrame, percent: Collection[str] = (), total: bool = False) -> Any:
    """Add a table as a sheet. The columns in `percent` show as percentages, and with `total` the last row is bold."""
    if len(frame) >= SHEET_ROWS:
        raise ValueError(f"{name} has more rows than a sheet.")
    sheet = book.add_worksheet(_sheet_name(book, name))
    styles, total_styles = [], []
    for position, heading in enumerate(frame.columns):
        column = frame.iloc[:, position]
        form, width = _layout(column, heading in percent)
        side = "right" if pd.api.types.is_numeric_dtype(column) else "left"
        sheet.set_column(position, position, min(max(width, len(str(heading)) + 2) + 2, 90))
        write_value(sheet, 0, position, str(heading), book.add_format(_HEADING | {"align": side}))
        styles.append(book.add_format({"num_format": form}))
        total_styles.append(book.add_format(_TOTAL | {"num_format": form}))
    for row, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        chosen = total_styles if total and row == len(frame) else styles
        for position, value in enumerate(values):
            write_value(sheet, row, position, value, chosen[position])
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    if len(frame) > 1 and not total:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    return sheet


def too_long(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """What to tell the reader of each table that no sheet can hold."""
    return {
        name: f"The {len(table):,} rows of {name} exceed a sheet's {SHEET_ROWS - 1:,}, so the workbook leaves them "
        f"out. They are all in {name}.csv."
        for name, table in tables.items()
        if len(table) >= SHEET_ROWS
    }


def write_workbook(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    percent: Collection[str] | Mapping[str, Collection[str]] = (),
    totals: Collection[str] = (),
) -> list[str]:
    """Write a sheet for each table, and give any warnings. The tables named in `totals` end with a total.

    `percent` names the columns to show as percentages, in all the tables or table by table.
    A table too long for a sheet is left out whole, since part of one would add up to a wrong total.
    """
    left_out = too_long(tables)
    with open_workbook(path) as book:
        for name, table in tables.items():
            shown = pd.DataFrame({"note": [left_out[name]]}) if name in left_out else table
            add_sheet(
                book, name, shown, percent.get(name, ()) if isinstance(percent, Mapping) else percent, name in totals
            )
    return list(left_out.values())
