"""The valuations that lead from one run to another, one change at a time.

A run has parts: its formulas, each parameter, and its points. A folder holds the parameters' values, but only hashes
of formulas, tables and points, so those are at hand only while some file still matches. A part that is gone as run A
used it changes first, and one that is gone as run B used it changes last: the folders hold the values at both ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairmark.analysis.differences import as_used, points_change, rows_of, value_key
from fairmark.analysis.recorded import Recorded
from fairmark.engine.job import Job, product_model
from fairmark.engine.run import READER_OPTIONS, run_job
from fairmark.engine.schedule import Compute
from fairmark.errors import FairmarkError
from fairmark.inputs import BEST_ESTIMATE, Assumptions, Product, load_assumptions
from fairmark.inputs.classes.entries import Statement
from fairmark.inputs.model_points.derived import VALUATION_DATE
from fairmark.kit import ROUNDING

MEASURES = ["bel", "mvm", "fair_value", "profit_npv"]
FORMULAS, POINTS = "formulas", "points"
# The formulas' text, the points, and each parameter's value by basis.
Parts = dict[str, Any]


@dataclass(frozen=True)
class Values:
    """The total of one valuation, and its points on their own."""

    total: "pd.Series[float]"
    points: pd.DataFrame

    @classmethod
    def of(cls, summary: pd.DataFrame, points: pd.DataFrame) -> "Values":
        """Take them from a run's tables."""
        return cls(summary[MEASURES].astype(float).iloc[-1], points.set_index("point_id")[MEASURES].astype(float))

    def is_close(self, other: "Values") -> bool:
        """Whether two totals differ by rounding alone."""
        return bool(np.allclose(self.total, other.total, rtol=0, atol=ROUNDING * self.total.abs().max()))

    def has_points_of(self, other: "Values") -> bool:
        """Whether two valuations are of the same point ids, in any order."""
        return len(self.points) == len(other.points) and bool(self.points.index.isin(other.points.index).all())


class Stage(NamedTuple):
    """A valuation, and the parts that changed on the way to it."""

    changed: list[str]
    values: Values


class Side:
    """One run: its recorded values, and whatever of its formulas, assumptions and points can still be read."""

    def __init__(self, record: Recorded) -> None:
        self.folder, self.manifest = record.folder, record.manifest
        self.values = Values.of(record.table("summary", *MEASURES), record.table("points", *MEASURES))
        self.product: Product | None = None
        self.assumptions: Assumptions | None = None
        self.files: Parts = {}
        # Each line needs those before it, and the first that fails leaves the rest not at hand.
        with suppress(FairmarkError):
            self.product = product = record.product()
            with suppress(FairmarkError):
                self.assumptions = record.assumptions(product)
            self.assumptions = self.assumptions or load_assumptions(product)
            if record.has_its_formulas():
                self.files[FORMULAS] = product_model(product)
            job, now = record.job(product, self.assumptions)
            if not points_change(self.manifest, now):
                self.files[POINTS] = job.points

    def parts(self, declared: Assumptions, tables: dict[str, Any]) -> Parts:
        """Its parts that are at hand, given the tables that can be had by their hashes."""
        found = dict(self.files)
        for name in (name for name in declared.parameters if name in self.manifest["parameters"]):
            with suppress(KeyError):
                found[name] = self._statement(name) or {b: self._value(name, b, tables) for b in declared.bases}
        return found

    def _statement(self, name: str) -> Statement | None:
        """All that was said of a parameter that has rows with conditions. Raises KeyError if the files now differ."""
        if not (rows := rows_of(self.manifest, name)):
            return None
        if self.assumptions is None or self.assumptions.rows_as_used()[name] != rows:
            raise KeyError(name)
        return self.assumptions.statement(name)

    def _value(self, name: str, basis: str, tables: dict[str, Any]) -> Any:
        used = as_used(self.manifest, name, basis)
        is_named_table = name in self.manifest["inputs"]["tables"] and isinstance(used, str)
        return tables[value_key(self.manifest, name, basis)] if is_named_table else used


