"""The operations that formulas make on a block's vectors, each recorded once for all dates."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Dates: TypeAlias = int
"""A set of dates, with a bit for each."""

BOOL, WHOLE, FLOAT = KINDS = np.dtype(bool), np.dtype(np.int64), np.dtype(float)

SLAB_VALUES = 8 * 2501
"""Room for a table, or for a node at every date for some points. Slabs of odd cache lines do not evict each other."""

QUICK_POWERS: dict[float, np.ufunc] = {-1.0: np.reciprocal, 0.5: np.sqrt, 2.0: np.square}
"""What numpy does for these exponents, given as one number. That differs from a power in the last digit."""

# Only what IEEE 754 rounds exactly is compiled. numpy does the rest, such as powers, so every digit stays as it was.
_ON_NUMBERS = {"add", "subtract", "multiply", "divide", "negative", "absolute", "minimum", "maximum"}
_ON_NUMBERS |= {"sqrt", "floor", "ceil", "trunc"}
_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal"}
_ON_MASKS = {
    **dict.fromkeys(("bitwise_and", "logical_and", "multiply", "minimum"), "and"),
    **dict.fromkeys(("bitwise_or", "logical_or", "add", "maximum"), "or"),
    **dict.fromkeys(("invert", "logical_not"), "not"),
}
_NEUTRAL = {"add": 0, "subtract": 0, "or": 0, "multiply": 1, "divide": 1, "and": 1}
_TIMELESS = {"constant", "points", "at"}
_SYMMETRIC = {"add", "multiply", "and", "or"}


class Untraceable(Exception):
    """A formula does something that cannot be recorded for all dates at once."""


def listed(dates: Dates) -> list[int]:
    """The dates of a set, in order."""
    return [date for date, bit in enumerate(reversed(f"{dates:b}")) if bit == "1"]


def where_true(values: Sequence[Any]) -> Dates:
    """The dates whose value is true."""
    return int.from_bytes(np.packbits(np.array(values, dtype=bool), bitorder="little").tobytes(), "little")


def moved(dates: Dates, steps: int) -> Dates:
    """The dates so many steps later. Any before 0 is lost."""
    return dates << steps if steps >= 0 else dates >> -steps


@dataclass(eq=False, slots=True)
class Node:
    """A number for each date and point. Besides arithmetic, `op` is one of these, whose `data` follows the colon.

    constant: a number. dated: a number for each date. points: a number for each point. numpy: a function.
    shift: how many steps later its argument is read. at: the date at which it is read.
    entry: a table, within which its argument is known to lie.
    """

    op: str
    dtype: np.dtype[Any]
    args: tuple["Node", ...] = ()
    data: Any = None
    dates: Dates = 0
    """The dates for which a formula asked. At the others its value may be anything."""

    @property
    def reads_another_date(self) -> bool:
        return self.op == "at" or (self.op == "shift" and self.data != 0)


def _bounds(node: Node, depth: int = 12) -> tuple[float, float]:
    """The least and the most that a node can be, as far as simple arithmetic shows."""
    if node.op in ("constant", "dated", "points"):
        return float(node.data.min()), float(node.data.max())
    if node.op == "cast" and node.dtype == FLOAT:
        return _bounds(node.args[0], depth)
    if not depth or node.op not in ("add", "minimum", "maximum", "multiply", "divide", "floor"):
        return -np.inf, np.inf
    ends = [_bounds(arg, depth - 1) for arg in node.args]
    if node.op in ("multiply", "divide") and not (node.args[1].op == "constant" and node.args[1].data > 0):
        return -np.inf, np.inf
    least, most = getattr(np, node.op)(*ends)  # each of these rises with its arguments
    return least, most


class Graph:
    """Makes nodes for the dates that are `active`. The same operation on the same arguments gives the same node."""

    def __init__(self, points: int, dates: int) -> None:
        self.points, self.dates = points, dates
        self.all_dates: Dates = (1 << dates) - 1
        self.active = self.all_dates
        self._made: dict[Hashable, Node] = {}

    def _node(self, op: str, dtype: Any, args: tuple[Node, ...] = (), data: Any = None, key: Hashable = None) -> Node:
        if dtype not in KINDS:
            raise Untraceable
        if (node := self._made.get(known := (op, dtype, args, key))) is None:
            node = self._made[known] = Node(op, dtype, args, data)
        node.dates |= self.active
        return node

    def constant(self, number: Any) -> Node:
        """One number for every date and point."""
        held = np.asarray(number)
        return self._node("constant", held.dtype, (), held[()], held.tobytes())

    def dated(self, numbers: Sequence[Any] | NDArray[Any]) -> Node:
        """A number for each date."""
        held = np.array(numbers)
        return self._node("dated", held.dtype, (), held, held.tobytes())

    def vector(self, numbers: NDArray[Any]) -> Node:
        """A number for each point. It is read later, so from now on it cannot be changed."""
        if numbers.shape != (self.points,):
            raise Untraceable
        numbers.setflags(write=False)
        if numbers[0] == numbers[-1] and (numbers.strides == (0,) or (numbers == numbers[0]).all()):
            return self.constant(numbers[0])
        return self._node("points", numbers.dtype, (), numbers, id(numbers))

    def shifted(self, node: Node, steps: int) -> Node:
        """A node as it is so many steps later."""
        if steps == 0 or node.op in _TIMELESS:
            return node
        return self._node("shift", node.dtype, (node,), steps, steps)

    def at(self, node: Node, date: int) -> Node:
        """A node as it is at one date."""
        return node if node.op in _TIMELESS else self._node("at", node.dtype, (node,), date, date)

    def cast(self, node: Node, dtype: np.dtype[Any]) -> Node:
        """A node as another type."""
        if node.dtype == dtype:
            return node
        if node.op == "constant":
            return self.constant(node.data.astype(dtype))
        return self._node("trunc" if (node.dtype, dtype) == (FLOAT, WHOLE) else "cast", dtype, (node,))

    def take(self, table: NDArray[Any], place: Node) -> Node:
        """The entries of a table, by their places in it."""
        if place.dtype != WHOLE:
            raise Untraceable
        table.setflags(write=False)
        least, most = _bounds(place)
        if least >= 0 and most < table.size <= SLAB_VALUES:
            return self._node("entry", table.dtype, (place,), table.ravel(), table.tobytes())
        return self._node("numpy", table.dtype, (place,), table.ravel().take, object())

    def _on_table(self, function: Callable[..., Any], args: Sequence[Node]) -> Node | None:
        """Work that needs only constants and entries from one place is done once on the table, not for each point."""
        varying = [arg for arg in args if arg.op != "constant"]
        places = {(arg.args, len(arg.data)) if arg.op == "entry" else None for arg in varying}
        if None in places or len(places) > 1:
            return None
        if not varying:
            return self.constant(function(np.full(1, args[0].data), *(arg.data for arg in args[1:]))[0])
        table = function(*(arg.data for arg in args))
        return self.constant(table[0]) if (table == table[0]).all() else self.take(table, varying[0].args[0])

    def where(self, condition: Node, chosen: Node, otherwise: Node) -> Node:
        """One node where a condition holds, and another elsewhere."""
        dtype = np.result_type(chosen.dtype, otherwise.dtype)
        if condition.op == "constant" or chosen is otherwise:
            return self.cast(chosen if chosen is otherwise or condition.data else otherwise, dtype)
        if on_table := self._on_table(np.where, (condition, chosen, otherwise)):
            return on_table
        return self._node(
            "where", dtype, (self.cast(condition, BOOL), self.cast(chosen, dtype), self.cast(otherwise, dtype))
        )

    def on_dates(self, dates: Dates, chosen: Node, otherwise: Node) -> Node:
        """One node at some dates, and another at the rest."""
        if chosen is otherwise:
            return chosen
        bits = np.frombuffer(dates.to_bytes(self.dates, "little"), np.uint8)
        return self.where(self.dated(np.unpackbits(bits, count=self.dates, bitorder="little") == 1), chosen, otherwise)

    def apply(self, ufunc: np.ufunc, *args: Node) -> Node:
        """One of numpy's functions of a number or two."""
        if ufunc is np.power and args[0].dtype == FLOAT and args[1].op == "constant" and args[1].data in QUICK_POWERS:
            return self.apply(QUICK_POWERS[args[1].data], args[0])
        if on_table := self._on_table(ufunc, args):
            return on_table
        name, dtype = ufunc.__name__, ufunc.resolve_dtypes((*(arg.dtype for arg in args), None))[-1]
        if name in _COMPARISONS:
            return self._node(name, BOOL, tuple(self.cast(arg, FLOAT) if arg.dtype == BOOL else arg for arg in args))
        if dtype == BOOL and name in _ON_MASKS:
            return self._arithmetic(_ON_MASKS[name], dtype, args)
        if dtype != BOOL and name in _ON_NUMBERS:
            return self._arithmetic(name, dtype, args)
        if name == "square" and dtype != BOOL:
            return self._arithmetic("multiply", dtype, args * 2)
        if name == "floor_divide" and dtype == WHOLE and args[1].op == "constant" and args[1].data:
            quotient = self._arithmetic("divide", FLOAT, args)
            return self._node("floor", WHOLE, (quotient,))
        return self._node("numpy", dtype, args, ufunc, ufunc)

    def _arithmetic(self, op: str, dtype: np.dtype[Any], args: Sequence[Node]) -> Node:
        args = [self.cast(arg, dtype) for arg in args]
        if op in _SYMMETRIC and args[0].op == "constant":
            args.reverse()
        if op in _NEUTRAL and args[1].op == "constant":
            if args[1].data == _NEUTRAL[op]:
                return args[0]
            if dtype == BOOL:
                return args[1]
        return self._node(op, dtype, tuple(args))
