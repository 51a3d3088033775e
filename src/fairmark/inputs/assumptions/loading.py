"""A product's parameters on every basis, checked, with the tables that they name."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import Any

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.carried import carried_warnings
from fairmark.inputs.assumptions.curve import Curve
from fairmark.inputs.assumptions.improvement import ImprovementScale
from fairmark.inputs.assumptions.layers import Shelf, find_layers
from fairmark.inputs.assumptions.mortality import MortalityTable
from fairmark.inputs.assumptions.parameter_files import HEADERS, Setting, Stack, described
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source, is_nothing, scalar
from fairmark.inputs.assumptions.patterns import Patterns
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import read_sheet
from fairmark.inputs.formats.table import AssumptionTable, read_table
from fairmark.inputs.model_points.column_map import LAYOUT, OwnColumn, read_column_map
from fairmark.inputs.workspace import Product


@dataclass(frozen=True)
class Entry:
    """A checked value, where it came from, and how the manifest shows it."""

    value: Any
    source: Source
    as_used: Any


@dataclass(eq=False, repr=False)
class Assumptions:
    """Every parameter's value. `column_map` gives the user's own header for a model-point column."""

    parameters: dict[str, Parameter]
    bases: tuple[str, ...]
    warnings: list[str]
    _shelf: Shelf
    _shipped: dict[str, Setting]
    _entries: dict[str, dict[str, Entry]] = field(default_factory=dict)
    column_map: dict[str, OwnColumn] = field(default_factory=dict)
    left_behind: list[tuple[str, str]] = field(default_factory=list)
    """Each basis and parameter that keeps the workspace's own value, though the user set the best estimate."""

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

    def _entry(self, name: str, basis: str) -> Entry:
        if name not in self.parameters:
            raise InputError(f"There is no parameter {name}. {nearest(name, self.parameters)}")
        if basis not in self.bases:
            raise InputError(f"There is no basis {basis}. {nearest(basis, self.bases)}")
        return self._entries[name].get(basis) or self._entries[name][BEST_ESTIMATE]

    def value(self, name: str, basis: str = BEST_ESTIMATE) -> Any:
        return self._entry(name, basis).value

    def source(self, name: str, basis: str = BEST_ESTIMATE) -> Source:
        return self._entry(name, basis).source

    def same_as(self, other: "Assumptions") -> bool:
        """Whether a formula could not tell the two apart. Tables count only if they are the very same."""
        return self is other or (self.parameters, self.bases, self._entries) == (
            other.parameters,
            other.bases,
            other._entries,
        )

    def as_used(self) -> dict[str, dict[str, Any]]:
        """Each parameter's best estimate and the bases that differ from it, as JSON values."""
        return {
            name: {
                basis: entries[basis].as_used
                for basis in self.bases
                if basis == BEST_ESTIMATE
                or (basis in entries and entries[basis].as_used != entries[BEST_ESTIMATE].as_used)
            }
            for name, entries in self._entries.items()
        }

    def replace(self, name: str, value: object, basis: str = BEST_ESTIMATE, source: str = "") -> "Assumptions":
        """A copy with one value changed and checked. A new best estimate reaches every basis that leaves it blank."""
        self._entry(name, basis)
        changed = copy.copy(self)
        changed.warnings = list(self.warnings)
        changed._shelf = copy.copy(self._shelf)
        changed._shelf.files = dict(self.files)
        changed._entries = self._entries | {name: dict(self._entries[name])}
        key = name if basis == BEST_ESTIMATE else f"{basis}.{name}"
        changed._set(name, basis, Setting(value, Source(source or f"--set {key}={described(value)}")))
        return changed

    def _set(self, name: str, basis: str, setting: Setting) -> None:
        parameter, source = self.parameters[name], setting.source
        value: Any
        try:
            if is_nothing(parameter, setting.value):
                if not parameter.optional:
                    raise InputError("the value is blank. Give one.")
                value = None
            elif parameter.is_table:
                value = self._table(parameter, setting)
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
        self._entries.setdefault(name, {})[basis] = Entry(value, source, as_used)

    def _table(self, parameter: Parameter, setting: Setting) -> AssumptionTable:
        table, users = self._shelf.table(parameter, setting.value, from_cwd=setting.layer is None)
        warnings = list(table.warnings)
        if isinstance(table, MortalityTable):
            # A product that names a table itself allows for its oddities in its cells.
            vouched_for = table is setting.value or (setting.layer is not None and setting.layer.shipped and not users)
            warnings = [] if vouched_for else [*warnings, *table.doubts()]
        shipped = self._shipped[parameter.name].value
        if isinstance(table, Patterns) and users and not is_nothing(parameter, shipped):
            under, _ = self._shelf.table(parameter, shipped, from_cwd=False, shipped_only=True)
            table = table.over(under) if isinstance(under, Patterns) else table
        self.warnings += [warning for warning in warnings if warning not in self.warnings]
        return table


def _options(stack: Stack) -> ReadOptions:
    """The reader's options as they stand. A faulty one is left at its default here, and reported with the rest."""
    chosen: dict[str, Any] = {}
    for name in (option.name for option in fields(ReadOptions) if option.name in stack.parameters):
        parameter, value = stack.parameters[name], stack.settings[name][BEST_ESTIMATE].value
        try:
            if not is_nothing(parameter, value):
                chosen[name] = scalar(parameter, value, chosen.get("date_order", "auto"))
        except InputError:
            continue
    return ReadOptions(**chosen)


