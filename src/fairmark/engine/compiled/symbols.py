"""What a formula holds while it is traced: `t`, and all that follows from it, stand for many dates at once.

A formula goes one way at an `if`. So where a condition holds at only some dates, the formula carries on for those, and
the others wait for another run of it.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import repeat
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from fairmark.engine.compiled.graph import BOOL, QUICK_POWERS, Dates, Graph, Node, Untraceable, listed, where_true
from fairmark.engine.compiled.sweeps import Sweeps

NUMBERS = int, float, np.number, np.bool_

Piece: TypeAlias = tuple[Dates, Any]
"""Some dates, and a cell's value at them."""

MOST_PIECES = 24
"""A cell that goes more ways than this has a way for nearly every date, and a loop would gain nothing."""


class Recording(Graph):
    """A graph, with the state of the formula that is being traced."""

    def __init__(self, points: int, dates: int) -> None:
        super().__init__(points, dates)
        self.t = Dated(self, list(range(dates)), 0)
        self.refusals = 0
        """How often a stand-in was put to a use that it cannot serve. A formula may have hidden the error."""
        self._known: dict[Any, tuple[Any, Any]] = {}

    def refuse(self) -> NoReturn:
        """End the tracing of a formula."""
        self.refusals += 1
        raise Untraceable

    @contextmanager
    def for_dates(self, dates: Dates) -> Iterator[None]:
        """Make other dates the active ones for a while."""
        usual, self.active = self.active, dates
        try:
            yield
        finally:
            self.active = usual

    def pieces(self, function: Callable[["Dated"], Any], dates: Dates) -> list[Piece]:
        """Run a function of t until it has given a value for each of some dates."""
        found: list[Piece] = []
        while dates:
            with self.for_dates(dates):
                value = function(self.t)
                found.append((self.active, value))
                dates &= ~self.active
            if len(found) > MOST_PIECES:
                self.refuse()
        return found

    def merged(self, pieces: Sequence[Piece]) -> Node:
        """One node that has the value of each piece at its dates."""
        node = self.node(pieces[0][1])
        for dates, value in pieces[1:]:
            node = self.on_dates(dates, self.node(value), node)
        return node

    def choose(self, dates: Dates) -> bool:
        """Carry on for those of some dates that are active, if there are any."""
        if chosen := self.active & dates:
            self.active = chosen
        return bool(chosen)

    def node(self, value: Any) -> Node:
        """A number, a vector or a stand-in, as a node."""
        if isinstance(value, Vector):
            return value.node
        if isinstance(value, Dated):
            return self.dated(value.values)
        if isinstance(value, np.ndarray) and value.ndim:
            return self.vector(value.view(np.ndarray) if value.strides == (0,) else value)
        if not isinstance(value, (*NUMBERS, np.ndarray)):
            raise Untraceable
        return self.constant(value)

    def each_date(self, function: Callable[..., Any], *args: Any) -> "Dated":
        """Work on single numbers, which Python does itself for each date."""
        key = function, *(id(arg) if isinstance(arg, Dated) else (type(arg), arg) for arg in args)
        if key not in self._known:
            columns = [arg.values if isinstance(arg, Dated) else repeat(arg) for arg in args]
            try:
                self._known[key] = Dated(self, list(map(function, *columns))), args
            except ArithmeticError:  # the formula may have ruled that date out
                rows = list(zip(*columns, strict=False))
                return self.by_date({date: function(*rows[date]) for date in listed(self.active)})
        found: Dated = self._known[key][0]
        return found

    def by_date(self, numbers: dict[int, Any]) -> "Dated":
        """Numbers for some dates. The others, which nothing will read, repeat one of them."""
        filler = next(iter(numbers.values()))
        return Dated(self, [numbers.get(date, filler) for date in range(self.dates)])

    def any_point(self, node: Node) -> "Dated":
        """Whether a node is true of any point, at each active date."""
        node = self.cast(node, BOOL)
        if node not in self._known or self.active & ~self._known[node][1]:
            found, sweeps = np.zeros(self.dates, bool), Sweeps(self.dates, [node])
            for _, (slab,), _ in sweeps.tiles(sweeps.unlike_the_last(self.points)):
                found |= slab.any(axis=1)
            self._known[node] = Dated(self, list(found)), self.active
        answer: Dated = self._known[node][0]
        return answer


