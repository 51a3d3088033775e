"""A file of cash flows, read into points that carry their flows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.cash_flows.flows import Contents, FlowPoints, Flows
from fairmark.inputs.cash_flows.layout import KEYS, Layout, find_layout, unknown_amounts
from fairmark.inputs.cash_flows.pieces import Pieces
from fairmark.inputs.cash_flows.rows import STRESSES, Rows
from fairmark.inputs.cash_flows.series import Series
from fairmark.inputs.cash_flows.signs import BALANCES, FLOWS, INCOME, Signs, state_sign
from fairmark.inputs.cash_flows.steps import CALENDAR_YEARS, Calendar
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import TableSource, open_file
from fairmark.inputs.formats.records import locate, within
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.totals import labelled_totals, unlabelled_totals
from fairmark.inputs.model_points.points import ID
from fairmark.inputs.model_points.reading import read_points
from fairmark.inputs.workspace import Product

LONGEST_LIKELY_YEARS = 110
_NO_FLOW = re.compile(r"pols.*|.*count|age|attainedage|duration.*|.*year|.*month|.*date|period|time|index|column\d+")


class _PointProduct(Product):
    """A product with only those of its columns that have one value for each point."""

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        by_step = (*KEYS[1:], *FLOWS, *BALANCES)
        return tuple(column for column in super().columns if column.name not in by_step)


def _pieces(source: TableSource, product: Product, assumptions: Assumptions) -> Pieces:
    """The source in pieces. The options for a user's files do not apply to the samples."""
    own = [column.header for column in assumptions.column_map.values()]
    expected = [*(header for column in product.columns for header in column.headers), *own]
    if isinstance(source, str | Path) and (path := Path(source).resolve()) in (
        product.sample_points,
        product.sample_book,
    ):
        options = ReadOptions(valuation_date=assumptions.options.valuation_date)
        return Pieces(open_file(path, product.workspace.label(path)), options, expected)
    return Pieces(source, assumptions.options, expected)


def _check_signs(head: Sheet, rows: Rows) -> None:
    """A line that is negative as a whole may be a refund, or may carry the sign of a net flow."""
    for name, role in rows.layout.valued.items():
        if role.to_outgo and not role.is_total and not role.is_stated and rows.sums[name] < 0:
            usual = "income" if role.line in INCOME else "outgo"
            message = f"the sign of {shown(name)} is ambiguous: it is {usual}, and its amounts add up to less than nil."
            raise head.error(f"{message} {state_sign(shown(name))}")


def _unused_columns(head: Sheet, rows: Rows, signs: Signs, needed: Sequence[str]) -> list[str]:
    """Warn of the columns that vary within a point. Refuse any that must not, or that may be a line of the flows."""
    has_total, unused = any(role.is_total for role in rows.layout.roles.values()), []
    for header, (line, point, difference, is_number) in rows.points.varying.items():
        if squash(header) in map(squash, needed):
            message = f"{difference}. A point has one value of this column: correct it, or split the point in two."
            raise InputError(Problem(message, head.file, line, shown(point), shown(header)))
        if signs.is_carried(header):
            continue
        if is_number and not has_total and not _NO_FLOW.fullmatch(squash(header)):
            raise head.error(unknown_amounts(header))
        unused.append(shown(header))
    if not unused:
        return []
    return [
        f"{head.file}: nothing reads {', '.join(unused)}, which differ{'s' * (len(unused) == 1)} between the rows of a "
        "point. Name a cash flow in outgo_columns or income_columns, and list any other column in carried_columns."
    ]


def _step_doubts(head: Sheet, series: Series, product: Product, assumptions: Assumptions) -> list[str]:
    """Warnings that the steps may not be what the run takes them for."""
    calendar, rows, steps = Calendar.of(assumptions), series.rows, series.keys["step"]
    if len(steps) and not rows.layout.is_dated and int(steps.min()) in CALENDAR_YEARS:
        raise head.error("these look like calendar years. Give dates, or steps from 1.", column=rows.layout.step_header)
    found = []
    if assumptions.value("absent_steps") == "warn":
        found += [
            f"{gap} If that is right, add --set absent_steps=nil." for gap in (*series.absent_lines(), *series.gaps())
        ]
        if rows.layout.is_dated and calendar.timing == "start" and len(steps) and steps.min() == 2:
            found.append(
                "no date falls in step 1. Under payment_timing=start a date is the day of payment, so dates that "
                "mark the ends of periods are valued a step late. If these are right, add --set absent_steps=nil."
            )
    for name in ("premium_timing", "expense_timing") if rows.layout.is_dated else ():
        if (timing := assumptions.value(name)) not in ("same", calendar.timing):
            found.append(
                f"a date places its flows in a step, and {name} then moves some of them to that step's {timing}. "
                f"If the dates are the days of payment, leave {name} at same."
            )
    if rows.off_date:
        found.append(
            f"{rows.off_date} is not at the {calendar.timing} of a step, and is valued as if it were. The steps are "
            f"{calendar.unit} from {calendar.valuation_date}. Check steps_per_year and payment_timing."
        )
    return [f"{head.file}: {doubt}" for doubt in found + _default_step_doubts(head, series, product, assumptions)]


