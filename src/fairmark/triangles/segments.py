"""A file's cells, arranged as one cumulative triangle for each segment."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fairmark.errors import SHOWN_PROBLEMS, InputError, Problem
from fairmark.inputs.formats.faults import Floats, Integers, Mask, shown
from fairmark.inputs.formats.headers import squash
from fairmark.triangles import periods
from fairmark.triangles.cells import ONLY_SEGMENT, Cells
from fairmark.triangles.request import Layout

# Cumulative payments hold their level as an origin ages, and increments die away. These are the shares of their
# peak that the older origins have lost, up to which the data are taken for the first and from which for the second.
HOLDS, DIES_AWAY = 0.1, 0.5
CLEAR_RISES = 20
"""Rises for each fall, and at least, that put cumulative payments beyond doubt."""
FEW_FALLS = 3


@dataclass(frozen=True)
class Finding:
    """A refusal or a warning about one segment. `kind` is the same for all that have one cause."""

    segment: str
    kind: str
    problem: Problem


@dataclass
class Segment:
    """One triangle, origins by ages, as the `Triangle` space reads it."""

    name: str
    file: str
    ids: Integers
    paid: Floats
    known: Mask
    ages: Integers
    cells: pd.DataFrame
    factors: Floats = field(default_factory=lambda: np.empty(0))
    tail: Floats = field(default_factory=lambda: np.empty(0))
    mack_se: float | None = None
    """chainladder's error of the total with no tail, where it can read the triangle as it stands."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def lines(self) -> Integers:
        """The line of each origin's first cell."""
        return np.asarray(self.cells.groupby("origin")["line"].min())

    def finding(self, kind: str, message: str, row: int = 0, age: int = 0) -> Finding:
        """A finding placed at a cell, or at the nearest that its origin has."""
        own = self.cells[self.cells["origin"].to_numpy() == self.ids[row]]
        cell = own.iloc[int(np.argmin(abs(own["age"].to_numpy() - age)))]
        exact = cell["age"] == age
        place = f"origin {self.ids[row]}, " + (
            f"development {cell['label']}" if exact else f"year {age + 1} of payment"
        )
        return _finding(self.file, cell, kind, f"{place}: {message}", exact)


def _finding(file: str, cell: Any, kind: str, message: str, exact: bool = True) -> Finding:
    name = cell["segment"]
    message = message if name == ONLY_SEGMENT else f"segment {shown(name)}, {message}"
    return Finding(name, kind, Problem(message, file, int(cell["line"]), column=cell["header"] if exact else ""))


@dataclass
class Reading:
    """What a file holds, how it was read, and what was wrong with it."""

    cumulative: bool
    as_at: int
    segments: list[Segment] = field(default_factory=list)
    refusals: list[Finding] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)


def _refuse_repeats(cells: Cells) -> None:
    table, key = cells.table, ["segment", "origin", "age"]
    repeats = table.assign(first=table.groupby(key)["line"].transform("first"))[table.duplicated(key)]
    if len(repeats):
        hint = f" If it is another triangle, add --segment with one of {', '.join(cells.spare)}." if cells.spare else ""
        remedy = f"Give each cell once.{hint}"
        messages = (
            (cell, f"origin {cell['origin']}, development {cell['label']} repeats line {cell['first']}. {remedy}")
            for cell in repeats.head(SHOWN_PROBLEMS).to_dict("records")
        )
        problems = [_finding(cells.sheet.file, cell, "", message).problem for cell, message in messages]
        raise InputError(problems, len(repeats))


