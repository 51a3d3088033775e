"""Origins and development periods as whole years."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from fairmark.errors import InputError
from fairmark.inputs.formats.faults import Integers, shown

FIRST_YEAR, LAST_YEAR = 1000, 2999
MONTHS = 12
_UNIT = r"(?:m|mths?|months?|y|yrs?|years?)"
_WHOLE = re.compile(rf"(?:(?:[aucd]y|dev\w*?|lag|age|year|x)[ _]*)*(\d{{1,4}})(?:\.0+)? ?({_UNIT})?", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]\d\d?(?:[-/.]\d\d?)?|[- ]?[QH]\d)(?:[T ]\d\d?:.*)?", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?[-/.]\d\d?[-/.])(\d{4})")
ANNUAL = "Only annual triangles are read: add the periods up to years, and keep the diagonals a year apart."

Refuse = Callable[[int, str], InputError]
"""Makes the error for the label at a position."""


def _split(label: str) -> tuple[int, str] | None:
    """A label's whole number or year, and the rest of any date."""
    if match := _WHOLE.fullmatch(label):
        return int(match[1]), ""
    if match := _YEAR_FIRST.fullmatch(label):
        return int(match[1]), match[2]
    return (int(match[2]), match[1]) if (match := _YEAR_LAST.fullmatch(label)) else None


def is_period(label: str) -> bool:
    """Whether a header names a development period."""
    return _split(label) is not None


def whole_periods(labels: Sequence[str], refuse: Refuse) -> Integers:
    """Labels as whole numbers. Dates give their year, and must all fall on one day of it."""
    numbers, day = {}, None
    for label in dict.fromkeys(labels):
        parts = _split(label)
        if parts is None or parts[0] > LAST_YEAR:
            fault = f"{shown(label)} is not a year or a whole lag" if label else "the cell is blank"
            raise refuse(labels.index(label), f"{fault}. Write it like 2021 or 3, and remove any row of totals.")
        day = parts[1] if day is None else day
        if parts[1] != day:
            raise refuse(labels.index(label), f"{label} is not a whole number of years from {labels[0]}. {ANNUAL}")
        numbers[label] = parts[0]
    return np.array([numbers[label] for label in labels], dtype=np.int64)


def _kind(origins: Integers, periods: Integers, refuse: Refuse) -> str:
    if periods.min() >= FIRST_YEAR:
        return "calendar"
    distinct = np.unique(periods)
    if len(distinct) > 1 and not (np.diff(distinct) % MONTHS).any():
        return "months"
    if (periods < origins).any() or origins.min() == origins.max():
        return "lag"
    first_lags = {int((periods - origins)[origins == origin].min()) for origin in np.unique(origins)}
    if len(first_lags) == 1:
        return "calendar"
    raise refuse(0, "development could be a lag or a calendar period. Add --development-as lag or calendar.")


def ages(origins: Integers, periods: Integers, stated: str | None, refuse: Refuse) -> tuple[Integers, str]:
    """Each cell's age in years, from 0, and how its development period was read."""
    kind = stated or _kind(origins, periods, refuse)
    if kind == "calendar":
        if (early := periods < origins).any():
            row = int(early.argmax())
            raise refuse(row, f"the calendar year {periods[row]} is before its origin, {origins[row]}. Correct one.")
        return periods - origins, "calendar years"
    first, distinct = int(periods.min()), np.unique(periods)
    if kind == "months":
        if (odd := (periods - first) % MONTHS != 0).any():
            row = int(odd.argmax())
            raise refuse(row, f"{periods[row]} months is not a whole number of years after {first}. {ANNUAL}")
        return (periods - first) // MONTHS + max(first - 1, 0) // MONTHS, f"lags in months, from {first}"
    if len(distinct) > 1 and np.gcd.reduce(np.diff(distinct)) > 1:
        row = int(np.argmax(periods == distinct[1]))
        raise refuse(row, f"the lags go from {first} to {distinct[1]}, which is not a step of a year. {ANNUAL}")
    return periods - min(first, 1), f"lags in years, from {first}"
