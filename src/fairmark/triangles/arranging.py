"""A file's cells, arranged as one cumulative triangle for each segment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairmark.errors import SHOWN_PROBLEMS, InputError, Problem
from fairmark.inputs.formats.faults import Floats, Mask, listed
from fairmark.triangles.cells import ONLY_SEGMENT, Cells
from fairmark.triangles.cumulative import CLEAR_RISES
from fairmark.triangles.diagonals import up_to_date
from fairmark.triangles.labels import YEAR
from fairmark.triangles.periods import WORDS
from fairmark.triangles.request import Layout
from fairmark.triangles.segments import Finding, Reading, Segment

FEW_FALLS = 3
MAX_PERIODS = 600


@dataclass(frozen=True)
class Grid:
    """The ages of a file's triangles. `table` gives each cell its `age`, and the start of its row as `group`."""

    table: pd.DataFrame
    first_months: int
    origin_months: int
    oldest: int


def _refuse_repeats(cells: Cells) -> None:
    table, key = cells.table.dropna(subset="value"), ["segment", "start", "time"]
    repeats = table.assign(first=table.groupby(key)["line"].transform("first"))[table.duplicated(key)]
    if len(repeats):
        hint = f" If it is another triangle, add --segment with one of {', '.join(cells.spare)}." if cells.spare else ""
        remedy = f"Give each cell once.{hint}"
        messages = (
            (cell, f"origin {cell['origin']}, development {cell['label']} repeats line {cell['first']}. {remedy}")
            for cell in repeats.head(SHOWN_PROBLEMS).to_dict("records")
        )
        problems = [Finding.at(cells.sheet.file, cell, "", message).problem for cell, message in messages]
        raise InputError(problems, len(repeats))


