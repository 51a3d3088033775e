"""The cells of a file of triangles, long or wide, as one list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.errors import InputError, Problem
from fairmark.inputs import ReadOptions, Sheet, read_sheet
from fairmark.inputs.formats.faults import Fault, Floats, Mask, Values, shown
from fairmark.inputs.formats.options import MAX_YEARS
from fairmark.inputs.formats.reader import TableSource
from fairmark.triangles.labels import YEAR, is_period
from fairmark.triangles.periods import Axis, Timeline, place
from fairmark.triangles.request import Layout

_PERIODS = ("year", "half_year", "quarter", "qtr", "month", "period", "date")
ORIGIN = (
    *("origin", "origin_year", "accident_year", "underwriting_year", "ay", "uy", "origin_period", "aq"),
    *(f"{kind}_{period}" for kind in ("origin", "accident", "loss", "underwriting", "policy") for period in _PERIODS),
    "fiscal_year",
)
DEVELOPMENT = ("development", "development_year", "development_lag", "dev", "dev_year", "lag", "age", "calendar_year")
LONG_DEVELOPMENT = (
    *(f"{k}_{period}" for k in ("development", "dev", "calendar", "payment", "valuation") for period in _PERIODS),
    *(f"{kind}_{unit}" for kind in ("development", "dev", "lag", "age") for unit in ("years", "quarters", "months")),
    *("dev_lag", "valuation", "evaluation_date", "as_at"),
)
"""Headers that give the development only if no column is headed by a period."""
PAID = ("paid", "paid_claims", "cumulative_paid", "cum_paid_loss", "incremental_paid", "cumulative", "incremental")
VALUES = ("values", "value", *PAID, "amount")
SEGMENT = ("segment", "lob", "line", "line_of_business")
CURRENCY = ("currency", "ccy", "currency_code")
ONLY_SEGMENT = "all"

NO_VALUE = ("na", "<na>", "nan", "null")
"""What statistical packages and databases write in an empty cell."""
NOT_YET = ("n/a", "#n/a", "n.a.", "-", "\u2013", "\u2014", ".")
"""What people write in the part of a wide triangle that lies in the future."""

_PRIOR = re.compile(r"(?i)prior\b.*|.*\b(?:prior|earlier|before)\b.*|pre[- ]?\d{4}|<=? ?\d{4}")
_NOT_PAID = re.compile(r"(?i)incur|reported|outstanding|case[ _]?(?:reserve|estimate)|rbns")
_PAID = re.compile(r"(?i)(?<!un)paid|payment")


@dataclass(frozen=True)
class Cells:
    """A file's cells. Each has its segment, value, line and header, the `start` of its origin, its development as a
    `label` and a `time`, and the further amounts of its row that were asked for. A blank cell's value is NaN."""

    sheet: Sheet
    table: pd.DataFrame
    timeline: Timeline
    heading: str
    """The header of the values, in a long file."""
    spare: tuple[str, ...]
    """The headers that were not read."""
    currencies: dict[str, str]
    """Each segment's currency, if the file gives one."""
    is_underwriting: bool


def open_sheet(source: TableSource, layout: Layout, options: ReadOptions) -> Sheet:
    """The file's rows, under the header that a triangle would have."""
    stated = [name for name in (layout.origin, layout.development, layout.values, *layout.segments) if name]
    sheet = read_sheet(source, options, [*stated, *ORIGIN, *DEVELOPMENT, *VALUES, *SEGMENT])
    if not len(sheet):
        raise sheet.error("there are no rows under the header. Add the triangle.")
    return sheet


def _column(sheet: Sheet, stated: str | None, usual: tuple[str, ...]) -> int | None:
    return sheet.position(stated) if stated else sheet.find(*usual)


def _segment_columns(sheet: Sheet, layout: Layout) -> list[int]:
    """The columns that tell triangles apart. The currency is one if the others would leave two in a triangle."""
    names = [part for name in layout.segments for part in ([name] if sheet.find(name) is not None else name.split(","))]
    usual = None if names else sheet.find(*SEGMENT)
    columns = [sheet.position(name) for name in names] if usual is None else [usual]
    if (currency := sheet.find(*CURRENCY)) is not None:
        keys = set(zip(sheet.text(currency), *map(sheet.text, columns), strict=True))
        columns += [currency] * (len(keys) > len({key[1:] for key in keys}))
    return columns


