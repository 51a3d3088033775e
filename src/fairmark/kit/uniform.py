"""Vectors in which every point has the same value, and arithmetic that skips the work which they make needless.

A plain formula adds many amounts that are nil for the whole block, and multiplies by many factors that are 1. Here such
a step returns its other operand and takes no pass over the points. Every result is the one that numpy would give, and
one that is shared is read-only. Only engine/direct.py makes these values, so the IDE and the audit never see them.
"""

import operator
from collections.abc import Callable
from functools import lru_cache
from math import isfinite
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy import ndarray

_FLOAT, _BOOL = np.dtype(float), np.dtype(bool)
_WIDE = _FLOAT, np.dtype(np.int64)
_Operator = Callable[[Any, Any], Any]


class Uniform(ndarray[Any, Any]):
    """A vector that repeats `value`. A slice or a copy has no `value`, and behaves as an ordinary array."""

    value: Any = None

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "__call__" and not options and ufunc.nout == 1 and ufunc.signature is None:
            if all(_is_single(each, self) for each in inputs):
                return uniform(ufunc(*map(single, inputs)), len(self))
        elif "out" in options or "where" in options:
            options = {name: tuple(map(_plain, it)) if name == "out" else _plain(it) for name, it in options.items()}
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def any(self, *axes: Any, **options: Any) -> Any:
        return _plain(self).any(*axes, **options) if axes or options or self.value is None else self.value != 0

    def all(self, *axes: Any, **options: Any) -> Any:
        return _plain(self).all(*axes, **options) if axes or options or self.value is None else self.value != 0

    def __invert__(self) -> Any:
        return ~_plain(self) if self.value is None else uniform(~self.value, len(self))

    def __abs__(self) -> Any:
        return abs(_plain(self)) if self.value is None else uniform(abs(self.value), len(self))


class Neutral(float):
    """The number 0 or 1, as a cell returned it."""

    __array_priority__ = 1.0  # an array then leaves the operation to this class


_SCALARS = frozenset({float, int, bool, Neutral, np.float64, np.int64, np.bool_})
_NEUTRALS = {0.0: Neutral(0.0), 1.0: Neutral(1.0)}
_KEPT: dict[tuple[type, Any, int], Uniform] = {}


def uniform(value: np.generic, count: int) -> Uniform:
    """A vector that repeats a numpy number, and takes no memory."""
    if (vector := _KEPT.get((type(value), value, count))) is None:
        vector = ndarray.__new__(Uniform, (count,), value.dtype, value, 0, (0,))
        vector.value = value
        if len(_KEPT) > 1000:
            _KEPT.clear()
        _KEPT[type(value), value, count] = vector
    return vector


def single(value: Any) -> Any:
    """The one number of a uniform vector. Anything else is returned as it is."""
    return value.value if type(value) is Uniform and value.value is not None else value


def simplified(value: Any) -> Any:
    """A cell's value in the form that later arithmetic can skip, if it has one."""
    if type(value) is float:
        return _NEUTRALS.get(value, value)
    if type(value) is ndarray and value.ndim == 1 and len(value) and value.dtype.kind in "bif":
        first = value[0]
        if first == value[-1] and np.count_nonzero(value if value.dtype is _BOOL else value != first) in (
            0,
            len(value),
        ):
            return uniform(first, len(value))
    return value


def _plain(value: Any) -> Any:
    return value.view(ndarray) if type(value) is Uniform else value


def _is_single(value: Any, like: Any) -> bool:
    return type(value) in _SCALARS or (type(value) is Uniform and value.value is not None and len(value) == len(like))


def _shared(vector: Any) -> Any:
    """A vector that now stands for two values, so that a change in place must fail."""
    vector.setflags(False)
    return vector


def _is_finite(vector: Any) -> bool:
    """Nil times what is not a number must not become nil."""
    return vector.dtype.kind in "bi" or (vector.dtype == _FLOAT and isfinite(vector.dot(vector)))


def _with_uniform(apply: _Operator, neutral: int | None, absorbing: int | None, masks_only: bool) -> _Operator:
    """An operator of Uniform. The neutral value leaves the other operand as it is, and the absorbing one hides it."""

    def method(self: Uniform, other: Any) -> Any:
        value, kind = self.value, type(other)
        if value is None:
            return apply(_plain(self), other)
        if kind is ndarray and other.shape == self.shape:
            if not masks_only or (other.dtype == _BOOL and self.dtype == _BOOL):
                if value == neutral and other.base is None and (masks_only or other.dtype == _FLOAT):
                    return _shared(other)
                if value == absorbing and _is_finite(other):
                    return uniform(apply(value, other[0]), len(self))
            return apply(value, other)
        if kind is ndarray and other.shape[1:] == self.shape and not masks_only and other.dtype == _FLOAT:
            return _shared(other) if value == neutral and other.base is None else apply(value, other)
        if kind is Uniform and other.value is not None and other.shape == self.shape:
            return uniform(apply(value, other.value), len(self))
        return uniform(apply(value, other), len(self)) if kind in _SCALARS else apply(_plain(self), _plain(other))

    return method


