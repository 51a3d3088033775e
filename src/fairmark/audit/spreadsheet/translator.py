"""Running a model's cells for their terms, and checking each value against the model's own."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fairmark.audit.spreadsheet.branches import Branches
from fairmark.audit.spreadsheet.data import DATA_SHAPES, watched
from fairmark.audit.spreadsheet.inputs import Inputs
from fairmark.audit.spreadsheet.ledger import SCENARIO, Frame, Ledger, NeedsDraws, Unavailable
from fairmark.audit.spreadsheet.namespace import Names, rebound, translated, with_names
from fairmark.audit.spreadsheet.naming import Definition, named
from fairmark.audit.spreadsheet.shortcuts import shortcuts
from fairmark.audit.spreadsheet.symbolic import Step, Symbolic, each, numbers, released, symbols, wrapped
from fairmark.audit.spreadsheet.terms import Clock, Pasted, Term
from fairmark.audit.subject import Subject
from fairmark.audit.tracer import NO_STRESS
from fairmark.audit.values import main_shape
from fairmark.engine.job import Job
from fairmark.inputs import BEST_ESTIMATE
from fairmark.kit.spaces import shape_of

HOME = "Projection"
SPARE_STEPS = 24
"""How far outside the projection a branch that is not taken may look."""
MOST_DETOUR_VALUES = 300_000

_RUNNING = object()
_STATISTIC = "a statistic of all the scenarios"


@dataclass(slots=True)
class Translation:
    """One value of one cell, with the inputs that it reads and those that it needs fixed, however indirectly."""

    result: Any
    reads: int
    held: int


class SpaceView:
    """Stands in for a space. Anything but its cells, references and relatives could hide a read, and is refused."""

    def __init__(self, translator: "Translator", real: Any, title: str) -> None:
        self._translator, self._real, self._title, self._name = translator, real, title, real.name
        self._names = Names(self._global)

    def _global(self, name: str) -> Any:
        if name in ("_space", "_self"):
            return self
        try:
            return getattr(self, name)
        except AttributeError:
            raise KeyError(name) from None

    def __getattr__(self, name: str) -> Any:
        real = self._real
        if name in getattr(real._impl, "cells", ()):
            found: Any = CellView(self._translator, self, real._impl.cells[name].interface)
        elif name == "parent":
            found = self._translator.view(real.parent) if hasattr(real, "cells") else self
        elif name in real.refs or name in real.spaces:
            found = real.refs[name] if name in real.refs else real.spaces[name]
            found = self._translator.stand_in(found)
        else:
            raise AttributeError(name)
        vars(self)[name] = found
        return found

    def __getitem__(self, args: Any) -> "SpaceView":
        return self._translator.view(self._real[released(args)])

    def __call__(self, *args: Any, **options: Any) -> "SpaceView":
        return self._translator.view(self._real(*released(args), **released(options)))


class CellView:
    """Stands in for a cell of one space."""

    def __init__(self, translator: "Translator", space: SpaceView, real: Any) -> None:
        self.translator, self.space, self.real, self.values = translator, space, real, dict[Any, Any]()
        self.formula = with_names(real.formula.func, space._names)
        doc, shape = inspect.cleandoc(real.doc or ""), main_shape(shape_of(real))
        self.definition = Definition(real.name, tuple(real.parameters), doc, real, shape)

    def __call__(self, *args: Any, **options: Any) -> Any:
        if options or len(args) != len(self.definition.parameters):
            bound = self.real.formula.signature.bind(*args, **options)
            bound.apply_defaults()
            args = bound.args
        found, frame = self.translator.translate(self, args), self.translator.ledger.frames[-1]
        frame.reads, frame.held = frame.reads | found.reads, frame.held | found.held
        return found.result

    def __getitem__(self, args: Any) -> Any:
        return self(*args) if isinstance(args, tuple) else self(args)


def _structure(term: Any) -> Any:
    """A key that is the same for two terms that are written alike."""
    return (term.form, *map(_structure, term.args)) if type(term) is Term else term


def _is_numbers(value: Any) -> bool:
    return isinstance(value, float | np.ndarray) and np.asarray(value).dtype.kind in "biuf"


def _agrees(ours: Any, real: Any) -> bool:
    if not isinstance(ours, Symbolic | float | int | np.generic):
        return True
    ours = numbers(ours)
    if np.size(ours) != np.size(real):
        return False
    ours, real = np.ravel(ours), np.ravel(real)
    if ours.dtype.kind != "f" or (ours.size == 1 and ours[0] == real[0]):
        return bool(ours.size == 1 and ours[0] == real[0]) or np.array_equal(ours, real)
    scale = np.abs(real[np.isfinite(real)]).max(initial=1.0)
    return bool(np.allclose(ours, real, rtol=1e-9, atol=1e-9 * scale, equal_nan=True))


class Translator:
    """Translates the cells of one point. A stochastic product is run as if `scenario` were its only one."""

    def __init__(self, space: Any, subject: Subject, job: Job, ledger: Ledger, scenario: int) -> None:
        self.ledger, self.inputs = ledger, Inputs(job, subject, rebound)
        self._home, self._subject, self._scenario = space, subject, scenario
        self._read_by = space.model._impl.tracegraph._pred
        self._views: dict[Any, SpaceView] = {}
        self._clocks: dict[tuple[str, int], Clock] = {}
        self._detours = self._detour_values = 0
        self._shortcuts = shortcuts(space, job.model)

    def view(self, space: Any) -> SpaceView:
        """The stand-in for a space."""
        if space._impl not in self._views:
            words = [str(word) for word in getattr(space, "argvalues", ()) if word not in (BEST_ESTIMATE, NO_STRESS)]
            if space is not self._home and (space.parent is not self._home or not hasattr(space, "argvalues")):
                words.insert(0, space.parent.name if hasattr(space, "argvalues") else space.name)
            title = HOME if space is self._home else ", ".join(words) or BEST_ESTIMATE
            self._views[space._impl] = SpaceView(self, space, title)
        return self._views[space._impl]

    def stand_in(self, thing: Any) -> Any:
        """What a formula gets for a reference of the model."""
        if hasattr(thing, "_impl"):
            return self.view(thing) if hasattr(thing, "spaces") else self.cell(thing)
        return wrapped(translated(thing))

    def cell(self, real: Any) -> CellView:
        """The stand-in for a cell."""
        view: CellView = getattr(self.view(real.parent), real.name)
        return view

    def _argument(self, arg: Any) -> tuple[Any, Any]:
        """An argument as the formula gets it, and its part of the key. Only an amount keeps its term."""
        if isinstance(arg, Symbolic) and arg.dtype.kind == "f" and not arg.ndim:
            if not arg.inputs & ~self.ledger.fixed:
                self.ledger.hold(arg.inputs, "")
                return arg if not arg.inputs else arg.value.item(), arg.value.item()
            return arg, _structure(arg.terms.item())
        arg = released(arg)
        return (arg.item(),) * 2 if isinstance(arg, np.generic) else (arg, arg)

    def translate(self, cell: CellView, args: tuple[Any, ...]) -> Translation:
        """One value of a cell."""
        if all(isinstance(arg, int | str) for arg in args):
            key = args = tuple(int(arg) if type(arg) is Step else arg for arg in args)
        else:
            args, key = zip(*map(self._argument, args), strict=True)
        if (found := cell.values.get(key)) is None:
            cell.values[key] = _RUNNING
            try:
                found = cell.values[key] = self._translated(cell, args)
            except BaseException:
                del cell.values[key]
                raise
        elif found is _RUNNING:
            raise Unavailable
        return found

    def _on_detour(self, change: int) -> None:
        self._detours += change

    def _translated(self, cell: CellView, args: tuple[Any, ...]) -> Translation:
        definition, bare = cell.definition, numbers(args)
        t = definition.step(args)
        real = cell.real._impl.data.get(bare, _RUNNING)
        if self._detours and real is _RUNNING:
            self._detour_values += 1
            is_far = not -SPARE_STEPS <= (t or 0) <= self._subject.steps + SPARE_STEPS
            if is_far or self._detour_values > MOST_DETOUR_VALUES or self._detours > self._subject.steps + SPARE_STEPS:
                raise Unavailable
        caller = self.ledger.frames[-1]
        frame = Frame(definition.name, caller.t if t is None and args else t, self.ledger.fixed)
        if t is not None:
            clock = self._clocks.setdefault((cell.space._title, t), Clock(cell.space._title, t)) if t >= 0 else None
            pairs = zip(definition.parameters, args, strict=True)
            args = tuple(Step(arg, clock) if name == "t" and clock else arg for name, arg in pairs)
        formula = self._plumbing(cell, bare) or partial(cell.formula, *args)
        try:
            result = wrapped(Branches(self.ledger, formula, self._on_detour).follow(frame))
            if frame.reads & SCENARIO and frame.has_pasted:
                raise NotImplementedError(_STATISTIC)
            if real is not _RUNNING and not frame.reads & SCENARIO and not _agrees(result, real):
                raise NotImplementedError("what the formula does")
        except Exception as error:
            if isinstance(error, Unavailable) and real is _RUNNING:
                raise
            self.ledger.fixed, frame = frame.fixed, Frame(frame.cell, frame.t)
            result = self._pasted(cell, args, frame, error)
        result = named(result, cell.space._title, definition, bare, frame)
        return Translation(result, frame.reads, frame.held)

    def _plumbing(self, cell: CellView, args: tuple[Any, ...]) -> Callable[[], Any] | None:
        """What is run in place of a cell through which data enters."""
        name, real = cell.definition.name, partial(self._real, cell, args)
        if cell.definition.shape in DATA_SHAPES:
            return lambda: watched(real(), self.inputs)
        if name in ("field", "given") and len(args) == 1:
            return lambda: getattr(self.inputs, name)(args[0], real())
        if name == "parameter" and len(args) == 1:
            return lambda: self.inputs.parameter(args[0], getattr(cell.space, "basis", BEST_ESTIMATE), real())
        if name == "scenario_count" and not args and real() > 1:
            return partial(self._one_scenario, cell)
        if name in self._shortcuts and np.all(real()):
            return real
        return None

    def _real(self, cell: CellView, args: tuple[Any, ...]) -> Any:
        try:
            return cell.real(*args)
        except Exception as error:
            raise Unavailable from error

    def _hold_precedents(self, cell: CellView, args: tuple[Any, ...], why: str) -> None:
        """Fix every input that modelx's own record of a value leads to."""
        frame = self.ledger.frames[-1]
        for impl, key in list(self._read_by.get((cell.real._impl, args), ())):
            if hasattr(impl.interface, "cells"):  # the making of an ItemSpace
                continue
            other = self.cell(impl.interface)
            if other.definition.shape in DATA_SHAPES:
                self.inputs.hold_all(why)
            frame.reads |= self.translate(other, key).reads & ~SCENARIO
        self.ledger.hold(frame.reads & ~SCENARIO, why)

    def _one_scenario(self, cell: CellView) -> int:
        self._hold_precedents(cell, (), "sets the scenarios")
        self.ledger.frames[-1].reads |= SCENARIO
        return 1

    def _pasted(self, cell: CellView, args: tuple[Any, ...], frame: Frame, error: Exception) -> Any:
        """The model's own value, for a formula that gives no terms or that draws random numbers."""
        value, is_draw = self._real(cell, numbers(args)), isinstance(error, NeedsDraws)
        self.ledger.frames.append(frame)
        try:
            for array in symbols(args):
                frame.reads |= array.inputs
            self._hold_precedents(cell, numbers(args), "sets the random draws" if is_draw else "feeds a fixed value")
        finally:
            self.ledger.frames.pop()
        if hasattr(value, "_impl"):
            return self.stand_in(value)
        what = str(error) if type(error) is NotImplementedError and str(error) else "what the formula does"
        if type(value) in (tuple, list):
            paste = partial(Pasted, why=f"{_STATISTIC if is_draw else what} has no spreadsheet form")
            return type(value)(each(paste, part) if _is_numbers(part) else part for part in value)
        if not _is_numbers(value):
            return value
        why = f"a random draw of scenario {self._scenario}" if is_draw else f"{what} has no spreadsheet form"
        count = self._subject.scenarios
        by_scenario = count > 1 and np.shape(value)[-1:] == (count,)
        if by_scenario and what != _STATISTIC:
            value, frame.reads = np.asarray(value)[..., self._scenario - 1 : self._scenario], frame.reads | SCENARIO
        elif by_scenario or (is_draw and np.size(value) > 1):
            return _AllScenarios(NeedsDraws if is_draw else partial(NotImplementedError, _STATISTIC))
        return each(lambda number: Pasted(number, why, is_draw), value)


class _AllScenarios:
    """Numbers of which one scenario's have no meaning alone. The cell that uses them takes the model's own value."""

    def __init__(self, error: Callable[[], Exception]) -> None:
        self._error = error

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise self._error()

    __getitem__ = __getattr__ = __array__ = __iter__ = _refuse