def _up_to_date(cells: Cells, layout: Layout) -> pd.DataFrame:
    """The cells up to the valuation date. Zeros that fill out a rectangle are not payments."""
    table, sheet = cells.table, cells.sheet
    year, youngest = table["origin"] + table["age"], table["origin"].max()
    if layout.as_at is not None:
        if not year.min() <= layout.as_at <= year.max():
            raise InputError(f"--as-at {layout.as_at}: {sheet.file} runs from {year.min()} to {year.max()}.")
        return table[year <= layout.as_at]
    future = year > youngest + table["age"].min()
    if future.any() and year.max() == youngest + table["age"].max():
        if not table["value"][future].any():
            sheet.warnings.append(f"{sheet.file}: the cells after {youngest} are all 0, and were read as the future.")
            return table.drop(index=table.index[future])
        sheet.warnings.append(
            f"{sheet.file}: even the latest origin has every age, so the chain ladder has nothing to project. "
            f"If the cells after {youngest} are forecasts or hindsight, add --as-at {youngest}."
        )
    return table


def _share_lost(table: pd.DataFrame) -> float:
    """How far the older origins end below their peak."""
    sizes = table.assign(size=table["value"].abs()).sort_values("age").groupby(["segment", "origin"])
    origins = sizes.agg(peak=("size", "max"), last=("size", "last"), age=("age", "max"))
    older = origins[origins["age"] >= origins["age"].max() / 2]
    return float(1 - older["last"].sum() / older["peak"].sum()) if older["peak"].any() else 0.0


def _is_cumulative(cells: Cells, table: pd.DataFrame, stated: bool | None) -> bool:
    sheet, lost, heading = cells.sheet, _share_lost(table), squash(cells.heading)
    if stated is None and (heading.startswith("cum") or "cumul" in heading or "increm" in heading):
        stated = "increm" not in heading
    changes = table.sort_values("age").groupby(["segment", "origin"])["value"].diff()
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    dies_away = falls > 2 * rises or (lost >= DIES_AWAY and 2 * falls >= rises)
    if stated is None and lost > HOLDS and not dies_away:
        raise sheet.error(
            f"the amounts rise {rises:,} times and fall {falls:,} times, which does not settle whether they are "
            "cumulative. Add --cumulative or --incremental."
        )
    cumulative = lost <= HOLDS if stated is None else stated
    clear = lost <= HOLDS and rises >= CLEAR_RISES * max(falls, 1)
    read_as = f"{sheet.file} was read as {'cumulative' if cumulative else 'incremental'}"
    counts = f"its amounts rise {rises:,} times and fall {falls:,} times"
    if stated is None and not clear:
        sheet.warnings.append(f"{read_as}, as {counts}. To be sure, add --cumulative or --incremental.")
    elif (lost > HOLDS and dies_away) if cumulative else clear:
        sheet.warnings.append(f"{read_as}, but {counts}. Check that it is.")
    return cumulative


def _arrange(part: pd.DataFrame, file: str, reading: Reading, oldest: int, missing_as_zero: bool) -> Segment:
    """One segment. Where missing cells are zeros, it may reach the file's oldest age without a cell there."""
    origins, rows = np.unique(part["origin"].to_numpy(), return_inverse=True)
    ages, as_at = part["age"].to_numpy(), reading.as_at
    width = int(min(oldest, as_at - origins[0]) if missing_as_zero else ages.max()) + 1
    paid, known = np.zeros((len(origins), width)), np.zeros((len(origins), width), dtype=bool)
    paid[rows, ages], known[rows, ages] = part["value"].to_numpy(), True
    latest = np.minimum(as_at - origins, width - 1)
    due = np.arange(width) <= latest[:, None]
    paid = paid if reading.cumulative else paid.cumsum(axis=1) * due
    return Segment(part["segment"].iloc[0], file, origins, paid, due if missing_as_zero else known, latest, part)


def _gap(segment: Segment, cumulative: bool, dated_by: str) -> Finding | None:
    """The first cell that the triangle needs and lacks. A cumulative origin may lack its early history."""
    missing = (np.arange(segment.known.shape[1]) <= segment.ages[:, None]) & ~segment.known
    missing &= np.logical_or.accumulate(segment.known, axis=1) | (not cumulative)
    if not missing.any():
        return None
    row, age = map(int, np.argwhere(missing)[0])
    date = "" if segment.known[row, age:].any() else f", though {dated_by}"
    remedy = "Give it, or add --missing-as-zero if every such cell is 0."
    return segment.finding("missing cell", f"there is no amount{date}. {remedy}", row, age)


