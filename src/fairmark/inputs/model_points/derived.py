"""Ages and durations worked out from dates, where a model-point file gives those instead."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from fairmark import scratch
from fairmark.inputs.formats.columns import Column, range_faults, stored
from fairmark.inputs.formats.dates import completed
from fairmark.inputs.formats.faults import Floats, Mask, Values
from fairmark.inputs.formats.records import Records, lookalike
from fairmark.inputs.formats.sheet import Sheet

VALUATION_DATE = "valuation_date"
EXACT = "_exact"
"""The ending of the column of exact months that goes with a column worked out from dates."""
DATE_ALIASES = {
    "date_of_birth": ("dob", "birth_date"),
    "date_of_birth_2": ("dob2", "birth_date_2"),
    "issue_date": ("date_of_issue", "entry_date", "date_of_entry", "inception_date", "commencement_date"),
}


def date_columns(columns: Sequence[Column]) -> list[Column]:
    """The dates that could stand in for some of the columns."""
    names = dict.fromkeys(name for column in columns for name in column.from_dates.split()[1:])
    declared = {column.name for column in columns}
    return [Column(n, "date", default="absent", aliases=DATE_ALIASES.get(n, ())) for n in names if n not in declared]


def derive(sheet: Sheet, columns: Sequence[Column], positions: Mapping[str, int], records: Records) -> set[str]:
    """Add to the records each absent column that the sheet's dates give, and return their names."""
    derived = set()
    for column in (column for column in columns if column.from_dates and column.name not in positions):
        unit, *ends = column.from_dates.split()
        if lacking := [name for name in ends if name not in positions and name != VALUATION_DATE]:
            spare = [header for place, header in enumerate(sheet.headers) if place not in positions.values()]
            if not column.required and (alike := lookalike(lacking, spare)):
                sheet.warnings.append(
                    f"{sheet.file}: the column {alike} is not used. To get {column.name} from it, head it {lacking[0]}."
                )
            continue
        start, end = (_dates(sheet, name, column, positions, records) for name in ends)
        values = scratch.by_batch(partial(completed, unit), start, end)
        given = ~np.isnan(values)
        note = f" (completed {unit} from {ends[0]} to {ends[1]})"
        records.faults += range_faults(column, values, column.name, pa.array(values.copy()), note)
        records.values[column.name], records.given[column.name] = stored(column, values), given
        derived.add(column.name)
        _add_exact(records, column, start, end, given)
    for column in (column for column in columns if column.name in positions and _is_datable(column, sheet, positions)):
        _refine(sheet, column, positions, records)
    return derived


def _exact_months(start: Values, end: Values) -> Floats:
    """Months from start to end, with the days since the last monthly anniversary as a share of that month."""
    month = start.astype("datetime64[M]")

    def anniversary(months: Values) -> Values:
        last_day = (month + months + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
        return np.asarray(np.minimum((month + months).astype("datetime64[D]") + (start - month), last_day))

    months = end.astype("datetime64[M]") - month
    months = months - (anniversary(months) > end).astype("timedelta64[M]")
    before, after = anniversary(months), anniversary(months + np.timedelta64(1, "M"))
    return np.asarray(months.astype(np.float64) + (end - before) / (after - before))


def _add_exact(records: Records, column: Column, start: Values, end: Values, given: Mask) -> None:
    """Keep the exact months beside a count of completed years or months, for the formulas that need the day."""
    name = column.name + EXACT
    months = scratch.by_batch(lambda known, *ends: np.where(known, _exact_months(*ends), 0.0), given, start, end)
    records.values[name], records.given[name] = months, given


def _is_datable(column: Column, sheet: Sheet, positions: Mapping[str, int]) -> bool:
    """Whether the column counts up to the valuation date, and both of its dates are known."""
    known = {*positions, *([VALUATION_DATE] if sheet.options.valuation_date else [])}
    return column.from_dates.endswith(VALUATION_DATE) and known.issuperset(column.from_dates.split()[1:])


def _refine(sheet: Sheet, column: Column, positions: Mapping[str, int], records: Records) -> None:
    """Where the file has a duration and its dates too, the dates add the day on each row that they agree with."""
    unit, *ends = column.from_dates.split()
    own, optional = Records(), replace(column, default="none")
    own.read(sheet, column, positions[column.name])
    start, end = (_dates(sheet, name, optional, positions, own) for name in ends)
    agrees = scratch.by_batch(partial(completed, unit), start, end) == own.values[column.name]
    if len(rows := np.flatnonzero(~agrees & own.given[column.name])):
        sheet.warnings.append(
            f"{sheet.file}, line {sheet.lines[rows[0]]}: {column.name} is not the completed {unit} from {ends[0]} to "
            f"{ends[1]}. On the {len(rows):,} rows like this, {column.name} is used and {ends[0]} is not."
        )
    _add_exact(records, column, start, end, agrees)
    records.used |= own.used


def _dates(sheet: Sheet, name: str, target: Column, positions: Mapping[str, int], records: Records) -> Values:
    stated = sheet.options.valuation_date
    if name == VALUATION_DATE and stated is not None:
        return scratch.repeated(np.full(1, stated, dtype="datetime64[D]"), len(sheet))
    if name not in positions:
        raise sheet.error(
            f"{target.name} is to be worked out from dates, which needs the valuation date. "
            f"Add --set valuation_date=YYYY-MM-DD, or a column {target.name}."
        )
    if name not in records.values or target.default != "none":
        # Two columns may use one date, whose faults are to be told once.
        records.faults = [fault for fault in records.faults if fault.column != sheet.headers[positions[name]]]
        records.read(sheet, Column(name, "date", default="none" if target.default == "none" else ""), positions[name])
    return records.values[name]
