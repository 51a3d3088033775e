"""The actuary's judgement, from a file with a row for each decision."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs import ReadOptions, Sheet, read_sheet
from fairmark.inputs.formats.faults import Integers, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.reader import TableSource
from fairmark.triangles.labels import read_label
from fairmark.triangles.request import (
    LARGEST_TAIL,
    MAX_TAIL_YEARS,
    METHODS,
    SMALLEST_TAIL,
    TAIL_CURVES,
    TAIL_REMEDY,
    Tail,
)
from fairmark.triangles.segments import Segment
from fairmark.triangles.sources import loss_ratio_fault

COLUMNS = ("segment", "origin", "development", "item", "value", "claims", "note")
KEYS = {
    "factor": ("development",),
    "exclude": ("origin", "development"),
    "last": (),
    "tail": (),
    "tail_years": (),
    "ultimate": ("origin",),
    "reserve": ("origin",),
    "method": ("origin",),
    "loss_ratio": ("origin",),
    "premium": ("origin",),
}
"""Each item, with the columns beside the segment that may narrow it."""

AMOUNTS = ("ultimate", "reserve", "premium")
NEEDS_KEY = ("factor", "exclude", *AMOUNTS)
OF_A_TRIANGLE = ("factor", "exclude", "last", "tail", "tail_years")
_BY_ORIGIN = {"ultimate": "selected_ultimates", "reserve": "selected_reserves", "method": "methods"}
_BY_ORIGIN |= {"loss_ratio": "loss_ratios", "premium": "premiums"}


@dataclass(frozen=True)
class Decision:
    """One row of the file. A blank segment, origin or development means all of them."""

    line: int
    segment: str
    origin: str
    development: str
    item: str
    value: float | str
    claims: str
    note: str

    @property
    def reach(self) -> tuple[bool, ...]:
        """A decision that names more overrides one that names less."""
        is_one_origin = bool(self.origin) and ".." not in self.origin
        return self.item == "tail_years", bool(self.origin), is_one_origin, bool(self.segment), bool(self.claims)


class _UnusableError(Exception):
    """A row that cannot be used: the column at fault, and why."""


def _value_fault(item: str, text: str, number: float) -> str:
    said = shown(text) or "a blank"
    if item == "exclude":
        return f"exclude takes no value, and has {said}. Leave it blank." if text not in ("", "1", "yes") else ""
    if item == "method":
        return "" if text in METHODS else f"{said} is not a method. {nearest(text, METHODS)}"
    if item == "tail":
        return "" if text in TAIL_CURVES or SMALLEST_TAIL <= number <= LARGEST_TAIL else f"for {said}, {TAIL_REMEDY}"
    if math.isnan(number):
        return f"{said} is not a number. Give the {item} as one."
    if item == "last" and not (number.is_integer() and number >= 1):
        return f"{said} is not a number of diagonals. Give 1 or more."
    if item == "tail_years" and not (number.is_integer() and 1 <= number <= MAX_TAIL_YEARS):
        return f"{said} is not a number of years from 1 to {MAX_TAIL_YEARS}. Give one."
    if item == "factor" and number <= 0:
        return f"{said} is not a factor. Give one above 0, such as 1.25."
    return loss_ratio_fault(number) if item == "loss_ratio" else ""


def _decision(line: int, row: dict[str, str], number: float) -> Decision:
    item = next((name for name in KEYS if squash(name) == squash(row["item"])), None)
    if item is None:
        raise _UnusableError("item", f"{shown(row['item']) or 'a blank'} is not an item. {nearest(row['item'], KEYS)}")
    for key in ("origin", "development"):
        if row[key] and key not in KEYS[item]:
            raise _UnusableError(key, f"{item} is not given by {key}. Leave it blank.")
    if item in NEEDS_KEY and not any(row[key] for key in KEYS[item]):
        raise _UnusableError(KEYS[item][0], f"{item} needs its {' or '.join(KEYS[item])}. Give it.")
    text, claims = row["value"].casefold(), row["claims"].casefold()
    if claims not in (("", "paid", "incurred") if item in OF_A_TRIANGLE else ("",)):
        raise _UnusableError(
            "claims", f"write paid or incurred for {', '.join(OF_A_TRIANGLE)}, or else leave it blank."
        )
    if fault := _value_fault(item, text, number):
        raise _UnusableError("value", fault)
    keys = row["segment"], row["origin"], row["development"]
    return Decision(line, *keys, item, text if math.isnan(number) else number, claims, row["note"])


def _rows(segment: Segment, origin: str) -> Integers:
    """The origins that a row names: all, one as the results or the file name it, or a range such as 2019..2021."""

    def find(name: str) -> int:
        found = [*np.flatnonzero(segment.ids == name), *segment.cells["row"][segment.cells["origin"] == name]]
        if not found and (label := read_label(name)):  # another spelling, such as 2019.0 or Q1 2019
            found = [row for row, origin in enumerate(segment.ids) if read_label(origin) == label]
        if not found:
            raise _UnusableError("origin", f"there is no origin {shown(name)}. {_choices(segment.ids.tolist())}")
        return int(found[0])

    if not origin:
        return np.arange(len(segment))
    ends = [find(name.strip()) for name in origin.split("..", 1)]
    return np.arange(min(ends), max(ends) + 1)


def _choices(names: Sequence[str]) -> str:
    return f"Give one from {shown(names[0])} to {shown(names[-1])}." if names else "The triangle has none."


def _step(segment: Segment, text: str, rows: Integers) -> int:
    """The step from a development period: the file's own label for a cell, a heading on the page, or months as 24m."""
    headings = [segment.heading(age) for age in range(segment.amounts.shape[1] - 1)]
    own = segment.cells[segment.cells["row"].isin(rows) & (segment.cells["label"] == text)]["age"].unique().tolist()
    label = read_label(re.sub(r"^(\d{1,3}) ?(?:-|to) ?\d{1,3}$", r"\1", text))
    if len(own) != 1 and label and label.kind == "number":
        in_months = [str(segment.months_at(age)) for age in range(len(headings))]
        names = in_months if label.months == 1 else headings
        own = [age for age, name in enumerate(names) if name == str(label.value)]
    if len(own) != 1 or own[0] >= len(headings):
        raise _UnusableError("development", f"no step starts at development {shown(text)}. {_choices(headings)}")
    return int(own[0])


