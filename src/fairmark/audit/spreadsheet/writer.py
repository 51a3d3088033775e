"""Writing a plan as a workbook, with each formula's present value stored beside it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from fairmark.audit.spreadsheet.inputs import Input
from fairmark.audit.spreadsheet.layout import GRID, LIST, LIST_COLUMN, TABLE, TOP, VALUES, Page, Place
from fairmark.audit.spreadsheet.plan import RESULT, Plan
from fairmark.audit.spreadsheet.render import literal
from fairmark.audit.spreadsheet.terms import Leaf, value_of
from fairmark.audit.spreadsheet.translator import HOME
from fairmark.audit.trail import Trail
from fairmark.outputs.workbook import _sheet_name, open_workbook, write_value
from fairmark.version import __version__

_WRAPPED = {"text_wrap": True, "valign": "top"}
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#005A8E", **_WRAPPED}
_STYLES: dict[str, dict[str, Any]] = {
    "heading": _HEADING,
    "column": {**_HEADING, "align": "right"},
    "doc": {"italic": True, "font_color": "#555555", "font_size": 9, "align": "right", **_WRAPPED},
    "amount": {"num_format": "#,##0.00"},
    "rate": {"num_format": "0.000000"},
    "result": {"bold": True, "align": "left", "num_format": "#,##0.00####"},
    "indented": {"indent": 1},
    "live": {"font_color": "#0000FF", "bg_color": "#FFF9DB"},
    "fixed": {"font_color": "#555555", "bg_color": "#E4E4E4"},
    "bold": {"bold": True, "align": "left"},
    "left": {"align": "left"},
    "code": {"font_name": "Consolas", "font_size": 9, **_WRAPPED},
}
_LOCKED = {
    "validate": "custom",
    "value": "=FALSE",
    "error_title": "Fixed",
    "error_message": "The formulas do not follow this value. Change it in the input files, and export again.",
}
_HOW_TO_READ = (
    "Blue on yellow is a live input: change it, and the result follows.",
    "Grey is fixed. The formulas were written for its present value, so change it in the input files and export again.",
    "The result is #N/A while any condition below is false.",
)


def _stored(value: Any) -> Any:
    return value if isinstance(value, bool) or math.isfinite(value) else "#N/A" if math.isnan(value) else "#DIV/0!"


def _number_style(held: Iterable[Any]) -> str:
    """How a column is shown. One of whole numbers, or of very small ones, is left to the spreadsheet."""
    sizes = [abs(value) for value in map(value_of, held) if isinstance(value, float) and math.isfinite(value)]
    if max(sizes, default=0) >= 100:
        return "amount"
    return "rate" if any(size % 1 for size in sizes) and max(sizes) >= 1e-3 else ""


def _order(page: Page) -> tuple[Any, ...]:
    kinds = [(GRID, "t"), (LIST, VALUES), (TABLE, ""), (GRID, "index")]
    kind = (page.kind, page.title if page.kind == LIST else page.down)
    return kinds.index(kind) if kind in kinds else len(kinds), page.title != HOME, page.title


class _Writer:
    """Each sheet is written from the top down, as the workbook keeps only one row in memory."""

    def __init__(self, book: Any, plan: Plan) -> None:
        self._book, self._plan = book, plan
        self._style = {name: book.add_format(style) for name, style in _STYLES.items()}
        self._front, self._inputs = book.add_worksheet("Result"), book.add_worksheet("Inputs")
        self._sheets = {
            page: book.add_worksheet(_sheet_name(book, page.title + " arrays" * (page.down == "index")))
            for page in sorted(plan.layout.pages.values(), key=_order)
        }
        self._prefixes = {str(page.number): f"{quote_sheetname(one.name)}!" for page, one in self._sheets.items()}
        self._conditions: list[tuple[str, str, bool]] = []

    def _formula(self, sheet: Any, row: int, column: int, text: str, value: Any, style: Any = None) -> None:
        text = re.sub("\0(\\d+)\0", lambda found: self._prefixes[found[1]], text)
        sheet.write_formula(row, column, f"={text}", style, _stored(value))

    def _row(self, sheet: Any, row: int, values: Any, style: str = "") -> None:
        for column, value in enumerate(values):
            write_value(sheet, row, column, value, self._style.get(style))

    def _cell(self, place: Place, term: Any, is_live: bool = False, shown_as: str = "") -> None:
        page, row, column = place
        style = self._style.get("live" if is_live else shown_as)
        if place in self._plan.pasted or (page.kind == TABLE and not is_live and place not in self._plan.formulas):
            style = self._style["fixed"]
        if (text := self._plan.formulas.get(place)) is not None:
            self._formula(self._sheets[page], row, column, text.replace(page.mark, ""), value_of(term), style)
        elif isinstance(value := value_of(term), float) and not math.isfinite(value):
            self._formula(self._sheets[page], row, column, literal(value), value, style)
        else:
            write_value(self._sheets[page], row, column, value, style)

    def _grid(self, page: Page) -> None:
        sheet, rows = self._sheets[page], defaultdict[int, list[tuple[int, Any]]](list)
        columns = defaultdict[int, list[Any]](list)
        for (row, column), term in page.terms.items():
            rows[row].append((column, term))
            columns[column].append(term)
        styles = {column: _number_style(held) for column, held in columns.items()}
        sheet.set_column(0, 0, 11)
        sheet.set_column(1, len(page.labels) - 1, 22)
        sheet.set_row(0, 32)
        self._row(sheet, 0, (heading for heading, _ in page.labels), "column")
        sheet.set_row(1, 88)
        self._row(sheet, 1, (doc for _, doc in page.labels), "doc")
        for row in range(TOP, max(rows) + 1):
            sheet.write_number(row, 0, row - TOP, self._style["fixed"])
            for column, term in sorted((cell for cell in rows[row] if cell[0]), key=lambda cell: cell[0]):
                self._cell(Place(page, row, column), term, shown_as=styles[column])
        sheet.data_validation(TOP, 0, max(rows), 0, dict(_LOCKED))
        sheet.freeze_panes(TOP, 1)

    def _list(self, page: Page) -> None:
        sheet = self._sheets[page]
        for column, width in enumerate((46, 24, 20, 100)):
            sheet.set_column(column, column, width)
        self._row(sheet, 0, ("cell", "basis or stress", "value", "meaning"), "heading")
        for row, (name, space, doc) in enumerate(page.labels, start=1):
            self._row(sheet, row, (name, "" if space == HOME else space))
            self._cell(Place(page, row, LIST_COLUMN), page.terms[row, LIST_COLUMN])
            write_value(sheet, row, LIST_COLUMN + 1, " ".join(doc.split()))
        sheet.freeze_panes(1, 1)

    def _table(self, page: Page) -> None:
        sheet, plan, width = self._sheets[page], self._plan, len(page.labels)
        table = next(one for one in (*plan.live, *plan.fixed, *plan.unused) if one.view and one.name == page.title)
        last, is_live = max(row for row, _ in page.terms), table in plan.live
        sheet.set_column(0, width - 1, 18)
        self._row(sheet, 0, (heading for heading, _ in page.labels), "column")
        write_value(sheet, 1, 0, f"{table.name}, {self._status(table)}. From {table.source}.")
        has_live, sums = set(), [0.0] * width
        for (row, column), term in sorted(page.terms.items(), key=lambda cell: cell[0]):
            is_entry = is_live and isinstance(term, Leaf) and bool(term.inputs)
            self._cell(Place(page, row, column), term, is_entry)
            if is_entry or (is_live and Place(page, row, column) in plan.formulas):
                has_live.add(column)
            elif type(value := value_of(term)) in (int, float) and math.isfinite(value):
                sums[column] += value
        if locked := [column for column in range(width) if column not in has_live]:
            for column in locked:
                sheet.data_validation(TOP, column, last, column, dict(_LOCKED))
            ranges = (page.mark + xl_range_abs(TOP, column, last, column) for column in locked)
            for column, cells in zip(locked, ranges, strict=True):
                if sums[column]:
                    test = f'ABS(SUMIF({cells},"<1E+307")/{literal(sums[column])}-1)<1E-12'
                    self._conditions.append((f"{table.name}: {page.labels[column][0]} is as exported.", test, True))
        sheet.freeze_panes(TOP, 0)

    def _status(self, one: Input) -> str:
        if one in self._plan.live:
            return "live"
        return f"fixed: {self._plan.fixed.get(one, 'no formula here uses it')}"

    def _input(self, row: int, one: Input) -> None:
        sheet, is_live = self._inputs, one in self._plan.live
        write_value(sheet, row, 0, self._plan.names.get(one, one.name))
        if one.leaf:
            write_value(sheet, row, 1, one.leaf.value, self._style["live" if is_live else "fixed"])
            self._book.define_name(self._plan.names[one], f"=Inputs!$B${row + 1}")
            sheet.data_validation(row, 1, row, 1, _allowed(one) if is_live else dict(_LOCKED))
        else:
            page = self._plan.layout.pages.get((one.name, TABLE))
            write_value(sheet, row, 1, f"see the sheet {self._sheets[page].name}" if page else "a table")
        rest = (self._status(one), one.leaf and one.leaf.value, one.unit, one.meaning, one.source)
        for column, value in enumerate(rest, start=2):
            write_value(sheet, row, column, value, self._style["fixed" if column == 3 else "indented"])

    def _all_inputs(self) -> None:
        sheet, plan = self._inputs, self._plan
        for column, width in enumerate((34, 28, 62, 16, 16, 70, 70)):
            sheet.set_column(column, column, width)
        self._row(sheet, 0, ("name", "value", "status", "as exported", "unit", "meaning", "source"), "heading")
        single = [one for one in plan.fixed if one.leaf]
        ordered = dict.fromkeys([*plan.live, *single, *plan.fixed, *plan.unused])
        for row, one in enumerate(ordered, start=1):
            self._input(row, one)
        if single:
            now, was = (xl_range_abs(len(plan.live) + 1, at, len(plan.live) + len(single), at) for at in (1, 3))
            test = f"SUMPRODUCT(--(Inputs!{now}<>Inputs!{was}))=0"
            self._conditions.insert(0, ("The fixed inputs are as exported.", test, True))
        sheet.freeze_panes(1, 1)

    def _summary(self, trail: Trail) -> None:
        sheet, plan = self._front, self._plan
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, 1, 22)
        notes = [
            ("Product", trail.title),
            ("For", trail.subject),
            *([("Scenario", plan.scenario_note)] if plan.scenario else []),
            *(("Warning", warning) for warning in trail.warnings),
            *(("Fixed value", line) for line in plan.untranslated),
            ("Made by", f"Fairmark {__version__}"),
            *(("How to read it", line) for line in _HOW_TO_READ),
        ]
        conditions, count = [*self._conditions, *plan.rules], len(plan.results)
        top = count + len(notes) + 4
        self._row(sheet, 0, ("cell", RESULT), "heading")
        for row, (name, text, value) in enumerate(plan.results, start=1):
            write_value(sheet, row, 0, name, self._style["bold"])
            guarded = f"IF(AND({xl_range_abs(top, 1, top + len(conditions) - 1, 1)}),{text},NA())"
            self._formula(sheet, row, 1, guarded if conditions else text, value, self._style["result"])
        self._book.define_name(RESULT, f"=Result!{xl_range_abs(1, 1, count, 1)}")
        for row, note in enumerate(notes, start=count + 2):
            self._row(sheet, row, note)
        self._row(sheet, top - 1, ("", "holds"), "heading")
        for row, (words, text, value) in enumerate(conditions, start=top):
            write_value(sheet, row, 0, "Condition")
            self._formula(sheet, row, 1, text, value, self._style["left"])
            write_value(sheet, row, 2, " ".join(words.split()))

    def _sources(self) -> None:
        sheet = self._book.add_worksheet(_sheet_name(self._book, "Formulas"))
        sheet.set_column(0, 1, 30)
        sheet.set_column(2, 2, 130)
        self._row(sheet, 0, ("cell", "space", "source"), "heading")
        for row, cell in enumerate(self._plan.sources, start=1):
            sheet.set_row(row, min(12.5 * (cell[-1].count("\n") + 2), 409))
            self._row(sheet, row, cell, "code")
        sheet.freeze_panes(1, 1)

    def write(self, trail: Trail) -> None:
        for page in self._sheets:
            {GRID: self._grid, LIST: self._list, TABLE: self._table}[page.kind](page)
        self._all_inputs()
        self._summary(trail)
        self._sources()


def _allowed(one: Input) -> dict[str, Any]:
    """What a run would accept for a live input."""
    low, high = (-1e15 if one.bounds[0] is None else one.bounds[0]), (1e15 if one.bounds[1] is None else one.bounds[1])
    kind, words = ("integer", "a whole number") if one.is_whole else ("decimal", "a number")
    message = f"Give {words} from {low:.15g} to {high:.15g}."
    return {"validate": kind, "criteria": "between", "minimum": low, "maximum": high, "error_message": message}


def write_formulas(trail: Trail, plan: Plan, path: Path) -> None:
    """Write the workbook."""
    with open_workbook(path) as book:
        _Writer(book, plan).write(trail)
