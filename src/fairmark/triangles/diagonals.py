"""The valuation date of a file of triangles, and the cells that are known by then."""

from datetime import date, timedelta

import pandas as pd

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.dates import parse_date
from fairmark.triangles.cells import Cells
from fairmark.triangles.labels import FIRST_YEAR, YEAR, date_label, month_end, read_label
from fairmark.triangles.request import Layout


def _month_end(day: date, option: str) -> int:
    """The time of a date. The first of a month stands for the close of the day before."""
    if 1 not in (day.day, (day + timedelta(days=1)).day):
        raise InputError(f"{option}: a triangle is valued at the end of a month. Give a month's last day.")
    return date_label(day).value


def _stated(cells: Cells, layout: Layout) -> tuple[int, bool, str] | None:
    """The time that the user gives, whether it is an exact date or only a period, and the option that gave it."""
    options, line, given = cells.sheet.options, cells.timeline, layout.as_at
    if given is None:
        day, option = options.valuation_date, f"--set valuation_date={options.valuation_date}"
        return None if day is None else (_month_end(day, option), True, option)
    option, label = f"--as-at {given}", read_label(str(given), options.date_order, layout.year_end, not line.dated)
    if label is None or (label.kind == "number" and not line.numbered):
        raise InputError(f"{option}: give a year, a quarter such as 2025Q3, or a date such as 2025-09-30.")
    if label.kind == "number":
        found = (label.value + 1) * line.origin_months, False
    elif label.kind in ("first", "date"):
        found = _month_end(parse_date(str(given), options.date_order), option), True
    else:
        found = label.value + label.months, label.months < YEAR and not label.fiscal
    if options.valuation_date and found[1] and found[0] != _month_end(options.valuation_date, "--set valuation_date"):
        raise InputError(f"{option} is not the valuation_date, {options.valuation_date}. Give only one of them.")
    return *found, option


def _without_padding(cells: Cells, table: pd.DataFrame, cumulative: bool) -> int:
    """The end of the last period with any amount, if the zeros after it only fill out the table."""
    filled, sheet, line = table[table["value"].notna()], cells.sheet, cells.timeline
    last, moved = int(filled["time"].max()), filled["time"][filled["value"] != 0]
    ages = filled["time"] - filled["start"]
    youngest = int(filled["start"].max())
    is_square = last > youngest + ages.min() and last == youngest + ages.max()
    if moved.empty:
        return youngest + int(ages.min()) if is_square else last
    if (end := int(moved.max())) == last:
        if is_square:
            date = line.when(youngest + max(line.origin_months, int(ages.min())))
            sheet.warnings.append(
                f"{sheet.file}: even the latest origin has every age, so the chain ladder has nothing to project. "
                f"If the cells after {date} are forecasts or hindsight, add --as-at {date}."
            )
        return last
    is_diagonal = filled["start"][filled["time"] == last].nunique() > 1 and not is_square
    if is_diagonal and not cumulative and last - end <= line.step_months:
        sheet.warnings.append(
            f"{sheet.file}: nothing is paid after {line.when(end)}, and the zeros were read as true amounts. "
            f"If they stand for the future, add --as-at {line.when(end)}."
        )
        return last
    remedy = "" if cumulative else " If nothing was paid in those periods, give the valuation date with --as-at."
    sheet.warnings.append(
        f"{sheet.file}: the cells after {line.when(end)} are all 0, and were read as the future.{remedy}"
    )
    return end


def _put_on_date(cells: Cells, table: pd.DataFrame, time: int) -> pd.DataFrame:
    """Move periods whose months are not known, so that the latest diagonal falls on the valuation date."""
    line, moved = cells.timeline, table["time"][table["value"].fillna(0) != 0]
    shift = time - int(moved.max() if len(moved) else table["time"].min())
    line.names, line.dated = {start + shift: name for start, name in line.names.items()}, True
    if not line.numbered and abs(shift) > YEAR:
        raise InputError(f"{cells.sheet.file}: to cut fiscal years at a date, give their last month with --year-end.")
    cells.sheet.warnings.append(
        f"{cells.sheet.file}: the latest diagonal was taken to be a whole period that ends on {month_end(time)}. "
        "If it is short, give the origins as years or dates, and the last month of a fiscal year with --year-end."
    )
    return table.assign(start=table["start"] + shift, time=table["time"] + shift)


def _cut(cells: Cells, table: pd.DataFrame, time: int, exact: bool, option: str) -> tuple[pd.DataFrame, int]:
    """The cells at a stated time. A latest period that runs past an exact date is cut short by it."""
    line, file = cells.timeline, cells.sheet.file
    times, moved = table["time"][table["value"].notna()], table["value"].fillna(0) != 0
    first, last = int(times.min()), int(times.max())
    if not exact and first <= time < last + (line.origin_months if line.numbered else YEAR):
        return table, int(times[times <= time].max())
    if not first - line.step_months * exact < time <= last:
        raise InputError(f"{option}: {file} runs from {line.when(first)} to {line.when(last)}.")
    later = table["time"] > time
    running = later & (table["time"] - line.step_months < time) & (table["start"] < time)
    if not (later & ~running & moved).any():
        return table.assign(time=table["time"].mask(running, time)), time
    if not (times == time).any():
        raise InputError(
            f"{option}: {file} has no diagonal at that date, and goes on to {line.when(last)}. "
            "Give the date of one of its diagonals, or data in quarters or months."
        )
    if not option.startswith("--as-at"):
        cells.sheet.warnings.append(f"{file}: the cells after the valuation date, {month_end(time)}, were left out.")
    return table, time


def up_to_date(cells: Cells, layout: Layout, cumulative: bool) -> tuple[pd.DataFrame, int]:
    """The cells up to the valuation date, and that date as a time."""
    table, line, stated = cells.table, cells.timeline, _stated(cells, layout)
    if line.staggered and not (stated and stated[1]):
        message = "its origins' periods end on different dates, so give the valuation date with --as-at."
        raise InputError(Problem(message, cells.sheet.file))
    if stated is None:
        time = _without_padding(cells, table, cumulative)
    else:
        if stated[0] >= YEAR * FIRST_YEAR and not line.dated and (stated[1] or line.numbered):
            table = _put_on_date(cells, table, stated[0])
        table, time = _cut(cells, table, *stated)
    return table[table["time"] <= time], time


def certain_date(cells: Cells, layout: Layout, time: int) -> date | None:
    """The valuation date, if the user or the file gives its month. Whole years alone may end in any month."""
    line, stated = cells.timeline, _stated(cells, layout)
    in_years = line.step_months == line.origin_months == YEAR and time % YEAR == 0
    return month_end(time) if line.dated and ((stated and stated[1]) or not in_years) else None