def _doubts(segment: Segment, listed: set[int], cumulative: bool) -> Iterator[Finding]:
    ids = set(segment.ids.tolist())
    if absent := sorted((listed | set(range(min(ids), max(ids)))) - ids):
        message = f"there are no amounts for origin {', '.join(map(str, absent))}, so the reserve leaves it out."
        yield _finding(segment.file, segment.cells.iloc[0], "missing origin", message, exact=False)
    if (late := ~segment.known[:, 0]).any():
        message = "there is no amount, so the factors use this origin only from its first."
        yield segment.finding("early history missing", message, int(late.argmax()))
    written = segment.paid if cumulative else np.diff(segment.paid, prepend=0)
    changes = np.diff(written)[segment.known[:, 1:] & segment.known[:, :-1]]
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    contrary = (
        falls > max(rises, FEW_FALLS) and written.max() > 0 if cumulative else rises >= CLEAR_RISES * max(falls, 1)
    )
    if contrary and segment.name != ONLY_SEGMENT:
        message = (
            f"its amounts rise {rises} times and fall {falls} times. Check that they are like the other segments'."
        )
        yield segment.finding("may be incremental" if cumulative else "may be cumulative", message)


def _drop_nil_ages(segment: Segment) -> Iterator[Finding]:
    """Drop the last ages if every origin that reaches them stands at nil, since those show no development."""
    reached = np.argwhere(segment.paid)
    ends = np.minimum(reached[:, 1] + 1, segment.ages[reached[:, 0]])
    if len(ends) and (last := int(ends.max())) < segment.ages.max():
        message = "the older origins stand at nil, so development ends here unless you add a --tail."
        yield segment.finding("short history", message, int(reached[ends.argmax(), 0]), last)
        segment.paid, segment.known = segment.paid[:, : last + 1], segment.known[:, : last + 1]
        segment.ages = np.minimum(segment.ages, last)


def arrange(cells: Cells, layout: Layout) -> Reading:
    """Make each segment's triangle, or say why it has none."""
    _refuse_repeats(cells)
    table, sheet = _up_to_date(cells, layout), cells.sheet
    years = table["origin"] + table["age"]
    reading = Reading(_is_cumulative(cells, table, layout.cumulative), int(years.max()))
    dated_by = f"line {table['line'].iloc[int(years.argmax())]} shows payments up to {reading.as_at}"
    if table["origin"].min() < periods.FIRST_YEAR:
        sheet.warnings.append(f"{sheet.file}: the origins are not calendar years. Each period is taken to be a year.")
    if any(word in squash(cells.heading) for word in ("incur", "reported")):
        sheet.warnings.append(f"{sheet.file}: {cells.heading} was read as payments, which incurred claims are not.")
    blank = cells.blank[cells.blank["origin"] <= reading.as_at]
    listed = {name: set(origins) for name, origins in blank.groupby("segment")["origin"]}
    oldest = int(table["age"].max())
    for name, part in table.groupby("segment", sort=False):
        segment = _arrange(part, sheet.file, reading, oldest, layout.missing_as_zero)
        if gap := _gap(segment, reading.cumulative, dated_by):
            reading.refusals.append(gap)
        else:
            reading.doubts += [*_doubts(segment, listed.get(name, set()), reading.cumulative), *_drop_nil_ages(segment)]
            reading.segments.append(segment)
    empty = pd.concat([cells.blank, cells.table]).drop_duplicates("segment")
    for cell in empty[~empty["segment"].isin(table["segment"])].to_dict("records"):
        message = f"origin {cell['origin']}: the segment has no amounts at all. Fill it in, or remove it."
        reading.refusals.append(_finding(sheet.file, cell, "no amounts", message))
    return reading
