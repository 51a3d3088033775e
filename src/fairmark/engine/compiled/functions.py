"""Python's builtins, numpy and the kit as a traced formula sees them, where a stand-in could not pass through."""

import builtins
from collections.abc import Callable
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark import kit
from fairmark.engine.compiled.graph import FLOAT, where_true
from fairmark.engine.compiled.loops import Stacked, Terms, fold
from fairmark.engine.compiled.symbols import Dated, Vector
from fairmark.kit.lookups import place_in


def _array(terms: Any, *args: Any, **options: Any) -> Any:
    match terms:
        case Terms(recording, [(range(start=0, stop=count), node)]) if not args and not options:
            return Stacked(recording, count, node) if node.dtype == FLOAT else recording.refuse()
    return np.array(terms, *args, **options)


def _sum(terms: Any, start: Any = 0) -> Any:
    return fold(np.add, terms, start) if isinstance(terms, Terms) else sum(terms, start)


def _range(*bounds: Any) -> Any:
    """A range from t on, for the dates at which it has one length."""
    if not any(isinstance(bound, Dated) for bound in bounds):
        return range(*bounds)
    start, stop = bounds
    lengths = stop - start
    length = lengths.values[lengths.recording.active.bit_length() - 1]
    lengths.recording.choose(where_true([each == length for each in lengths.values]))
    return [start + step for step in range(length)]


def _asarray(value: Any, *args: Any, **options: Any) -> Any:
    return value if isinstance(value, Vector) and not args and not options else np.asarray(value, *args, **options)


def _traced(function: Any) -> Callable[..., Any]:
    """A function of the kit, with its own code, that lets stand-ins through."""
    return FunctionType(function.__code__, function.__globals__ | {"np": NP, "ratio": _ratio})


def _reduction(ufunc: np.ufunc, start: float, usual: Any) -> Callable[[Any], Any]:
    return lambda terms: fold(ufunc, terms, start) if isinstance(terms, Terms) else _traced(usual)(terms)


def _agree(left: Any, right: Any, scale: Any = 0.0) -> Any:
    left, right = (terms if isinstance(terms, Terms) else list(terms) for terms in (left, right))
    gap, size = fold(np.subtract, right, fold(np.add, left, 0.0)), np.abs(scale)
    for terms in (left, right):
        size = fold(lambda total, term: total + abs(term), terms, size)
    return np.abs(gap) <= kit.ROUNDING * size


def _look_up(table: NDArray[Any], *positions: Any) -> Any:
    place = place_in(table, *positions)
    if isinstance(place, Vector):
        return Vector(place.recording, place.recording.take(table, place.node))
    return kit.look_up(table, *positions)


def _ratio(top: Any, bottom: Any, otherwise: float = 0.0) -> Any:
    if isinstance(top, Vector) or isinstance(bottom, Vector):
        return np.where(bottom != 0, np.divide(top, bottom), np.float64(otherwise))
    return kit.ratio(top, bottom, otherwise)


BUILTINS = vars(builtins) | {"sum": _sum, "range": _range}


class _Numpy(SimpleNamespace):
    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


NP = _Numpy(array=_array, asarray=_asarray)

KIT = SimpleNamespace(**{name: getattr(kit, name) for name in kit.__all__})
vars(KIT).update(
    agree=_agree,
    greatest=_reduction(np.maximum, -np.inf, kit.greatest),
    least=_reduction(np.minimum, np.inf, kit.least),
    look_up=_look_up,
    product=_reduction(np.multiply, 1.0, kit.product),
    quantile_excess=_traced(kit.quantile_excess),
    ratio=_ratio,
)
