"""Assumption tables: what all kinds have in common, and the general kind with declared columns."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.errors import InputError, nearest
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Integers, Mask, Values, faulty
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import TableSource, read_sheet
from fairmark.inputs.formats.records import Records, absences, locate, repeats
from fairmark.inputs.formats.sheet import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AssumptionTable(ABC):
    """A table that a parameter names. `lines` holds the source line of each of `rows()`, where there are lines."""

    file: str
    lines: Integers | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Lock the arrays: runs share a table, so a formula that wrote into one would change later results."""
        for held in vars(self).values():
            for array in held.values() if isinstance(held, dict) else [held]:
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False

    @abstractmethod
    def content(self) -> dict[str, Values]:
        """The table as columns of equal length."""

    @abstractmethod
    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        """A copy whose values are `value * multiply + add`."""

    def rows(self) -> list[dict[str, Any]]:
        """The rows for display, each with its `line`."""
        columns = {name: values.tolist() for name, values in self.content().items()}
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return [{"line": None if self.lines is None else int(self.lines[n]), **row} for n, row in enumerate(rows)]

    @cached_property
    def digest(self) -> str:
        """A hash of the values, the same whatever form the file had."""
        digest = hashlib.sha256()
        for name, values in self.content().items():
            numeric = values.dtype.kind in "if"
            digest.update(name.encode())
            digest.update(values.tobytes() if numeric else json.dumps(values.tolist(), default=str).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.file})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Table(AssumptionTable):
    """Declared columns in file order. `table["name"]` is an array, with 0 or "" where `given("name")` is false."""

    columns: tuple[Column, ...]
    values: dict[str, Values]
    filled: dict[str, Mask]
    lines: Integers

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.values)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> Values:
        if name not in self.values:
            raise InputError(f"{self.file} has no declared column {name}. {nearest(name, self.names)}")
        return self.values[name]

    def given(self, name: str) -> Mask:
        return self.filled[name]

    def _present(self, column: Column) -> Mask:
        return self.filled[column.name] | (column.default not in ("none", "absent"))

    def content(self) -> dict[str, Values]:
        present = {column.name: self._present(column) for column in self.columns}
        return {
            name: values if present[name].all() else np.where(present[name], values.astype(object), np.array(None))
            for name, values in self.values.items()
        }

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        """A copy with every number and rate shocked, other than keys."""
        shocked = {
            column.name: np.where(self._present(column), self[column.name] * multiply + add, 0.0)
            for column in self.columns
            if column.type in ("number", "rate") and not column.key
        }
        return replace(self, values=self.values | shocked)


def read_table(
    source: "TableSource | Sheet",
    columns: Sequence[Column],
    key: Sequence[str] = (),
    options: ReadOptions | None = None,
) -> Table:
    """Read and check the declared columns of any file, raising InputError with every fault at once.

    `key` names the columns that are together unique, beside those declared so. Other columns in the file are left
    alone. For a wide table, call `read_sheet`, declare a Column for each of its headers, and pass the sheet here.
    Show `Table.warnings` to the user.

        shocks = read_table(path, [Column("name", "text"), Column("size", "rate", maximum=1)], key=["name"])
    """
    columns = tuple(replace(c, key=c.key or "yes") if c.name in key else c for c in columns)
    expected = [header for column in columns for header in column.headers]
    sheet = source if isinstance(source, Sheet) else read_sheet(source, options, expected)
    positions = locate(sheet, columns)
    problems, warnings = absences(sheet, [c for c in columns if c.name not in positions], positions.values())
    if problems:
        raise InputError(problems)
    if not len(sheet):
        raise sheet.error("there are no rows under the header. Add at least one.")
    records = Records()
    for column in columns:
        records.read(sheet, column, positions.get(column.name))
    keys = [column.name for column in columns if column.key and column.name in positions]
    records.settle(sheet, [0, *(positions[name] for name in keys)])
    if keys:
        texts = [pc.if_else(records.given[n], pc.cast(pa.array(records.values[n]), pa.string()), "") for n in keys]
        header = " and ".join(sheet.headers[positions[name]] for name in keys)
        usable = ~faulty(records.faults, len(sheet))
        records.faults += repeats(sheet, pc.binary_join_element_wise(*texts, ", "), usable, header)
    sheet.refuse(records.faults)
    return Table(
        file=sheet.file,
        lines=sheet.lines,
        warnings=(*sheet.warnings, *warnings),
        columns=columns,
        values=records.values,
        filled=records.given,
    )
