"""Tables as files: numbers at full precision, and text that no spreadsheet will take for a formula."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairmark.formula_guard import FORMULA, GUARDED

_NUMBER = r"^[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?$"
# From 3.1, pandas reads every digit unasked, and warns if it is asked to.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}


def _as_text(column: Any) -> Any:
    risky = pc.and_not(pc.match_substring_regex(column, FORMULA), pc.match_substring_regex(column, _NUMBER))
    if not pc.any(risky).as_py():
        return column
    return pc.if_else(risky, pc.replace_substring_regex(column, "^((?s).)", r"'\1", max_replacements=1), column)


def _is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def _array(column: "pd.Series[Any]") -> Any:
    """A column for pyarrow. One that mixes text and numbers becomes text."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array([None if pd.isna(value) else str(value) for value in column], pa.string())
    return array.cast(array.type.value_type) if pa.types.is_dictionary(array.type) else array


def _columns(frame: pd.DataFrame) -> list[Any]:
    return [_array(frame.iloc[:, position]) for position in range(frame.shape[1])]


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a table without its index. A blank measure is an empty field."""
    columns = [_as_text(column) if _is_text(column) else column for column in _columns(frame)]
    quoted = any(pc.any(pc.match_substring_regex(column, '[",\r\n]')).as_py() for column in columns if _is_text(column))
    names = _as_text(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist()
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(names)
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="needed" if quoted else "none")
    with path.open("wb") as file:
        file.write(header.getvalue().encode())
        pyarrow.csv.write_csv(pa.table(columns, names=names), file, options)


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Write a table without its index, with its text as it is."""
    import pyarrow.parquet as pq

    given = [str(name) for name in frame.columns]
    # No reader of Parquet accepts a name twice, so a repeat is numbered as pandas would number it in the CSV.
    names = [f"{name}.{given[:at].count(name)}" if name in given[:at] else name for at, name in enumerate(given)]
    pq.write_table(pa.table(_columns(frame), names=names), path)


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