def _with_neutral(apply: _Operator, neutral: int | None, absorbing: int | None) -> _Operator:
    """An operator of Neutral."""

    def method(self: Neutral, other: Any) -> Any:
        value = self.real
        if type(other) is ndarray and other.ndim and len(other):
            if value == neutral and other.base is None and other.dtype == _FLOAT:
                return _shared(other)
            if value == absorbing and other.ndim == 1 and _is_finite(other):
                return uniform(np.float64(0), len(other))
        result = apply(value, other)
        return _NEUTRALS.get(result, result) if type(result) is float else result

    return method


def _define_operators() -> None:
    on_left = {"add": 0, "mul": 1, "and": 1, "or": 0}
    on_right, absorbing = on_left | {"sub": 0}, {"mul": 0, "and": 0, "or": 1}
    # The operator ** on one number differs in the last digit from the same on a vector.
    powers: dict[str, _Operator] = {"pow": np.power, "rpow": lambda a, b: np.power(b, a)}
    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or"):
        apply, masks_only = getattr(operator, f"__{name}__"), name in ("and", "or")
        sides = {name: (apply, on_left.get(name)), f"r{name}": (lambda a, b, f=apply: f(b, a), on_right.get(name))}
        for side, (function, neutral) in sides.items():
            on_vector = powers.get(side, function)
            setattr(Uniform, f"__{side}__", _with_uniform(on_vector, neutral, absorbing.get(name), masks_only))
            if not masks_only:
                setattr(Neutral, f"__{side}__", _with_neutral(function, neutral, absorbing.get(name)))
        setattr(Uniform, f"__i{name}__", getattr(Uniform, f"__{name}__"))
    for name in ("__lt__", "__le__", "__gt__", "__ge__", "__eq__", "__ne__"):
        setattr(Uniform, name, _with_uniform(getattr(operator, name), None, None, False))
        setattr(Neutral, name, _with_neutral(getattr(operator, name), None, None))


def _where(condition: Any, *choices: Any) -> Any:
    if type(condition) is ndarray and condition.dtype is _BOOL:
        condition = simplified(condition)
    if type(condition) is Uniform and condition.value is not None and len(choices) == 2:
        vectors = [each for each in choices if not _is_single(each, condition)]
        if all(type(each) is ndarray and each.shape == condition.shape for each in vectors):
            chosen, kind = choices[0 if condition.value else 1], np.result_type(*choices)
            if _is_single(chosen, condition) and kind.kind in "bif":
                return uniform(kind.type(single(chosen)), len(condition))
            if type(chosen) is ndarray and chosen.dtype == kind and chosen.base is None:
                return _shared(chosen)
    return np.where(condition, *choices)


def _any(value: Any, *axes: Any, **options: Any) -> Any:
    return np.bool_(single(value)) if type(single(value)) in _SCALARS else np.any(value, *axes, **options)


@lru_cache(maxsize=16, typed=True)
def _filled(number: float, count: int, kind: Any) -> Any:
    return _shared(np.full(count, number, kind))


def _is_row_bound(bound: Any, table: Any) -> bool:
    """Whether a bound on a table of floats is one number for each row, or for them all."""
    if type(table) is not ndarray or table.ndim != 2 or table.dtype != _FLOAT:
        return False
    return type(bound) in _SCALARS or (
        type(bound) is ndarray and bound.shape == (len(table), 1) and bound.dtype in _WIDE
    )


def _extreme(ufunc: np.ufunc, clipped: _Operator) -> Callable[..., Any]:
    """numpy takes over twice as long against a number as against a vector, or as it takes to clip a table."""

    def extreme(left: Any, right: Any, *more: Any, **options: Any) -> Any:
        if more or options:
            return ufunc(left, right, *more, **options)
        if type(left) is ndarray and left.ndim == 1:
            if left.dtype in _WIDE and _is_single(right, left) and (bound := single(right)) in (0, 1):
                right = _filled(bound, len(left), np.result_type(left, bound))
        elif _is_row_bound(right, left):
            return clipped(left, right)
        elif _is_row_bound(left, right):
            return clipped(right, left)
        return ufunc(left, right)

    vars(extreme).update({name: getattr(ufunc, name) for name in ("reduce", "accumulate", "reduceat", "outer", "at")})
    return extreme


def _clip(value: Any, *bounds: Any, **options: Any) -> Any:
    if (
        type(value) is ndarray
        and value.ndim == 1
        and len(bounds) == 2
        and not options
        and all(bound is not None for bound in bounds)
    ):
        return NUMPY.minimum(NUMPY.maximum(value, bounds[0]), bounds[1])
    return np.clip(value, *bounds, **options)


class _Numpy(SimpleNamespace):
    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(np, name))
        return found


NUMPY = _Numpy(
    where=_where,
    any=_any,
    clip=_clip,
    minimum=_extreme(np.minimum, lambda table, most: table.clip(-np.inf, most)),
    maximum=_extreme(np.maximum, lambda table, least: table.clip(least, np.inf)),
)
"""numpy, with the functions that have a quicker way to the same result."""

_define_operators()
