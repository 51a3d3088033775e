"""Running the formulas of a direct model once for all their dates, to record what they do.

The direct model calculates every cell that needs no projection, or that gives one number for a date. It also calculates
any formula that cannot be traced, as far as its allowance goes.
"""

import dis
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from operator import or_
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from fairmark import kit
from fairmark.engine.compiled.functions import BUILTINS, KIT, NP
from fairmark.engine.compiled.graph import BOOL, FLOAT, WHOLE, Dates, Node, Untraceable, listed, moved
from fairmark.engine.compiled.loops import FEW_DATES, OVER, over, rewritten
from fairmark.engine.compiled.symbols import MOST_PIECES, NUMBERS, Dated, Piece, Recording, Symbol, Vector
from fairmark.engine.direct import DirectSpace
from fairmark.kit.spaces import names_in
from fairmark.kit.uniform import NUMPY, Neutral

_OF_T = {"Vector": FLOAT, "Vector | float": FLOAT, "Any": FLOAT, None: FLOAT, "Mask": BOOL, bool: BOOL, "Whole": WHOLE}
"""The annotations of the cells of t that are traced, each with the type that a recursion takes it to have."""

_WITHOUT_T = {"Vector", None, "Mask", "Timeline", "list[Any]"}

_SEE_THROUGH = frozenset({"isinstance", "type", "hasattr", "getattr", "id", "callable", "isscalar", "__class__"})


@cache
def _is_blind(code: CodeType) -> bool:
    """Whether a formula cannot tell a stand-in from the real thing, by asking its type or by catching its error."""
    return _SEE_THROUGH.isdisjoint(names_in(code)) and dis.opmap["PUSH_EXC_INFO"] not in code.co_code[::2]


@dataclass(eq=False)
class Series:
    """A cell of a space with all its arguments but t, and what is known of it."""

    cell: Callable[..., Any]
    args: Callable[[Any], tuple[Any, ...]]
    """All its arguments, given t."""
    formula: Callable[..., Any] | None
    dtype: np.dtype[Any]
    pieces: list[Piece] = field(default_factory=list)
    known: Dates = 0
    waiting: Dates = 0
    """The dates that are still to be traced. There are some only while the cell is on the stack."""
    recursions: dict[int, Node] = field(default_factory=dict)
    """The shifts that read it while it was being traced, by their steps."""
    single_dates: set[int] = field(default_factory=set)

    @property
    def reads_itself(self) -> bool:
        return self.formula is not None and self.formula.__name__ in self.formula.__code__.co_names


class _Names(dict[str, Any]):
    """The names that a traced formula sees."""

    def __init__(self, tracer: "Tracer", space: DirectSpace) -> None:
        super().__init__({"__builtins__": BUILTINS, OVER: partial(over, tracer)})
        self.tracer, self.space = tracer, space

    def __missing__(self, name: str) -> Any:
        value = vars(self.space)[name]
        is_cell = name in self.tracer.formulas
        self[name] = found = self.tracer.cell(self, name, value) if is_cell else self.tracer.seen(value)
        return found


class _Space:
    """A space, as a traced formula sees it."""

    def __init__(self, names: _Names) -> None:
        self._names = names

    def __getattr__(self, name: str) -> Any:
        return self._names[name]

    def __getitem__(self, arguments: Any) -> Any:
        return self._names.tracer.seen(self._names.space[arguments])

    def __contains__(self, name: str) -> bool:
        return name in self._names.space


