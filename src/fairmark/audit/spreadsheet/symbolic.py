"""An array that carries a spreadsheet term beside each of its numbers. Its numbers always come from numpy itself."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import LEDGER, SHAPES
from fairmark.audit.spreadsheet.operations import OPERATIONS, REDUCTIONS, Operation, truncate
from fairmark.audit.spreadsheet.terms import Choice, Clock, Form, Pasted, Span, Term, inputs_of

NUMERIC = "biuf"
RULES: dict[Any, Callable[..., Any]] = {}
"""How each function that is not a ufunc is translated. A rule raises NotImplementedError for a use it does not know."""

_INDEX = Form("INDEX({},{})")
_FROM_END = Form("IF({}<0,{},{})", terms.ATOM, (terms.SUM, 0, 0))
_METHODS = {
    *("all", "any", "argmax", "argmin", "argsort", "clip", "copy", "cumprod", "cumsum", "dot", "max", "mean", "min"),
    *(
        "nonzero",
        "prod",
        "ravel",
        "repeat",
        "round",
        "searchsorted",
        "squeeze",
        "std",
        "sum",
        "swapaxes",
        "take",
        "var",
    ),
}


class Symbolic(NDArrayOperatorsMixin):
    """`terms` is an array of objects in the shape of `value`."""

    __slots__ = ("spans", "terms", "value")

    def __init__(self, value: Any, held: Any = None) -> None:
        self.value: NDArray[Any] = np.asarray(value)
        self.terms: NDArray[Any] = self.value.astype(object) if held is None else np.asarray(held, dtype=object)
        self.spans: dict[Any, Span] | None = None
        """The ranges looked up in it, which are kept once it is a cell's result and so can no longer change."""

    shape = property(lambda self: self.value.shape)
    ndim = property(lambda self: self.value.ndim)
    size = property(lambda self: self.value.size)
    dtype = property(lambda self: self.value.dtype)
    T = property(lambda self: Symbolic(self.value.T, self.terms.T))

    @property
    def inputs(self) -> int:
        """The inputs that it rests on."""
        return inputs_of(self.terms.flat)

    @property
    def is_constant(self) -> bool:
        """Whether it holds only plain numbers."""
        return not any(isinstance(term, Term) for term in self.terms.flat)

    def release(self, what: str = "a use of it outside numpy") -> NDArray[Any]:
        """The bare numbers, which fixes the inputs that they rest on."""
        ledger, inputs = LEDGER.get(), self.inputs
        if self.value.dtype.kind == "f" and inputs & ledger.continuous:
            ledger.frames[-1].pasted = ledger.paste(inputs, what)
        else:
            ledger.hold(inputs, SHAPES)
        return self.value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.release(), dtype=dtype)

    def __bool__(self) -> bool:
        bool(self.value)  # numpy refuses an array of several
        return LEDGER.get().decide(self.terms.item())

    def __index__(self) -> int:
        operator.index(self.value)
        return int(self.release())

    def __int__(self) -> int:
        return int(self.release().item())

    def __float__(self) -> float:
        return float(self.release().item())

    def __hash__(self) -> int:
        return hash(self.release().item())

    def __format__(self, style: str) -> str:
        return format(self.release("text made from it")[()], style)

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return repr(self.release("text made from it").tolist())

    def __round__(self, decimals: int = 0) -> Any:
        return call(np.round, self, decimals)

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Any]:
        return (self[row] for row in range(len(self)))

    def __contains__(self, item: Any) -> bool:
        return bool(call(np.any, self == item))

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return lambda *args, **options: call(getattr(np, name), self, *args, **options)
        if name.startswith("_") or name in ("fill", "put", "sort", "flat"):  # these would change the numbers alone
            raise AttributeError(name)
        return getattr(self.release(f".{name}"), name)

    def reshape(self, *shape: Any) -> "Symbolic":
        """As numpy's."""
        return Symbolic(self.value.reshape(*released(shape)), self.terms.reshape(*released(shape)))

    def transpose(self, *axes: Any) -> "Symbolic":
        """As numpy's."""
        return Symbolic(self.value.transpose(*axes), self.terms.transpose(*axes))

    def flatten(self) -> "Symbolic":
        """As numpy's."""
        return Symbolic(self.value.flatten(), self.terms.flatten())

    def item(self, *position: Any) -> Any:
        """As numpy's."""
        return joined(self.value.item(*released(position)), self.terms.item(*released(position)))

    def tolist(self) -> Any:
        """As numpy's. Whole numbers are taken to be wanted as keys or positions."""
        if self.value.dtype.kind != "f":
            return self.release().tolist()
        return [row.tolist() if isinstance(row, Symbolic) else float(row) for row in self] if self.ndim else self.item()

    def astype(self, dtype: Any, copy: bool = True) -> "Symbolic":
        """As numpy's."""
        value, was = self.value.astype(dtype, copy=copy), self.value.dtype.kind
        if value is self.value:
            return self
        if value.dtype.kind not in NUMERIC or (value.dtype.kind == "f" and value.dtype != float):
            return self.release(f"the type {value.dtype}").astype(dtype)  # type: ignore[return-value]
        if value.dtype.kind == "b":
            return each(lambda _, term: terms.as_truth(term), value, self)
        cuts = was == "f" and value.dtype.kind != "f"
        return each(truncate if cuts else lambda _, term: terms.as_number(term), value, self)

    def __getitem__(self, index: Any) -> Any:
        parts = index if isinstance(index, tuple) else (index,)
        free = ~LEDGER.get().fixed
        if any(isinstance(part, Symbolic) and part.dtype.kind in "iu" and part.inputs & free for part in parts):
            return self._looked_up(parts)
        index = released(index)
        return joined(self.value[index], self.terms[index])

    def _looked_up(self, parts: tuple[Any, ...]) -> Any:
        """INDEX, where one of the indices is live. Any other live index is fixed."""
        free = ~LEDGER.get().fixed
        live = [axis for axis, part in enumerate(parts) if isinstance(part, Symbolic) and part.inputs & free]
        axis = next(axis for axis in reversed(live) if parts[axis].dtype.kind in "iu")
        bare = tuple(part.value if place == axis else released(part) for place, part in enumerate(parts))
        value = self.value[bare]
        if len(parts) != self.ndim or not all(np.asarray(part).dtype.kind in "iu" for part in bare):
            parts[axis].release()
            return joined(value, self.terms[bare])
        spans, length = {} if self.spans is None else self.spans, self.shape[axis]

        def entry(position: Any, *at: int) -> Any:
            chosen, key = self.terms[at], (*at[:axis], None, *at[axis + 1 :])
            if not isinstance(position, Term):
                return chosen
            if key not in spans:
                along: Any = (*at[:axis], slice(None), *at[axis + 1 :])
                spans[key] = Span(self.terms[along])
            return Choice(_INDEX, (spans[key], _row_number(position, length)), chosen, position.inputs)

        return Symbolic(value, np.frompyfunc(entry, 1 + len(bare), 1)(parts[axis].terms, *bare))

    def __setitem__(self, index: Any, new: Any) -> None:
        new = lift(new).astype(self.dtype, copy=False)
        is_mask = isinstance(index, Symbolic) and index.dtype.kind == "b" and index.shape == self.shape
        if is_mask and not new.ndim:
            index, new = ..., call(np.where, index, new, self)
        index = released(index)
        self.value[index], self.terms[index] = new.value, new.terms if new.ndim else new.terms.item()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        if method == "__call__" and not options and (operation := OPERATIONS.get(ufunc)):
            return elementwise(ufunc, operation, args)
        return call(ufunc if method == "__call__" else getattr(ufunc, method), *args, **options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return call(function, *args, **options)


def _in_place(ufunc: np.ufunc) -> Callable[[Symbolic, Any], Any]:
    """A single number is replaced, as in Python, and an array is changed."""
    return lambda self, other: call(ufunc, self, other, **({"out": self} if self.ndim else {}))


for _name, _ufunc in {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide, "floordiv": np.floor_divide,
    "mod": np.remainder, "pow": np.power, "and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor,
}.items():  # fmt: skip
    setattr(Symbolic, f"__i{_name}__", _in_place(_ufunc))


class Step(int):
    """The argument t, or t plus a whole number. In a formula it is a reference to the step at the start of the row."""

    clock: Clock

    def __new__(cls, value: int, clock: Clock) -> "Step":
        step = super().__new__(cls, value)
        step.clock = clock
        return step

    @property
    def term(self) -> Any:
        """Its term."""
        return terms.add(self.clock, int(self) - self.clock.value)

    def __add__(self, other: Any) -> Any:
        return Step(int(self) + other, self.clock) if type(other) is int else int(self).__add__(other)

    def __sub__(self, other: Any) -> Any:
        return Step(int(self) - other, self.clock) if type(other) is int else int(self).__sub__(other)

    def __truediv__(self, other: Any) -> Any:
        return lift(self) / other if type(other) in (int, float) and other else int(self).__truediv__(other)

    def __neg__(self) -> Any:
        return -lift(self)

    __radd__ = __add__


def _row_number(position: Term, length: int) -> Any:
    """A position counted from 1. numpy counts a negative one from the end, and INDEX takes 0 to mean every row."""
    row = terms.add(position, 1)
    if _is_never_negative(position):
        return row
    return Term(_FROM_END, (position, terms.add(position, length + 1), row), position.value % length + 1)


def _is_never_negative(term: Any) -> bool:
    if not isinstance(term, Term):
        return bool(term >= 0)
    if term.form is terms.GREATEST:
        return any(arg >= 0 for arg in term.args if not isinstance(arg, Term))
    return term.form in (terms.LEAST, terms.ITSELF) and bool(term.args) and all(map(_is_never_negative, term.args))


def joined(value: Any, held: Any) -> Any:
    """Numbers with their terms. A single number that rests on nothing stays as it is."""
    return Symbolic(value, held) if isinstance(held, Term | np.ndarray) else value


def lift(thing: Any) -> Symbolic:
    """Numbers in any form, as one array."""
    if isinstance(thing, Symbolic):
        return thing
    if isinstance(thing, Step):
        return Symbolic(int(thing), thing.term)
    if isinstance(thing, list | tuple) and any(True for _ in symbols(thing)):
        rows = [lift(row) for row in thing]
        value = np.array([row.value for row in rows])
        return Symbolic(value, np.stack([row.astype(value.dtype, copy=False).terms for row in rows]))
    if (value := np.asarray(thing)).dtype.kind not in NUMERIC:
        raise NotImplementedError
    return Symbolic(value)


def wrapped(thing: Any) -> Any:
    """What numpy returned, made ready to take terms."""
    if type(thing) is np.ndarray and thing.dtype.kind in NUMERIC:
        return Symbolic(thing.copy())
    return tuple(map(wrapped, thing)) if type(thing) is tuple else thing


def symbols(thing: Any) -> Iterator[Symbolic]:
    """The symbolic arrays in some arguments."""
    if isinstance(thing, Symbolic):
        yield thing
    elif isinstance(thing, list | tuple | dict):
        for part in thing.values() if isinstance(thing, dict) else thing:
            yield from symbols(part)


def replaced(thing: Any, change: Callable[[Symbolic], Any]) -> Any:
    """Some arguments, with each symbolic array in them changed."""
    if isinstance(thing, Symbolic):
        return change(thing)
    if type(thing) in (list, tuple):
        return type(thing)(replaced(part, change) for part in thing)
    if type(thing) is dict:
        return {name: replaced(part, change) for name, part in thing.items()}
    if isinstance(thing, tuple) and hasattr(thing, "_make"):
        return thing._make(replaced(part, change) for part in thing)
    return int(thing) if isinstance(thing, Step) else thing


def numbers(thing: Any) -> Any:
    """Some arguments without their terms. Whoever calls this answers for the inputs that they rest on."""
    return replaced(thing, lambda array: array.value if array.ndim else array.value[()])


def released(thing: Any) -> Any:
    """Some arguments without their terms, and with the inputs that they rest on fixed."""
    return replaced(thing, lambda array: array.release() if array.ndim else array.release()[()])


def each(operation: Operation, value: Any, *arrays: Symbolic) -> Symbolic:
    """The result of an operation, whose numbers are known, on every element."""
    value = np.asarray(value)
    if value.size == 1:
        held = np.empty(value.shape, dtype=object)
        held.fill(operation(value.item(), *[array.terms.item() for array in arrays]))
        return Symbolic(value, held)
    operands = [value.astype(object), *(array.terms for array in arrays)]
    return Symbolic(value, np.frompyfunc(operation, len(operands), 1)(*operands))


def elementwise(function: Any, operation: Operation, args: tuple[Any, ...]) -> Any:
    """Apply a function that works on each element."""
    try:
        arrays = [lift(arg) for arg in args]
    except NotImplementedError:
        return wrapped(function(*released(args)))
    result = each(operation, function(*[array.value for array in arrays]), *arrays)
    return result if result.ndim or isinstance(result.terms.item(), Term) else result.value[()]


def reduced(ufunc: Any, array: Any, axis: Any = 0, dtype: Any = None, keepdims: bool = False) -> Any:
    """A sum, product, extreme or test along some axes."""
    array, axis = lift(array), released(axis)
    if ufunc not in REDUCTIONS or dtype is not None:
        raise NotImplementedError
    value = ufunc.reduce(array.value, axis=axis, keepdims=keepdims)
    axes = tuple(range(array.ndim)) if axis is None or not array.ndim else tuple(np.atleast_1d(axis))
    moved = np.moveaxis(array.terms, axes, range(-len(axes), 0))
    rows = moved.reshape(np.size(value), math.prod(array.shape[axis] for axis in axes))
    held = np.array([REDUCTIONS[ufunc](row) for row in rows], dtype=object).reshape(np.shape(value))
    return joined(value, held[()])


def accumulated(ufunc: Any, array: Any, axis: Any = 0) -> Symbolic:
    """A running sum, product, extreme or test."""
    array, axis = lift(array), released(axis)
    if ufunc not in REDUCTIONS:
        raise NotImplementedError
    held = np.frompyfunc(lambda *pair: REDUCTIONS[ufunc](pair), 2, 1).accumulate(array.terms, axis)
    value = ufunc.accumulate(array.value, axis)
    return Symbolic(value, held) if value.dtype.kind == "b" else each(_as_number, value, Symbolic(value, held))


def _as_number(_: Any, term: Any) -> Any:
    return terms.as_number(term)


def _by_rule(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if function in RULES:
        return RULES[function](*args, **options)
    if function in OPERATIONS:
        return elementwise(function, OPERATIONS[function], args, **options)
    if isinstance(ufunc := getattr(function, "__self__", None), np.ufunc) and function.__name__ != "at":
        if function.__name__ == "outer":
            return call(ufunc, lift(args[0])[(..., *[None] * lift(args[1]).ndim)], *args[1:], **options)
        if function.__name__ in ("reduce", "accumulate"):
            return (reduced if function.__name__ == "reduce" else accumulated)(ufunc, *args, **options)
    raise NotImplementedError


def pasted_call(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Call a function that has no rule. Its result is a fixed value, and so are the inputs of its arguments."""
    arrays, ledger = list(symbols((args, options))), LEDGER.get()
    copies = {id(array): array.value.copy() for array in arrays}
    args, options = replaced((args, options), lambda array: copies[id(array)] if array.ndim else array.value[()])
    result, name = function(*args, **options), getattr(function, "__name__", "a function")
    if not all(np.array_equal(array.value, copies[id(array)], equal_nan=True) for array in arrays):
        raise NotImplementedError(f"{name}, which changes an array,")
    inputs = inputs_of(term for array in arrays for term in array.terms.flat)
    is_amount = isinstance(result, float | np.ndarray) and np.asarray(result).dtype.kind == "f"
    if not inputs or not (is_amount or ledger.is_live(inputs)):
        ledger.hold(inputs, SHAPES)
        return wrapped(result)
    why = ledger.paste(inputs, name)
    if is_amount:
        return each(lambda value: Pasted(value, why), result)
    ledger.frames[-1].pasted = why
    return wrapped(result)


def call(function: Any, /, *args: Any, **options: Any) -> Any:
    """Call one of numpy's functions."""
    if (out := options.pop("out", None)) is not None:
        out, where = out[0] if isinstance(out, tuple) else out, options.pop("where", True)
        out[...] = call(np.where, where, call(function, *args, **options), out)
        return out
    if not any(isinstance(arg, Step) for arg in args) and not any(True for _ in symbols((args, options))):
        return wrapped(function(*args, **options))
    try:
        return _by_rule(function, args, options)
    except (NotImplementedError, TypeError):
        return pasted_call(function, args, options)