def _default_step_doubts(head: Sheet, series: Series, product: Product, assumptions: Assumptions) -> list[str]:
    """Where nobody has said how long a numbered step is, the signs that the default is wrong."""
    calendar, last = Calendar.of(assumptions), int(series.keys["step"].max(initial=0))
    shipped = product.workspace.label(product.folders[0] / "parameters.csv")
    if assumptions.source("steps_per_year").file != shipped or series.rows.layout.is_dated:
        return []
    if head.path and head.path.parent != product.workspace.root:
        beside = head.path.parent / "assumptions" / "parameters.csv"
        if beside.is_file() and str(beside) not in assumptions.files:
            return [
                f"the steps are taken as {calendar.unit}, and the folder assumptions beside the file is not read. "
                "If it belongs to these flows, name it with --assumptions."
            ]
    if last > LONGEST_LIKELY_YEARS * calendar.steps_per_year:
        return [f"its {last:,} steps are taken as {calendar.unit}. If they are months, add --set steps_per_year=12."]
    return []


def _headers(rows: Rows) -> dict[tuple[str, int], tuple[str, ...]]:
    found: dict[tuple[str, int], tuple[str, ...]] = {}
    for step, headers in rows.layout.amounts.items():
        for name, role in rows.layout.valued.items():
            header = next(iter(headers.values())) if "kind" in rows.layout.keys else headers.get(name)
            if header:
                header += " with its sign reversed" if role.sign < 0 else ""
                found[role.line, step] = tuple(dict.fromkeys([*found.get((role.line, step), ()), header]))
    return found


def _flows(series: Series, columns: Sequence[str], settings: dict[str, object]) -> Flows:
    rows, keys, present = series.rows, series.keys, series.stresses
    points, scenarios = len(rows.points.ids), max(len(rows.scenarios), 1)
    paid = (values for line, values in series.amounts.items() if line in FLOWS)
    turnover = sum((series.by_point(np.abs(values)) for values in paid), np.zeros(points))
    first = np.searchsorted(keys["point"], np.arange(points + 1, dtype=keys["point"].dtype))
    renumbered = np.zeros(len(STRESSES), np.int8)
    renumbered[present] = np.arange(len(present))
    stresses = tuple(list(STRESSES)[number] for number in present)
    contents = Contents(tuple(series.amounts), tuple(columns), stresses, scenarios, _headers(rows), settings)
    kept = {"stress": renumbered[keys["stress"]]} | {name: keys[name] for name in ("scenario", "step", "line")}
    return Flows(contents, first[:-1], np.diff(first), series.last_steps(), turnover, kept, series.amounts)


def _point_sheet(head: Sheet, series: Series, digest: str, warnings: list[str]) -> Sheet:
    """One row for each point, which stands on the line of the point's first fault if it has one."""
    rows = series.rows
    columns = {rows.layout.keys[ID]: rows.points.ids.names} | rows.points.constant()
    lines = rows.points.lines.copy()
    for point, (line, _, _) in rows.faults.found.items():
        lines[point] = line
    sheet = Sheet(head.file, list(columns), list(columns.values()), lines, head.header_line, head.options, head.path)
    sheet.file_digest, sheet.point_is_usual, sheet.formats_known = digest, head.point_is_usual, head.formats_known
    sums = {line: series.by_point(values) for line, values in series.amounts.items() if line in FLOWS}
    totals, doubts = labelled_totals(sheet, 0, sums, ())
    sheet.faults = rows.faults.as_faults() + within(totals, ~np.isin(np.arange(len(sheet)), list(rows.faults.found)))
    sheet.warnings = list(dict.fromkeys(warnings)) + ([] if totals or doubts else unlabelled_totals(sheet, sums))
    return sheet


def _gather(sheets: Iterator[Sheet], head: Sheet, rows: Rows) -> list[str]:
    """Take in every piece, and give what the readers had to say. Only amounts may settle a decimal mark."""
    amounts = {header for headers in rows.layout.amounts.values() for header in headers.values()}
    warnings: list[str] = []
    for sheet in chain([head], sheets):
        sheet.witnesses = [position for position, header in enumerate(sheet.headers) if header in amounts]
        rows.add(sheet)
        warnings += sheet.warnings
    return warnings


def _check_groups(head: Sheet, layout: Layout, keep: Sequence[str]) -> None:
    for position in (position for name in keep if (position := head.find(name)) is not None):
        if (header := head.headers[position]) not in (layout.keys[ID], *layout.others):
            raise head.error("this column varies within a point, so it cannot group points.", column=shown(header))


def read_cash_flows(
    source: TableSource, product: Product, assumptions: Assumptions, keep: Sequence[str] = ()
) -> FlowPoints:
    """Read the flows of every point, and its other columns as those of any product are read."""
    signs, calendar = Signs(product, assumptions), Calendar.of(assumptions)
    sheets = iter(pieces := _pieces(source, product, assumptions))
    head = next(sheets)
    layout = find_layout(head, product, assumptions, signs, calendar)
    if not len(head):
        raise head.error("there are no cash flows under the header. Add at least one row.")
    _check_groups(head, layout, keep)
    by_point = _PointProduct(**{field.name: getattr(product, field.name) for field in fields(product)})
    declared = locate(head, by_point.columns, {name: own.header for name, own in assumptions.column_map.items()})
    rows = Rows(layout, signs, calendar, assumptions.column_map)
    warnings = _gather(sheets, head, rows)
    _check_signs(head, rows)
    needed = [*keep, "currency", *(head.headers[position] for position in declared.values())]
    warnings += _unused_columns(head, rows, signs, needed)
    series = Series.of(rows)
    series.check_repeats(calendar)
    series.check_complete()
    warnings += _step_doubts(head, series, product, assumptions)
    points = read_points(_point_sheet(head, series, pieces.digest, warnings), by_point, assumptions, keep)
    settings = signs.settings | {"absent_steps": assumptions.value("absent_steps")}
    settings |= {name: assumptions.value(name) for name in ("steps_per_year", "payment_timing") if layout.is_dated}
    flows = _flows(series, list(declared), settings)
    return FlowPoints(**{field.name: getattr(points, field.name) for field in fields(points)}, flows=flows)
