"""Giving each point its rows, its parts of keyed tables, its own values and its exchange rate."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Source
from fairmark.inputs.classes.currency import converted_points, exchange_rates, holds_money
from fairmark.inputs.classes.entries import Row, Statement
from fairmark.inputs.classes.keyed import KeyedTable
from fairmark.inputs.classes.matching import NONE, Matcher, combined
from fairmark.inputs.classes.placing import PARTS, Placing, takes_general
from fairmark.inputs.classes.where import Where
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Mask, Values, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.model_points.points import Points

MOST_CLASSES = 10_000
NAMED_ROWS = 3
SEX_OF = {"male": "M", "female": "F"}


@dataclass
class _Sorter:
    """Gathers what the points take, parameter by parameter."""

    matcher: Matcher
    assumptions: Assumptions
    choices: dict[str, dict[str, Integers]] = field(default_factory=dict)
    own: dict[str, Floats] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    idle: dict[tuple[str, int | None], Row] = field(default_factory=dict)

    @property
    def points(self) -> Points:
        return self.matcher.points

    def _whom(self, mask: Mask) -> str:
        row, count = int(mask.argmax()), int(mask.sum())
        more = f" and {count - 1:,} more" if count > 1 else ""
        return f"point {self.points.id_of(row)} ({self.points.file}, line {self.points.lines[row]}){more}"

    def _needing(self, name: str) -> Mask:
        """The valid points that may read a parameter. A table for one sex is not needed for the other."""
        sex = SEX_OF.get(name.rpartition("_")[2])
        if sex is None or not self.assumptions.parameters[name].is_table or "sex" not in self.points.names:
            return self.matcher.valid
        columns = [column for column in self.points.names if column.startswith("sex")]
        return self.matcher.valid & self.matcher.meeting_any([f"{column}={sex}" for column in columns])

    def _try(self, where: Where, source: Source) -> None:
        """Refuse conditions that cannot be tried, at the place where they are written."""
        try:
            self.matcher.holds(where, np.zeros(0, dtype=np.int64))
        except InputError as error:
            placed = [p if p.file else Problem(p.message, source.file, source.line) for p in error.problems]
            raise InputError(placed) from None

    def read_column(self, name: str, statement: Statement) -> None:
        """Take a point's best estimate from the column that is named like the parameter."""
        column = self.assumptions.parameter_columns.get(statement.column or name)
        if column is None or statement.column == "":
            return
        found = self.points.numbers_of(column)
        if found and squash(found[1]) not in self.assumptions.labels:
            self.own[name], self.headers[name], faults, warnings = found
            if statement.column is None:
                self.faults += faults
                self.matcher.warnings += warnings
                self.matcher.valid &= ~self.points.but([], (), faults).invalid

    def _rows(self, name: str, rows: tuple[Row, ...]) -> Integers:
        for row in rows:
            self._try(row.where, row.entry.source)
        match = self.matcher.match([row.where for row in rows])
        if match.tie:
            point, first, second = match.tie
            one, other = rows[first], rows[second]
            message = (
                f"{name} has two rows for {self._whom(np.arange(len(self.points)) == point)}, with as many conditions "
                f"each: {shown(str(other.where))} here, and {shown(str(one.where))} at "
                f"{one.entry.source.file}, line {one.entry.source.line}. Make them exclude each other, or add a row "
                "with the conditions of both."
            )
            raise InputError(Problem(message, other.entry.source.file, other.entry.source.line))
        unmet = (row for row, is_met in zip(rows, match.met, strict=True) if not is_met)
        self.idle |= {(row.entry.source.file, row.entry.source.line): row for row in unmet}
        return match.chosen + 1

    def _parts(self, name: str, table: KeyedTable, among: Mask) -> Integers:
        lines = [None if part.lines is None else int(part.lines.min()) for part in table.parts]
        for where, line in zip(table.wheres, lines, strict=True):
            self._try(where, Source(table.file, line))
        match = self.matcher.match(table.wheres, among)
        if match.tie:
            point, first, second = match.tie
            message = (
                f"{self._whom(np.arange(len(among)) == point)} fits both {shown(str(table.wheres[first]))} and "
                f"{shown(str(table.wheres[second]))}. Make the keys exclude each other."
            )
            raise InputError(Problem(message, table.file, lines[second]))
        if len(lacking := np.flatnonzero((match.chosen == NONE) & among & self._needing(name))):
            header = " and ".join(self.matcher.attribute(key).header for key in table.keys)
            wording = f"{table.file} has no rows for {{}}. Add them, or rows with a blank key for all other points."
            if not any(fault.wording == wording for fault in self.faults):
                self.faults.append(
                    self.points.fault(lacking, header, wording, self.matcher.values_of(table.keys, lacking))
                )
        return np.maximum(match.chosen, 0)

    def choose(self, name: str, statement: Statement) -> None:
        """Find the row, and the part of its table, that each point takes on each basis."""
        for basis in dict.fromkeys([*statement.general, *statement.rows]):
            rows = statement.rows.get(basis, ())
            entries = [statement.general.get(basis), *(row.entry for row in rows)]
            keyed = {n: e.value for n, e in enumerate(entries) if e is not None and isinstance(e.value, KeyedTable)}
            if not rows and not keyed:
                continue
            chosen = self._rows(name, rows) if rows else np.zeros(len(self.points), dtype=np.int64)
            choice = chosen * PARTS
            for number, table in keyed.items():
                if (among := chosen == number).any():
                    choice += among * self._parts(name, table, among)
            self.choices.setdefault(name, {})[basis] = scratch.kept(choice)

    def doubts(self, placing: Placing) -> Iterator[str]:
        """Rows that no point takes, points that no row of the user's matches, and settings that miss some points."""
        if idle := list(self.idle.values()):
            places = [f"{r.entry.source.file}, line {r.entry.source.line} ({shown(str(r.where))})" for r in idle]
            more = f"; and {len(idle) - NAMED_ROWS:,} more" if len(idle) > NAMED_ROWS else ""
            yield f"No point matches the row at {'; '.join(places[:NAMED_ROWS])}{more}. Check its where, or remove it."
        for name in dict.fromkeys([*self.choices, *self.own]):
            statement = self.assumptions.statement(name)
            general, rest = statement.general[BEST_ESTIMATE], self._needing(name) & takes_general(placing, name)
            is_users = name in self.own or any(not row.entry.shipped for row in statement.rows.get(BEST_ESTIMATE, ()))
            if general.shipped and is_users and rest.any():
                gap = f"{self.headers[name]} is blank" if name in self.own else f"No row of yours for {name} matches"
                yield (
                    f"{gap} for {self._whom(rest)}, so the shipped value applies: "
                    f"{'none' if general.as_used is None else general.as_used}. Add a row for {name} with no where."
                )
            elif general.source.file.startswith("--set") and (missed := self._needing(name) & ~rest).any():
                cause = f"the column {self.headers[name]}" if name in self.own else "a row with a where"
                yield f"{general.source} does not reach {self._whom(missed)}, for which {cause} gives the value."

    def classes(self, rates: Floats | None) -> tuple[Integers, int]:
        """Number the sets of points that share all that their formulas cannot take as a vector."""
        assumptions, columns, causes = self.assumptions, list[Values](), []
        for name in dict.fromkeys([*self.choices, *self.own]):
            if not assumptions.is_by_point(name):
                columns += [*self.choices.get(name, {}).values(), *([self.own[name]] if name in self.own else [])]
                causes.append(name)
        if rates is not None and any(not assumptions.is_by_point(name) for name in self._amounts()):
            columns.append(rates)
        classes, examples = combined(columns, len(self.points))
        if len(examples) > MOST_CLASSES:
            raise InputError(
                f"{', '.join(causes)} cut {self.points.file} into {len(examples):,} classes, which are valued one by "
                f"one, and the limit is {MOST_CLASSES:,}. Round or band the values."
            )
        return classes, len(examples)

    def _amounts(self) -> Iterator[str]:
        """The parameters that hold money for any point."""
        for name, parameter in self.assumptions.parameters.items():
            statement = self.assumptions.statement(name)
            values = [entry.value for basis in self.assumptions.bases for entry in statement.entries(basis)]
            values += [table for basis in self.assumptions.bases for table in statement.tables(basis)]
            values += [1.0] * (name in self.own or bool(statement.shocks))
            if name not in self.assumptions.roles.book_amounts and any(holds_money(parameter, v) for v in values):
                yield name


