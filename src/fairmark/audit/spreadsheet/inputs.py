"""The point's fields and the parameters, as the leaves of the terms."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairmark.audit.sources import Sources, parameter_source, table_place
from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import BRANCHES, LEDGER
from fairmark.audit.spreadsheet.symbolic import Symbolic
from fairmark.audit.spreadsheet.tables import TableView
from fairmark.audit.spreadsheet.terms import Leaf
from fairmark.audit.subject import Subject
from fairmark.engine.job import Job
from fairmark.errors import InputError
from fairmark.inputs import BEST_ESTIMATE, AssumptionTable, Column, Curve
from fairmark.inputs.assumptions.improvement import ImprovementScale
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.model_points.derived import EXACT

FIELD, PARAMETER = "model point", "parameter"
_IS_LABEL = "is a choice or a label"


@dataclass(eq=False)
class Input:
    """A field or a parameter on one basis. A table has a `view`, and anything else a `leaf`."""

    kind: str
    name: str
    bit: int
    source: str
    meaning: str
    unit: str
    bounds: tuple[float | None, float | None]
    leaf: Leaf | None = None
    view: TableView | None = None

    @property
    def is_whole(self) -> bool:
        """Whether it is a whole number."""
        return self.leaf is not None and type(self.leaf.value) is int


def _single(value: Any) -> Any:
    """One point's value as Python holds it. A flat curve or scale is its rate."""
    if isinstance(value, Curve | ImprovementScale) and value.flat:
        return float(value.values[0])
    is_one = isinstance(value, np.ndarray | np.generic) and value.size and (value == value.flat[0]).all()
    return value.item(0) if is_one else value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