def _segments(sheet: Sheet, columns: list[int]) -> tuple[Values, list[Fault]]:
    if not columns:
        return np.full(len(sheet), ONLY_SEGMENT, dtype=object), []
    wording = "the cell is blank. Name the segment in every row."
    faults = [f for c in columns for f in Fault.where(sheet.blank(c), sheet.headers[c], wording, sheet.strings(c))]
    return np.array([" / ".join(parts) for parts in zip(*map(sheet.text, columns), strict=True)], dtype=object), faults


def _value_columns(sheet: Sheet, layout: Layout, development: int | None, taken: list[int]) -> list[int]:
    free = [column for column in range(len(sheet.headers)) if column not in taken]
    across = [column for column in free if is_period(sheet.headers[column])]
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


def _clear_markers(sheet: Sheet, columns: list[int], wide: bool) -> None:
    """Blank the cells that say they are empty."""
    trailing = np.full(len(sheet), wide)
    for column in reversed(columns):
        if pa.types.is_string(sheet.cells[column].type):
            texts = pc.utf8_lower(sheet.cells[column]).to_numpy(zero_copy_only=False)
            marked = np.isin(texts, NO_VALUE) | (trailing & np.isin(texts, NOT_YET))
            sheet.cells[column] = pc.if_else(marked, "", sheet.cells[column])
        trailing &= sheet.blank(column)


def _allow_short_rows(sheet: Sheet, columns: list[int]) -> None:
    """A row of a wide triangle may stop at its latest amount, if nothing but periods would follow."""
    has_whole_row = sum(len(fault.rows) for fault in sheet.faults) < len(sheet)
    if has_whole_row and columns == list(range(columns[0], len(sheet.headers))):
        counts = [fault.details.to_numpy() for fault in sheet.faults]
        stop = [bool(((columns[0] < fields) & (fields < len(sheet.headers))).all()) for fields in counts]
        sheet.faults = [fault for fault, stops_early in zip(sheet.faults, stop, strict=True) if not stops_early]


def _amounts(sheet: Sheet, columns: list[int], further: list[int], faults: list[Fault]) -> Floats:
    """Rows by columns, and then by the further columns."""
    _clear_markers(sheet, columns, wide=len(columns) > 1)
    _clear_markers(sheet, further, wide=False)
    sheet.witnesses = [*columns, *further]
    read = [sheet.numbers(column, shared=column in further) for column in sheet.witnesses]
    sheet.refuse([*faults, *(fault for _, found in read for fault in found)])
    return np.column_stack([values for values, _ in read])


def _origin_rows(sheet: Sheet, origin: int, amounts: Floats) -> Mask:
    """The rows that are origins: not a row for all earlier years, nor a total with nothing in the triangle."""
    texts = pd.Series(sheet.text(origin), dtype=object)
    prior = texts.isin([text for text in texts.unique() if _PRIOR.fullmatch(text)]).to_numpy()
    if (counted := prior & np.nan_to_num(amounts).any(axis=1)).any():
        row = int(counted.argmax())
        sheet.warnings.append(
            f"{sheet.file}, line {sheet.lines[row]}: {shown(texts[row])} is not one origin, so it was left out with "
            f"its {np.nansum(amounts[counted]):,.15g}. The reserve holds nothing for those years. If they are still "
            "being paid, add a model point for them, and give the other origins a tail."
        )
    empty_total = texts.str.fullmatch(r"(?i)totals?").to_numpy(bool) & np.isnan(amounts).all(axis=1)
    return np.asarray(~prior & ~empty_total)


def _key_columns(sheet: Sheet, layout: Layout, segments: list[int]) -> tuple[int, int | None]:
    """The columns of the origin and, in a long file, of the development."""
    is_wide = not layout.values and any(map(is_period, sheet.headers))
    development = _column(sheet, layout.development, DEVELOPMENT if is_wide else (*DEVELOPMENT, *LONG_DEVELOPMENT))
    origin = _column(sheet, layout.origin, ORIGIN)
    if origin is None:
        others = (*segments, sheet.find(*CURRENCY))
        origin = next((column for column in range(len(sheet.headers)) if column not in others), 0)
        if development is not None or is_period(sheet.headers[origin]):
            raise sheet.error(f"no column gives the origin among {', '.join(sheet.headers)}. Name it with --origin.")
    return origin, development


