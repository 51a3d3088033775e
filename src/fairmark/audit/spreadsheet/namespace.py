"""What a formula finds under the names np and kit, and under Python's own, when it is run for its terms."""

import builtins
import math
from collections.abc import Callable
from functools import cache, partial, reduce
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from fairmark import kit
from fairmark.audit.spreadsheet import functions as functions
from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import LEDGER, NeedsDraws, OtherCount
from fairmark.audit.spreadsheet.symbolic import (
    RULES,
    Step,
    Symbolic,
    call,
    numbers,
    pasted_call,
    released,
    symbols,
    wrapped,
)
from fairmark.audit.spreadsheet.tables import TableView
from fairmark.audit.spreadsheet.terms import Term

_NUMPY_FOR_MATH = {"pow": np.power, "fabs": np.fabs, "atan": np.arctan} | {
    name: getattr(np, name) for name in ("exp", "expm1", "log1p", "log10", "log2", "sqrt", "tanh", "sin", "cos")
}
_WHOLE_FOR_MATH = {"floor": np.floor, "ceil": np.ceil, "trunc": np.trunc}


class _Function:
    """One of numpy's functions, with the methods that a ufunc has."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __call__(self, *args: Any, **options: Any) -> Any:
        if isinstance(self._real, np.ufunc) and not options:
            for arg in args:
                if isinstance(arg, Symbolic):
                    return arg.__array_ufunc__(self._real, "__call__", *args)
        return call(self._real, *args, **options)

    def __getattr__(self, name: str) -> Any:
        return _Function(found) if callable(found := getattr(self._real, name)) else found


class _Module:
    """A module whose functions take and give symbolic arrays."""

    def __init__(self, real: ModuleType) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        if self._real is np and name == "random":
            raise NeedsDraws
        found = getattr(self._real, name)
        if self._real is math:
            found = _Function(_NUMPY_FOR_MATH[name]) if name in _NUMPY_FOR_MATH else _log if name == "log" else found
            found = partial(_whole, _WHOLE_FOR_MATH[name]) if name in _WHOLE_FOR_MATH else found
        vars(self)[name] = stand_in = translated(found)
        return stand_in


def _log(x: Any, base: Any = None) -> Any:
    return call(np.log, x) if base is None else call(np.log, x) / call(np.log, base)


def _whole(rounding: np.ufunc, x: Any) -> Any:
    return _Type(int)(call(rounding, x))


def _is_bare(thing: Any) -> bool:
    """Whether an argument can lead to no term."""
    if isinstance(thing, list | tuple | dict):
        return all(map(_is_bare, thing.values() if isinstance(thing, dict) else thing))
    if isinstance(thing, Symbolic):
        return thing.is_constant
    return thing is None or isinstance(thing, str | int | float | np.ndarray | np.generic)


def _helper(function: FunctionType, /, *args: Any, **options: Any) -> Any:
    """Call one of the kit's functions: by its rule if it has one, and otherwise by running its source for terms."""
    if _is_bare((args, options)):
        return wrapped(function(*numbers(args), **numbers(options)))
    if function in RULES:
        return call(function, *args, **options)
    if function is kit.correlation_matrix:
        LEDGER.get().hold(args[0].bit, "must be a valid matrix as a whole")
    try:
        return rebound(function)(*args, **options)
    except (TypeError, ValueError, AttributeError, NotImplementedError):
        if not all(_is_bare(arg) or any(True for _ in symbols(arg)) for arg in (*args, *options.values())):
            raise
        return pasted_call(function, args, options)


def translated(thing: Any) -> Any:
    """What stands in for a module or a function that a formula names."""
    if isinstance(thing, ModuleType):
        is_known = thing is math or thing.__name__.partition(".")[0] in ("numpy", "fairmark")
        return _module(thing) if is_known else thing
    if isinstance(thing, FunctionType) and thing.__module__.startswith(kit.__name__):
        return partial(_helper, thing)
    if callable(thing) and not isinstance(thing, type) and (isinstance(thing, np.ufunc) or _is_numpys(thing)):
        return _Function(thing)
    return thing


