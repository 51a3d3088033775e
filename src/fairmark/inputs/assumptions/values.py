"""A product's parameters on every basis, checked, with the tables that they name."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.curve import Curve
from fairmark.inputs.assumptions.improvement import ImprovementScale
from fairmark.inputs.assumptions.layers import Shelf
from fairmark.inputs.assumptions.mortality import MortalityTable
from fairmark.inputs.assumptions.parameter_files import Setting, described
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source, is_nothing, scalar
from fairmark.inputs.assumptions.patterns import Patterns
from fairmark.inputs.classes.currency import is_money
from fairmark.inputs.classes.entries import Entry, Relative, Statement, settled
from fairmark.inputs.classes.keyed import KeyedTable, parts_of
from fairmark.inputs.classes.resolving import resolve, stated_for
from fairmark.inputs.classes.roles import Roles
from fairmark.inputs.formats.columns import NUMBER_TYPES, Column
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.table import AssumptionTable
from fairmark.inputs.model_points.column_map import OwnColumn

if TYPE_CHECKING:
    from fairmark.inputs.model_points.points import Points

BASIC_CURVE = "basic_curve"
"""The best estimate under another name, on which formulas take the curve without its volatility adjustment."""


@dataclass(eq=False, repr=False)
class Assumptions:
    """Every parameter's value. `column_map` gives the user's own header for a model-point column.

    `value` is that of a point which no row with conditions matches. `for_points` gives the values of any others.
    """

    parameters: dict[str, Parameter]
    bases: tuple[str, ...]
    warnings: list[str]
    _shelf: Shelf
    _shipped: dict[str, Setting]
    _entries: dict[str, dict[str, Entry]] = field(default_factory=dict)
    column_map: dict[str, OwnColumn] = field(default_factory=dict)
    left_behind: list[tuple[str, str]] = field(default_factory=list)
    """Each basis and parameter that keeps the workspace's own value, though the user set the best estimate."""
    roles: Roles = field(default_factory=Roles)
    column_units: dict[str, str] = field(default_factory=dict)
    """The unit of each declared model-point column."""
    _statements: dict[str, Statement] = field(default_factory=dict)
    origin: "Assumptions | None" = None
    """The assumptions of the whole book, if these are those of some of its points."""

    def __contains__(self, name: object) -> bool:
        return name in self.parameters

    def __repr__(self) -> str:
        return f"Assumptions({len(self.parameters)} parameters on {', '.join(self.bases)})"

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of every file read, by absolute path or `soa:ID`."""
        return self._shelf.files

    @property
    def options(self) -> ReadOptions:
        """How to read the user's files."""
        return self._shelf.options

    @property
    def labels(self) -> frozenset[str]:
        """The columns that carried_columns lists, squashed."""
        return self._shelf.labels

    @property
    def untouched(self) -> set[str]:
        """The user's files that are still just as `fairmark basis` wrote them, and so hold shipped values."""
        return self._shelf.untouched()

    @cached_property
    def parameter_columns(self) -> dict[str, Column]:
        """The model-point columns that would give a point its own best estimate of a parameter."""
        return {
            name: Column(name, each.type, each.unit, *each.bounds, default="none")
            for name, each in self.parameters.items()
            if each.type in NUMBER_TYPES and name not in self.roles.whole_run and name not in self.column_units
        }

    def _entry(self, name: str, basis: str) -> Entry:
        if name not in self.parameters:
            raise InputError(f"There is no parameter {name}. {nearest(name, self.parameters)}")
        if basis not in self.bases and basis != BASIC_CURVE:
            raise InputError(f"There is no basis {basis}. {nearest(basis, self.bases)}")
        return self._entries[name].get(basis) or self._entries[name][BEST_ESTIMATE]

    def value(self, name: str, basis: str = BEST_ESTIMATE) -> Any:
        return self._entry(name, basis).value

    def source(self, name: str, basis: str = BEST_ESTIMATE) -> Source:
        return self._entry(name, basis).source

    def statement(self, name: str) -> Statement:
        """All that has been said of a parameter, for every point."""
        return self._statements[name]

    def keys(self) -> list[str]:
        """The model-point columns by which any table is keyed."""
        values = (e.value for s in self._statements.values() for basis in self.bases for e in s.entries(basis))
        return sorted({key for value in values if isinstance(value, KeyedTable) for key in value.keys})

    def choosing_columns(self) -> list[str]:
        """The model-point columns that decide which row, or which part of a table, a point takes."""
        rows = (row for each in self._statements.values() for held in each.rows.values() for row in held)
        return [*self.keys(), *(condition.column for row in rows for condition in row.where.conditions)]

    def named_columns(self) -> set[str]:
        """The model-point columns, squashed, that choose a value or that are named like a parameter."""
        headers = [header for column in self.parameter_columns.values() for header in column.headers]
        return set(map(squash, [*headers, *self.choosing_columns()]))

    def is_by_point(self, name: str) -> bool:
        """Whether the formulas can take a parameter as a vector. They cannot take a blank for some points only."""
        entries = (entry for basis in self.bases for entry in self.statement(name).entries(basis))
        columns = self._shelf.table_columns.get(name, ())
        fits = self.parameters[name].type in ("number", "rate", "table") and not any(is_money(c.unit) for c in columns)
        return name in self.roles.by_point and fits and all(entry.value is not None for entry in entries)

    def for_points(self, points: "Points") -> "Assumptions":
        """The values of some points of one class, as `classify` gave them."""
        if self.origin is not None:
            return self.origin.for_points(points) if points.placing is not None else self
        if points.placing is not None and len(classes := points.placing.classes) and (classes != classes[0]).any():
            raise InputError(f"The points of {points.file} are of several classes, and only one can be held at a time.")
        entries = {
            name: resolve(
                each, self._statements[name], self._entries[name], points, name not in self.roles.book_amounts
            )
            for name, each in self.parameters.items()
        }
        if all(entries[name] is held for name, held in self._entries.items()):
            return self
        own = copy.copy(self)
        own._entries, own.origin = entries, self
        varied = {name: each for name, each in self._statements.items() if each.has_classes}
        own._statements = self._statements | {name: stated_for(name, each, points) for name, each in varied.items()}
        return own

    def same_as(self, other: "Assumptions") -> bool:
        """Whether a formula could not tell the two apart. Tables count only if they are the very same."""
        return self is other or (self.parameters, self.bases, self._entries) == (
            other.parameters,
            other.bases,
            other._entries,
        )

    def differences(self, other: "Assumptions") -> set[str] | None:
        """The parameters in which two classes of one book differ. None if they are not of one book."""
        if (self.origin or self) is not (other.origin or other):
            return None
        return {name for name, entries in self._entries.items() if entries != other._entries[name]}

    def as_used(self) -> dict[str, dict[str, Any]]:
        """Each parameter's best estimate and the bases that differ from it, as JSON values."""
        return {
            name: {
                basis: entries[basis].as_used
                for basis in self.bases
                if basis == BEST_ESTIMATE
                or (basis in entries and entries[basis].as_used != entries[BEST_ESTIMATE].as_used)
            }
            for name in self.parameters
            for entries in [self._entries[name]]
        }

    def rows_as_used(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of each parameter that has any with conditions, as JSON values. A table comes with its hash."""
        return {name: list(_described(each)) for name, each in self._statements.items() if each.rows}

    def restated(self, name: str, statement: Statement) -> "Assumptions":
        """A copy in which another statement stands for a parameter."""
        changed = self._copy()
        changed._state(name, statement)
        return changed

    def replace(self, name: str, value: object, basis: str = BEST_ESTIMATE, source: str = "") -> "Assumptions":
        """A copy with one value changed and checked. A new best estimate reaches every basis that leaves it blank.

        It is the value of the points that no row with conditions matches, as one given by --set is.
        """
        self._entry(name, basis)
        changed, statement = self._copy(), self.statement(name)
        key = name if basis == BEST_ESTIMATE else f"{basis}.{name}"
        entry = changed._checked(name, basis, Setting(value, Source(source or f"--set {key}={described(value)}")))
        changed._state(name, replace(statement, general={**statement.general, basis: entry}))
        return changed

    def _copy(self) -> "Assumptions":
        changed = copy.copy(self)
        changed.warnings = list(self.warnings)
        changed._shelf = copy.copy(self._shelf)
        changed._shelf.files = dict(self.files)
        changed._entries, changed._statements = dict(self._entries), dict(self._statements)
        return changed

    def _state(self, name: str, statement: Statement) -> None:
        self._entries[name] = settled(self.parameters[name], statement.general, statement.shocks)
        self._statements[name] = statement

    def _checked(self, name: str, basis: str, setting: Setting) -> Entry:
        parameter, source = self.parameters[name], setting.source
        shipped = setting.layer is not None and setting.layer.declares
        value: Any
        try:
            if value := _relative(parameter, basis, setting.value):
                return Entry(value, source, str(value), shipped)
            if is_nothing(parameter, setting.value):
                if not parameter.optional:
                    raise InputError("the value is blank. Give one.")
            elif parameter.is_table:
                value, users = self._table(parameter, setting)
                shipped &= not users
            else:
                value = scalar(parameter, setting.value, self.options.date_order)
        except InputError as error:
            column = name if source.line is None or basis == BEST_ESTIMATE else f"{basis}.{name}"
            at = {"file": source.file, "column": column if source.line else ""}
            placed = [p if p.file else Problem(p.message, line=source.line, **at) for p in error.problems]
            raise InputError(placed, error.count) from None
        as_used = value.isoformat() if isinstance(value, date) else value
        if isinstance(value, AssumptionTable):
            as_used = described(setting.value)
        if isinstance(value, Curve | ImprovementScale) and value.flat:
            as_used = float(value.values[0])
        return Entry(value, source, as_used, shipped)

    def _is_shipped(self, name: str, setting: Setting) -> bool:
        """Whether a setting is the workspace's, or a row of a user's file that names the same table."""
        is_same = name in self._shipped and str(setting.value) == str(self._shipped[name].value)
        return setting.layer is not None and (setting.layer.shipped or is_same)

    def _table(self, parameter: Parameter, setting: Setting) -> tuple[AssumptionTable, bool]:
        table, users = self._shelf.table(parameter, setting.value, from_cwd=setting.layer is None)
        warnings = list(table.warnings)
        if parameter.type == "mortality":
            # A product that names a table itself allows for its oddities in its cells.
            vouched_for = table is setting.value or (not users and self._is_shipped(parameter.name, setting))
            doubts = [doubt for part in parts_of(table) if isinstance(part, MortalityTable) for doubt in part.doubts()]
            warnings = [] if vouched_for else [*warnings, *doubts]
        shipped = self._shipped[parameter.name].value if parameter.type == "patterns" else None
        if users and not is_nothing(parameter, shipped):
            under, _ = self._shelf.table(parameter, shipped, from_cwd=False, shipped_only=True)

            def over(part: AssumptionTable) -> AssumptionTable:
                return part.over(under) if isinstance(part, Patterns) and isinstance(under, Patterns) else part

            table = table.mapped(over) if isinstance(table, KeyedTable) else over(table)
        self.warnings += [warning for warning in dict.fromkeys(warnings) if warning not in self.warnings]
        return table, users


def _relative(parameter: Parameter, basis: str, value: object) -> Relative | None:
    """What a value states of a basis relative to the best estimate, if it does."""
    if isinstance(value, Relative):
        return value
    can_move = parameter.is_table or parameter.type in NUMBER_TYPES
    relative = Relative.read(value) if can_move else None
    if relative and basis == BEST_ESTIMATE:
        raise InputError(f"{value} states another basis relative to the best estimate. Give this value itself.")
    return relative


def _described(statement: Statement) -> Iterator[dict[str, Any]]:
    for basis in dict.fromkeys([*statement.general, *statement.rows]):
        general = [("", statement.general[basis])] if basis in statement.general else []
        for where, entry in (*general, *((str(row.where), row.entry) for row in statement.rows.get(basis, ()))):
            digest = {"sha256": entry.value.digest} if isinstance(entry.value, AssumptionTable) else {}
            yield {"where": where, "basis": basis, "value": entry.as_used} | digest
