"""The rules for numpy's functions that are not ufuncs, and for the kit's that have a spreadsheet function."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from fairmark import kit
from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import LEDGER
from fairmark.audit.spreadsheet.operations import function
from fairmark.audit.spreadsheet.symbolic import (
    RULES,
    Symbolic,
    accumulated,
    call,
    each,
    elementwise,
    joined,
    lift,
    numbers,
    reduced,
    released,
    wrapped,
)

MOST_BANDS = 60
"""A live amount is compared with at most this many edges of bands."""

_OF_SHAPE_ALONE = (np.shape, np.ndim, np.size, np.isscalar, np.zeros_like, np.ones_like, np.empty_like, np.result_type)
_MOVES_ONE = (
    *(np.atleast_1d, np.atleast_2d, np.broadcast_to, np.copy, np.delete, np.diag, np.diagonal, np.expand_dims),
    *(np.flip, np.moveaxis, np.ravel, np.repeat, np.reshape, np.roll, np.squeeze, np.swapaxes, np.take_along_axis),
    *(np.tile, np.transpose, np.tril, np.triu),
)
_JOINS = (np.column_stack, np.concatenate, np.hstack, np.stack, np.vstack)


def _rule(*functions: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(rule: Callable[..., Any]) -> Callable[..., Any]:
        RULES.update(dict.fromkeys(functions, rule))
        return rule

    return register


def _alike(arrays: Any) -> list[Symbolic]:
    lifted = [lift(array) for array in arrays]
    dtype = np.result_type(*(array.value for array in lifted))
    return [array.astype(dtype, copy=False) for array in lifted]


def _measured(measure: Any, *args: Any, **options: Any) -> Any:
    return wrapped(measure(*numbers(args), **released(options)))


def _moved(move: Any, array: Any, *args: Any, **options: Any) -> Any:
    array, args, options = lift(array), released(args), released(options)
    return joined(move(array.value, *args, **options), move(array.terms, *args, **options))


def _joined(join: Any, arrays: Any, axis: Any = ..., **options: Any) -> Any:
    arrays, options = _alike(arrays), released(options | ({} if axis is ... else {"axis": axis}))
    if "dtype" in options:
        raise NotImplementedError
    return Symbolic(join([one.value for one in arrays], **options), join([one.terms for one in arrays], **options))


def _multiplied(multiply: Any, *args: Any) -> Any:
    """A matrix product of any kind."""
    pattern, arrays = [arg for arg in args if isinstance(arg, str)], [lift(a) for a in args if not isinstance(a, str)]
    value = multiply(*pattern, *(array.value for array in arrays))
    if value.dtype.kind == "b":
        raise NotImplementedError
    return joined(value, multiply(*pattern, *(array.terms for array in arrays)))


def _typed(array: Any, dtype: Any) -> Any:
    """An array in the type in which it is to be summed or multiplied."""
    if dtype is not None and np.dtype(dtype).kind != "f":
        raise NotImplementedError
    return _as_array(array, dtype)


def _reduction(ufunc: Any, array: Any, axis: Any = None, dtype: Any = None, **options: Any) -> Any:
    return reduced(ufunc, _typed(array, dtype), axis, **options)


def _running(ufunc: Any, array: Any, axis: Any = None, dtype: Any = None) -> Any:
    array = _typed(array, dtype)
    return accumulated(ufunc, array.flatten(), 0) if axis is None else accumulated(ufunc, array, axis)


RULES.update({measure: partial(_measured, measure) for measure in _OF_SHAPE_ALONE})
RULES.update({move: partial(_moved, move) for move in _MOVES_ONE})
RULES.update({join: partial(_joined, join) for join in _JOINS})
RULES.update({one: partial(_multiplied, one) for one in (np.matmul, np.dot, np.inner, np.outer, np.einsum)})
RULES.update({np.cumsum: partial(_running, np.add), np.cumprod: partial(_running, np.multiply)})
for _functions, _ufunc in {
    (np.sum,): np.add,
    (np.prod,): np.multiply,
    (np.max, np.amax): np.maximum,
    (np.min, np.amin): np.minimum,
    (np.all,): np.logical_and,
    (np.any,): np.logical_or,
}.items():
    _rule(*_functions)(partial(_reduction, _ufunc))


@_rule(np.array)
def _array(thing: Any, dtype: Any = None, copy: bool | None = True) -> Any:
    array = lift(thing)
    return array.astype(dtype or array.dtype, copy=bool(copy))


@_rule(np.asarray, np.asanyarray, np.ascontiguousarray)
def _as_array(thing: Any, dtype: Any = None) -> Any:
    return _array(thing, dtype, copy=False)


_rule(np.float64)(partial(_as_array, dtype=float))


@_rule(np.full)
def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    return _array(_moved(np.broadcast_to, fill_value, shape), dtype)


@_rule(np.full_like)
def _full_like(model: Any, fill_value: Any, dtype: Any = None) -> Any:
    return _full(lift(model).shape, fill_value, dtype or lift(model).dtype)


@_rule(np.broadcast_arrays)
def _broadcast_arrays(*arrays: Any) -> Any:
    shape = np.broadcast_shapes(*(lift(array).shape for array in arrays))
    return tuple(_moved(np.broadcast_to, array, shape) for array in arrays)


@_rule(np.append)
def _append(array: Any, values: Any, axis: Any = None) -> Any:
    return _joined(np.concatenate, [array, values], axis)


@_rule(np.pad)
def _pad(array: Any, pad_width: Any, mode: str = "constant", **options: Any) -> Any:
    if mode not in ("constant", "edge"):
        raise NotImplementedError
    return _moved(np.pad, array, pad_width, mode, **options)


@_rule(np.take)
def _take(array: Any, indices: Any, axis: Any = None, mode: str = "raise") -> Any:
    array = lift(array)
    if mode == "wrap" or (axis is not None and array.ndim > 1):
        return _moved(np.take, array, indices, axis, mode=mode)
    return (array if array.ndim == 1 else array.reshape(-1))[
        _clip(indices, 0, array.size - 1) if mode == "clip" else indices
    ]


@_rule(np.where)
def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    condition, (if_true, if_false) = lift(condition), _alike([if_true, if_false])
    value = np.where(condition.value, if_true.value, if_false.value)
    return each(lambda _, *args: terms.choose(*args), value, condition, if_true, if_false)


@_rule(np.select)
def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    pairs = reversed(list(zip(condlist, choicelist, strict=True)))
    return reduce(lambda otherwise, pair: _where(pair[0], pair[1], otherwise), pairs, default)


@_rule(np.clip)
def _clip(array: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bounded, bound in ((np.maximum, a_min), (np.maximum, min), (np.minimum, a_max), (np.minimum, max)):
        array = array if bound is None else call(bounded, array, bound)
    return array


@_rule(np.round, np.around)
def _round(array: Any, decimals: Any = 0) -> Any:
    array, decimals = lift(array), released(decimals)
    if array.dtype.kind != "f":
        return array if decimals >= 0 else _round(array.astype(float), decimals).astype(array.dtype)
    scale = 10.0 ** abs(decimals)
    return call(np.rint, array * scale) / scale if decimals >= 0 else call(np.rint, array / scale) * scale


@_rule(np.mean)
def _mean(array: Any, axis: Any = None, keepdims: bool = False) -> Any:
    sums = reduced(np.add, array, axis, keepdims=keepdims)
    return sums / (lift(array).size // lift(sums).size)


@_rule(np.average)
def _average(array: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return _mean(array, axis)
    if lift(weights).shape != lift(array).shape:
        raise NotImplementedError
    return reduced(np.add, lift(array) * lift(weights), axis) / reduced(np.add, weights, axis)


@_rule(np.count_nonzero)
def _count_nonzero(array: Any, axis: Any = None) -> Any:
    return reduced(np.add, lift(array).astype(bool), axis)


@_rule(np.bincount)
def _bincount(bins: Any, weights: Any, minlength: int = 0) -> Any:
    bins = np.asarray(released(bins))
    return _multiplied(np.matmul, np.arange(max(bins.max() + 1, minlength))[:, None] == bins, weights)


@_rule(np.diff)
def _diff(array: Any, *, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    last = _moved(np.moveaxis, array, axis, -1)
    if any(np.ndim(end) for end in (prepend, append)):
        raise NotImplementedError
    before, after = ([] if end is None else [_full((*last.shape[:-1], 1), end)] for end in (prepend, append))
    last = _joined(np.concatenate, [*before, last, *after], -1)
    return _moved(np.moveaxis, last[..., 1:] - last[..., :-1], -1, axis)


@_rule(np.isclose)
def _isclose(left: Any, right: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return abs(lift(left) - right) <= atol + rtol * abs(lift(right))


@_rule(np.allclose)
def _allclose(*args: Any, **options: Any) -> Any:
    return reduced(np.logical_and, _isclose(*args, **options), None)


@_rule(np.array_equal)
def _array_equal(left: Any, right: Any) -> Any:
    return lift(left).shape == lift(right).shape and reduced(np.logical_and, lift(left) == lift(right), None)


@_rule(np.nan_to_num)
def _nan_to_num(array: Any, *, nan: Any = 0.0) -> Any:
    if np.isinf(lift(array).value).any():
        raise NotImplementedError
    return _where(call(np.isnan, array), nan, array)


@_rule(np.nansum)
def _nansum(array: Any, axis: Any = None) -> Any:
    return reduced(np.add, _nan_to_num(array), axis)


@_rule(np.var)
def _var(array: Any, axis: Any = None, *, ddof: int = 0) -> Any:
    squares = reduced(np.add, (lift(array) - _mean(array, axis, keepdims=True)) ** 2, axis)
    return squares / (lift(array).size // lift(squares).size - ddof)


@_rule(np.std)
def _std(*args: Any, **options: Any) -> Any:
    return call(np.sqrt, _var(*args, **options))


@_rule(np.polyval)
def _polyval(coefficients: Any, x: Any) -> Any:
    return reduce(lambda higher, coefficient: higher * lift(x) + coefficient, lift(coefficients), 0)


@_rule(np.linspace)
def _linspace(start: Any, stop: Any, num: Any = 50, endpoint: bool = True) -> Any:
    if lift(start).ndim or lift(stop).ndim:
        raise NotImplementedError
    return lift(start) + (lift(stop) - start) * np.linspace(0, 1, released(num), endpoint)


@_rule(np.choose)
def _choose(index: Any, choices: Any) -> Any:
    *others, last = choices
    return _select([lift(index) == number for number in range(len(others))], others, last)


@_rule(np.heaviside)
def _heaviside(x: Any, at_nil: Any) -> Any:
    return _select([lift(x) > 0, lift(x) < 0], [1.0, 0.0], at_nil)


@_rule(np.reciprocal)
def _reciprocal(x: Any) -> Any:
    if lift(x).dtype.kind != "f":
        raise NotImplementedError
    return 1 / lift(x)


def _bands(amount: Any, edges: Any) -> tuple[Symbolic, Symbolic]:
    amount, edges = lift(amount), lift(edges)
    if not 0 < edges.size <= MOST_BANDS or not (amount.inputs | edges.inputs) & ~LEDGER.get().fixed:
        raise NotImplementedError
    return amount, edges


@_rule(np.isin)
def _isin(element: Any, test_elements: Any) -> Any:
    element, members = _bands(element, test_elements)
    return reduced(np.logical_or, element[..., None] == members.flatten(), -1)


@_rule(np.searchsorted)
def _searchsorted(edges: Any, amount: Any, side: str = "left") -> Any:
    amount, edges = _bands(amount, edges)
    return reduced(np.add, amount[..., None] > edges if side == "left" else amount[..., None] >= edges, -1)


@_rule(np.digitize)
def _digitize(amount: Any, bins: Any, right: bool = False) -> Any:
    if (np.diff(lift(bins).value) < 0).any():
        raise NotImplementedError
    return _searchsorted(bins, amount, "left" if right else "right")


@_rule(np.interp)
def _interp(x: Any, xp: Any, fp: Any) -> Any:
    """The first height, and the part of each rise that has been climbed."""
    x, xp, fp = lift(x), lift(xp), lift(fp)
    if len(xp) == 1:
        return _full(x.shape, fp[0], float)
    if (np.diff(xp.value) <= 0).any():
        raise NotImplementedError
    if not xp.inputs and not x.inputs & ~LEDGER.get().fixed:
        LEDGER.get().hold(x.inputs, "chooses a row of a table")
        row = np.clip(np.searchsorted(xp.value, x.value) - 1, 0, len(xp) - 2)
        return fp[row] + (fp[row + 1] - fp[row]) * _clip((x - xp[row]) / (xp[row + 1] - xp[row]), 0, 1)
    return fp[0] + reduced(np.add, _diff(fp) * _clip((x[..., None] - xp[:-1]) / _diff(xp), 0, 1), -1)


@_rule(kit.ratio)
def _ratio(top: Any, bottom: Any, otherwise: Any = 0.0) -> Any:
    return _where(lift(bottom) == 0, lift(otherwise).astype(float), lift(top) / bottom)


@_rule(kit.distinct_lives)
def _distinct_lives(sex: Any, age: Any) -> Any:
    """One point is one life, whatever its age."""
    if len(age) != 1:
        raise NotImplementedError
    return kit.distinct_lives(sex, numbers(age))._replace(age=age)


for _function, _text in ((kit.normal_cdf, "NORMSDIST({})"), (kit.normal_quantile, "NORMSINV({})")):
    _rule(_function)(partial(lambda real, operation, x: elementwise(real, operation, (x,)), _function, function(_text)))