def _is_numpys(thing: Any) -> bool:
    return not isinstance(thing, _Function) and str(getattr(thing, "__module__", "")).startswith("numpy")


_module = cache(_Module)


class Names(dict[str, Any]):
    """The globals of a function, each found when it is first used."""

    def __init__(self, find: Callable[[str], Any]) -> None:
        super().__init__(__builtins__=BUILTINS)
        self._find = find

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, self._find(name))


def with_names(function: FunctionType, names: Names) -> FunctionType:
    """The same code, with other globals."""
    copy = FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


@cache
def rebound(function: FunctionType) -> FunctionType:
    """One of the package's own functions, made to give terms."""
    return with_names(function, Names(lambda name: translated(function.__globals__[name])))


class _Type:
    """Stands in for float, int or bool, which keep the term of a symbolic number."""

    def __init__(self, real: type) -> None:
        self.real, self.dtype = real, np.dtype(real)

    def __call__(self, thing: Any = 0, *more: Any) -> Any:
        if not isinstance(thing, Symbolic):
            return self.real(thing, *more)
        if self.real is int and (thing.dtype.kind == "i" or not LEDGER.get().is_live(thing.inputs)):
            return int(released(thing).item())
        return thing.astype(self.real, copy=False).item()

    def __or__(self, other: Any) -> Any:
        return self.real | getattr(other, "real", other) if isinstance(other, _Type) else self.real | other

    __ror__ = __or__


def _is_instance(thing: Any, kinds: Any) -> bool:
    kinds = tuple(
        kind.real if isinstance(kind, _Type) else kind for kind in (kinds if type(kinds) is tuple else [kinds])
    )
    if isinstance(thing, Symbolic):
        thing = thing.value if thing.ndim else thing.value.item()
    return isinstance(thing.real if isinstance(thing, TableView) else thing, kinds)


def _over_items(real: Any, ufunc: np.ufunc, *args: Any, **options: Any) -> Any:
    """max or min, without a branch for each item."""
    items = list(args[0] if len(args) == 1 else args)
    if options or not all(isinstance(item, Symbolic | int | float | np.number | np.bool_) for item in items):
        return real(items, **options)
    if len(items) < 2 or not any(isinstance(item, Symbolic) for item in items):
        return real(int(item) if isinstance(item, Step) else item for item in items)
    return reduce(partial(call, ufunc), items)


def _any_or_all(decisive: bool, items: Any) -> Any:
    """any or all. It reads on past an item that a live amount decides, since that amount may change."""
    ledger, undecided = LEDGER.get(), []
    for item in items:
        if isinstance(item, Symbolic) and item.size == 1 and ledger.is_live(item.inputs):
            undecided.append(item.astype(bool, copy=False).item())
        elif bool(item) is decisive:
            return decisive
    return call(np.any if decisive else np.all, undecided) if undecided else not decisive


def _is_count(term: Any) -> bool:
    """Whether a whole number only counts truths."""
    waiting, seen = [term], set()
    for part in waiting:
        if isinstance(part, Term) and not isinstance(part.value, bool) and part not in seen:
            if not part.args or part.form not in (terms.ITSELF, terms.ADD, terms.NUMBER, terms.GREATEST):
                return False
            seen.add(part)
            waiting += part.args
    return True


def _range(*bounds: Any) -> range:
    """range. A count of thresholds that live amounts have passed leaves them live, for as long as it stays the same."""
    last = bounds[-1]
    if isinstance(last, Symbolic) and LEDGER.get().is_live(last.inputs) and _is_count(last.terms.item()):
        if last != numbers(last):
            raise OtherCount
        bounds = (*bounds[:-1], numbers(last))
    return range(*bounds)


def _import(name: str, *args: Any, **options: Any) -> Any:
    return translated(__import__(name, *args, **options))


BUILTINS = vars(builtins) | {
    "float": _Type(float),
    "int": _Type(int),
    "bool": _Type(bool),
    "isinstance": _is_instance,
    "max": partial(_over_items, max, np.maximum),
    "min": partial(_over_items, min, np.minimum),
    "any": partial(_any_or_all, True),
    "all": partial(_any_or_all, False),
    "range": _range,
    "__import__": _import,
}
