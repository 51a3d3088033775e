"""The ways in which people write a period: a number, a year, a quarter, a month or a date.

Time is counted in whole months from the start of year 0, so 2020 begins at 24,240 and ends at 24,252.
"""

import calendar
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from fairmark.errors import InputError
from fairmark.inputs.formats.dates import MONTHS, parse_date, shown_order
from fairmark.inputs.formats.faults import shown

FIRST_YEAR, LAST_YEAR = 1000, 2999
YEAR = 12
MID_MONTH = 15
CENTURY_TURNS = 60
"""A year of two digits is in the 2000s up to this one."""

Refuse = Callable[[str, str], InputError]
"""Makes the error for a label, from a message."""

_UNITS = {"y": 12, "h": 6, "s": 6, "q": 3, "m": 1}
_UNIT = r"(?:m|mths?|months?|y|yrs?|years?|q|qtrs?|quarters?)"
_PREFIX = re.compile(r"(?:(?:development|dev|lag|age|[aucdp]y|[ad](?=[qm])|x|d(?=\d))[ _.]*)*")
_NUMBER = re.compile(rf"({_UNIT})?[ _.]*(\d{{1,4}})(?:\.0+)? ?({_UNIT})? ?(?:&? ?\+|and (?:later|over))?")
_YEARS_BACK = re.compile(r"n(?: ?- ?(\d\d?))?")
_FISCAL = re.compile(r"(fy ?)?(\d{4}|\d\d)(?: ?[-/_\u2013] ?(\d{4}|\d\d))?(?:[-/ _]*([qh])(\d))?")
_PART = (
    re.compile(r"(?P<year>\d{4})[-/ _.]?(?P<unit>[qhsm])(?P<part>\d\d?)"),
    re.compile(r"(?P<unit>[qhs])(?P<part>\d)[-/ _.']*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<part>\d)(?P<unit>[qh])[-/ _.']*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ _.]?(?P<part>\d\d)(?:\.0+)?"),
    re.compile(r"(?P<year>\d{4})[-/](?P<part>\d)"),
    re.compile(r"(?P<part>\d\d?)[-/.](?P<year>\d{4})"),
    re.compile(r"(?P<name>[a-z]{3,})[-/ .']*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/ ](?P<name>[a-z]{3,})"),
)
_YEAR_QUARTER = re.compile(r"(?P<year>\d{4})\.?(?P<part>[1-4])")


@dataclass(frozen=True)
class Label:
    """A period as it was written.

    A "number" is a lag or a numbered origin, whose `months` are those of its unit, or 0 if it names none. For the
    others `value` is a time: the start of a "period" of so many `months`, of a "month", or of the month whose
    "first" day was written; or for a "date" the end of its month.
    """

    kind: str
    value: int
    months: int = 0
    fiscal: bool = False
    """Whether it is a fiscal period whose month is not known, and has been put in the calendar year."""


def month_end(time: int) -> date:
    """The last day before a time."""
    year, month = divmod(time - 1, YEAR)
    return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year <= CENTURY_TURNS else 1900)


def _year_start(year: int, year_end: int | None) -> int:
    """A fiscal year is named after the year in which it ends."""
    return YEAR * (year - 1) + (year_end or YEAR)


def _fiscal(text: str, year_end: int | None) -> Label | None:
    """2019/20, FY2020, and a quarter or half of either."""
    match = _FISCAL.fullmatch(text)
    if not match or not (match[1] or match[3]):
        return None
    first = _year(match[2])
    if match[3] and int(match[3]) not in (first + 1, (first + 1) % 100):
        return None
    months = _UNITS[match[4] or "y"]
    if not 1 <= (part := int(match[5] or 1)) <= YEAR // months:
        return None
    named = first + bool(match[3] and year_end not in (None, YEAR))
    return Label("period", _year_start(named, year_end) + months * (part - 1), months, fiscal=year_end is None)


