"""The values that one block of points gives its formulas."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fairmark.errors import InputError
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source
from fairmark.inputs.classes.by_point import TableByPoint
from fairmark.inputs.classes.currency import converted, holds_money
from fairmark.inputs.classes.entries import Entry, Statement, settled
from fairmark.inputs.classes.keyed import KeyedTable
from fairmark.inputs.classes.matching import combined
from fairmark.inputs.classes.placing import PARTS, Placing
from fairmark.inputs.formats.faults import Integers

if TYPE_CHECKING:
    from fairmark.inputs.model_points.points import Points

BY_POINT, EACH_POINTS_OWN = "by point", "the row or column that applies to each point"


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


def _spread(parameter: Parameter, values: list[Any], kinds: Integers) -> Any:
    """A value for each point, from that of each kind of point. It stays one value if all have the same."""
    if parameter.is_table:
        if all(value is values[0] for value in values):
            return values[0]
        return TableByPoint(
            file=f"{parameter.name}, {BY_POINT}", name=parameter.name, parts=tuple(values), chosen=kinds
        )
    spread = np.array([np.nan if np.ndim(value) else value for value in values], dtype=float)[kinds]
    for kind in (kind for kind, value in enumerate(values) if np.ndim(value)):
        spread[kinds == kind] = values[kind]
    spread.flags.writeable = False
    return spread if (spread != spread[0]).any() else float(spread[0])


def _joined(parameter: Parameter, parts: list[dict[str, Entry]], kinds: Integers) -> dict[str, Entry]:
    """The value of each point on each basis, from those of each kind of point."""
    found, best = {}, [entries[BEST_ESTIMATE].value for entries in parts]
    for basis in dict.fromkeys(basis for entries in parts for basis in entries):
        values = [entries.get(basis, entries[BEST_ESTIMATE]).value for entries in parts]
        is_best = all(one is other or np.all(one == other) for one, other in zip(values, best, strict=True))
        shown = BY_POINT if is_best else f"{BY_POINT} on {basis}"
        found[basis] = Entry(_spread(parameter, values, kinds), Source(EACH_POINTS_OWN), shown)
    return found


def _by_kind(parameter: Parameter, statement: Statement, points: "Points", placing: Placing) -> dict[str, Entry]:
    choices, own = placing.choices.get(parameter.name, {}), placing.own.get(parameter.name)
    has_own = np.zeros(len(points), dtype=bool) if own is None else ~np.isnan(own)
    kinds, examples = combined([c for c in (*choices.values(), has_own) if (c != c[0]).any()], len(points))
    parts = []
    for kind, row in enumerate(examples.tolist()):
        chosen = {basis: int(held[row]) for basis, held in choices.items()}
        if own is not None and has_own[row]:
            best = _own(parameter, own[kinds == kind], points, placing.headers[parameter.name])
            parts.append(settled(parameter, _stated(statement, chosen) | {BEST_ESTIMATE: best}, statement.shocks))
            continue
        if (key := tuple(chosen.items())) not in statement.settled:
            statement.settled[key] = settled(parameter, _stated(statement, chosen), statement.shocks)
        parts.append(statement.settled[key])
    return parts[0] if len(parts) == 1 else _joined(parameter, parts, kinds)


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
