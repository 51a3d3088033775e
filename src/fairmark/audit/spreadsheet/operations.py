"""numpy's element-by-element functions, as terms."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import LEDGER
from fairmark.audit.spreadsheet.terms import ATOM, COMPARISON, PRODUCT, SUM, Form, Pasted, Term, apply, as_number

Operation: TypeAlias = Callable[..., Any]
"""Makes a term from the value of the result and the terms of the operands."""


def _pasted(value: Any, args: tuple[Any, ...]) -> Pasted:
    return Pasted(value, LEDGER.get().paste(terms.inputs_of(args), "arithmetic on infinity or NaN"))


def _outlives_error(value: Any, args: tuple[Any, ...]) -> bool:
    """Whether numpy gets a number from an operand that a spreadsheet holds as an error, which would spread."""
    for arg in args:
        if isinstance(arg, Term) and not math.isfinite(arg.value):
            return math.isfinite(value)
    return False


def arithmetic(form: Form) -> Operation:
    """An operator, to which a truth is 1 or 0. numpy's sum and product of two truths are truths."""

    def operation(value: Any, *args: Any) -> Any:
        if isinstance(value, bool):
            return terms.logical(terms.ANY if form is terms.ADD else terms.ALL, args)
        return _pasted(value, args) if _outlives_error(value, args) else apply(form, args, value)

    return operation


def function(text: str, binds: int = ATOM, *needs: int) -> Operation:
    """A function of numbers."""
    form = Form(text, binds, needs)

    def operation(value: Any, *args: Any) -> Any:
        return _pasted(value, args) if _outlives_error(value, args) else apply(form, tuple(map(as_number, args)), value)

    return operation


def _comparison(sign: str) -> Operation:
    form, on_error = Form(f"{{}}{sign}{{}}", COMPARISON, (SUM, SUM)), Form("IFERROR({},{})")

    def operation(value: bool, *args: Any) -> Any:
        if terms.origin(args[0]) is terms.origin(args[1]) and math.isfinite(terms.value_of(args[0])):
            return value  # a number is compared with itself
        compared = apply(form, tuple(map(as_number, args)), value)
        if isinstance(compared, Term) and any(math.isnan(terms.value_of(arg)) for arg in args):
            return Term(on_error, (compared, value), value)
        return _pasted(value, args) if _outlives_error(value, args) else compared

    return operation


def _logical(form: Form) -> Operation:
    def operation(value: Any, *args: Any) -> Any:
        if not isinstance(value, bool):
            return Pasted(value, LEDGER.get().paste(terms.inputs_of(args), "an operation on the bits of a number"))
        if form is terms.NOT:
            return apply(form, args, value)
        if form is _EITHER:
            return apply(form, tuple(map(terms.as_truth, args)), value)
        return terms.logical(form, args)

    return operation


def _extreme(form: Form) -> Operation:
    return lambda value, *args: _pasted(value, args) if _outlives_error(value, args) else terms.extreme(form, args)


def _test(text: str, when_infinite: bool) -> Operation:
    """A test for NaN or infinity, which a spreadsheet cannot tell apart."""
    form = Form(text)
    return lambda value, arg: (
        _pasted(value, (arg,)) if math.isinf(terms.value_of(arg)) and not when_infinite else apply(form, (arg,), value)
    )


def _nearest_whole(value: Any, arg: Any) -> Any:
    """numpy rounds a half to the even number, and a spreadsheet's ROUND away from nil."""
    return apply(Form("IF(MOD({},1)=0.5,2*ROUND({}/2,0),ROUND({},0))", ATOM, (0, PRODUCT, 0)), (arg,) * 3, value)


def _floor_divide(value: Any, top: Any, bottom: Any) -> Any:
    return as_number(top) if bottom == 1 and isinstance(value, int) else _WHOLE_TIMES(value, top, bottom)


_WHOLE_TIMES = function("INT({}/{})", ATOM, PRODUCT, terms.POWER)
_CUBE_ROOT = function("SIGN({})*ABS({})^(1/3)", PRODUCT)
_EITHER = Form("{}<>{}", COMPARISON, (SUM, SUM))
truncate = function("TRUNC({})")
_AND, _OR, _XOR, _NOT = map(_logical, (terms.ALL, terms.ANY, _EITHER, terms.NOT))

OPERATIONS: dict[Any, Operation] = {
    np.add: arithmetic(terms.ADD),
    np.subtract: arithmetic(terms.SUBTRACT),
    np.multiply: arithmetic(terms.MULTIPLY),
    np.divide: arithmetic(terms.DIVIDE),
    np.power: arithmetic(terms.RAISE),
    np.float_power: arithmetic(terms.RAISE),
    np.negative: arithmetic(terms.NEGATE),
    np.positive: lambda _, arg: arg,
    np.floor_divide: _floor_divide,
    np.remainder: function("MOD({},{})"),
    np.maximum: _extreme(terms.GREATEST),
    np.minimum: _extreme(terms.LEAST),
    np.fmax: _extreme(terms.GREATEST),
    np.fmin: _extreme(terms.LEAST),
    np.absolute: function("ABS({})"),
    np.fabs: function("ABS({})"),
    np.sign: function("SIGN({})"),
    np.sqrt: function("SQRT({})"),
    np.square: function("{}^2", terms.POWER, ATOM),
    np.cbrt: lambda value, arg: _CUBE_ROOT(value, arg, arg),
    np.hypot: function("SQRT(SUMSQ({},{}))"),
    np.exp: function("EXP({})"),
    np.exp2: function("2^{}", terms.POWER, ATOM),
    np.expm1: function("EXP({})-1", SUM),
    np.log: function("LN({})"),
    np.log1p: function("LN(1+{})", ATOM, PRODUCT),
    np.logaddexp: function("LN(EXP({})+EXP({}))"),
    np.log2: function("LOG({},2)"),
    np.log10: function("LOG10({})"),
    np.floor: function("INT({})"),
    np.ceil: function("-INT(-{})", SUM, ATOM),
    np.trunc: truncate,
    np.rint: _nearest_whole,
    np.sin: function("SIN({})"),
    np.cos: function("COS({})"),
    np.tan: function("TAN({})"),
    np.arcsin: function("ASIN({})"),
    np.arccos: function("ACOS({})"),
    np.arctan: function("ATAN({})"),
    np.sinh: function("SINH({})"),
    np.cosh: function("COSH({})"),
    np.tanh: function("TANH({})"),
    np.equal: _comparison("="),
    np.not_equal: _comparison("<>"),
    np.less: _comparison("<"),
    np.less_equal: _comparison("<="),
    np.greater: _comparison(">"),
    np.greater_equal: _comparison(">="),
    np.logical_and: _AND,
    np.bitwise_and: _AND,
    np.logical_or: _OR,
    np.bitwise_or: _OR,
    np.logical_xor: _XOR,
    np.bitwise_xor: _XOR,
    np.logical_not: _NOT,
    np.invert: _NOT,
    np.isnan: _test("ISERROR({})", when_infinite=False),
    np.isfinite: _test("NOT(ISERROR({}))", when_infinite=True),
}

REDUCTIONS: dict[Any, Callable[[Any], Any]] = {
    np.add: terms.total,
    np.multiply: terms.product,
    np.maximum: lambda row: terms.extreme(terms.GREATEST, row),
    np.minimum: lambda row: terms.extreme(terms.LEAST, row),
    np.logical_and: lambda row: terms.logical(terms.ALL, row),
    np.logical_or: lambda row: terms.logical(terms.ANY, row),
}
