"""Declared columns, and the check of one column of a sheet against its declaration."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.inputs.formats.faults import UNCALCULATED, Fault, Floats, Mask, Values, mentions, spread, tested
from fairmark.inputs.formats.headers import PERCENT_ENDINGS, RATE_NOTE, squash
from fairmark.inputs.formats.sheet import Sheet

NUMBER_TYPES = ("number", "integer", "rate")
COLUMN_TYPES = ("id", *NUMBER_TYPES, "text", "sex", "date")
SEXES = {"m": "M", "male": "M", "man": "M", "f": "F", "female": "F", "woman": "F"}
LARGEST_INTEGER = 2.0**53
LARGEST_RATIO = 100
SMALL_RATES = (0.01, 0.05)
SHORT_TEXT = 32


@dataclass(frozen=True)
class Column:
    """What a column must hold.

    `type` is one of id, number, integer, rate, text, sex and date. `default` is "" for a required column, a literal
    that stands in for an absent one, "absent" if it may be left out, or "none" if its cells may also be blank.
    `key` is "yes" for the columns of a table that are together unique, or "repeated" for one whose blank cells
    repeat the cell above.
    """

    name: str
    type: str = "number"
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    default: str = ""
    meaning: str = ""
    aliases: tuple[str, ...] = ()
    from_dates: str = ""
    key: str = ""

    @property
    def required(self) -> bool:
        return not self.default

    @property
    def headers(self) -> tuple[str, ...]:
        """The headers that it answers to. A rate may be headed as a percentage: `rate (%)`."""
        names = (self.name, *self.aliases)
        suffixes = ("percent", "pct", "in_percent") if self.type == "rate" else ()
        return (*names, *(f"{name}_{suffix}" for name in names for suffix in suffixes))

    def filler(self, length: int) -> Values:
        """The values of the column when it is absent."""
        literal = "" if self.default in ("none", "absent") else self.default
        if self.type in NUMBER_TYPES:
            return scratch.repeated(
                np.full(1, float(literal or 0), np.int64 if self.type == "integer" else float), length
            )
        return scratch.repeated(np.full(1, literal, dtype="datetime64[D]" if self.type == "date" else None), length)


def out_of_range(kind: str, minimum: float | None, maximum: float | None, value: float, text: str) -> str:
    """Why a number lies outside its range, with the likeliest remedy."""
    low, high = -np.inf if minimum is None else minimum, np.inf if maximum is None else maximum
    fault = f"{text} is above {high:.15g}." if value > high else f"{text} is below {low:.15g}."
    if kind == "rate" and "%" not in text and low <= value / 100 <= high:
        return f"{fault} For {value:.15g}%, write {value / 100:.15g} or {value:.15g}%."
    if minimum is not None and maximum is not None:
        return f"{fault} Give a value from {low:.15g} to {high:.15g}."
    return f"{fault} Give {high:.15g} or less." if value > high else f"{fault} Give {low:.15g} or more."


def _range_wording(column: Column, detail: str) -> str:
    value, _, text = detail.partition(" ")
    return out_of_range(column.type, column.minimum, column.maximum, float(value), text)


def range_faults(column: Column, values: Floats, header: str, cells: pa.Array, note: str = "") -> list[Fault]:
    """The numbers that are outside the column's range, or not whole where they must be. These become NaN."""
    faults: list[Fault] = []
    if column.type == "integer":
        broken = np.zeros(len(values), dtype=bool)
        for batch in scratch.batches(len(values)):
            whole = np.round(values[batch])
            broken[batch] = (np.abs(values[batch] - whole) > 1e-9) | (np.abs(whole) > LARGEST_INTEGER)
            values[batch] = np.where(broken[batch], np.nan, whole)
        faults += Fault.where(broken, header, "{} is not a whole number of a usable size. Round it.", cells)
    outside = np.zeros(len(values), dtype=bool)
    if column.minimum is not None:
        outside |= values < column.minimum
    if column.maximum is not None:
        outside |= values > column.maximum
    if len(rows := np.flatnonzero(outside)):
        numbers, texts = pc.cast(pa.array(values[rows]), pa.string()), pc.cast(cells.take(rows), pa.string())
        details = pc.binary_join_element_wise(numbers, pc.binary_join_element_wise(texts, note, ""), " ")
        faults.append(Fault(rows, header, partial(_range_wording, column), details))
        values[rows] = np.nan
    return faults


