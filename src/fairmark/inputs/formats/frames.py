"""Sources whose cells have types of their own: DataFrames, Parquet files and the cells of a workbook."""

from collections.abc import Sequence
from datetime import date, datetime
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.faults import Floats
from fairmark.inputs.formats.sheet import Sheet, check_width, number_text

if TYPE_CHECKING:
    from pandas import DataFrame


def cell_text(value: object) -> str:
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


def _plain(cells: pa.Array) -> pa.Array:
    """Any Arrow column as integers, doubles or text."""
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.dictionary_decode())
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


def read_parquet(data: bytes, file: str) -> Sheet:
    import pyarrow.parquet

    try:
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        check_width(file, len(stored.schema_arrow))
        table = stored.read()
    except (pa.ArrowException, OSError):
        raise InputError(Problem("this Parquet file is damaged or cut short. Export it again.", file)) from None
    return Sheet(file, table.column_names, [_plain(c) for c in table.columns], np.arange(table.num_rows) + 2, 1)