class Tracer(Recording):
    """The cells of one block, as nodes."""

    def __init__(self, formulas: Mapping[str, Any], light: Iterable[str], points: int, horizon: int) -> None:
        super().__init__(points, horizon + 2)  # a formula of the last step may look at the next
        self.formulas, self._light = formulas, set(light)
        self._spaces: dict[DirectSpace, _Space] = {}
        self._series: dict[Hashable, Series] = {}
        self.values: dict[tuple[Any, tuple[Any, ...]], Any] = {}
        """By a direct cell and its arguments, each value that was traced for one date or for none."""
        self.traced: set[str] = set()
        self._depth, self._is_spoilt = 0, False

    def seen(self, value: Any) -> Any:
        """A value of the direct model, as a traced formula sees it."""
        if isinstance(value, DirectSpace):
            if value not in self._spaces:
                self._spaces[value] = _Space(_Names(self, value))
            return self._spaces[value]
        return float(value) if type(value) is Neutral else NP if value is NUMPY else KIT if value is kit else value

    def cell(self, names: _Names, name: str, cell: Any) -> Callable[..., Any]:
        """A direct cell, as a traced formula sees it."""
        function, parameters = self.formulas[name].func, self.formulas[name].parameters
        shape, formula = function.__annotations__.get("return"), None
        is_traced = shape in (_OF_T if "t" in parameters else _WITHOUT_T) and name not in self._light
        if is_traced and hasattr(cell, "values") and _is_blind(function.__code__):
            code = function.__code__
            if "t" not in parameters or "range" in code.co_names:
                code = rewritten(self.formulas[name].source, code)
            formula = FunctionType(code, names, name)
            self.traced.add(name)

        def call(*args: Any) -> Any:
            if len(args) < len(parameters):
                args += function.__defaults__[len(args) - len(parameters) :]
            if "t" not in parameters:
                return self.seen(cell(*args)) if formula is None else self._without_t(cell, args, formula)
            before, t, after = args[:place], args[place], args[place + 1 :]
            if formula is None and not isinstance(t, Symbol):
                return self.seen(cell(*args))
            if (series := self._series.get(key := (cell, before, after))) is None:
                series = Series(cell, lambda t: (*before, t, *after), formula, _OF_T.get(shape, FLOAT))
                self._series[key] = series
            return self._at_active_dates(series, t) if isinstance(t, Symbol) else self._at_date(series, t)

        place = parameters.index("t") if "t" in parameters else 0
        return call

    def has_long_series(self) -> bool:
        """Whether any cell was traced for enough dates that a loop over all of them would pay."""
        enough = min(FEW_DATES, self.dates - 2)
        return any(series.formula and series.known.bit_count() > enough for series in self._series.values())

    def _attempt(self, formula: Callable[..., Any] | None, args: tuple[Any, ...]) -> Any:
        """A formula's value, or None if it cannot be traced."""
        refusals = self.refusals
        try:
            value = None if formula is None else formula(*args)
        except Exception:  # if the fault is the formula's own, the direct model meets it too
            value = None
        if self._is_spoilt:
            raise Untraceable
        is_sound, self.refusals = self.refusals == refusals, refusals
        return value if is_sound else None

    def _without_t(self, cell: Any, args: tuple[Any, ...], formula: Callable[..., Any]) -> Any:
        if (cell, args) not in self.values:
            with self.for_dates(self.all_dates):
                self._depth += 1
                value = self._attempt(formula, args)
                self._depth -= 1
            if value is None and not self._depth:  # what it has read so far is traced, and the model may do the rest
                return None
            self.values[cell, args] = self.seen(cell(*args)) if value is None else value
        return self.values[cell, args]

    def _at_date(self, series: Series, t: Any) -> Any:
        if type(t) is not int or not 0 <= t < self.dates:
            return self.seen(series.cell(*series.args(t)))
        series.single_dates.add(t)
        if len(series.single_dates) > FEW_DATES:
            self.refuse()
        if not series.known >> t & 1:
            self._trace(series, 1 << t | self.all_dates >> 1 if series.reads_itself and not self._depth else 1 << t)
        value = next(value for dates, value in series.pieces if dates >> t & 1)
        if isinstance(value, Symbol):
            value = value.values[t] if isinstance(value, Dated) else Vector(self, self.at(self.node(value), t))
        self.values[series.cell, series.args(t)] = value
        return value

    def _at_active_dates(self, series: Series, t: Symbol) -> Any:
        """The value at the active dates, or at as many of them as have values of one kind."""
        steps = t.offset if isinstance(t, Dated) else None
        if steps is None or not self.choose(moved(self.all_dates, -steps)):
            self.refuse()
        missing = moved(self.active, steps) & ~series.known
        if missing and series.waiting:
            if missing & ~series.waiting:  # it would otherwise be traced anew for each date that it goes on to
                later = self.all_dates >> 1 & -(missing & -missing)
                series.waiting |= missing | (later if steps > 0 else (1 << missing.bit_length()) - 1)
            return Vector(self, series.recursions.setdefault(steps, Node("shift", series.dtype, data=steps)))
        if missing:
            self._trace(series, missing)
        return self._read(series, steps)

    def _trace(self, series: Series, dates: Dates) -> None:
        outer, series.waiting = series.waiting, dates
        self._depth += 1
        try:
            while left := series.waiting & ~series.known:
                with self.for_dates(left):
                    for own, value in self._next_pieces(series):
                        series.pieces.append((own, value))
                        series.known |= own
                        if type(value) is bool and series.formula:  # such as follows_contract, which the rules read too
                            self.values |= {(series.cell, series.args(date)): value for date in listed(own)}
                if len(series.pieces) > MOST_PIECES:
                    raise Untraceable
            if series.recursions and not outer:
                whole = self.merged(series.pieces)
                if np.result_type(whole.dtype, series.dtype) == series.dtype:
                    for shift in series.recursions.values():
                        shift.args = (self.cast(whole, series.dtype),)
        except Exception:
            self._is_spoilt = True  # others may already rest on this cell
            raise
        finally:
            self._depth -= 1
            series.waiting, series.recursions = outer, series.recursions if outer else {}

    def _next_pieces(self, series: Series) -> list[Piece]:
        """The values for some of the active dates: from one run of the formula, or failing that from the model."""
        if _kind(value := self._attempt(series.formula, series.args(self.t))) is not None:
            return [(self.active, value)]
        values = {date: self.seen(series.cell(*series.args(date))) for date in listed(self.active)}
        first = next(iter(values.values()))
        if all(_is_same(value, first) for value in values.values()):
            return [(self.active, first)]
        if all(isinstance(value, NUMBERS) for value in values.values()):
            return [(self.active, self.by_date(values))]
        dates_of: dict[int, Dates] = {}
        for date, value in values.items():
            dates_of[id(value)] = dates_of.get(id(value), 0) | 1 << date
        return [(dates, values[dates.bit_length() - 1]) for dates in dates_of.values()]

    def _read(self, series: Series, steps: int) -> Any:
        wanted = moved(self.active, steps)
        pieces = [(dates, value) for dates, value in series.pieces if dates & wanted]
        first = pieces[0][1]
        kind = _kind(first)
        if len(pieces) > 1:
            pieces = [piece for piece in pieces if piece[1] is first or (kind is not None and _kind(piece[1]) is kind)]
            self.choose(moved(reduce(or_, (dates for dates, _ in pieces)), -steps))
        if all(_is_same(value, first) for _, value in pieces) and not (steps and isinstance(first, Symbol)):
            return first
        if kind is not NUMBERS:
            return Vector(self, self.shifted(self.merged(pieces), steps))
        return self.by_date(
            {
                date - steps: value.values[date] if isinstance(value, Dated) else value
                for dates, value in pieces
                for date in listed(dates & wanted)
            }
        )


def _kind(value: Any) -> Any:
    """Values of one kind can be merged: single numbers, or vectors of one type."""
    if isinstance(value, (Dated, *NUMBERS)):
        return NUMBERS
    return value.dtype if isinstance(value, Vector | np.ndarray) and value.ndim == 1 else None


def _is_same(value: Any, other: Any) -> bool:
    return value is other or (type(value) is type(other) and isinstance(value, NUMBERS) and bool(value == other))