def classify(points: Points, assumptions: Assumptions) -> Points:
    """The points with what each takes from these assumptions, and with their amounts in the reporting currency.

    A fault of the assumptions raises InputError. Those of single points wait in `problems()`.
    """
    if points.placing is not None:
        if points.placing.as_read is None:
            return points
        points = points.placing.as_read.take(points.placing.rows)
    sorter = _Sorter(matcher := Matcher.under(points, assumptions), assumptions)
    for name in assumptions.parameters:
        statement = assumptions.statement(name)
        sorter.read_column(name, statement)
        if statement.has_classes:
            sorter.choose(name, statement)
    rates, rate_lines, faults = exchange_rates(matcher, assumptions) or (None, None, [])
    warnings = [*points.warnings, *matcher.warnings]
    read = points.headers_read | matcher.headers | set(sorter.headers.values())
    if not sorter.choices and not sorter.own and rates is None:
        return points if (warnings, read) == (points.warnings, points.headers_read) else points.but(warnings, read)
    classes, count = sorter.classes(rates)
    rows = scratch.kept(np.arange(len(points)))
    placing = Placing(classes, sorter.choices, sorter.own, sorter.headers, rates, rate_lines, count > 1, points, rows)
    placed = replace(points.but([*warnings, *sorter.doubts(placing)], read, sorter.faults + faults), placing=placing)
    return placed if rates is None else converted_points(placed, rates, assumptions.column_units)
