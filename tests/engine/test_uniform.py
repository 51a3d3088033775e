"""Arithmetic on a uniform vector gives what numpy gives on the same vector written out."""

import itertools
import operator

import numpy as np
import pytest

from fairmark import kit
from fairmark.kit.uniform import NUMPY, Uniform, simplified

VECTORS = [[0.0] * 3, [1.0] * 3, [2.5] * 3, [0] * 3, [1] * 3, [True] * 3, [False] * 3]
VECTORS += [[1.5, 0, -2], [1, np.nan, 1], [np.inf, 1, 2], [3, 0, 3], [True, False, True], [[1.0, 2, 3], [0, 0, 0]]]
VECTORS += [[[1.0], [np.nan], [3.0]], [[1, 2, 3], [0, 0, 0]]]
OPERANDS = [*VECTORS, 0.0, 1.0, 2.5, 3, True, np.float64(2)]
OPERATORS = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and_", "or_", "lt", "ge", "eq", "ne"]
FUNCTIONS = [*(getattr(operator, name) for name in OPERATORS), np.maximum, np.logical_and, kit.ratio]


def plain(value):
    return np.array(value) if isinstance(value, list) else value


def outcome(function, operands):
    try:
        with np.errstate(all="ignore"):
            result = np.asarray(function(*operands))
    except (TypeError, ValueError, ZeroDivisionError) as error:
        return type(error).__name__
    return str(result.dtype), result.shape, np.nan_to_num(result * 1.0, nan=-123.0).tolist()


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_every_pair_of_operands(function):
    for pair in itertools.product(OPERANDS, repeat=2):
        assert outcome(function, [simplified(plain(each)) for each in pair]) == outcome(function, map(plain, pair)), (
            pair
        )


def test_where():
    for case in itertools.product([[True] * 3, [False] * 3, [True, False, True], [0.0] * 3], OPERANDS, OPERANDS):
        assert outcome(NUMPY.where, [simplified(plain(each)) for each in case]) == outcome(np.where, map(plain, case))


def test_adding_nil_takes_no_new_vector_and_the_shared_one_cannot_be_changed():
    amounts = np.array([1.0, 2.0, 3.0])
    total = amounts * simplified(1.0) + simplified(np.zeros(3))
    assert total is amounts
    with pytest.raises(ValueError, match="read-only"):
        total += 1


def test_a_copy_that_is_changed_is_no_longer_uniform():
    nil = simplified(np.zeros(3))
    assert type(nil) is Uniform
    copy = nil.copy()
    copy[1] = 5
    assert (copy * np.arange(3.0) + nil).tolist() == [0, 5, 0]
    assert copy.any() and not nil.any()


@pytest.mark.parametrize("name", ["minimum", "maximum", "clip"])
def test_the_quicker_bounds(name):
    for case in itertools.product(
        VECTORS, *[[0, 1, 0.0, 0.5, [1.0, 0, 2], [0.0] * 3, [1] * 3, [0.0]]] * (1 + (name == "clip"))
    ):
        quick = outcome(getattr(NUMPY, name), [simplified(plain(each)) for each in case])
        assert quick == outcome(getattr(np, name), map(plain, case)), case


@pytest.mark.parametrize("name", ["minimum", "maximum"])
def test_the_quicker_bounds_on_a_table(name):
    table = [[1.5, np.nan, -2], [-np.inf, 0, np.inf]]
    for bound in (0, 1.0, np.nan, np.inf, True, [[1], [-1]], [[np.nan], [0.5]], [[0.5]], [1.0] * 3):
        for case in ((table, bound), (bound, table)):
            quick = outcome(getattr(NUMPY, name), [simplified(plain(each)) for each in case])
            assert quick == outcome(getattr(np, name), map(plain, case)), case