class Symbol(NDArrayOperatorsMixin):
    """A stand-in, which numpy's functions hand back to us."""

    recording: Recording
    ndim: int

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        self.recording.refuse()

    __array__ = __hash__ = __int__ = __float__ = __iter__ = __len__ = __repr__ = __format__ = _refuse

    def __bool__(self) -> bool:
        self._refuse()

    def _apply(self, function: Callable[..., Any], record: Callable[..., Node], args: Sequence[Any]) -> "Symbol":
        if all(isinstance(arg, (Dated, *NUMBERS)) for arg in args):
            return self.recording.each_date(function, *args)
        try:
            return Vector(self.recording, record(*map(self.recording.node, args)))
        except Untraceable:
            self._refuse()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            self._refuse()
        if ufunc is np.power and np.ndim(args[0]) and isinstance(args[1], Dated):
            args = args[0], next((each for each in QUICK_POWERS if args[1] == each), args[1])
        return self._apply(ufunc, partial(self.recording.apply, ufunc), args)

    def __array_function__(self, function: Any, _: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
        match () if options else (function, *args):
            case np.where, _, _, _:
                return self._apply(_choose, self.recording.where, args)
            case np.clip, value, least, most if least is not None and most is not None:
                return np.minimum(np.maximum(value, least), most)
            case np.ndim, _:
                return self.ndim
            case np.any, _:
                return self.any()
            case np.all, _:
                return self.all()
        self._refuse()

    def any(self) -> "Dated":
        return self.recording.each_date(np.bool_, self)

    def all(self) -> Any:
        return np.logical_not(np.logical_not(self).any())


def _choose(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return np.where(condition, chosen, otherwise)[()]


class Vector(Symbol):
    """A number for each date and point."""

    ndim = 1

    def __init__(self, recording: Recording, node: Node) -> None:
        self.recording, self.node, self.dtype, self.shape = recording, node, node.dtype, (recording.points,)

    def any(self) -> "Dated":
        try:
            return self.recording.any_point(self.node)
        except Untraceable:
            self._refuse()

    def astype(self, dtype: Any) -> "Vector":
        return Vector(self.recording, self.recording.cast(self.node, np.dtype(dtype)))


class Dated(Symbol):
    """A number for each date. With an `offset` it is t plus so many steps, and can be passed to a cell."""

    ndim = 0

    def __init__(self, recording: Recording, values: list[Any], offset: int | None = None) -> None:
        self.recording, self.values, self.offset = recording, values, offset
        self._true: Dates | None = None

    def __bool__(self) -> bool:
        if self._true is None:
            self._true = where_true(self.values)
        return self.recording.choose(self._true)

    def __neg__(self) -> Any:
        return self.recording.each_date(operator.neg, self)

    def __invert__(self) -> Any:
        return self.recording.each_date(operator.invert, self)

    def __abs__(self) -> Any:
        return self.recording.each_date(abs, self)


def _operator(name: str, is_reflected: bool) -> Callable[[Dated, Any], Any]:
    function, inherited = getattr(operator, f"__{name}__"), getattr(Symbol, f"__{'r' * is_reflected}{name}__")
    direction = {("add", False): 1, ("add", True): 1, ("sub", False): -1}.get((name, is_reflected))

    def method(self: Dated, other: Any) -> Any:
        if not isinstance(other, (Dated, *NUMBERS)):
            return inherited(self, other)
        result = self.recording.each_date(function, *((other, self) if is_reflected else (self, other)))
        if direction and self.offset is not None and isinstance(other, int):
            result.offset = self.offset + direction * other
        return result

    return method


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or"):
    setattr(Dated, f"__r{_name}__", _operator(_name, True))
    for _form in (f"__{_name}__", f"__i{_name}__"):
        setattr(Dated, _form, _operator(_name, False))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(Dated, f"__{_name}__", _operator(_name, False))