def _grid(cells: Cells, table: pd.DataFrame, time: int) -> Grid:
    """Origins that are shorter than the calendar periods of their development are added up to those periods."""
    line, file, filled = cells.timeline, cells.sheet.file, table["value"].notna()
    step, months, groups = line.step_months, line.origin_months, table["start"]
    whole = filled & (table["time"] < time) if (filled & (table["time"] < time)).any() else filled
    if step > months and not line.staggered:
        groups, months = groups - (groups - table["time"][whole].mode().iloc[0]) % step, step
    ages = table["time"] - groups
    first = (int((ages[whole] % step).mode().iloc[0]) - 1) % step + 1
    odd = ((ages - first) % step != 0) & (table["time"] < time)
    odd |= (table["start"] - groups) % line.origin_months != 0
    if (odd & filled).any():
        cell = table[odd & filled].iloc[0]
        message = (
            f"origin {cell['origin']}, development {cell['label']} is out of step with the others, which are "
            f"{WORDS[step]} apart. Only the latest diagonal may be short. Correct it, or remove it."
        )
        raise InputError(Finding.at(file, cell, "", message).problem)
    table = table.assign(group=groups, age=-((first - ages) // step))[~odd]
    oldest = int(table["age"][filled].max())
    if max(oldest, table["group"].nunique()) >= MAX_PERIODS:
        message = f"the triangle has more than {MAX_PERIODS} periods. Check its dates, or give it in longer periods."
        raise InputError(Problem(message, file))
    return Grid(table, first, months, oldest)


def _carry_forward(amounts: Floats, known: Mask) -> Floats:
    """Each missing cumulative amount as the last one before it, or nil."""
    latest = np.maximum.accumulate(np.arange(known.shape[1]) * known, axis=1)
    return np.take_along_axis(amounts, latest, axis=1)


def _triangle(cells: Cells, part: pd.DataFrame, grid: Grid, reading: Reading, missing_as_zero: bool) -> Segment:
    """One segment as written. Where missing cells are zeros, it may reach the oldest age without a cell there."""
    line, filled = cells.timeline, part["value"].notna().to_numpy()
    begun = np.unique(part["start"].to_numpy()[filled | missing_as_zero])
    part = part[part["start"].isin(begun)]
    part = part.assign(row=np.searchsorted(begun, part["start"]))
    given = part[part["value"].notna()]
    months = reading.time - part.groupby("row")["group"].first().to_numpy()
    reached = -((grid.first_months - months) // line.step_months)
    width = int(min(grid.oldest, reached.max()) if missing_as_zero else given["age"].max()) + 1
    amounts, known = np.zeros((len(begun), width)), np.zeros((len(begun), width), dtype=bool)
    amounts[given["row"], given["age"]], known[given["row"], given["age"]] = given["value"], True
    name, ids = part["segment"].iloc[0], np.array([line.names[start] for start in begun], dtype=object)
    ages, lengths = np.minimum(reached, width - 1), (grid.first_months, grid.origin_months)
    return Segment(name, cells.sheet.file, line, ids, amounts, known, ages, months, *lengths, part)


def _missing(segment: Segment, cumulative: bool) -> Mask:
    """The cells that the triangle needs and lacks. A cumulative origin may lack its early history."""
    missing = (np.arange(segment.known.shape[1]) <= segment.ages[:, None]) & ~segment.known
    is_added_up = segment.origin_months > segment.timeline.origin_months
    return np.asarray(missing & (np.logical_or.accumulate(segment.known, axis=1) | (not cumulative) | is_added_up))


def _gap(segment: Segment, cumulative: bool, dated_by: str) -> Finding:
    row, age = map(int, np.argwhere(_missing(segment, cumulative))[0])
    date = "" if segment.known[row, age:].any() else f", though {dated_by}"
    effect = ", which carries the amount before it forward" if cumulative else ""
    remedy = f"Give it. If nothing was paid in every such period, add --missing-as-zero{effect}."
    return segment.finding("missing cell", f"there is no amount{date}. {remedy}", row, age)


def _complete(segment: Segment, cumulative: bool, missing_as_zero: bool) -> Iterator[Finding]:
    """Make the amounts cumulative, with no payment in a missing cell."""
    due = np.arange(segment.known.shape[1]) <= segment.ages[:, None]
    amounts = _carry_forward(segment.amounts, segment.known) if cumulative else segment.amounts.cumsum(axis=1)
    if cumulative and (carried := due & ~segment.known & (amounts != 0)).any():
        others = f", as it was in {carried.sum() - 1:,} more cells" if carried.sum() > 1 else ""
        message = f"there is no amount, so the one before it was carried forward{others}."
        yield segment.finding("carried forward", message, *map(int, np.argwhere(carried)[0]))
    segment.amounts, segment.known = amounts * due, due if missing_as_zero else segment.known


def _doubts(segment: Segment, rows: set[int], cumulative: bool) -> Iterator[Finding]:
    line, starts = segment.timeline, set(segment.cells["start"].tolist())
    if absent := sorted((rows | set(range(min(starts), max(starts), line.origin_months))) - starts):
        names = listed(line.names.get(start) or line.when(start + line.origin_months) for start in absent)
        message = (
            f"there are no amounts for origin {names}, so the reserve leaves it out. If it has exposure, write 0 "
            "for its claims, and give it a reserve or a method that uses premium."
        )
        yield Finding.at(segment.file, segment.cells.iloc[0], "missing origin", message, exact=False)
    if (late := ~segment.known[:, 0]).any():
        message = "there is no amount, so the factors use this origin only from its first."
        yield segment.finding("early history missing", message, int(late.argmax()))
    written = segment.amounts if cumulative else np.diff(segment.amounts, prepend=0)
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


def _by_origin(segment: Segment, name: str, cumulative: bool) -> Floats:
    """Each origin's latest premium or loss ratio. Increments of premium, which do not repeat one value, are added."""
    if name not in segment.cells:
        return np.full(len(segment), np.nan)
    given = segment.cells.dropna(subset=name).drop_duplicates("line").sort_values("time").groupby("row")[name]
    values = given.last() if cumulative or name != "premium" else given.last().where(given.nunique() == 1, given.sum())
    return np.array(values.reindex(range(len(segment))), dtype=float)


def _added_up(segment: Segment) -> Segment:
    """The origins of each development period as one. If the first lacks its early origins, it ages unlike the rest."""
    line, firsts = segment.timeline, np.flatnonzero(np.diff(segment.months, prepend=-1))
    members = np.split(segment.ids, firsts[1:])
    groups = segment.cells.groupby("row")["group"].first().to_numpy()[firsts]
    ids = [
        str(start // YEAR)
        if line.dated and start % YEAR == 0 and line.step_months == YEAR
        else f"{own[0]} to {own[-1]}"
        for start, own in zip(groups, members, strict=True)
    ]
    whole = replace(
        segment,
        ids=np.array(ids, dtype=object),
        amounts=np.add.reduceat(segment.amounts, firsts),
        known=segment.known[firsts],
        ages=segment.ages[firsts],
        months=segment.months[firsts],
        cells=segment.cells.assign(row=np.searchsorted(groups, segment.cells["group"])),
    )
    whole.premiums = np.add.reduceat(segment.premiums, firsts)
    weights = np.nan_to_num(abs(segment.premiums)) + np.finfo(float).tiny
    whole.loss_ratios = np.add.reduceat(segment.loss_ratios * weights, firsts) / np.add.reduceat(weights, firsts)
    whole.excluded[0] = whole.known[1:, 1:].any(axis=0) & (segment.cells["start"].min() > groups[0])
    return whole


def _settle_last_age(segment: Segment) -> Iterator[Finding]:
    """Drop the last ages if every origin that reaches them stands at nil, since those show no development."""
    reached = np.argwhere(segment.amounts)
    ends = np.minimum(reached[:, 1] + 1, segment.ages[reached[:, 0]])
    if len(ends) and (last := int(ends.max())) < segment.ages.max():
        message = "the older origins stand at nil, so development ends here unless you add a --tail."
        yield segment.finding("short history", message, int(reached[ends.argmax(), 0]), last)
        segment.cut(last)
    # If only the short diagonal reaches the last age, development ends with what it shows.
    last = int(segment.ages.max())
    if last and segment.months.max() < segment.months_at(last):
        segment.months = np.where(segment.months == segment.months.max(), segment.months_at(last), segment.months)


def _warn_of_origins(cells: Cells, grid: Grid, layout: Layout) -> None:
    line, sheet = cells.timeline, cells.sheet
    if grid.origin_months > line.origin_months:
        sheet.warnings.append(
            f"{sheet.file}: its development is in {WORDS[line.step_months]}, so its origins were added up to those."
        )
    elif grid.first_months < line.step_months == YEAR == line.origin_months and not layout.year_end:
        sheet.warnings.append(
            f"{sheet.file}: every diagonal falls {grid.first_months} months into an origin year, so the latest origin "
            "is reserved only for those months. If the years end on the diagonals, add --year-end, or for lags give "
            "12, 24 and so on. To confirm calendar years, add --year-end 12."
        )
    if cells.is_underwriting and layout.cover_months is None:
        sheet.warnings.append(
            f"{sheet.file}: the origins seem to be underwriting periods, so the reserve includes accidents that have "
            "not happened yet. To leave those out, give the policies' term with --cover-months."
        )


def arrange(cells: Cells, layout: Layout, cumulative: bool) -> Reading:
    """Make each segment's triangle, or say why it has none."""
    _refuse_repeats(cells)
    table, time = up_to_date(cells, layout, cumulative)
    grid, reading = _grid(cells, table, time), Reading(cumulative, time)
    _warn_of_origins(cells, grid, layout)
    filled = grid.table.dropna(subset="value")
    latest_line = filled["line"].to_numpy()[filled["time"].to_numpy().argmax()]
    dated_by = f"line {latest_line} shows payments up to {cells.timeline.when(time)}"
    for name, part in grid.table[grid.table["segment"].isin(filled["segment"])].groupby("segment", sort=False):
        segment = _triangle(cells, part, grid, reading, layout.missing_as_zero)
        if not layout.missing_as_zero and _missing(segment, cumulative).any():
            reading.refusals.append(_gap(segment, cumulative, dated_by))
            continue
        reading.doubts += _complete(segment, cumulative, layout.missing_as_zero)
        reading.doubts += _doubts(segment, set(part["start"].tolist()), cumulative)
        segment.premiums, segment.loss_ratios = (_by_origin(segment, n, cumulative) for n in ("premium", "loss_ratio"))
        segment = _added_up(segment) if grid.origin_months > cells.timeline.origin_months else segment
        segment.cover_months, segment.premium_basis = layout.cover_months or 0, layout.premium_basis or ""
        segment.currency = cells.currencies.get(str(name), "")
        reading.doubts += _settle_last_age(segment)
        reading.segments.append(segment)
    empty = cells.table.drop_duplicates("segment")
    for cell in empty[~empty["segment"].isin(filled["segment"])].to_dict("records"):
        message = f"origin {cell['origin']}: the segment has no amounts at all. Fill it in, or remove it."
        reading.refusals.append(Finding.at(cells.sheet.file, cell, "no amounts", message))
    return reading
