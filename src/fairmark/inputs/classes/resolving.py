"""The values that one block of points gives its formulas."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fairmark.errors import InputError
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source
from fairmark.inputs.classes.currency import converted, holds_money
from fairmark.inputs.classes.entries import Entry, Statement, settled
from fairmark.inputs.classes.keyed import KeyedTable
from fairmark.inputs.classes.matching import combined
from fairmark.inputs.classes.placing import PARTS, Placing

if TYPE_CHECKING:
    from fairmark.inputs.model_points.points import Points

BY_POINT = "by point"


def _chosen(statement: Statement, basis: str, choice: int) -> Entry | None:
    row, part = divmod(choice, PARTS)
    entry = statement.rows[basis][row - 1].entry if row else statement.general.get(basis)
    if entry is None or not isinstance(entry.value, KeyedTable):
        return entry
    note = ", ".join(filter(None, [entry.source.note, f"the rows for {entry.value.wheres[part] or 'any other point'}"]))
    return replace(entry, value=entry.value.parts[part], source=replace(entry.source, note=note))


def _stated(statement: Statement, choices: dict[str, int]) -> dict[str, Entry]:
    found = {basis: _chosen(statement, basis, choices.get(basis, 0)) for basis in (*statement.general, *choices)}
    return {basis: entry for basis, entry in found.items() if entry is not None}


def _own(parameter: Parameter, values: Any, points: "Points", header: str) -> Entry:
    """The best estimate that a column gives some points."""
    if (values != values[0]).any():
        return Entry(values, Source(points.file, column=f"column {header}"), BY_POINT)
    value = int(values[0]) if parameter.type == "integer" else float(values[0])
    return Entry(value, Source(points.file, int(points.lines[0]) if len(points) == 1 else None, header), value)


def _joined(parts: list[tuple[Any, dict[str, Entry]]], length: int) -> dict[str, Entry]:
    """A vector on each basis, from the values of the points under each mask."""
    found = {}
    for basis in dict.fromkeys(basis for _, entries in parts for basis in entries):
        values = np.empty(length)
        for rows, entries in parts:
            values[rows] = entries.get(basis, entries[BEST_ESTIMATE]).value
        values.flags.writeable = False
        value: Any = values if (values != values[0]).any() else float(values[0])
        is_best = basis == BEST_ESTIMATE or np.array_equal(value, found[BEST_ESTIMATE].value)
        shown = BY_POINT if is_best else f"{BY_POINT} on {basis}"
        found[basis] = Entry(value, Source("the row or column that applies to each point"), shown)
    return found


def _by_kind(parameter: Parameter, statement: Statement, points: "Points", placing: Placing) -> dict[str, Entry]:
    choices, own = placing.choices.get(parameter.name, {}), placing.own.get(parameter.name)
    has_own = np.zeros(len(points), dtype=bool) if own is None else ~np.isnan(own)
    kinds, examples = combined([c for c in (*choices.values(), has_own) if (c != c[0]).any()], len(points))
    order = np.argsort(kinds, kind="stable")
    parts = []
    for rows in np.split(order, np.cumsum(np.bincount(kinds))[:-1]):
        stated = _stated(statement, {basis: int(held[rows[0]]) for basis, held in choices.items()})
        if own is not None and has_own[rows[0]]:
            stated[BEST_ESTIMATE] = _own(parameter, own[rows], points, placing.headers[parameter.name])
        parts.append((rows, settled(parameter, stated, statement.shocks)))
    return parts[0][1] if len(examples) == 1 else _joined(parts, len(points))


def stated_for(name: str, statement: Statement, points: "Points") -> Statement:
    """What is said of a parameter for the first of some points, with no conditions left."""
    choices = {} if points.placing is None else points.placing.choices.get(name, {})
    return Statement(_stated(statement, {basis: int(held[0]) for basis, held in choices.items()}))


def _in_reporting_currency(parameter: Parameter, entry: Entry, rates: Any) -> Entry:
    if not holds_money(parameter, entry.value):
        return entry
    rate = rates if (rates != rates[0]).any() else float(rates[0])
    note = f"converted at {'its exchange rate' if np.ndim(rate) else f'{rate:.10g}'}"
    source = replace(entry.source, note=", ".join(filter(None, [entry.source.note, note])))
    return replace(entry, value=converted(entry.value, rate), source=source)


def resolve(
    parameter: Parameter, statement: Statement, general: dict[str, Entry], points: "Points", converts: bool
) -> dict[str, Entry]:
    """A parameter's value on each basis for the points of one class. It is a vector only where they differ."""
    placing = points.placing
    if placing is None:
        if statement.has_classes:
            raise InputError(f"{parameter.name} differs by point, and these points have not been classified.")
        return general
    is_varied = parameter.name in placing.choices or parameter.name in placing.own
    entries = _by_kind(parameter, statement, points, placing) if is_varied else general
    if placing.rates is None or not converts or not any(holds_money(parameter, e.value) for e in entries.values()):
        return entries
    return {basis: _in_reporting_currency(parameter, entry, placing.rates) for basis, entry in entries.items()}