def stored(column: Column, values: Floats) -> Values:
    """Checked numbers in the column's own type, with 0 for those that are missing."""
    kind = np.int64 if column.type == "integer" else np.float64
    return scratch.by_batch(lambda held: np.where(np.isnan(held), 0.0, held).astype(kind, copy=False), values)


def _read_numbers(sheet: Sheet, position: int, column: Column) -> tuple[Values, list[Fault]]:
    header, cells = sheet.headers[position], sheet.cells[position]
    values, faults = sheet.numbers(position, shared=column.type != "number" or bool(column.key))
    has_percent = pa.types.is_string(cells.type) and mentions(cells, "%")
    percent = tested(cells, pc.match_substring, "%") if has_percent else np.zeros(len(sheet), dtype=bool)
    note = ""
    if column.type == "rate" and squash(header).endswith(PERCENT_ENDINGS):
        values, note = np.divide(values, 100, out=values, where=~percent), "" if percent.any() else "%"
        # Values this small would be within the column's range as decimals too.
        small = float(np.clip((column.maximum or 0) / 100, *SMALL_RATES))
        if len(sheet) and np.nanmax(np.abs(values), initial=0) < small and not percent.any():
            sheet.warnings.append(
                f"{sheet.file}, {header}: the header says percent, so every value was read as under {small:.0%}. "
                "If 0.04 means 4% there, take the percent out of the header."
            )
        elif not sheet.formats_known and not percent.all():
            sheet.warnings.append(
                f"{sheet.file}, {header}: the header says percent, so a stored 4 was read as 4%. The file's "
                "formats could not be read: if the cells are formatted as percentages, save it as xlsx."
            )
    elif column.type == "rate" and "\u2030" in header:
        values, note = np.divide(values, 1000, out=values, where=~percent), "\u2030"
    elif column.type == "rate" and not percent.any() and (unit := RATE_NOTE.search(sheet.title)):
        if not sheet.units_known and np.any(np.abs(values) > 0):
            sheet.warnings.append(
                f'{sheet.file}, {header}: a title says "{unit[0].strip("([:, ")}", but the rates were read as they '
                "stand, so that 0.5 is 50%. If that is wrong, put (%) or (\u2030) after the header."
            )
    elif column.type == "integer" or (column.type == "number" and (column.maximum or np.inf) > LARGEST_RATIO):
        # A workbook's number is what it is, however it is formatted.
        percent &= ~np.isnan(values) & np.isnan(sheet.stored_numbers.get(position, np.nan))
        faults += Fault.where(percent, header, "{} is a percentage, which this is not. Write the number.", cells)
        values[percent] = np.nan
    faults += range_faults(column, values, header, cells, note)
    return stored(column, values), faults


def _text_array(texts: list[str]) -> Values:
    """Fixed-width text compares fastest, but one long cell would set the width of all."""
    return np.array(texts, dtype=str if max(map(len, texts), default=0) <= SHORT_TEXT else object)


def text_values(cells: pa.Array) -> Values:
    """Text as formulas take it."""
    return spread(cells, _text_array)


def _sexes(cells: pa.Array) -> Values:
    return spread(cells, lambda texts: np.array([SEXES.get(text.lower(), "") for text in texts], dtype="U1"))


def read_column(
    sheet: Sheet, position: int, column: Column, as_cells: bool = False
) -> tuple[Values, Mask, list[Fault]]:
    """A column's values (0 or "" where blank or faulty), which cells are filled, and its faults other than blanks.

    With `as_cells`, text stays in Arrow's form, which takes a small part of the room.
    """
    given = ~sheet.blank(position)
    if column.type in NUMBER_TYPES:
        values, faults = _read_numbers(sheet, position, column)
    elif column.type == "date":
        values, faults = sheet.dates(position)
    elif column.type == "sex":
        cells = sheet.strings(position)
        values = scratch.by_batch(_sexes, cells)
        wording = "{} is not a sex. Write M or F. For model points, column_map.csv can give your own codes: 0=M|1=F."
        faults = Fault.where(given & (values == ""), sheet.headers[position], wording, cells)
    else:
        cells = sheet.strings(position)
        values, faults = cells if as_cells else text_values(cells), spreadsheet_errors(cells, sheet.headers[position])
    return values, given, faults


def spreadsheet_errors(cells: pa.Array, header: str) -> list[Fault]:
    """Text cells that hold what a failed formula leaves."""
    errors = pa.array(["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", UNCALCULATED])
    wording = "{} is not a value. Correct the formula, recalculate and save the file."
    return Fault.where(tested(cells, pc.is_in, errors), header, wording, cells) if len(cells) else []