def _exclude(segment: Segment, decision: Decision, rows: Integers) -> None:
    chosen = np.zeros_like(segment.excluded)
    chosen[rows, _step(segment, decision.development, rows) if decision.development else slice(None)] = True
    if not (chosen & segment.known[:, :-1] & segment.known[:, 1:]).any():
        raise _UnusableError("development", "there is no such link ratio. Name the development from which it starts.")
    segment.excluded |= chosen


def _apply(segment: Segment, decision: Decision, tail_years: int) -> None:
    rows, value = _rows(segment, decision.origin), decision.value
    if decision.item in _BY_ORIGIN:
        if decision.item in ("ultimate", "reserve"):
            segment.selected_ultimates[rows] = segment.selected_reserves[rows] = np.nan
        getattr(segment, _BY_ORIGIN[decision.item])[rows] = value
    elif decision.item == "factor":
        segment.selected_factors[_step(segment, decision.development, rows)] = value
    elif decision.item == "exclude":
        _exclude(segment, decision, rows)
    elif decision.item == "last":
        segment.last = int(value)
    elif decision.item == "tail":
        segment.tail_choice = Tail(value, tail_years)
    elif segment.tail_choice is None:
        raise _UnusableError("item", "there is no tail to spread over these years. Give one, or remove the row.")
    else:
        segment.tail_choice = Tail(segment.tail_choice.size, int(value))


