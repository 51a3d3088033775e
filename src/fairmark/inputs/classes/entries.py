"""A parameter's values on its bases, where one may be stated relative to the best estimate."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source, Written, number_of
from fairmark.inputs.classes.keyed import KeyedTable, parts_of
from fairmark.inputs.classes.where import Where
from fairmark.inputs.formats.columns import NUMBER_TYPES, out_of_range
from fairmark.inputs.formats.table import AssumptionTable, Table

_RELATIVE = re.compile(r"(?i)(times|plus)\s*([-+\u2212]?[\d.,][\d.,eE+-]*\s*%?)")


@dataclass(frozen=True)
class Relative:
    """A value as another one times a factor, plus an amount. With neither, it follows the other."""

    times: float = 1.0
    plus: float = 0.0

    @classmethod
    def read(cls, value: object) -> "Relative | None":
        """What `times 1.1` or `plus 0.005` states. Any other value gives None."""
        if isinstance(value, Relative):
            return value
        found = _RELATIVE.fullmatch(str(value).strip()) if isinstance(value, str | Written) else None
        return cls(**{found[1].lower(): number_of(found[2])}) if found else None

    def then(self, other: "Relative") -> "Relative":
        """This change, followed by another."""
        return Relative(self.times * other.times, self.plus * other.times + other.plus)

    def of(self, value: Any) -> Any:
        """The changed number, vector or table."""
        if value is None or self == Relative():
            return value
        if isinstance(value, AssumptionTable):
            changed = value.mapped(self.of) if isinstance(value, KeyedTable) else value.adjusted(self.plus, self.times)
            signs = f" x {self.times:.10g}" * (self.times != 1) + f" + {self.plus:.10g}" * (self.plus != 0)
            return replace(changed, file=value.file + signs)
        moved = value * self.times + self.plus
        # Rounding keeps 0.1 + 0.2 within a range that ends at 0.3, and 100 x 1.1 a whole number.
        return moved if np.ndim(moved) else float(f"{moved:.15g}")

    def __str__(self) -> str:
        words = [f"times {self.times:.15g}"] * (self.times != 1) + [f"plus {self.plus:.15g}"] * (self.plus != 0)
        return " ".join(words) or "as the best estimate"


@dataclass(frozen=True, eq=False)
class Entry:
    """A checked value, where it came from, and how the manifest shows it. It is `shipped` if no user chose it."""

    value: Any
    source: Source
    as_used: Any
    shipped: bool = False

    def __eq__(self, other: object) -> bool:
        """Tables and vectors count only if they are the very same."""
        if not isinstance(other, Entry) or (self.source, self.as_used) != (other.source, other.as_used):
            return False
        if isinstance(self.value, np.ndarray) or isinstance(other.value, np.ndarray):
            return self.value is other.value
        return bool(self.value == other.value)

    def __hash__(self) -> int:
        return hash(self.source)


@dataclass(frozen=True)
class Row:
    """A value for the points that meet some conditions."""

    where: Where
    entry: Entry


@dataclass(frozen=True)
class Statement:
    """All that has been said of one parameter."""

    general: Mapping[str, Entry] = field(default_factory=dict)
    """The best estimate and the bases that have a value of their own, for the points that no row matches."""
    rows: Mapping[str, tuple[Row, ...]] = field(default_factory=dict)
    """The rows with conditions, by basis."""
    column: str | None = None
    """The model-point column that gives a point's best estimate, if it is not the one of the parameter's name."""
    shocks: Mapping[str, Relative] = field(default_factory=dict)
    """Changes by basis to whatever value a point has."""
    settled: dict[Any, dict[str, Entry]] = field(default_factory=dict, init=False, compare=False, repr=False)
    """The values on each basis that a choice of rows has come to, kept for the next block that makes that choice."""

    def entries(self, basis: str) -> list[Entry]:
        """Every entry on a basis."""
        general = [self.general[basis]] if basis in self.general else []
        return general + [row.entry for row in self.rows.get(basis, ())]

    def tables(self, basis: str) -> list[Any]:
        """Every table that a point may get on a basis."""
        values = (entry.value for entry in self.entries(basis) or self.entries(BEST_ESTIMATE))
        return [part for value in values if isinstance(value, AssumptionTable) for part in parts_of(value)]

    def is_relative(self, basis: str) -> bool:
        """Whether a basis moves with the best estimate, for every point."""
        return basis != BEST_ESTIMATE and all(isinstance(entry.value, Relative) for entry in self.entries(basis))

    @property
    def has_classes(self) -> bool:
        """Whether the value depends on a point's columns, by a row's conditions or by a table's keys."""
        return bool(self.rows) or any(isinstance(entry.value, KeyedTable) for entry in self.general.values())


def _fault(parameter: Parameter, value: Any) -> str:
    """What is wrong with a value that was worked out, if anything."""
    found = [(parameter.name, *parameter.bounds, np.atleast_1d(value))] if parameter.type in NUMBER_TYPES else []
    for table in parts_of(value) if parameter.is_table else ():
        columns = (c for c in table.columns if c.type in NUMBER_TYPES) if isinstance(table, Table) else ()
        found += [(f"{c.name} in {table.file}", c.minimum, c.maximum, _filled(table, c.name)) for c in columns]
    kind = "number" if parameter.is_table else parameter.type
    for name, low, high, values in found:
        if (low is not None or high is not None) and len(outside := values[values != np.clip(values, low, high)]):
            return out_of_range(kind, low, high, outside[0], f"{name} would be {outside[0]:.6g}, which")
        if parameter.type == "integer" and len(broken := values[values != np.round(values)]):
            return f"{name} would be {broken[0]:.6g}, which is not a whole number. Give the value itself."
    return ""


def _filled(table: Any, column: str) -> Any:
    return table[column][table.given(column)]


def moved(parameter: Parameter, entry: Entry, change: Relative, source: Source, checked: bool = True) -> Entry:
    """An entry after a change, which must leave it in the parameter's range."""
    if entry.value is None or change == Relative():
        return entry
    value = change.of(entry.value)
    if checked and (fault := _fault(parameter, value)):
        raise InputError(Problem(fault, source.file, source.line, column=source.column))
    if parameter.type == "integer":
        value = value.astype(np.int64) if np.ndim(value) else int(value)
    shown = f"{entry.as_used} {change}" if isinstance(entry.as_used, str) else change.of(entry.as_used)
    return Entry(value, source, value if isinstance(value, int) else shown, entry.shipped)


def settled(parameter: Parameter, stated: Mapping[str, Entry], shocks: Mapping[str, Relative]) -> dict[str, Entry]:
    """The value on each basis that has its own. A basis with a shock of its own does not take the best estimate's."""

    def shocked(basis: str, entry: Entry) -> Entry:
        if basis not in shocks:
            return entry
        key = parameter.name if basis == BEST_ESTIMATE else f"{basis}.{parameter.name}"
        return moved(parameter, entry, shocks[basis], Source(f"{key} after the shock"))

    found = {BEST_ESTIMATE: shocked(BEST_ESTIMATE, stated[BEST_ESTIMATE])}
    for basis in (basis for basis in dict.fromkeys([*stated, *shocks]) if basis != BEST_ESTIMATE):
        best = stated[BEST_ESTIMATE] if basis in shocks else found[BEST_ESTIMATE]
        entry = stated.get(basis, best)
        if isinstance(entry.value, Relative):
            source = replace(entry.source, note=f"{entry.value} on {best.source}")
            # A shipped margin must not narrow the range that the best estimate may take.
            entry = moved(parameter, best, entry.value, source, checked=not entry.shipped)
        found[basis] = shocked(basis, entry)
    return found
