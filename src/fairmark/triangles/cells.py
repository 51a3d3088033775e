"""The cells of a file of triangles, long or wide, as one list."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fairmark.errors import InputError, Problem
from fairmark.inputs import ReadOptions, Sheet, read_sheet
from fairmark.inputs.formats.faults import Fault, Floats, Values, shown
from fairmark.inputs.formats.options import MAX_YEARS
from fairmark.inputs.formats.reader import TableSource
from fairmark.triangles import periods
from fairmark.triangles.request import Layout

ORIGIN = ("origin", "origin_year", "accident_year", "underwriting_year", "ay", "uy", "origin_period")
DEVELOPMENT = ("development", "development_year", "development_lag", "dev", "dev_year", "lag", "age", "calendar_year")
PAID = ("paid", "paid_claims", "cumulative_paid", "cum_paid_loss", "incremental_paid", "cumulative", "incremental")
VALUES = ("values", "value", *PAID, "amount")
SEGMENT = ("segment", "lob", "line", "line_of_business")
ONLY_SEGMENT = "all"


@dataclass(frozen=True)
class Cells:
    """A file's cells, each with its segment, origin, value, line, header, and development as `label` and `period`."""

    sheet: Sheet
    table: pd.DataFrame
    """The cells that hold an amount, with their age."""
    blank: pd.DataFrame
    development: str
    """How the development periods were read."""
    heading: str
    """The header of the values, in a long file."""
    spare: tuple[str, ...]
    """The headers that were not read."""


def _column(sheet: Sheet, stated: str | None, usual: tuple[str, ...]) -> int | None:
    return sheet.position(stated) if stated else sheet.find(*usual)


def _segment_columns(sheet: Sheet, layout: Layout) -> list[int]:
    names = [part for name in layout.segments for part in ([name] if sheet.find(name) is not None else name.split(","))]
    usual = None if names else sheet.find(*SEGMENT)
    return [sheet.position(name) for name in names] if usual is None else [usual]


def _segments(sheet: Sheet, columns: list[int]) -> tuple[Values, list[Fault]]:
    if not columns:
        return np.full(len(sheet), ONLY_SEGMENT, dtype=object), []
    wording = "the cell is blank. Name the segment in every row."
    faults = [f for c in columns for f in Fault.where(sheet.blank(c), sheet.headers[c], wording, sheet.strings(c))]
    return np.array([" / ".join(parts) for parts in zip(*map(sheet.text, columns), strict=True)], dtype=object), faults


def _value_columns(sheet: Sheet, layout: Layout, development: int | None, taken: list[int]) -> list[int]:
    free = [column for column in range(len(sheet.headers)) if column not in taken]
    across = [column for column in free if periods.is_period(sheet.headers[column])]
    if development is None and across and not layout.values:
        return across
    headers = shown(", ".join(sheet.headers))
    if development is None:
        raise sheet.error(
            f"no column gives the development among {headers}. Name it with --development, "
            "or head a column for each development period, such as 1, 2, 3."
        )
    if (values := _column(sheet, layout.values, VALUES)) is None:
        raise sheet.error(f"no column gives the payments among {headers}. Name it with --values.")
    if values in taken:
        raise sheet.error(f"{sheet.headers[values]} cannot hold the payments as well. Name another with --values.")
    return [values]


def _amounts(sheet: Sheet, columns: list[int], faults: list[Fault]) -> Floats:
    """The amounts, row by row."""
    sheet.witnesses = columns
    read = [sheet.numbers(column) for column in columns]
    sheet.refuse([*faults, *(fault for _, found in read for fault in found)])
    return np.column_stack([values for values, _ in read]).ravel()


def read_cells(source: TableSource, layout: Layout, options: ReadOptions) -> Cells:
    """Read a file. A cell that is not a number, or a period that is not annual, refuses all of it."""
    stated = [name for name in (layout.origin, layout.development, layout.values, *layout.segments) if name]
    sheet = read_sheet(source, options, [*stated, *ORIGIN, *DEVELOPMENT, *VALUES, *SEGMENT])
    if not len(sheet):
        raise sheet.error("there are no rows under the header. Add the triangle.")
    segments, development = _segment_columns(sheet, layout), _column(sheet, layout.development, DEVELOPMENT)
    origin = _column(sheet, layout.origin, ORIGIN)
    if origin is None:
        origin = next((column for column in range(len(sheet.headers)) if column not in segments), 0)
        if development is not None or periods.is_period(sheet.headers[origin]):
            raise sheet.error(f"no column gives the origin among {', '.join(sheet.headers)}. Name it with --origin.")
    taken = [origin, *segments, *([] if development is None else [development])]
    columns = _value_columns(sheet, layout, development, taken)
    names, faults = _segments(sheet, segments)
    values = _amounts(sheet, columns, faults)

    def refuse(column: int, row: int, message: str) -> InputError:
        return sheet.error(message, row, sheet.headers[column])

    rows = np.repeat(np.arange(len(sheet)), len(columns))
    origins = periods.whole_periods(sheet.text(origin).tolist(), partial(refuse, origin))[rows]
    headers = np.tile(np.array(sheet.headers, dtype=object)[columns], len(sheet))
    labels = headers if development is None else sheet.text(development)
    table = pd.DataFrame(
        {"segment": names[rows], "origin": origins, "value": values, "line": sheet.lines[rows], "header": headers}
    ).assign(label=labels)

    def refuse_period(part: pd.DataFrame, row: int, message: str) -> InputError:
        header = part["header"].iloc[row] if development is None else sheet.headers[development]
        return InputError(Problem(message, sheet.file, int(part["line"].iloc[row]), column=header))

    table["period"] = periods.whole_periods(labels.tolist(), partial(refuse_period, table))
    early = (table["period"] >= periods.FIRST_YEAR) & (table["period"] < table["origin"])
    filled = table[table["value"].notna() & ~(early & (table["value"] == 0))]
    if filled.empty:
        raise sheet.error("there are no payments under the header. Fill in the triangle.")
    origins, numbers = filled["origin"].to_numpy(), filled["period"].to_numpy()
    age, how = periods.ages(origins, numbers, layout.development_as, partial(refuse_period, filled))
    if age.max() >= MAX_YEARS or np.ptp(origins) >= MAX_YEARS:
        row = int(np.argmax(age + abs(origins - np.median(origins))))
        raise refuse_period(filled, row, f"the triangle spans more than {MAX_YEARS} years. Check this row's periods.")
    blank = table[table["value"].isna()]
    spare = tuple(header for column, header in enumerate(sheet.headers) if column not in (*taken, *columns))
    if development is None and spare:
        sheet.warnings.append(f"{sheet.file}: these columns are not periods, and were not read: {', '.join(spare)}.")
    heading = "" if development is None else sheet.headers[columns[0]]
    return Cells(sheet, filled.assign(age=age), blank, how, heading, spare)
