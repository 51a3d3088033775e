"""Sources whose cells have types of their own: DataFrames, Parquet files and the cells of a workbook."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.faults import Floats
from fairmark.inputs.formats.sheet import Sheet, check_width, number_text, trimmed
from fairmark.scratch import Content

if TYPE_CHECKING:
    from pandas import DataFrame

INDEX = "__index_level_"
PANDAS_LABELS = (b"pandas.period", b"pandas.interval")
FIRST_DAY, LAST_DAY = (np.datetime64(day, "D").astype(np.int32) for day in ("0001-01-01", "9999-12-31"))


class Formatted(float):
    """A workbook's number with the text that it shows, such as 4% or 007."""

    text: str

    def __new__(cls, number: float, text: str) -> Self:
        formatted = super().__new__(cls, number)
        formatted.text = text
        return formatted


def cell_text(value: object) -> str:
    if isinstance(value, Formatted):
        return value.text
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, float):
        return number_text(float(value))
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return "" if value is None else str(value)


def mixed_column(values: Sequence[object]) -> tuple[pa.Array, Floats | None]:
    """Python values as a column of numbers, or else of text with the numbers that were among it."""
    kinds = set(map(type, values))
    if kinds <= {str}:
        return pa.array(values, pa.string()), None
    numeric = {kind for kind in kinds - {bool} if issubclass(kind, Real)}
    numbers = np.array([value if type(value) in numeric else np.nan for value in values], dtype=np.float64)
    exact = kinds & numeric <= {float}
    if exact and all(value is None or value == "" for value in values if type(value) is not float):
        return pa.array(numbers, from_pandas=True), None
    return pa.array([cell_text(value) for value in values], pa.string()), numbers


def _digits(decimals: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(pc.cast(decimals, pa.string()), r"\.0*$", "")


def _has_fractions(decimals: pa.Array) -> bool:
    return not pc.all(pc.match_substring_regex(_digits(decimals), r"^-?\d+$"), min_count=0).as_py()


def _plain(cells: pa.Array, has_fractions: bool | None = None) -> pa.Array:
    """Any Arrow column as integers, doubles or text. A batch of decimals is told if the whole column has fractions."""
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.dictionary_decode(), has_fractions)
    if getattr(kind, "extension_name", "").encode() in PANDAS_LABELS:
        labels = cells.to_pandas()
        return pa.array(labels.astype(str).where(labels.notna(), None).tolist(), pa.string())
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return _days(cells)
    if pa.types.is_decimal(kind) and not (_has_fractions(cells) if has_fractions is None else has_fractions):
        return _digits(cells)  # whole numbers may be ids, with more digits than a double holds
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        # Through text, so that a single-precision 0.04 stays 0.04.
        cells = pc.cast(pc.cast(cells, pa.string()), pa.float64())
    if pa.types.is_floating(cells.type):
        cells = pc.cast(cells, pa.float64())
        return pc.if_else(pc.is_nan(cells), None, cells)
    if pa.types.is_integer(kind):
        return cells
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return pc.cast(cells, pa.string())
    return pa.array([cell_text(value) for value in cells.to_pylist()], pa.string())


def _days(cells: pa.Array) -> pa.Array:
    """Dates and times as the text of their local day. The last moment of 9999, which means never, stays in 9999."""
    if getattr(cells.type, "tz", None):
        cells = pc.local_timestamp(cells)
    days = pc.cast(pc.cast(cells, pa.date32(), safe=False), pa.int32())
    days = pc.min_element_wise(pc.max_element_wise(days, FIRST_DAY, skip_nulls=False), LAST_DAY, skip_nulls=False)
    return pc.cast(pc.cast(days, pa.date32()), pa.string())


def read_frame(frame: "DataFrame", file: str) -> Sheet:
    """A DataFrame's columns and named index. Rows are numbered as the lines of its CSV would be, from 2."""
    check_width(file, frame.shape[1])
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    sheet = Sheet(file, [cell_text(name) for name in frame.columns], [], np.arange(len(frame)) + 2, 1)
    for position, (_, series) in enumerate(frame.items()):
        try:
            sheet.cells.append(_plain(pa.array(series, from_pandas=True)))
        except (pa.ArrowException, OverflowError, TypeError):
            cells, numbers = mixed_column(series.astype(object).where(series.notna(), None).tolist())
            sheet.cells.append(cells)
            if numbers is not None:
                sheet.stored_numbers[position] = numbers
    return sheet


def _parquet_batches(stored: Any) -> Iterator[list[pa.Array]]:
    """The cells of a Parquet file, a batch of rows at a time, without the index that pandas may have stored."""

    def batches(names: list[str] | None = None) -> Iterator[Any]:
        yield from scratch.each(stored.iter_batches(scratch.BATCH_ROWS, columns=names, use_threads=False))
        if not stored.metadata.num_rows:
            yield stored.read(names)

    fields = {place: field for place, field in enumerate(stored.schema_arrow) if not field.name.startswith(INDEX)}
    decimals = [field.name for field in fields.values() if pa.types.is_decimal(field.type)]
    found = (zip(batch.schema.names, batch.columns, strict=True) for batch in (batches(decimals) if decimals else ()))
    fractions = {name for batch in found for name, cells in batch if _has_fractions(cells)}
    for batch in batches():
        yield [trimmed(_plain(batch.column(place), field.name in fractions)) for place, field in fields.items()]


def read_parquet(data: Content, file: str) -> Sheet:
    """A Parquet file's columns, with their text trimmed."""
    import pyarrow.parquet

    try:
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        check_width(file, len(stored.schema_arrow))
        if any((field.metadata or {}).get(b"ARROW:extension:name") in PANDAS_LABELS for field in stored.schema_arrow):
            # Arrow knows pandas' periods and intervals only once pandas has converted one.
            import pandas as pd

            pa.array(pd.period_range("2000", periods=1, freq="Y"))
            stored = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        cells = scratch.joined(_parquet_batches(stored))
    except (pa.ArrowException, OSError):
        raise InputError(Problem("this Parquet file is damaged or cut short. Export it again.", file)) from None
    names = [name for name in stored.schema_arrow.names if not name.startswith(INDEX)]
    return Sheet(file, names, cells, scratch.kept(np.arange(2, stored.metadata.num_rows + 2)), 1)
