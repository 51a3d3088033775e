"""Model points as they were read: their values, their faults, and the file's own cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.classes.placing import Placing
from fairmark.inputs.formats.columns import Column, read_column, text_values
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Mask, Values, faulty, spread
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.records import within
from fairmark.inputs.formats.sheet import Sheet, as_text
from fairmark.inputs.model_points.column_map import OwnColumn, decoded

if TYPE_CHECKING:
    from pandas import DataFrame

ID = "point_id"


@dataclass(eq=False, repr=False)
class Points:
    """Rows of a model-point file. `points["premium"]` is an array, with 0 or "" where not given or invalid."""

    file: str
    path: Path | None
    lines: Integers
    warnings: list[str]
    _ids: pa.Array
    _values: dict[str, Values]
    """Text is held as Arrow's, and becomes a numpy array when a formula asks for it."""
    _given: dict[str, Mask]
    _headers: dict[str, str]
    _defaulted: frozenset[str]
    _sheet: Sheet | None
    _taken: Integers | None
    """The row of `_sheet` that each point came from, unless they are all its rows in order."""
    _faults: list[Fault]
    book_labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The distinct labels that some cells give in the whole book, by cell, so that every block numbers them alike."""
    headers_read: frozenset[str] = frozenset()
    placing: Placing | None = None
    """What each point takes from the assumptions, where that is not the same for all."""
    _mapped: Mapping[str, OwnColumn] = field(default_factory=dict)
    """The user's own headers and codes for columns that are read though not declared, such as currency."""

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        return f"Points({self.file}, {len(self):,} rows)"

    def __getitem__(self, name: str) -> Values:
        if name == ID:
            return self.ids
        if name not in self._values:
            raise InputError(f"The column {name} is not declared in columns.csv. {nearest(name, self.names)}")
        values = self._values[name]
        if isinstance(values, np.ndarray):
            return values
        if name not in self._texts:
            self._texts[name] = text_values(values)
        return self._texts[name]

    @cached_property
    def _texts(self) -> dict[str, Values]:
        return {}

    def _own(self, column: Any) -> Any:
        """The points' entries of something that has one for each row of the sheet."""
        return column if self._taken is None else scratch.taken(column, self._taken)

    def _sheet_rows(self, rows: Integers) -> Integers:
        return rows if self._taken is None else scratch.taken(self._taken, rows)

    @property
    def names(self) -> tuple[str, ...]:
        """The declared columns."""
        return (ID, *self._values)

    @cached_property
    def ids(self) -> Values:
        ids: Values = as_text(self._ids).to_numpy(zero_copy_only=False)
        return ids

    @property
    def digest(self) -> str:
        """The SHA-256 of the whole file or DataFrame. A lean copy has none."""
        return "" if self._sheet is None else self._sheet.digest

    @property
    def is_mixed(self) -> bool:
        """Whether the whole file has points of several classes."""
        return self.placing is not None and self.placing.is_mixed

    @property
    def is_lean(self) -> bool:
        return self._sheet is None

    def given(self, name: str) -> Mask:
        """False where the default, or nothing, stood in."""
        return (
            self._given[name] if name in self._given else np.ones(len(self if name == ID else self[name]), dtype=bool)
        )

    def header(self, name: str) -> str:
        """The user's own header for a declared column."""
        return self._headers.get(name, name)

    def _carried_headers(self) -> dict[str, int]:
        headers = [] if self._sheet is None else self._sheet.headers
        return {
            header if header not in (*headers[:position], *self.names) else f"{header} ({position + 1})": position
            for position, header in enumerate(headers)
            if header not in self._headers.values()
        }

    @cached_property
    def carried(self) -> dict[str, Values]:
        """The undeclared columns, as text."""
        return {header: _objects(cells) for header, cells in self.carried_cells().items()}

    def carried_cells(self) -> dict[str, pa.Array]:
        """The undeclared columns, as Arrow text."""
        return {header: as_text(self.cells(position)) for header, position in self._carried_headers().items()}

    @property
    def all_names(self) -> list[str]:
        """The declared columns, and the file's own headers."""
        return list(dict.fromkeys([*self.names, *self._mapped, *(self._sheet.headers if self._sheet else ())]))

    @property
    def unread(self) -> list[str]:
        """The headers of the columns that hold something, and that nothing has read."""
        sheet = self._sheet
        if sheet is None:
            return []
        return [h for p, h in enumerate(sheet.headers) if h not in self.headers_read and not sheet.blank(p).all()]

    @property
    def defaulted(self) -> frozenset[str]:
        """The absent columns for which a default stands in."""
        return self._defaulted

    def id_of(self, row: int) -> str:
        return str(as_text(self._ids[row : row + 1])[0].as_py())

    def has_value(self, name: str) -> Mask:
        """Where a declared column has a value, from the file or from its default."""
        return np.asarray(self.given(name) | (name in self._defaulted))

    def locate(self, column: str) -> tuple[str, int | None]:
        """The declared column that a name or header stands for, or else its position in the file, if it has one."""
        if found := [name for name in self.names if squash(name) == squash(column)]:
            return found[0], None
        if self._sheet is None:
            return "", None
        own = [each.header for name, each in self._mapped.items() if squash(name) == squash(column)]
        position = self._sheet.find(*own, column)
        header = None if position is None else self._sheet.headers[position]
        return next(((name, None) for name, own in self._headers.items() if own == header), ("", position))

    @property
    def _whole_sheet(self) -> Sheet:
        if self._sheet is None:
            raise ValueError("A lean copy of the points does not keep their original cells.")
        return self._sheet

    def cells(self, position: int) -> pa.Array:
        """The points' cells in a column of the file."""
        return self._own(self._whole_sheet.cells[position])

    def column_sheet(self, position: int, rows: Integers) -> Sheet:
        """One column of the file for some of the points, with any of the user's codes spelt out."""
        sheet = replace(self._whole_sheet, faults=[], witnesses=None, warnings=[]).take(self._sheet_rows(rows))
        for own in self._mapped.values():
            if own.codes and sheet.find(own.header) == position:
                sheet = decoded(sheet, position, own.codes)
        if sheet.options.date_order == "auto" and (order := sheet._shown_order):
            sheet.options = replace(sheet.options, date_order=order)
        sheet.drop(set(range(len(sheet.headers))) - {position})
        return sheet

    def numbers_of(self, column: Column) -> tuple[Floats, str, list[Fault], list[str]] | None:
        """An undeclared column's numbers, NaN where blank or faulty, with its header, faults and warnings."""
        if self._sheet is None:
            return None
        own = self._mapped.get(column.name)
        position = self._sheet.find(*([own.header] if own else []), *column.headers)
        if position is None or (header := self._sheet.headers[position]) in self._headers.values():
            return None
        sheet = replace(self._sheet, warnings=[])
        values, given, faults = read_column(
            decoded(sheet, position, own.codes) if own and own.codes else sheet, position, column
        )
        numbers = scratch.by_batch(
            lambda good, held: np.where(good, held, np.nan), given & ~faulty(faults, len(sheet)), values
        )
        return self._own(numbers), header, faults, sheet.warnings

    def fault(self, rows: Integers, column: str, wording: str, details: pa.Array) -> Fault:
        """A fault of some of the points."""
        return Fault(self._sheet_rows(rows), column, wording, details)

    def but(self, warnings: list[str], headers_read: Iterable[str], faults: Sequence[Fault] = ()) -> Self:
        """A copy with these warnings and headers read, and with further faults."""
        return replace(self, warnings=warnings, headers_read=frozenset(headers_read), _faults=[*self._faults, *faults])

    def scaled(self, names: Iterable[str], rates: Floats) -> Self:
        """A copy with some columns multiplied by each point's rate."""
        changed = {name: scratch.by_batch(np.multiply, self._values[name], rates) for name in names}
        return replace(self, _values=self._values | changed)

    def labels(self, name: str) -> Values:
        """Any column as text, to group by. A declared one is spelt one way, so `m` and `Male` are one group."""
        return _objects(self.label_cells(name))

    def label_cells(self, name: str) -> pa.Array:
        """Those labels as Arrow text."""
        position = None if self._sheet is None or name in self.names else self._sheet.find(name)
        if position is not None and self._sheet is not None:
            header = self._sheet.headers[position]
            name = next((declared for declared, own in self._headers.items() if own == header), "")
            if not name:
                return as_text(self.cells(position))
        if name not in self.names:
            choices = [*self.names, *self._carried_headers()]
            raise InputError(Problem(f"there is no column {name}. {nearest(name, choices)}", self.file))
        if name == ID:
            return as_text(self._ids)
        return scratch.converted(_spelt, self._values[name], self.has_value(name))

    def declared_cells(self, name: str) -> pa.Array:
        """A declared column as Arrow holds it, with nulls where it has no value."""
        values = as_text(self._ids) if name == ID else self._values[name]
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            return pa.array(np.ascontiguousarray(values), mask=~self.has_value(name))
        return scratch.converted(lambda held, has: pc.if_else(has, _cells(held), None), values, self.has_value(name))

    def lean(self) -> Self:
        """All the points as a lean copy, which shares their arrays and is not classified."""
        return replace(self, _sheet=None, _faults=[], placing=None)

    def take(self, indices: Any, lean: bool = False) -> "Points":
        """Some of the points, by positions, mask or slice. A lean copy has only the declared columns, and no faults."""
        chosen = np.arange(*indices.indices(len(self))) if isinstance(indices, slice) else np.asarray(indices)
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64, copy=False)
        chosen = np.where(chosen < 0, chosen + len(self), chosen) if chosen.min(initial=0) < 0 else chosen
        return replace(
            self,
            lines=scratch.taken(self.lines, chosen),
            _ids=scratch.taken(self._ids, chosen),
            _values={name: scratch.taken(values, chosen) for name, values in self._values.items()},
            _given={name: scratch.taken(given, chosen) for name, given in self._given.items()},
            _sheet=None if lean else self._sheet,
            _taken=None if lean else scratch.by_batch(np.copy, self._sheet_rows(chosen)),
            _faults=[] if lean else self._faults,
            placing=None if self.placing is None else self.placing.take(chosen, lean),
        )

    @cached_property
    def _own_faults(self) -> list[Fault]:
        if self._sheet is None or not self._faults:
            return []
        if self._taken is None:
            return self._faults
        held = np.zeros(len(self._sheet), dtype=bool)
        held[self._taken] = True
        return within(self._faults, held)

    @property
    def invalid(self) -> Mask:
        if self._sheet is None or not self._faults:
            return np.zeros(len(self), dtype=bool)
        return np.asarray(self._own(faulty(self._faults, len(self._sheet))))

    @property
    def problem_count(self) -> int:
        return sum(len(fault.rows) for fault in self._own_faults)

    def problems(self, limit: int | None = None) -> list[Problem]:
        """The faults of single rows, in line order."""
        if self._sheet is None or not self._own_faults:
            return []
        ids = self._sheet.strings(self._sheet.headers.index(self._headers[ID]))
        return self._sheet.problems(self._own_faults, limit, lambda row: ids[row].as_py())

    def rejected_frame(self, rows: Any) -> "DataFrame":
        """The original cells of some points, as text."""
        import pandas as pd

        sheet, chosen = self._whole_sheet, self.take(rows)._taken
        assert chosen is not None
        columns = [as_text(scratch.taken(cells, chosen)).to_pylist() for cells in sheet.cells]
        return pd.DataFrame(dict(enumerate(columns)), dtype=object).set_axis(sheet.headers, axis=1)


def _objects(cells: pa.Array) -> Values:
    return spread(cells, lambda texts: np.array(texts, dtype=object))


def _cells(values: Any) -> pa.Array:
    return pa.array(np.ascontiguousarray(values)) if isinstance(values, np.ndarray) else values


def _spelt(values: Any, has_value: Mask) -> pa.Array:
    coded = _cells(values).dictionary_encode(null_encoding="encode")
    return pc.if_else(has_value, as_text(coded.dictionary).take(coded.indices), "")