class Inputs:
    """Makes each input once, however many bases read it."""

    def __init__(self, job: Job, subject: Subject, rebound: Callable[..., Any]) -> None:
        self._job, self._assumptions, self._rebound = job, subject.feed.assumptions, rebound
        self._points, self._own_row = subject.feed.points, subject.row
        self._sources = [Sources(job, self._points.take(np.array([row]))) for row in range(subject.rows)]
        self.made: dict[tuple[str, str], Input] = {}

    def _new(self, kind: str, name: str, value: Any, *about: Any) -> Input:
        made = self.made[kind, name] = Input(kind, name, 2 << len(self.made), *about)
        if isinstance(value, AssumptionTable):
            made.view = TableView(value, made.bit, self._rebound)
        else:
            made.leaf = Leaf(value, made.bit)
        if isinstance(value, AssumptionTable | float):
            LEDGER.get().continuous |= made.bit
        return made

    def column(self, name: str) -> list[Input]:
        """A field of the point, and of any other that is valued with it."""
        column, made = next((one for one in self._job.product.columns if one.name == name), Column(name)), []
        for row, sources in enumerate(self._sources):
            label = name if row == self._own_row else f"{self._points.ids[row]}.{name}"
            if (FIELD, label) not in self.made:
                about = sources.of("field", [name]), column.meaning, column.unit, (column.minimum, column.maximum)
                self._new(FIELD, label, sources.points[name].item(0), *about)
            made.append(self.made[FIELD, label])
        return made

    def setting(self, name: str, basis: str = BEST_ESTIMATE) -> Input:
        """A parameter, as one basis states it."""
        label = name if basis == BEST_ESTIMATE else f"{basis}.{name}"
        if (PARAMETER, label) not in self.made:
            declared, value = self._assumptions.parameters[name], _single(self._assumptions.value(name, basis))
            source = parameter_source(self._assumptions, name, basis)
            source = table_place(value) if isinstance(value, AssumptionTable) else source
            bounds = declared.bounds if _is_number(value) else (None, None)
            self._new(PARAMETER, label, value, source, declared.meaning, declared.unit, bounds)
        return self.made[PARAMETER, label]

    def everything(self) -> list[Input]:
        """The fields and then the parameters, read or not, in the order of their declarations."""
        fields = [one for name in self._points.names for one in self.column(name)]
        keys = [(name, f"{basis}.{name}") for name in self._assumptions.parameters for basis in self._assumptions.bases]
        settings = [one for name, own in keys for one in (self.setting(name), self.made.get((PARAMETER, own))) if one]
        return [*fields, *dict.fromkeys(settings)]

    def is_automatic(self, name: str) -> bool:
        """Whether the run chose a parameter's value itself."""
        return bool(self._assumptions.source(name).file == f"{name}=auto")

    def choosing_columns(self) -> tuple[str, ...]:
        """The fields by which the assumptions that apply to the point were chosen."""
        return tuple(self._job.points.locate(name)[0] for name in self._job.assumptions.choosing_columns())

    def hold_choosing(self) -> int:
        """Fix those fields, and give their bits."""
        chosen = [one for name in self.choosing_columns() if name in self._points.names for one in self.column(name)]
        named = set(map(squash, self._job.assumptions.choosing_columns()))
        columns = self._assumptions.parameter_columns.items()
        chosen += [self.setting(name) for name, column in columns if named & set(map(squash, column.headers))]
        for made in chosen:
            self._read(made, "chooses the assumptions that apply")
        return sum({made.bit for made in chosen})

    def hold_fields(self, why: str) -> None:
        """Fix every field."""
        for name in self._points.names:
            for made in self.column(name):
                self._read(made, why)

    def hold_all(self, why: str) -> None:
        """Fix every field, and every parameter on every basis."""
        self.hold_fields(why)
        for name in self._assumptions.parameters:
            for basis in self._assumptions.bases:
                is_own = self._assumptions.source(name, basis) != self._assumptions.source(name)
                self._read(self.setting(name, basis if is_own else BEST_ESTIMATE), why)

    def _read(self, made: Input, held_because: str = "") -> None:
        ledger = LEDGER.get()
        ledger.frames[-1].reads |= made.bit
        if held_because:
            ledger.hold(made.bit, held_because, in_cell=False)

    def _as_given(self, made: Input, real: Any, term: Any) -> Any:
        """The real value, with a term in it if it is a number."""
        if not _is_number(_single(real)):
            self._read(made, "" if made.view else "is blank" if real is None else _IS_LABEL)
            return made.view or real
        self._read(made)
        if isinstance(real, AssumptionTable):
            return TableView(real, terms.inputs_of([term]), self._rebound, term)
        return Symbolic(real, np.full(np.shape(real), term, dtype=object))

    def field(self, name: str, real: Any) -> Any:
        """What a formula gets for a field."""
        column = self.column(name)
        is_numbers = all(made.leaf and _is_number(made.leaf.value) for made in column)
        for made in column:
            self._read(made, "comes from the dates" if name.endswith(EXACT) else "" if is_numbers else _IS_LABEL)
        return Symbolic(real, [made.leaf for made in column]) if is_numbers else real

    def given(self, name: str, real: Any) -> Any:
        """Whether a field is given. A number typed over one that is not would have to change the answer."""
        for made, is_given in zip(self.column(name), real, strict=True):
            self._read(made, "" if is_given else f"is not given, and that {BRANCHES}")
        return Symbolic(real)

    def parameter(self, name: str, basis: str, real: Any) -> Any:
        """What a formula gets for a parameter. A basis may share the best estimate, follow it, or have its own."""
        best, value = self.setting(name), _single(real)
        stated = _single(self._assumptions.value(name, basis))
        if stated is not value and (isinstance(value, np.ndarray) or stated != value):
            for made in (best, self.setting(name, basis)):
                self._read(made, "is not the value that applies to this point")
            self.hold_fields(f"may choose the value of {name}")
            return real
        if basis == BEST_ESTIMATE:
            return self._as_given(best, real, best.leaf)
        if not _is_number(value) or best.leaf is None or not _is_number(best.leaf.value):
            follows = self._assumptions.source(name, basis) == self._assumptions.source(name)
            if not follows and self._assumptions.statement(name).is_relative(basis):
                self._read(best, f"sets the {basis} basis")
            made = best if follows else self.setting(name, basis)
            return self._as_given(made, real, made.leaf)
        slope, intercept = self._relation(name, basis, best.leaf.value, value)
        if slope:
            term = terms.add(terms.multiply(best.leaf, slope), intercept)
            return self._as_given(best, real, term)
        if slope is None:
            self._read(best, f"sets the {basis} basis")
        return self._as_given(self.setting(name, basis), real, self.setting(name, basis).leaf)

    def _relation(self, name: str, basis: str, best: float, own: float) -> tuple[float | None, float]:
        """The slope and intercept by which a basis follows the best estimate, found by trying other values of that."""
        step, found = 1 if type(best) is int else (abs(best) or 1) / 64, []
        for other in (best + count * step for count in (1, -1, 2, -2)):
            with suppress(InputError):
                found.append((other, _single(self._assumptions.replace(name, other).value(name, basis))))
        if not found or not all(_is_number(value) for _, value in found):
            return None, 0
        slope = float(f"{(found[0][1] - own) / (found[0][0] - best):.11g}")
        intercept = 0 if math.isclose(own, slope * best, rel_tol=1e-13) else float(f"{own - slope * best:.13g}")
        is_line = all(math.isclose(value, slope * other + intercept, rel_tol=1e-12) for other, value in found)
        return slope if is_line else None, intercept
