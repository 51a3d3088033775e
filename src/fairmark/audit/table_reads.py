"""Which entries of its tables a formula read.

A value is always calculated from the real tables. Its formula is then run once more, with every other cell already
known and each table replaced by a view that notes what is looked up. So the watching cannot change a result.
"""

import copy
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from fairmark.audit.sources import place, table_place
from fairmark.audit.trail import Cell, Node
from fairmark.audit.values import plain, spans
from fairmark.inputs import AssumptionTable, MortalityTable, Patterns, Table

MOST_ENTRIES = 250
"""A formula that reads more entries of a column than this gets one leaf for them all."""

ENTRY = Cell("table_entry", doc="An entry of an assumption table.")

Reads: TypeAlias = dict[str, set[int]]
"""By column, positions in the table's `content()`."""


class _Watched(NDArrayOperatorsMixin):
    """An array that notes the entries taken by index. Any other use of its values counts as reading them all."""

    def __init__(self, values: NDArray[Any], entries: NDArray[np.int64], read: set[int]) -> None:
        self._values, self._entries, self._read = values, entries, read
        self.shape, self.ndim, self.size, self.dtype = values.shape, values.ndim, values.size, values.dtype

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        entries = np.ravel(self._entries[index])
        self._read.update(entries[entries >= 0].tolist())
        return self._values[index]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self[...], dtype=dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, /, *arrays: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*(one[...] if isinstance(one, _Watched) else one for one in arrays), **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self[...], name)


def _value_columns(table: AssumptionTable) -> list[str]:
    """The columns that hold values. The others are keys, which a formula searches in full to find its row."""
    if isinstance(table, Table):
        return [column.name for column in table.columns if not column.key]
    return list(table.content())[-1:]


def _view(table: Any, reads: Reads) -> AssumptionTable:
    def watched(values: NDArray[Any], column: str) -> _Watched:
        return _Watched(values, np.arange(values.size).reshape(values.shape), reads[column])

    view, column = copy.copy(table), next(iter(reads), "")
    if isinstance(table, Table):
        vars(view)["values"] = table.values | {name: watched(table[name], name) for name in reads}
    elif isinstance(table, Patterns):
        held = np.arange(table.period_shares.shape[1]) < table.period_counts[:, None]
        entries = np.where(held, held.cumsum().reshape(held.shape) - 1, -1)
        vars(view)["period_shares"] = period_shares = _Watched(table.period_shares, entries, reads[column])
        if table.is_yearly:
            vars(view)["shares"] = period_shares
        else:
            del vars(view)["shares"]  # a year's share is no entry of the table, so its reader gets them all
    else:
        vars(view)["values"] = watched(table.values, column)
    if isinstance(table, MortalityTable):

        def rate(age: Any, duration: Any) -> Any:
            reads[column].update(set(np.ravel(table._entry(age, duration)).tolist()) - {-1})
            return table.rate(age, duration)

        vars(view)["rate"] = rate
    return view  # type: ignore[no-any-return]


class TableLeaves:
    """The leaves for one table's entries, each made once."""

    def __init__(self, name: str, label: str, table: AssumptionTable) -> None:
        self.name, self.label, self.table = name, label, table
        self.content, self.columns = table.content(), _value_columns(table)
        self._made: dict[str, Node] = {}
        self.entries: dict[int, Node] = {}
        """The leaves made so far for single entries, by their position in the table."""

    def leaves(self, reads: Reads) -> Iterator[Node]:
        """A leaf for each entry read."""
        for column, entries in reads.items():
            ordered = sorted(entries)
            if len(ordered) > MOST_ENTRIES:
                yield self._many(column, ordered)
            else:
                yield from (self._one(column, entry) for entry in ordered)

    def _leaf(self, args: tuple[Any, ...], value: Any, source: str) -> Node:
        name = f"{self.label}[{', '.join(map(repr, args))}]"
        return self._made.setdefault(name, Node(name, "", ENTRY, (self.name, *args), value, [], source, self.name))

    def _one(self, column: str, entry: int) -> Node:
        keys = {name: plain(values[entry]) for name, values in self.content.items() if name not in self.columns}
        keys = keys or {"row": entry + 1}
        file = self.table.file_of(keys["pattern"]) if isinstance(self.table, Patterns) else self.table.file
        line = "" if self.table.lines is None else f", line {self.table.lines[entry]}"
        whose = ", ".join(f"{name} {f'{key:g}' if isinstance(key, float) else key}" for name, key in keys.items())
        args = (*keys.values(), *([column] if len(self.columns) > 1 else []))
        source = f"{file}{line}, {column} for {whose}"
        self.entries[entry] = self._leaf(args, plain(self.content[column][entry]), source)
        return self.entries[entry]

    def _many(self, column: str, entries: list[int]) -> Node:
        lines = None if isinstance(self.table, Patterns) else self.table.lines  # patterns may come from two files
        where = table_place(self.table) if lines is None else place(self.table.file, lines[entries])
        which = f"{len(entries):,} rows: {spans(entry + 1 for entry in entries)}"
        return self._leaf((column, which), plain(self.content[column][entries]), f"{where}, {column}")


def entries_read(reader: Any, tables: dict[Any, TableLeaves]) -> list[Node]:
    """The leaves that one of modelx's nodes read, given its precedents whose values are tables."""
    reads = {leaves: {column: set[int]() for column in leaves.columns} for leaves in tables.values()}
    try:
        for (cell, key), leaves in tables.items():
            cell.data[key] = _view(leaves.table, reads[leaves])
        if isinstance(result := reader[0].altfunc(*reader[1]), _Watched):
            np.asarray(result)
    except Exception:  # the formula does something that a view cannot, so it may have read any entry
        reads = {
            leaves: {column: set(range(len(leaves.content[column]))) for column in leaves.columns} for leaves in reads
        }
    finally:
        for (cell, key), leaves in tables.items():
            cell.data[key] = leaves.table
    return [leaf for leaves, read in reads.items() for leaf in leaves.leaves(read)]
