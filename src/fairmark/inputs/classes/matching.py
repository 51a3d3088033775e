"""Finding which of some conditions each point meets. A condition is tried once on each distinct value."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from fairmark import scratch
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, is_number, number_of
from fairmark.inputs.classes.where import RANGE, Condition, Where
from fairmark.inputs.formats.columns import SEXES
from fairmark.inputs.formats.dates import parse_date
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Mask, Values, shown
from fairmark.inputs.formats.sheet import Sheet, as_text
from fairmark.inputs.model_points.derived import EXACT

if TYPE_CHECKING:
    from fairmark.inputs.assumptions.values import Assumptions
    from fairmark.inputs.model_points.points import Points

NONE = -1
AGE_BASIS = "age_basis"
AGES = ("age", "age_at_entry", "age_at_entry_2")
WORKED_OUT = frozenset({*AGES, "duration", "duration_mth"})
"""The columns that a condition sees as the cells of those names do. A run stops if an edit makes the two differ."""
ROUNDING = 1e-9
ROUNDING_MONTHS = {"last": 0, "nearest": 6, "next": 12}


def numbered(cells: pa.Array) -> tuple[Integers, Integers]:
    """A number for each cell's value, and a position that holds each value."""
    coded = cells.dictionary_encode(null_encoding="encode")
    codes = scratch.by_batch(lambda held: held.astype(np.int64), coded.indices.to_numpy())
    examples = np.zeros(len(coded.dictionary), dtype=np.int64)
    for rows in scratch.each(reversed(list(scratch.batches(len(codes))))):
        examples[codes[rows][::-1]] = np.arange(rows.start, rows.stop)[::-1]
    return codes, examples


def combined(columns: Sequence[Values], length: int) -> tuple[Integers, Integers]:
    """A number for each distinct row of some columns, and a position that holds each."""
    codes, examples = np.zeros(length, dtype=np.int64), np.zeros(min(length, 1), dtype=np.int64)
    for column in columns:
        own, found = numbered(pa.array(column))
        is_first = len(examples) == 1
        codes, examples = (own, found) if is_first else numbered(pa.array(codes * len(found) + own))
    return codes, examples


@dataclass
class Attribute:
    """A model-point column, declared or carried, by its distinct values."""

    header: str
    codes: Integers
    cells: pa.Array
    sheet: Sheet | None = None
    """For a carried column, the row of the file that has each value."""
    is_sex: bool = False

    @cached_property
    def texts(self) -> Values:
        return np.array([text.casefold() for text in as_text(self.cells).to_pylist()], dtype=object)

    @cached_property
    def _numbers(self) -> tuple[Floats, list[Fault]]:
        return self._as_sheet.numbers(0, shared=True)

    @cached_property
    def _dates(self) -> tuple[Floats, list[Fault]]:
        days, faults = self._as_sheet.dates(0)
        return np.where(np.isnat(days), np.nan, days.astype(np.int64)), faults

    @property
    def _as_sheet(self) -> Sheet:
        lines = np.zeros(len(self.cells), dtype=np.int64)
        return self.sheet or Sheet("", [self.header], [self.cells], lines, 0)

    def _in_range(self, value: str) -> Mask:
        ends = [end.strip() for end in value.split(RANGE, 1)]
        is_date = not all(is_number(end) for end in ends if end)
        order = self._as_sheet.options.date_order
        try:
            days = [
                np.datetime64(parse_date(end, order), "D").astype(np.int64) if end and is_date else 0 for end in ends
            ]
        except ValueError:
            raise InputError(f"{shown(value)} is no range. Write it like 18..39, 40.. or ..2015-12-31.") from None
        low, high = (
            open_end if not end else day if is_date else number_of(end)
            for end, day, open_end in zip(ends, days, (-np.inf, np.inf), strict=True)
        )
        if low > high:
            raise InputError(f"{shown(value)} runs backwards. Put the lower end first.")
        values, faults = self._dates if is_date else self._numbers
        if faults and self.sheet is not None:
            raise InputError(self.sheet.problems(faults, 1))
        return np.asarray((values >= low) & (values <= high))

    def _equals(self, value: str) -> Mask:
        found = np.zeros(len(self.cells), dtype=bool)
        if is_number(value):
            with suppress(InputError):
                found = self._numbers[0] == number_of(value)
        if pa.types.is_floating(self.cells.type):
            return found if value else np.asarray(self.cells.is_null().to_numpy(zero_copy_only=False))
        text = SEXES.get(value.casefold(), value) if self.is_sex else value
        return np.asarray(found | (self.texts == text.casefold()))

    def meets(self, condition: Condition) -> Mask:
        """Which of the distinct values meet a condition."""
        each = [self._in_range(value) if RANGE in value else self._equals(value) for value in condition.values]
        return np.asarray(np.logical_or.reduce(each) != condition.negated)


def _months_in_force(points: "Points") -> Floats:
    months = np.where(points.given("duration_mth"), points["duration_mth"], 12.0 * points["duration"])
    if (dated := "duration" + EXACT) not in points.names:
        return months
    agrees = ~points.given("duration_mth") | (abs(points[dated] - months) < 1)
    return np.where(points.given(dated) & agrees, points[dated], months)


@dataclass(frozen=True)
class Match:
    """The conditions that each point takes, by position, and which of them any point meets at all."""

    chosen: Integers
    met: Mask
    tie: tuple[int, int, int] | None
    """A point that two conditions fit equally well, and those two."""


