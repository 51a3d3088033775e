"""Reading a product's assumptions from the workspace, the user's folders and the overrides."""

import copy
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from fairmark.errors import InputError
from fairmark.inputs.assumptions.carried import carried_warnings
from fairmark.inputs.assumptions.layers import Layer, Shelf, find_layers
from fairmark.inputs.assumptions.parameter_files import HEADERS, Setting, Stack
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, is_nothing, is_number, number_of, scalar
from fairmark.inputs.assumptions.values import Assumptions
from fairmark.inputs.classes.entries import Relative, Row, Statement
from fairmark.inputs.classes.roles import FILE, read_roles
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import read_sheet
from fairmark.inputs.formats.table import read_table
from fairmark.inputs.model_points.column_map import LAYOUT, read_column_map
from fairmark.inputs.workspace import Product

__all__ = ["Assumptions", "load_assumptions"]

EXCHANGE_RATES = (Column("currency", "text", key="yes"), Column("rate", minimum=0))
"""The layout of exchange_rates, for a workspace that does not declare it."""

PointColumns: TypeAlias = "Collection[str] | Callable[[Assumptions], Collection[str]]"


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


def _is_same(one: Setting, other: Setting) -> bool:
    if is_number(one.value) and is_number(other.value):
        return number_of(one.value) == number_of(other.value)
    return str(one.value).casefold() == str(other.value).casefold()


def _put_back(
    stack: Stack, layer: Layer, before: dict[str, Setting], shipped: dict[str, Setting]
) -> Iterator[tuple[str, Setting, Setting]]:
    """Where a folder from `fairmark basis` has put the shipped value back in place of an earlier folder's."""
    for name, was in before.items():
        now = stack.settings[name][BEST_ESTIMATE]
        if now is was or was.layer is None or was.layer.declares or name not in shipped:
            continue
        if not (written := layer.as_started()):
            return
        if stack.parameters[name].is_table and (file := str(now.value)) in written:
            with suppress(InputError):  # a missing table is told with the other faults
                if layer.open(file).digest == written[file] and not was.layer.as_started():
                    yield name, was, now
        elif _is_same(now, shipped[name]) and not _is_same(now, was):
            yield name, was, now


def _stack(product: Product, shelf: Shelf, overrides: Mapping[str, object]) -> tuple[Stack, dict[str, Setting]]:
    """All the layers and overrides, and the best estimates as the workspace alone sets them."""
    stack = Stack(product.name, shelf.whole_run)
    shipped: dict[str, Setting] = {}
    undone: list[tuple[str, Setting, Setting]] = []
    for layer in shelf.layers:
        before = {name: settings[BEST_ESTIMATE] for name, settings in stack.settings.items()}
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
        else:
            undone += _put_back(stack, layer, before, shipped)
    stack.override(overrides)
    stack.warnings += [
        f"{now.source}: {name} is still as fairmark basis wrote it, and replaces {was.value} from {was.source.file} "
        f"with {now.value}. To keep the earlier value, remove it from the later folder or give that folder first. "
        f"To confirm the later one, add --set {name}={now.value}."
        for name, was, now in undone
        if name in stack.settings and stack.settings[name][BEST_ESTIMATE] is now
    ]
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

    def stays(name: str, basis: str) -> bool:
        general, rows = stack.settings[name][basis], stack.rows.get(name, {})
        is_moved = is_users(stack.settings[name][BEST_ESTIMATE]) or any(
            is_users(row) and where not in rows.get(basis, {}) for where, row in rows.get(BEST_ESTIMATE, {}).items()
        )
        return is_moved and basis != BEST_ESTIMATE and not is_users(general) and not Relative.read(general.value)

    return [(basis, name) for name, settings in stack.settings.items() for basis in settings if stays(name, basis)]


def _other_extrapolation(assumptions: Assumptions) -> list[str]:
    """A warning if Smith-Wilson extends a curve on other parameters than those that its own file states."""
    if "curve_extrapolation" not in assumptions or assumptions.value("curve_extrapolation") != "smith_wilson":
        return []
    return [
        f"{curve.file} was made with {name} {stated:g}, and is extended here with {assumptions.value(name):g}. "
        f"To follow the file, add --set {name}={stated:g}."
        for curve in assumptions.statement("curve").tables(BEST_ESTIMATE)
        for name, stated in curve.basis
        if not any(math.isclose(stated, entry.value) for entry in assumptions.statement(name).entries(BEST_ESTIMATE))
    ]


