"""Spreadsheet expressions. A term is a `Term`, or a plain number or truth where it rests on nothing."""

import math
import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)
"""How tightly an expression binds."""


class Form(NamedTuple):
    """How an operation is written. An operand that binds less tightly than it `needs` to is put in brackets."""

    text: str
    binds: int = ATOM
    needs: tuple[int, ...] = ()


ADD = Form("{}+{}", SUM, (SUM, PRODUCT))
SUBTRACT = Form("{}-{}", SUM, (SUM, PRODUCT))
MULTIPLY = Form("{}*{}", PRODUCT, (PRODUCT, POWER))
DIVIDE = Form("{}/{}", PRODUCT, (PRODUCT, POWER))
RAISE = Form("{}^{}", POWER, (ATOM, ATOM))
NEGATE = Form("-{}", SUM, (ATOM,))  # a spreadsheet reads -a^b as (-a)^b
NONZERO = Form("{}<>0", COMPARISON, (SUM,))
IF, NOT, NUMBER = Form("IF({},{},{})"), Form("NOT({})"), Form("N({})")
ALL, ANY, GREATEST, LEAST = Form("AND({})"), Form("OR({})"), Form("MAX({})"), Form("MIN({})")
LISTS = (ALL, ANY, GREATEST, LEAST)
"""The functions that take any number of operands."""
ITSELF = Form("{}")


class Term:
    """An operation on other terms, with its present value. `inputs` has a bit set for each input that it rests on."""

    __slots__ = ("args", "form", "inputs", "value")

    def __init__(self, form: Form, args: tuple[Any, ...], value: Any) -> None:
        self.form, self.args, self.value, self.inputs = form, args, value, inputs_of(args)

    # With these, numpy can take matrix products of arrays of terms.
    def __add__(self, other: Any) -> Any:
        return add(self, other)

    def __radd__(self, other: Any) -> Any:
        return add(other, self)

    def __mul__(self, other: Any) -> Any:
        return multiply(self, other)

    def __rmul__(self, other: Any) -> Any:
        return multiply(other, self)


class Line(NamedTuple):
    """A column of the workbook, or a single value: one cell of one space, with its arguments other than the step."""

    space: str
    heading: str
    cell: Any
    down: str
    """What its rows count: "t", "index", or nothing."""


class Named(Term):
    """A value of a model's cell, which has a place of its own. `caption` names it where its row is taken."""

    __slots__ = ("caption", "line", "note", "row")

    def __init__(self, body: Any, value: Any, line: Line, row: int, caption: str = "", note: str = "") -> None:
        super().__init__(ITSELF, (body,), value)
        self.line, self.row, self.caption, self.note = line, row, caption, note


class Leaf(Term):
    """An input, or one entry of a table."""

    __slots__ = ()

    def __init__(self, value: Any, bit: int) -> None:
        super().__init__(ITSELF, (), value)
        self.inputs = bit


class Clock(Term):
    """The step that heads a row of a space's sheet."""

    __slots__ = ("space",)

    def __init__(self, space: str, t: int) -> None:
        super().__init__(ITSELF, (), t)
        self.space = space


class Pasted(Term):
    """A value with no formula, and the reason for that."""

    __slots__ = ("is_draw", "why")

    def __init__(self, value: Any, why: str, is_draw: bool = False) -> None:
        super().__init__(ITSELF, (), value)
        self.why, self.is_draw = why, is_draw


class Span(Term):
    """A range of terms, which are `width` to a row."""

    __slots__ = ("width",)

    def __init__(self, terms: Iterable[Any], width: int = 1) -> None:
        super().__init__(ITSELF, tuple(terms), None)
        self.width = width


class Choice(Term):
    """A term that picks one of several. If the inputs in `selectors` are all fixed, it is simply the one `chosen`."""

    __slots__ = ("chosen", "selectors")

    def __init__(self, form: Form, args: tuple[Any, ...], chosen: Any, selectors: int) -> None:
        super().__init__(form, args, value_of(chosen))
        self.chosen, self.selectors = chosen, selectors


def inputs_of(terms: Iterable[Any]) -> int:
    """The inputs that any of the terms rests on."""
    inputs = 0
    for term in terms:
        if isinstance(term, Term):
            inputs |= term.inputs
    return inputs