def _tables(*sides: Side) -> dict[str, Any]:
    """Every table that the sides' files give now, by the hash of its content."""
    return {
        table.digest: table
        for held in (side.assumptions for side in sides if side.assumptions)
        for name, parameter in held.parameters.items()
        for basis in held.bases
        if parameter.is_table and (table := held.value(name, basis)) is not None
    }


@dataclass
class AnalysisOfChange:
    """From run A to run B, valued as the product and with the declarations of a run whose formulas are at hand."""

    a: Side
    b: Side
    product: Product
    declared: Assumptions
    compute: Compute

    def _value(self, parts: Parts) -> Values | None:
        """The values on these parts. None if they do not fit together, or leave out points that neither run did."""
        assumptions = self.declared
        try:
            for name in (name for name in assumptions.parameters if name in parts and name not in READER_OPTIONS):
                if isinstance(parts[name], Statement):
                    assumptions = assumptions.restated(name, parts[name])
                    continue
                assumptions = assumptions.restated(name, replace(assumptions.statement(name), rows={}))
                for basis, value in parts[name].items():
                    if assumptions.value(name, basis) != value:
                        assumptions = assumptions.replace(name, value, basis)
            # The date is read with the points, but formulas read it too, as mortality improvement does.
            dated = self.a if parts[POINTS] is self.a.files.get(POINTS) else self.b
            if VALUATION_DATE in assumptions and VALUATION_DATE in dated.manifest["parameters"]:
                assumptions = assumptions.replace(
                    VALUATION_DATE, as_used(dated.manifest, VALUATION_DATE, BEST_ESTIMATE)
                )
            job = Job(self.product, parts[FORMULAS], assumptions, parts[POINTS], skip_invalid=True)
            results = run_job(job, self.compute)
        except FairmarkError:
            return None
        values = Values.of(results.summary, results.points)
        return values if any(values.has_points_of(side.values) for side in (self.a, self.b)) else None

    def stages(self, old: Parts, new: Parts, changed: list[str]) -> Iterator[Stage]:
        """Each valuation after A's. A change that cannot be valued yet waits, and joins the first that lets it be."""
        first, last = ([name for name in changed if name not in parts] for parts in (old, new))
        state = new | old
        waiting: list[str] = []
        if values := self._value(state):
            yield Stage(first, values)
            first = []
        for name in (name for name in changed if name in old and name in new):
            for group in ([*waiting, name], [name]) if waiting else ([name],):
                trial = state | {part: new[part] for part in group}
                if values := self._value(trial):
                    yield Stage(first + group, values)
                    state, first, waiting = trial, [], [part for part in waiting if part not in group]
                    break
            else:
                waiting.append(name)
        yield Stage(first + waiting + last, self.b.values)


def analyse_change(a: Side, b: Side, changed: list[str], compute: Compute) -> tuple[list[Stage], list[str]]:
    """The valuations after A's, ending with B's, and a warning for each part that is no longer at hand."""
    in_one_step = [Stage(changed, b.values)]
    host = next((side for side in (b, a) if FORMULAS in side.files), None)
    if host is None or host.product is None or host.assumptions is None:
        return in_one_step, ["Neither run's formulas are still at hand, so this compares only what the folders hold."]
    declared, tables = host.assumptions, _tables(a, b)
    old, new = a.parts(declared, tables), b.parts(declared, tables)
    needed = dict.fromkeys([*(name for name in declared.parameters if name in host.manifest["parameters"]), POINTS])
    if lost := ", ".join(name for name in needed | dict.fromkeys(changed) if name not in old | new):
        return in_one_step, [f"No longer at hand for either run: {lost}. This compares only what the folders hold."]
    warnings = [
        f"No longer at hand as {side.folder} used them: {', '.join(gone)}. "
        "Their effect is found from the values that the folder holds, in one step."
        for side, parts in ((a, old), (b, new))
        if (gone := [name for name in changed if name not in parts]) not in ([], [FORMULAS])
    ]
    return list(AnalysisOfChange(a, b, host.product, declared, compute).stages(old, new, changed)), warnings
