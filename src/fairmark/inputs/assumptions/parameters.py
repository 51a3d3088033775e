"""A parameter's declaration, and the check of one value against it."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real

import numpy as np
import pyarrow as pa

from fairmark.errors import InputError, nearest
from fairmark.inputs.formats.columns import NUMBER_TYPES, out_of_range
from fairmark.inputs.formats.dates import parse_date
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.numbers import parse_numbers

BEST_ESTIMATE = "best_estimate"
TABLE_TYPES = ("curve", "improvement", "mortality", "patterns", "scenarios", "table")
TYPES = (*NUMBER_TYPES, "choice", "flag", "text", "date", *TABLE_TYPES)
FLAGS = {"yes": True, "true": True, "1": True, "on": True, "no": False, "false": False, "0": False, "off": False}
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)


@dataclass(frozen=True)
class Source:
    """Where a value was set: a cell of a file, or else just the words in `file`, such as `--set curve=0.03`."""

    file: str
    line: int | None = None
    column: str = ""
    note: str = ""
    """How the value comes from that cell, such as the conditions of its row."""

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, f"line {self.line}" if self.line else "", self.column) if part)
        return f"{place} ({self.note})" if self.note else place


@dataclass(frozen=True)
class Parameter:
    """What a parameter may be. `type` is without the ? that makes it `optional`."""

    name: str
    type: str
    allowed: str = ""
    unit: str = ""
    meaning: str = ""
    optional: bool = False

    @property
    def is_table(self) -> bool:
        return self.type in TABLE_TYPES

    @property
    def choices(self) -> list[str]:
        return [choice.strip() for choice in self.allowed.split("|")]

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        low, _, high = self.allowed.partition("..")
        return (number_of(low) if low.strip() else None), (number_of(high) if high.strip() else None)


@dataclass(frozen=True)
class Written:
    """A cell of a parameters file, with its reading as a number under that file's decimal mark, or why it has none."""

    text: str
    number: float | str

    def __str__(self) -> str:
        return self.text


def number_of(value: object) -> float:
    """A finite number from a Python number, a cell, or text in any of the forms that a file may hold."""
    if isinstance(value, Written):
        if isinstance(value.number, str):
            raise InputError(value.number)
        return value.number
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = str(value).strip()
    if PLAIN_NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    values, faults = parse_numbers(pa.array([text or "nothing"]), "", "auto", lambda: "", point_is_usual=True)
    if faults:
        raise InputError(
            faults[0].message(0).split(" Add --set")[0] + (" Write it without one." if "," in text else "")
        )
    return float(values[0])


def is_number(value: object) -> bool:
    """Whether a value is meant as a number, even if it is a doubtful one."""
    if isinstance(value, str | Written):
        text = unicodedata.normalize("NFKC", str(value)).strip()
        return bool(re.fullmatch(r"[-+(\u2212]?[\d.,' ]*\d[\d.,]*([eE][-+]?\d+)? ?%?[-)]?", text))
    return isinstance(value, Real)


def checked_number(kind: str, bounds: tuple[float | None, float | None], value: object) -> float | int:
    number, text = number_of(value), shown(str(value).strip())
    low, high = bounds
    if kind == "integer" and (number != round(number) or "%" in text):
        raise InputError(f"{text} is not a whole number. Round it.")
    if (low is not None and number < low) or (high is not None and number > high):
        raise InputError(out_of_range(kind, low, high, number, text))
    if kind == "integer":
        return int(text) if text.isdecimal() else int(number)
    return number


def is_nothing(parameter: Parameter, value: object) -> bool:
    if not isinstance(value, str | Written):
        return value is None
    text = str(value).strip().lower()
    return not text or (text == "none" and parameter.optional and "none" not in parameter.choices)


def scalar(parameter: Parameter, value: object, date_order: str) -> object:
    """The value of a parameter that is not a table. Raises InputError, which the caller places."""
    if parameter.type in NUMBER_TYPES:
        return checked_number(parameter.type, parameter.bounds, value)
    if parameter.type == "date" and isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if not isinstance(value, str | Written | Real | np.generic):
        raise InputError(f"a {type(value).__name__} cannot be its value. Give a {parameter.type}.")
    text = str(value).strip()
    if parameter.type == "flag":
        if text.lower() not in FLAGS:
            raise InputError(f"{shown(text)} is neither yes nor no. Write one of them.")
        return FLAGS[text.lower()]
    if parameter.type == "choice":
        for choice in sorted(parameter.choices, key=lambda choice: choice != text):
            if choice == text or (squash(choice) == squash(text) and not is_number(text)):
                return choice
        raise InputError(f"{shown(text)} is not one of its choices. {nearest(text, parameter.choices)}")
    if parameter.type == "date":
        try:
            return parse_date(text, date_order)
        except ValueError as error:
            raise InputError(str(error)) from None
    return text