def _stack(product: Product, shelf: Shelf, overrides: Mapping[str, object]) -> tuple[Stack, dict[str, Setting]]:
    """All the layers and overrides, and the best estimates as the workspace alone sets them."""
    stack = Stack(product.name)
    shipped: dict[str, Setting] = {}
    for layer in shelf.layers:
        try:
            rows: set[str] = set()
            if path := layer.only or layer.named("parameters"):
                file = shelf.note(layer.open(path))
                options = ReadOptions() if layer.shipped else _options(_trial(stack, overrides))
                sheet = read_sheet(file, options, HEADERS)
                if not layer.shipped:
                    # The file's own rows may say how its numbers are written.
                    trial = copy.deepcopy(stack)
                    trial.lay(sheet, layer)
                    sheet.options = _options(_trial(trial, overrides))
                rows = stack.lay(sheet, layer)
            if not layer.declares:
                stack.adopt(layer, rows)
        except InputError as error:
            stack.problems += error.problems
        if layer.declares:
            shipped = {name: settings[BEST_ESTIMATE] for name, settings in stack.settings.items()}
            if stack.problems:
                raise InputError(stack.problems)
    stack.override(overrides)
    return stack, shipped


def _trial(stack: Stack, overrides: Mapping[str, object]) -> Stack:
    trial = copy.deepcopy(stack)
    trial.override(overrides)
    return trial


def _unused_files(shelf: Shelf) -> list[str]:
    """A warning for each data file in a user's folder that was not read, unless it is a copy of a shipped one."""
    shipped = [path for layer in shelf.layers if layer.shipped for path in layer.files()]
    return [
        f"{(Path(layer.label) / path.name).as_posix()} is not read as an assumption, as no parameter names it. "
        "To use it, name it in parameters.csv or with --set."
        for layer in shelf.layers
        if not layer.shipped
        for path in layer.files()
        if str(path.resolve()) not in shelf.files
        and not any(path.name == own.name and path.read_bytes() == own.read_bytes() for own in shipped)
    ]


def _left_behind(stack: Stack) -> list[tuple[str, str]]:
    def is_users(setting: Setting) -> bool:
        return setting.layer is None or not setting.layer.shipped

    changed = {name: settings for name, settings in stack.settings.items() if is_users(settings[BEST_ESTIMATE])}
    return [(basis, name) for name, settings in changed.items() for basis in settings if not is_users(settings[basis])]


def _other_extrapolation(assumptions: Assumptions) -> list[str]:
    """A warning if Smith-Wilson extends a curve on other parameters than those that its own file states."""
    if "curve_extrapolation" not in assumptions or assumptions.value("curve_extrapolation") != "smith_wilson":
        return []
    curve = assumptions.value("curve")
    return [
        f"{curve.file} was made with {name} {stated:g}, and is extended here with {assumptions.value(name):g}. "
        f"To follow the file, add --set {name}={stated:g}."
        for name, stated in curve.basis
        if not math.isclose(stated, assumptions.value(name))
    ]


def _other_compounding(assumptions: Assumptions) -> list[str]:
    """A warning for each curve whose file says that it compounds otherwise than it is read."""
    if "curve" not in assumptions or "curve_compounding" not in assumptions:
        return []
    pairs = ((assumptions.value("curve", b), assumptions.value("curve_compounding", b)) for b in assumptions.bases)
    return list(dict.fromkeys(doubt for curve, used in pairs if curve for doubt in curve.doubts(used)))


def load_assumptions(
    product: Product, layers: Sequence[str | Path] = (), overrides: Mapping[str, object] | None = None
) -> Assumptions:
    """The workspace's assumptions, then each of the user's layers, then the overrides. Raises all faults at once."""
    shelf = Shelf(find_layers(product, layers), product.table_columns)
    stack, shipped = _stack(product, shelf, overrides or {})
    shelf.options = _options(stack)
    assumptions = Assumptions(stack.parameters, tuple(stack.bases), stack.warnings, shelf, shipped)
    assumptions.left_behind = _left_behind(stack)
    errors = [InputError(stack.problems)] if stack.problems else []
    for name, settings in stack.settings.items():
        for basis, setting in settings.items():
            try:
                assumptions._set(name, basis, setting)
            except InputError as error:
                errors.append(error)
    for layer in shelf.layers:
        try:
            assumptions.warnings += [w for w in carried_warnings(shelf, layer) if w not in assumptions.warnings]
            if path := layer.named("column_map"):
                options = ReadOptions() if layer.shipped else shelf.options
                table = read_table(shelf.note(layer.open(path)), LAYOUT, options=options)
                assumptions.column_map |= read_column_map(table, product)
                assumptions.warnings += table.warnings
        except InputError as error:
            errors.append(error)
    if errors:
        distinct = {str(error): error for error in errors}.values()
        raise InputError([p for error in distinct for p in error.problems], sum(error.count for error in distinct))
    for layer in (layer for layer in shelf.layers if layer.declares):
        for file in ("product.toml", "columns.csv", "table_columns.csv"):
            if (layer.folder / file).is_file():
                shelf.note(layer.open(file))
    assumptions.warnings += _unused_files(shelf) + _other_extrapolation(assumptions) + _other_compounding(assumptions)
    users = [layer for layer in shelf.layers if not layer.shipped]
    if users and not any(layer.only or layer.files() for layer in users):
        assumptions.warnings.append(
            f"{users[0].label} changes nothing: it has no parameters.csv or table, in itself or in {product.name}/."
        )
    return assumptions