def _other_compounding(assumptions: Assumptions) -> list[str]:
    """A warning for each curve whose file says that it compounds otherwise than it is read."""
    if "curve" not in assumptions or "curve_compounding" not in assumptions:
        return []
    curves, compounding = assumptions.statement("curve"), assumptions.statement("curve_compounding")
    found: list[str] = []
    for basis in assumptions.bases:
        used = [entry.value for entry in compounding.entries(basis) or compounding.entries(BEST_ESTIMATE)]
        for curve in curves.tables(basis):
            doubts = [list(curve.doubts(each)) for each in used if isinstance(each, str)]
            fewest = min(doubts or [[]], key=len)
            found += fewest
    return list(dict.fromkeys(found))


def _state(assumptions: Assumptions, stack: Stack, name: str) -> list[InputError]:
    """Check all that is said of one parameter, and give the faults."""
    errors = []

    def checked(settings: Mapping[Any, Setting], basis: str = "") -> dict[Any, Any]:
        entries = {}
        for key, setting in settings.items():
            try:
                entries[key] = assumptions._checked(name, basis or key, setting)
            except InputError as error:
                errors.append(error)
        return entries

    general = checked(stack.settings[name])
    rows = {
        basis: tuple(Row(*pair) for pair in checked(settings, basis).items())
        for basis, settings in stack.rows.get(name, {}).items()
        if basis == BEST_ESTIMATE or basis in general or any(each.value != Relative() for each in settings.values())
    }
    try:
        if not errors:
            assumptions._state(name, Statement(general, rows))
    except InputError as error:
        errors.append(error)
    return errors


def _labels(listed: str | None) -> frozenset[str]:
    """The names in carried_columns. Any of | , and ; parts them."""
    return frozenset(filter(None, map(squash, re.split(r"[|,;]", listed or ""))))


def _read_beside(product: Product, assumptions: Assumptions, shelf: Shelf) -> list[InputError]:
    """Read each folder's column map and the warnings that it carries, and give the faults."""
    errors = []
    for layer in shelf.layers:
        try:
            assumptions.warnings += [w for w in carried_warnings(shelf, layer) if w not in assumptions.warnings]
            if path := layer.named("column_map"):
                options = ReadOptions() if layer.shipped else shelf.options
                table = read_table(shelf.note(layer.open(path)), LAYOUT, options=options)
                assumptions.column_map |= read_column_map(table, product, [*assumptions.parameter_columns, "currency"])
                assumptions.warnings += table.warnings
        except InputError as error:
            errors.append(error)
    return errors


def load_assumptions(
    product: Product,
    layers: Sequence[str | Path] = (),
    overrides: Mapping[str, object] | None = None,
    point_columns: PointColumns = (),
) -> Assumptions:
    """The workspace's assumptions, then each of the user's layers, then the overrides. Raises all faults at once.

    `point_columns` names the undeclared model-point columns, by which tables may be keyed too. It may be a function
    that finds them, which is given the assumptions before any table is read.
    """
    roles = read_roles(product)
    table_columns = {"exchange_rates": EXCHANGE_RATES} | product.table_columns
    shelf = Shelf(find_layers(product, layers), table_columns, whole_run=roles.whole_run)
    stack, shipped = _stack(product, shelf, overrides or {})
    shelf.options = _options(stack)
    declared = {column.name: column.unit for column in product.columns}
    assumptions = Assumptions(
        stack.parameters, tuple(stack.bases), stack.warnings, shelf, shipped, roles=roles, column_units=declared
    )
    tables = [name for name, parameter in stack.parameters.items() if parameter.is_table]
    faults = {name: _state(assumptions, stack, name) for name in stack.parameters if name not in tables}
    beside = _read_beside(product, assumptions, shelf)
    if "carried_columns" in faults and not faults["carried_columns"]:
        shelf.labels = _labels(assumptions.value("carried_columns"))
    if callable(point_columns):
        point_columns = () if stack.problems or beside or any(faults.values()) else point_columns(assumptions)
    shelf.keys = frozenset(map(squash, [*declared, *point_columns]))
    faults |= {name: _state(assumptions, stack, name) for name in tables}
    errors = [InputError(stack.problems)] if stack.problems else []
    errors += [*(error for name in stack.parameters for error in faults[name]), *beside]
    if errors:
        distinct = {str(error): error for error in errors}.values()
        raise InputError([p for error in distinct for p in error.problems], sum(error.count for error in distinct))
    assumptions.left_behind = _left_behind(stack)
    for layer in (layer for layer in shelf.layers if layer.declares):
        for file in ("product.toml", "columns.csv", "table_columns.csv", FILE):
            if (layer.folder / file).is_file():
                shelf.note(layer.open(file))
    assumptions.warnings += _unused_files(shelf) + _other_extrapolation(assumptions) + _other_compounding(assumptions)
    users = [layer for layer in shelf.layers if not layer.shipped]
    if users and not any(layer.only or layer.files() for layer in users):
        assumptions.warnings.append(
            f"{users[0].label} changes nothing: it has no parameters.csv or table, in itself or in {product.name}/."
        )
    return assumptions