def _triangles(segment: Segment, decision: Decision) -> list[Segment]:
    """Unless `claims` says, a tail and a number of diagonals serve both triangles, and the rest the projected one."""
    if decision.claims == "incurred" and segment.incurred is None:
        raise _UnusableError("claims", "there are no incurred claims. Name them with --incurred.")
    if decision.claims == "paid":
        return [segment]
    if decision.claims or KEYS[decision.item]:
        return [segment.projected]
    if decision.item == "tail_years":
        return [triangle for triangle in segment.triangles if triangle.tail_choice] or [segment.projected]
    return segment.sharing_tail(decision.value) if decision.item == "tail" else segment.triangles


@dataclass(frozen=True)
class Judgement:
    """The decisions of a file."""

    sheet: Sheet
    decisions: list[Decision]

    def record(self) -> list[dict[str, Any]]:
        """The rows, for the manifest."""
        return [asdict(decision) for decision in self.decisions]

    def apply(self, segments: Sequence[Segment], refused: Collection[str], tail_years: int) -> None:
        """Put each decision into the segments that it names. One that fits none is a fault."""
        problems, by_name = [], {segment.name: segment for segment in segments}
        for decision in sorted(self.decisions, key=lambda decision: decision.reach):
            named = [by_name[decision.segment]] if decision.segment in by_name else []
            faults = []
            for segment in named if decision.segment else segments:
                try:
                    for triangle in _triangles(segment, decision):
                        _apply(triangle, decision, tail_years)
                except _UnusableError as error:
                    faults.append(error.args)
            if decision.segment and not named and decision.segment not in refused:
                remedy = nearest(decision.segment, by_name)
                faults.append(("segment", f"there is no segment {shown(decision.segment)}. {remedy}"))
            if decision.item in AMOUNTS and not decision.segment and len(segments) + len(refused) > 1:
                message = f"the file has several segments, and each would get this {decision.item}. Name one."
                faults = [("segment", message)] * len(segments)
            if faults and (decision.segment or len(faults) == len(segments)):
                problems.append(Problem(faults[0][1], self.sheet.file, decision.line, column=faults[0][0]))
        if problems:
            raise InputError(sorted(problems, key=lambda problem: problem.line or 0))


def read_judgement(source: TableSource, options: ReadOptions) -> Judgement:
    """Read and check the file, raising all its faults at once."""
    sheet = read_sheet(source, options, COLUMNS)
    if sheet.find("item") is None:
        raise sheet.error(f"there is no column item. A judgement file has the columns {', '.join(COLUMNS)}.")
    for header in (header for header in sheet.headers if squash(header) not in COLUMNS):
        raise sheet.error(f"{shown(header)} is not a column of a judgement file. {nearest(header, COLUMNS)}")
    sheet.refuse()
    texts = {name: [""] * len(sheet) if sheet.find(name) is None else sheet.text(name).tolist() for name in COLUMNS}
    numbers, unclear = np.full(len(sheet), np.nan), {}
    if (value := sheet.find("value")) is not None:
        sheet.witnesses = [value]
        numbers, faults = sheet.numbers(value)
        unclear = {int(row): fault.message(at) for fault in faults for at, row in enumerate(fault.rows)}
    decisions, problems, seen = [], [], dict[tuple[str, ...], int]()
    for at, line in enumerate(sheet.lines.tolist()):
        try:
            decision = _decision(line, {name: texts[name][at] for name in COLUMNS}, float(numbers[at]))
        except _UnusableError as error:
            column, message = error.args
            is_unclear = column == "value" and at in unclear and texts["value"][at][:1].isdigit()
            problems.append(Problem(unclear[at] if is_unclear else message, sheet.file, line, column=column))
            continue
        item = "ultimate" if decision.item == "reserve" else decision.item
        periods = (str(read_label(text) or text) for text in (decision.origin, decision.development))
        first = seen.setdefault((decision.segment, *periods, item, decision.claims), line)
        if first != line:
            problems.append(Problem(f"line {first} has decided this already. Keep one.", sheet.file, line))
        decisions.append(decision)
    if problems:
        raise InputError(problems)
    if not decisions:
        sheet.warnings.append(f"{sheet.file} has no rows under its header, so it changes nothing.")
    return Judgement(sheet, decisions)