def _check_times(table: pd.DataFrame, timeline: Timeline, development: Axis) -> pd.DataFrame:
    """The cells that do not come before their origin, where only a blank or a 0 may stand."""
    early = table["time"] <= table["start"]
    if len(wrong := table[early & (table["value"].fillna(0) != 0)]):
        label, origin = wrong["label"].iloc[0], timeline.names[wrong["start"].iloc[0]]
        period = "year" if timeline.step_months == YEAR else "period"
        error = development.refuse(label, f"the calendar {period} {label} is before its origin, {origin}. Correct one.")
        raise InputError(replace(error.problems[0], line=int(wrong["line"].iloc[0])))
    filled = table[table["value"].notna()]
    if (
        filled["time"].max() - filled["start"].min() > 2 * YEAR * MAX_YEARS
        or np.ptp(filled["start"]) >= YEAR * MAX_YEARS
    ):
        furthest = filled.loc[
            (filled["time"] - filled["start"] + abs(filled["start"] - filled["start"].median())).idxmax()
        ]
        error = development.refuse(
            furthest["label"], f"the triangle spans more than {MAX_YEARS} years. Check this row."
        )
        raise InputError(replace(error.problems[0], line=int(furthest["line"])))
    return table[~early]


def read_cells(sheet: Sheet, layout: Layout, further: Mapping[str, str] | None = None) -> Cells:
    """Read a sheet, with `further` columns by their headers. A cell that is no number or period refuses all of it."""
    segments, currency = _segment_columns(sheet, layout), sheet.find(*CURRENCY)
    origin, development = _key_columns(sheet, layout, segments)
    others = {name: sheet.position(header) for name, header in (further or {}).items()}
    taken = [origin, *segments, *others.values(), *(column for column in (development, currency) if column is not None)]
    columns = _value_columns(sheet, layout, development, taken)
    if development is None and not (segments or layout.missing_as_zero):  # or else a lost cell could go unnoticed
        _allow_short_rows(sheet, columns)
    names, faults = _segments(sheet, segments)
    amounts = _amounts(sheet, columns, list(others.values()), faults)
    kept = _origin_rows(sheet, origin, amounts[:, : len(columns)])
    rows, headers = np.repeat(np.flatnonzero(kept), len(columns)), np.array(sheet.headers, dtype=object)[columns]
    table = pd.DataFrame({"segment": names[rows], "value": amounts[kept, : len(columns)].ravel()})
    table = table.assign(line=sheet.lines[rows], header=np.tile(headers, kept.sum()), origin=sheet.text(origin)[rows])
    table["label"] = table["header"] if development is None else sheet.text(development)[rows]
    table = table.assign(**{name: amounts[rows, len(columns) + at] for at, name in enumerate(others)})
    if table["value"].isna().all():
        raise sheet.error("there are no payments under the header. Fill in the triangle.")

    def axis(name: str, column: int | None) -> Axis:
        def refuse(text: str, message: str) -> InputError:
            line, header = table.loc[table[name] == text, ["line", "header"]].iloc[0]
            at = header if column is None else sheet.headers[column]
            return InputError(Problem(message, sheet.file, int(line), column=at))

        return Axis("" if column is None else sheet.headers[column], table[name], refuse)

    across = axis("label", development)
    timeline = place(table, axis("origin", origin), across, layout, sheet.options.date_order)
    sheet.warnings += [f"{sheet.file}: {warning}" for warning in timeline.warnings]
    spare = tuple(header for column, header in enumerate(sheet.headers) if column not in (*taken, *columns))
    if development is None and spare:
        sheet.warnings.append(f"{sheet.file}: these columns are not periods, and were not read: {', '.join(spare)}.")
    return Cells(
        sheet,
        _check_times(table, timeline, across),
        timeline,
        heading="" if development is None else sheet.headers[columns[0]],
        spare=spare,
        currencies={} if currency is None else dict(zip(names, sheet.text(currency), strict=True)),
        is_underwriting=bool(re.search(r"(?i)underwrit|^u[wy]|policy|yoa|account", sheet.headers[origin])),
    )


def says_not_paid(text: str) -> bool:
    """Whether a name speaks of incurred claims or case reserves, and not of payments."""
    return bool(_NOT_PAID.search(text)) and not _PAID.search(text)


def require_paid(cells: Cells) -> None:
    """Refuse amounts that are not payments, by the first of their header, title and file name that says."""
    sheet = cells.sheet
    names = {"header": cells.heading, "title": sheet.title, "file's name": PurePath(sheet.file).name}
    for kind, text in names.items():
        if says_not_paid(text):
            raise sheet.error(
                f"the {kind}, {shown(text)}, says that these are not payments. Valued as payments, they would leave "
                "out the case reserves. Give the paid triangle, and name the column or file of incurred claims with "
                "--incurred. If they are payments after all, add --paid."
            )
        if _PAID.search(text):
            return