class Matcher:
    """Matches conditions against the points of one file, and notes the headers that it has read."""

    def __init__(self, points: "Points", age_rounding: Integers | int = 0) -> None:
        self.points, self._age_rounding = points, age_rounding
        self.valid = ~points.invalid
        self.warnings: list[str] = []
        self._attributes: dict[str, Attribute] = {}
        self._kinds: dict[tuple[str, ...], tuple[Integers, Integers]] = {}

    @classmethod
    def under(cls, points: "Points", assumptions: "Assumptions") -> "Matcher":
        """A matcher that takes each point's age on its own age basis."""
        if AGE_BASIS not in assumptions:
            return cls(points)
        rows, plain = assumptions.statement(AGE_BASIS).rows.get(BEST_ESTIMATE, ()), cls(points)
        months = np.array(
            [
                ROUNDING_MONTHS.get(each, 0)
                for each in (*(row.entry.value for row in rows), assumptions.value(AGE_BASIS))
            ]
        )
        for row in rows:
            if any(points.locate(each.column)[0] in AGES for each in row.where.conditions):
                message = f"{AGE_BASIS} decides the age, so it cannot depend on that. Use another column."
                raise InputError(Problem(message, row.entry.source.file, row.entry.source.line))
        with suppress(InputError):  # a faulty condition is told with its place when the rows are chosen
            if rows:
                return cls(points, months[plain.match([row.where for row in rows]).chosen])
        return cls(points, int(months[NONE]))

    def as_valued(self, name: str) -> pa.Array:
        """A column as the formulas take it: an age on the age basis, and a duration from either column."""
        points, exact = self.points, name + EXACT
        if name.startswith("age_at_entry") and exact in points.names:
            ages = np.where(points.given(exact), (points[exact] + self._age_rounding) // 12, points[name])
            return pa.array(ages.astype(int), mask=~points.given(name))
        if name in ("age", "duration", "duration_mth") and {"duration", "duration_mth"} <= set(points.names):
            months = _months_in_force(points)
            if name != "age":
                return pa.array(months.astype(int) // (12 if name == "duration" else 1))
            if exact in points.names:
                at_entry = np.maximum((points[exact] - months + self._age_rounding + ROUNDING) // 12, 0)
                ages = np.where(points.given(exact), at_entry + np.maximum(months // 12, 0), points[name])
                return pa.array(ages.astype(int), mask=~points.given(name))
        return points.declared_cells(name)

    @property
    def headers(self) -> set[str]:
        return {attribute.header for attribute in self._attributes.values()}

    def attribute(self, column: str) -> Attribute:
        """Raises InputError for an unknown column, which the caller places."""
        if column not in self._attributes:
            self._attributes[column] = self._attribute(column)
        return self._attributes[column]

    def _attribute(self, column: str) -> Attribute:
        points = self.points
        name, position = points.locate(column)
        if name:
            codes, examples = numbered(cells := self.as_valued(name))
            is_text = name != "point_id" and pa.types.is_string(cells.type)
            is_sex = is_text and set(cells.take(examples[:5]).to_pylist()) <= {"M", "F", "", None}
            return Attribute(points.header(name), codes, cells.take(examples), is_sex=is_sex)
        if position is None:
            raise InputError(f"{points.file} has no column {shown(column)}. {nearest(column, points.all_names)}")
        codes, examples = numbered(points.cells(position))
        sheet = points.column_sheet(position, examples)
        return Attribute(sheet.headers[0], codes, sheet.cells[0], sheet)

    def holds(self, where: Where, rows: Integers) -> Mask:
        """Which of some points meet the conditions."""
        found = np.ones(len(rows), dtype=bool)
        for condition in where.conditions:
            attribute = self.attribute(condition.column)
            found &= attribute.meets(condition)[attribute.codes[rows]]
        return found

    def meeting_any(self, conditions: Sequence[str]) -> Mask:
        """The points that meet any of some conditions. None meets one on a column that the file lacks."""
        found = np.zeros(len(self.points), dtype=bool)
        for where in map(Where.parse, conditions):
            with suppress(InputError):
                found |= self.holds(where, np.arange(len(found)))
        return found

    def match(self, wheres: Sequence[Where], among: Mask | None = None) -> Match:
        """For each point, the conditions that it meets and that are the most in number."""
        columns = tuple(sorted({condition.column for where in wheres for condition in where.conditions}))
        if columns not in self._kinds:
            self._kinds[columns] = combined([self.attribute(name).codes for name in columns], len(self.points))
        kinds, examples = self._kinds[columns]
        counted = self.valid if among is None else self.valid & among
        present = np.bincount(kinds[counted], minlength=len(examples)) > 0
        chosen, rival, most = (np.full(len(examples), NONE) for _ in range(3))
        met = np.zeros(len(wheres), dtype=bool)
        for position, where in enumerate(wheres):
            holds = self.holds(where, examples)
            met[position] = holds.any()
            rival[holds & (most == len(where))] = position
            wins = holds & (most < len(where))
            chosen[wins], rival[wins], most[wins] = position, NONE, len(where)
        tie = None
        if ((rival != NONE) & present).any():
            row = int(np.argmax((rival != NONE)[kinds] & counted))
            tie = row, int(chosen[kinds[row]]), int(rival[kinds[row]])
        return Match(scratch.taken(chosen, kinds), met, tie)

    def values_of(self, columns: Sequence[str], rows: Integers) -> pa.Array:
        """What some points hold in some columns, as a condition would state it."""
        attributes = [self.attribute(column) for column in columns]
        kinds, examples = combined([attribute.codes[rows] for attribute in attributes], len(rows))
        held = [as_text(attribute.cells.take(attribute.codes[rows[examples]])).to_pylist() for attribute in attributes]
        words = [" & ".join(map("=".join, zip(columns, texts, strict=True))) for texts in zip(*held, strict=True)]
        return pa.array(words).take(kinds)
