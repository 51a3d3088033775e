"""Tables as files: numbers at full precision, and text that no spreadsheet will take for a formula."""

import csv
import io
import os
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairmark import scratch
from fairmark.engine.point_table import PointTable
from fairmark.formula_guard import FORMULA, GUARDED

MOST_THREADS = 4
_FORMULA_START = np.array([re.match(FORMULA, chr(byte) + "=") is not None for byte in range(256)])
_NUMBER = r"^[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?$"
# From 3.1, pandas reads every digit unasked, and warns if it is asked to.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}


def _as_text(column: Any) -> Any:
    if isinstance(column, pa.StringArray):
        starts, text = scratch.text_bytes(column)
        if not _FORMULA_START[text[starts[:-1][starts[:-1] < len(text)]]].any():
            return column
    risky = pc.and_not(pc.match_substring_regex(column, FORMULA), pc.match_substring_regex(column, _NUMBER))
    if not pc.any(risky).as_py():
        return column
    return pc.if_else(risky, pc.replace_substring_regex(column, "^((?s).)", r"'\1", max_replacements=1), column)


def _is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def _array(column: Any) -> Any:
    """A column for pyarrow. One that mixes text and numbers becomes text."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array([None if pd.isna(value) else str(value) for value in column], pa.string())
    return array.cast(array.type.value_type) if pa.types.is_dictionary(array.type) else array


def _columns(table: pd.DataFrame | PointTable) -> list[Any]:
    """The columns, whole. Numbers that are already in an array stay there until their batch is written."""
    if isinstance(table, pd.DataFrame):
        return [_array(table.iloc[:, position]) for position in range(table.shape[1])]
    return [_array(c) if isinstance(c, np.ndarray) and c.dtype.hasobject else c for c in table.columns.values()]


def _batches(columns: list[Any], length: int) -> Iterator[list[Any]]:
    for rows in scratch.batches(length):
        yield [_array(column[rows]) if isinstance(column, np.ndarray) else column[rows] for column in columns]


def _holds_separator(column: Any) -> bool:
    if not isinstance(column, pa.StringArray):
        return bool(pc.any(pc.match_substring_regex(column, '[",\r\n]')).as_py())
    text = scratch.text_bytes(column)[1].tobytes()
    return any(byte in text for byte in b'",\r\n')


def _needs_quotes(columns: list[Any], length: int) -> bool:
    texts = [column for column in columns if not isinstance(column, np.ndarray) and _is_text(column)]
    cells = (column for batch in _batches(texts, length) for column in batch)
    return any(map(_holds_separator, cells))


def _spelt_out(batch: list[Any]) -> list[Any]:
    """The columns as text. Results often repeat a column or a value, and that is spelt only once."""
    known: dict[bytes, Any] = {}

    def spelt(column: Any) -> Any:
        if not isinstance(column, pa.DoubleArray) or column.null_count or not len(column):
            return pc.cast(column, pa.string())
        bits = column.to_numpy().view(np.uint64)
        if (bits == bits[0]).all():
            return pa.repeat(pc.cast(column[0], pa.string()), len(column))
        if (key := bits.tobytes()) not in known:
            known[key] = pc.cast(column, pa.string())
        return known[key]

    return [spelt(column) for column in batch]


def _joined(columns: list[Any]) -> Any:
    """The lines of some text that needs no quotes. This takes a quarter of the time of Arrow's writer."""
    last = pc.binary_join_element_wise(columns[-1], "", "\n", null_handling="replace")
    lines = pc.binary_join_element_wise(*columns[:-1], last, ",", null_handling="replace")
    return scratch.text_bytes(lines.combine_chunks() if isinstance(lines, pa.ChunkedArray) else lines)[1]


def write_csv(frame: pd.DataFrame | PointTable, path: Path) -> None:
    """Write a table without its index. A blank measure is an empty field."""
    columns = _columns(frame)
    names = _as_text(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist()
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(names)
    is_bare = bool(columns) and not _needs_quotes(columns, len(frame))

    def text(batch: list[Any]) -> Any:
        guarded, lines = [_as_text(c) if _is_text(c) else c for c in batch], pa.BufferOutputStream()
        if is_bare:
            return _joined(_spelt_out(guarded))
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="needed")
        pyarrow.csv.write_csv(pa.table(guarded, names=names), lines, options)
        return lines.getvalue()

    # Spelling out numbers is most of the work, and Arrow lets several threads do it at once.
    threads, waiting = min(os.cpu_count() or 1, MOST_THREADS), deque[Future[Any]]()
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        file.write(header.getvalue().encode())
        if len(frame) <= scratch.BATCH_ROWS:
            file.writelines(map(text, _batches(columns, len(frame))))
            return
        for batch in _batches(columns, len(frame)):
            waiting.append(pool.submit(text, batch))
            if len(waiting) > threads:
                file.write(waiting.popleft().result())
        file.writelines(each.result() for each in waiting)


def write_parquet(frame: pd.DataFrame | PointTable, path: Path) -> None:
    """Write a table without its index, with its text as it is."""
    import pyarrow.parquet as pq

    given = [str(name) for name in frame.columns]
    # No reader of Parquet accepts a name twice, so a repeat is numbered as pandas would number it in the CSV.
    names = [f"{name}.{given[:at].count(name)}" if name in given[:at] else name for at, name in enumerate(given)]
    parts = (pa.table(batch, names=names) for batch in _batches(_columns(frame), len(frame)))
    with pq.ParquetWriter(path, (first := next(parts)).schema) as writer:
        for part in chain([first], parts):
            writer.write_table(part)


def read_csv(path: Path, text: tuple[str, ...] = ("group", "point_id")) -> pd.DataFrame:
    """Read back a table that `write_csv` wrote, to the last digit. The columns named stay text."""
    frame: pd.DataFrame = pd.read_csv(
        path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""], **_EXACT
    )
    frame.columns = pd.Index([name[1:] if re.match(GUARDED, name) else name for name in frame.columns])
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        column = frame[name].fillna("")
        frame[name] = column.mask(column.str.match(GUARDED), column.str[1:])
    return frame
