"""Where a leaf's value came from, in words that lead to the place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fairmark.audit.values import spans
from fairmark.engine.job import Job
from fairmark.inputs import Assumptions, AssumptionTable, Column, Patterns, Points
from fairmark.inputs.classes.currency import RATES, is_money
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.model_points.derived import VALUATION_DATE, date_columns
from fairmark.printable import quoted

NAMED_POINTS = 3
SUMS = ("total", "total_of")


def line_call(line: str, *args: int) -> str:
    """A line's name as a call: "profit:fair_value" at 3 is profit('fair_value', 3)."""
    cell, *first = line.split(":", 1)
    return f"{cell}({', '.join(map(repr, [*first, *args]))})"


def place(file: str, lines: Iterable[int]) -> str:
    """Some lines of a file."""
    which = spans(lines)
    return f"{file}, line{'' if which.isdecimal() else 's'} {which}"


def table_place(table: AssumptionTable) -> str:
    """The files and lines that hold a table."""
    if not isinstance(table, Patterns):
        return table.file if table.lines is None else place(table.file, table.lines)
    lines: dict[str, list[int]] = {}
    for pattern in table.by_name.values():
        lines.setdefault(pattern.file, []).extend(pattern.lines)
    return "; ".join(place(file, held) for file, held in lines.items())


def parameter_source(assumptions: Assumptions, name: str, basis: str) -> str:
    """The cell of a parameters file, or the option, that set a parameter, with the conditions of its row."""
    source = assumptions.source(name, basis)
    return str(replace(source, column=f"column {source.column}") if source.line else source)


@dataclass(frozen=True)
class Sources:
    """Names the inputs of one point, or the sums over the points of a group."""

    job: Job
    points: Points

    def of(self, cell: str, args: Sequence[Any]) -> str:
        """The source of a cell that reads the points or their sums."""
        if (source_of := getattr(self.points, "source_of", None)) and (source := source_of(cell, args)):
            return f"{source}{self._conversion()}"
        if cell in ("field", "given", "point_id"):
            source = self._column(args[0] if args else cell, is_value=cell != "given")
            return source + self._conversion(args[0]) if cell == "field" else source
        if cell in SUMS:
            call = line_call(*args)
            return f"{call} summed over {self._whom}. Carry on with --point {self._first} --cell {quoted(call)}"
        if cell == "point_values":
            return f"{args[0]} of every point of {self.points.file}. Carry on with --point {self._first}"
        if cell == "book_size":
            return f"size() summed over every point of {self.points.file}"
        return f"the points of {self.points.file}"

    @cached_property
    def _first(self) -> str:
        return quoted(str(self.points.ids[0]))

    @cached_property
    def _whom(self) -> str:
        count, ids = len(self.points), ", ".join(self.points.ids[:NAMED_POINTS])
        more = f" and {count - NAMED_POINTS:,} more" if count > NAMED_POINTS else ""
        return f"{count:,} point{'s' * (count > 1)} of {self.points.file} ({ids}{more})"

    @property
    def _place(self) -> str:
        return f"{self.points.file}, line {self.points.lines[0]}"

    @cached_property
    def _written(self) -> dict[str, str]:
        """The point's row as the file has it."""
        return {str(header): text or "" for header, text in self.points.rejected_frame([0]).iloc[0].items()}

    def _column(self, name: str, is_value: bool) -> str:
        column = next((one for one in self.job.product.columns if one.name == name), Column(name, default="absent"))
        header, given = self.points.header(name), self.points.given(name)[0]
        if given and header in self._written:
            return f"{self._place}, column {header}"
        if given and column.from_dates:
            unit, start, end = column.from_dates.split()
            return f"{self._place}, completed {unit} from {self._date(start)} to {self._date(end)}"
        gap = f"column {header} is blank" if header in self._written else f"there is no column {name}"
        return f"{self._place}: {gap}{self._stand_in(column) if is_value else ''}"

    def _conversion(self, column: str = "") -> str:
        """The rate at which an amount was put into the reporting currency, if it was."""
        placing, units = self.points.placing, {each.name: each.unit for each in self.job.product.columns}
        if placing is None or placing.rates is None or placing.rate_lines is None:
            return ""
        table = f"{self.job.assumptions.value(RATES).file}, line {placing.rate_lines[0]}"
        return (
            f", converted at {placing.rates[0]:.10g} ({table})" if not column or is_money(units.get(column, "")) else ""
        )

    def _stand_in(self, column: Column) -> str:
        if column.default in ("none", "absent"):
            return ", and it has no default"
        return f", so the default of {column.default} in columns.csv stands in"

    def _date(self, name: str) -> str:
        assumptions, columns = self.job.assumptions, self.job.product.columns
        if name == VALUATION_DATE and (stated := assumptions.options.valuation_date):
            return f"{stated} ({parameter_source(assumptions, name, assumptions.bases[0])})"
        column = next(column for column in (*columns, *date_columns(columns)) if column.name == name)
        own = [assumptions.column_map[name].header] if name in assumptions.column_map else column.headers
        header = next((header for header in self._written if squash(header) in map(squash, own)), None)
        return name if header is None else f"{self._written[header]} (column {header})"