def _part_of_year(text: str) -> Label | None:
    """2019Q3, H1 2019, 201903, 2019-03 and Mar-19."""
    if match := _YEAR_QUARTER.fullmatch(text):
        text = f"{match['year']}q{match['part']}"
    parts = next((match.groupdict() for pattern in _PART if (match := pattern.fullmatch(text))), None)
    if parts is None:
        return None
    named = (number for number, name in enumerate(MONTHS, 1) if name.startswith(parts["name"]))
    part, months = next(named, 0) if "name" in parts else int(parts["part"]), _UNITS[parts.get("unit", "m")]
    if not (1 <= part <= YEAR // months and FIRST_YEAR <= _year(parts["year"]) <= LAST_YEAR):
        return None
    return Label("period" if months > 1 else "month", YEAR * _year(parts["year"]) + months * (part - 1), months)


def _number(text: str, year_end: int | None) -> Label | None:
    if match := _YEARS_BACK.fullmatch(text):
        return Label("number", -int(match[1] or 0), YEAR)
    if not (match := _NUMBER.fullmatch(text)) or int(match[2]) > LAST_YEAR:
        return None
    if int(match[2]) >= FIRST_YEAR:
        return Label("period", _year_start(int(match[2]), year_end), YEAR)
    unit = match[3] or match[1]
    return Label("number", int(match[2]), _UNITS[unit[0]] if unit else 0)


def date_label(day: date) -> Label:
    """A date, as the first day of a month or as the month-end that it is nearest to."""
    return Label("first" if day.day == 1 else "date", YEAR * day.year + day.month - 1 + (day.day >= MID_MONTH))


def _bare(text: str) -> str:
    folded = text.strip().casefold()
    prefix = _PREFIX.match(folded)
    return folded[prefix.end() :] if prefix else folded


def _day(text: str, order: str) -> date:
    return parse_date(re.sub(r"^[Xx](?=\d)", "", text), order)


def read_label(text: str, order: str = "dmy", year_end: int | None = None, fiscal: bool = False) -> Label | None:
    """One label, if it is a period. 2001/02 is February, unless its column is known to be `fiscal`."""
    bare = _bare(text)
    found = _fiscal(bare, year_end) if fiscal else None
    found = found or _number(bare, year_end) or _part_of_year(bare) or _fiscal(bare, year_end)
    try:
        return found or date_label(_day(text, order))
    except ValueError:
        return None


def is_period(text: str) -> bool:
    """Whether a header names a development period."""
    return text.casefold() != "n" and bool(read_label(text) or read_label(text, "mdy"))


def _order(texts: Sequence[str], stated: str) -> str:
    """The order of day and month. Dates that do not prove it are taken to be the first of their months."""
    if stated != "auto":
        return stated
    if proved := shown_order(texts):
        return proved
    firsts = (o for o in ("dmy", "mdy") if all((read_label(t, o) or Label("", 0)).kind == "first" for t in texts))
    return next(firsts, "auto")


def _why_not(text: str, order: str) -> str:
    if not text:
        return "the cell is blank. Give the period in every row."
    if re.fullmatch(r"\d+[-/.]\d+[-/.]\d+.*", text):
        try:
            _day(text, order)
        except ValueError as error:
            return str(error)
    return (
        f"{shown(text)} is not a period. Write it like 2021, 2021/22, 2021Q3, 2021-09, 2021-09-30 or 3, "
        "and remove any row of totals."
    )


def _as_quarters(labels: dict[str, Label]) -> dict[str, Label]:
    """Months that run from 1 to 4 and then start the next year, as in 201904 and 202001, number the quarters."""
    years, parts = zip(*(divmod(label.value, YEAR) for label in labels.values()), strict=True)
    if any(label.kind != "month" for label in labels.values()) or set(parts) != {0, 1, 2, 3} or len(set(years)) < 2:
        return labels
    return {t: Label("period", YEAR * year + 3 * part, 3) for t, year, part in zip(labels, years, parts, strict=True)}


def read_labels(texts: Sequence[str], order: str, year_end: int | None, refuse: Refuse) -> dict[str, Label]:
    """The distinct labels of a column, which must be all numbers or all in the calendar."""
    distinct = list(dict.fromkeys(texts))
    order, fiscal = _order(distinct, order), all(_fiscal(_bare(text), year_end) for text in distinct)
    labels = {}
    for text in distinct:
        if (label := read_label(text, order, year_end, fiscal)) is None:
            raise refuse(text, _why_not(text, order))
        labels[text] = label
        if (label.kind == "number") != (labels[distinct[0]].kind == "number"):
            raise refuse(text, f"{shown(text)} is not written like {shown(distinct[0])}. Write every period one way.")
    return _as_quarters(labels)


def in_month(label: Label, text: str, order: str) -> Label:
    """An origin's date. Unless it is a month's first or last day, it only says which month the origin holds."""
    if label.kind != "date":
        return label
    day = _day(text, "dmy" if order == "auto" and read_label(text, "dmy") == label else order)
    is_last = (day + timedelta(days=1)).day == 1
    return label if is_last else replace(label, kind="within", value=YEAR * day.year + day.month - 1)