def value_of(term: Any) -> Any:
    """A term's present value."""
    return term.value if isinstance(term, Term) else term


def origin(term: Any) -> Any:
    """The term that a cell's value only passes on, through however many cells."""
    while type(term) is Named and not term.note and isinstance(term.args[0], Term):
        term = term.args[0]
    return term


def as_number(term: Any) -> Any:
    """A truth as 1 or 0. A spreadsheet's TRUE is greater than any number, and its SUM and MAX pass over truths."""
    if not isinstance(value_of(term), bool):
        return term
    return Term(NUMBER, (term,), int(term.value)) if isinstance(term, Term) else int(term)


def as_truth(term: Any) -> Any:
    """Whether a number is other than nil."""
    if not isinstance(term, Term):
        return bool(term)
    return term if isinstance(term.value, bool) else Term(NONZERO, (term,), bool(term.value))


def apply(form: Form, args: tuple[Any, ...], value: Any) -> Any:
    """The term for an operation whose value is known, less any step that does nothing."""
    left, right = args[0], args[-1]
    is_left, is_right = isinstance(left, Term), isinstance(right, Term)
    if not is_left and not is_right and not any(isinstance(arg, Term) for arg in args):
        return value
    if not is_right:
        if (right == 0 and form in (ADD, SUBTRACT)) or (right == 1 and form in (MULTIPLY, DIVIDE, RAISE)):
            return as_number(left)
        if right == 0 and form in (MULTIPLY, RAISE) and math.isfinite(value):
            return value
        if form is ADD and right < 0:
            return Term(SUBTRACT, (left, -right), value)
    elif not is_left:
        if (left == 0 and form is ADD) or (left == 1 and form is MULTIPLY):
            return as_number(right)
        if left == 0 and form in (MULTIPLY, DIVIDE) and math.isfinite(value):
            return value
    return Term(form, args, value)


def add(left: Any, right: Any) -> Any:
    """The sum of two terms."""
    return apply(ADD, (left, right), value_of(left) + value_of(right))


def multiply(left: Any, right: Any) -> Any:
    """The product of two terms."""
    return apply(MULTIPLY, (left, right), value_of(left) * value_of(right))


def total(terms: Iterable[Any]) -> Any:
    """The sum of any number of terms."""
    return reduce(add, terms, 0)


def product(terms: Iterable[Any]) -> Any:
    """The product of any number of terms."""
    return reduce(multiply, terms, 1)


def logical(form: Form, terms: Iterable[Any]) -> Any:
    """AND or OR of the terms."""
    decisive, truths = form is ANY, [as_truth(term) for term in terms]
    if any(truth is decisive for truth in truths):
        return decisive
    unknown = tuple(dict.fromkeys(truth for truth in truths if isinstance(truth, Term)))
    if len(unknown) < 2:
        return unknown[0] if unknown else not decisive
    return Term(form, unknown, reduce(operator.or_ if decisive else operator.and_, map(value_of, unknown)))


def extreme(form: Form, terms: Iterable[Any]) -> Any:
    """MAX or MIN of the terms."""
    terms = list(terms)
    if all(isinstance(value_of(term), bool) for term in terms):
        return logical(ANY if form is GREATEST else ALL, terms)
    pick, no_bound = (max, -math.inf) if form is GREATEST else (min, math.inf)
    numbers = [as_number(term) for term in terms]
    values = [value_of(number) for number in numbers]
    value = math.nan if any(one != one for one in values) else pick(values)
    bound = pick((number for number in numbers if not isinstance(number, Term)), default=no_bound)
    args = (*(number for number in numbers if isinstance(number, Term)), *([] if bound == no_bound else [bound]))
    if not args or not isinstance(args[0], Term):
        return value
    return args[0] if len(args) == 1 else Term(form, args, value)


def choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    """IF."""
    if not isinstance(condition, Term) or if_true is if_false:
        return if_true if value_of(condition) else if_false
    if if_true is True and if_false is False:
        return as_truth(condition)
    if not isinstance(if_true, Term) and if_true == if_false:
        return if_true
    return Choice(IF, (condition, if_true, if_false), if_true if condition.value else if_false, condition.inputs)
