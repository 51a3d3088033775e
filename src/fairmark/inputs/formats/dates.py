"""Dates as people write them, and the completed years or months between two."""

import re
from collections.abc import Iterable
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.inputs.formats.faults import Fault, Floats, Values, shown, tested

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M|Z|[-+]\d\d:?\d\d)?)?"
YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d)){TIME}")
YEAR_LAST = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}){TIME}")
NAMED = (
    re.compile(rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[A-Za-z]{{3,}})[.,]?[- /]?(?P<year>\d{{4}}){TIME}"),
    re.compile(rf"(?P<month>[A-Za-z]{{3,}})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}}){TIME}"),
)


def shown_order(texts: Iterable[str]) -> str:
    """The order of day and month that these dates prove: "dmy", "mdy", "both" or ""."""
    pairs = [(int(match[1]), int(match[2])) for text in texts if (match := YEAR_LAST.fullmatch(text))]
    day_first = any(first > 12 >= second for first, second in pairs)
    month_first = any(second > 12 >= first for first, second in pairs)
    return "both" if day_first and month_first else "dmy" if day_first else "mdy" if month_first else ""


def parse_date(text: str, order: str) -> date:
    """One date. Raises ValueError, with a message for the user, if it is none or could be either of two."""
    if match := YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := YEAR_LAST.fullmatch(text):
        first, second, year = (int(part) for part in match.groups())
        if order == "both":
            raise ValueError(f"{text} is among dates in both day and month orders. Write all as year-month-day.")
        if order not in ("dmy", "mdy") and first != second and max(first, second) <= 12:
            raise ValueError(
                f"{text} could have the day or the month first. Add --set date_order=dmy or --set date_order=mdy."
            )
        month_first = order == "mdy" or (order != "dmy" and second > 12)
        day, month = (second, first) if month_first else (first, second)
    elif match := NAMED[0].fullmatch(text) or NAMED[1].fullmatch(text):
        month = next((n for n, name in enumerate(MONTHS, 1) if name.startswith(match["month"].lower())), 0)
        day, year = int(match["day"]), int(match["year"])
    elif re.fullmatch(r"\d{4,5}(\.\d+)?", text):
        raise ValueError(f"{text} is a year or a spreadsheet's day number. Write a date, such as 2025-12-31.")
    else:
        raise ValueError(f"{shown(text)} is not a date with a four-digit year. Write it like 2025-12-31.")
    try:
        return date(year, month, day)
    except ValueError:
        read_as = f", read as {order}" if order in ("dmy", "mdy") and YEAR_LAST.fullmatch(text) else ""
        raise ValueError(f"{text} is not a day in the calendar{read_as}. Write it like 2025-12-31.") from None


def _date_or_reason(order: str, text: str) -> date | str:
    try:
        return parse_date(text, order)
    except ValueError as error:
        return str(error)


def _reason(order: str, text: str) -> str:
    return str(_date_or_reason(order, text))


def parse_dates(cells: pa.Array, column: str, order: str) -> tuple[Values, list[Fault]]:
    """Read trimmed text as datetime64 days, NaT where a cell is blank or faulty."""
    texts = pc.unique(cells)
    read = (_date_or_reason(order, text) for text in texts.to_pylist())
    days = np.array([day if isinstance(day, date) else None for day in read], dtype="datetime64[D]")
    values = scratch.by_batch(lambda held: days[pc.index_in(held, texts).to_numpy()], cells)
    bad = np.isnat(values) & tested(cells, pc.not_equal, "")
    return values, Fault.where(bad, column, partial(_reason, order), cells)


def completed(unit: str, start: Values, end: Values) -> Floats:
    """Completed "years" or "months" from start to end, NaN where either is missing.

    A month's last day completes a month that began on a later day. Where the start is after the end, months count
    the whole months still to wait, as a negative number, and years are below zero however short the wait.
    """
    early, late = np.minimum(start, end), np.maximum(start, end)
    early_month, late_month = early.astype("datetime64[M]"), late.astype("datetime64[M]")
    month_end = (late + np.timedelta64(1, "D")).astype("datetime64[M]") != late_month
    months = (late_month - early_month).astype(np.float64) - ((late - late_month < early - early_month) & ~month_end)
    counted = np.where(start > end, -months, months) if unit == "months" else months // 12
    if unit == "years":
        counted = np.where(start > end, -1 - counted, counted)
    return np.where(np.isnat(early), np.nan, counted)
