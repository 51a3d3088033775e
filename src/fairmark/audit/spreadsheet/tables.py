"""Assumption tables as formulas see them, with a term for each entry."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import LEDGER, NeedsDraws
from fairmark.audit.spreadsheet.symbolic import Symbolic, each, lift, wrapped
from fairmark.audit.spreadsheet.terms import Choice, Form, Leaf, Span, Term
from fairmark.inputs import AssumptionTable, Curve, MortalityTable, Patterns, ScenarioSet, Table
from fairmark.inputs.assumptions.improvement import ImprovementScale

_OF_LAYOUT = {
    *("basic", "file", "lines", "warnings", "names", "columns", "filled", "given", "kind", "flat", "terms"),
    *("first_age", "last_age", "select_years", "age_basis", "holds_younger", "holds_older"),
}
"""What a formula can ask of a table without learning any of its values. So is any array of whole numbers."""

_BY_AGE, _BY_AGE_AND_YEAR = Form("INDEX({},MATCH({},{},0))"), Form("INDEX({},MATCH({},{},0),{})")


@dataclass
class Sheet:
    """A table as the workbook shows it. A `Leaf` is an entry that formulas read, and anything else is a label."""

    columns: dict[str, list[Any]] = field(default_factory=dict)


class TableView:
    """Stands in for a table. Whatever has no terms is passed on to the real one, which fixes the table."""

    def __init__(self, real: AssumptionTable, bit: int, rebound: Callable[..., Any], only: Any = None) -> None:
        self.real, self.bit, self._rebound, self._only = real, bit, rebound, only
        self.sheet = Sheet()

    def _leaves(self, values: NDArray[Any], where: Any = True) -> Symbolic:
        def leaf(value: float, is_entry: bool) -> Any:
            return Leaf(value, self.bit) if is_entry else value

        return Symbolic(values, np.frompyfunc(leaf, 2, 1)(values, where))

    @cached_property
    def _held(self) -> dict[str, Any]:
        """The attributes that have terms."""
        table, columns = self.real, {name: values.tolist() for name, values in self.real.content().items()}
        held: dict[str, Any] = {}
        if isinstance(table, Curve | ImprovementScale):
            held["values"] = self._leaves(table.values) if self._only is None else Symbolic(table.values, [self._only])
            columns[table.kind if isinstance(table, Curve) else "improvement"] = list(held["values"].terms)
        elif isinstance(table, Patterns):
            within = np.arange(table.period_shares.shape[1]) < table.period_counts[:, None]
            held["period_shares"] = self._leaves(table.period_shares, within)
            held |= {"shares": held["period_shares"]} if table.is_yearly else {}
            columns["share"] = list(held["period_shares"].terms[within])
        elif isinstance(table, MortalityTable):
            held["values"] = self._leaves(table.values)
            columns = self._by_age(table, held["values"])
        elif isinstance(table, Table):
            held["values"] = {name: wrapped(values) for name, values in table.values.items()}
            for name in (one.name for one in table.columns if one.type in ("number", "rate") and not one.key):
                held["values"][name] = self._leaves(table[name], table.given(name))
                shown = zip(held["values"][name].terms, columns[name], strict=True)
                columns[name] = [term if isinstance(term, Term) else value for term, value in shown]
        self.sheet.columns = columns
        return held

    def _by_age(self, table: MortalityTable, rates: Symbolic) -> dict[str, list[Any]]:
        """A row for each age and a column for each select year. A select rate that is not given is the ultimate one."""
        ages = np.arange(table.first_age, table.ages.max() + 1)
        columns: dict[str, list[Any]] = {"age": [Leaf(age, 0) for age in ages.tolist()]}
        for year in range(table.select_years + 1):
            is_ultimate, column = year == table.select_years, list[Any]()
            for entry in table._entry(ages, year).tolist():
                term = rates.terms[entry] if entry >= 0 else math.nan
                is_own = entry >= 0 and (is_ultimate or table.durations[entry] == year)
                column.append(term if is_own else Term(terms.ITSELF, (term,), terms.value_of(term)))
            columns["q" if is_ultimate else f"q, duration {year}"] = column
        return columns

    @cached_property
    def _grid(self) -> tuple[Span, Span]:
        ages, *rates = self.sheet.columns.values()
        return Span(ages), Span((rate for row in zip(*rates, strict=True) for rate in row), len(rates))

    def _rate(self, age: Any, duration: Any) -> Symbolic:
        table: Any = self.real
        entries, age, duration = self._held["values"].terms, lift(age).astype(int), lift(duration).astype(int)
        ages, grid = self._grid

        def look_up(_: float, entry: int, age: Any, duration: Any) -> Any:
            chosen = entries[entry] if entry >= 0 else math.nan
            if not table.select_years:
                return Choice(_BY_AGE, (grid, age, ages), chosen, terms.inputs_of([age]))
            year = terms.extreme(terms.LEAST, [terms.extreme(terms.GREATEST, [duration, 0]), table.select_years])
            args = (grid, age, ages, terms.add(year, 1))
            return Choice(_BY_AGE_AND_YEAR, args, chosen, terms.inputs_of([age, duration]))

        bare = age.value, duration.value
        return each(look_up, table.rate(*bare), Symbolic(table._entry(*bare)), age, duration)

    def __getattr__(self, name: str) -> Any:
        real = getattr(self.real, name)
        if isinstance(self.real, ScenarioSet) and name in ("values", "ids"):
            raise NeedsDraws
        if name in _OF_LAYOUT or (isinstance(real, np.ndarray) and real.dtype.kind == "i"):
            return wrapped(real)
        if name in self._held:
            return self._held[name]
        if name == "rate" and isinstance(self.real, MortalityTable):
            return self._rate
        if isinstance(declared := getattr(type(self.real), name, None), property):
            return self._rebound(declared.fget)(self)
        if inspect.ismethod(real) and real.__self__ is self.real:
            return partial(self._rebound(real.__func__), self)
        LEDGER.get().hold(self.bit, f"sets {name}, which is read")
        return real

    def __getitem__(self, column: str) -> Any:
        self.real[column]  # type: ignore[index]  # refuses a column that is not there
        return self._held["values"][column]

    def __len__(self) -> int:
        return len(self.real)  # type: ignore[arg-type]

    def __bool__(self) -> bool:
        return bool(self.real)
