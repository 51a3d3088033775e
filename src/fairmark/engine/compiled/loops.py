"""Comprehensions over the dates, such as a present value, traced once for all their dates."""

import ast
import builtins
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, reduce
from types import CodeType, SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark import kit
from fairmark.engine.compiled.graph import FLOAT, Node, Untraceable, where_true
from fairmark.engine.compiled.symbols import Dated, Recording, Vector
from fairmark.kit.lookups import place_in

OVER = "_over"
"""The name under which a rewritten formula finds `over`."""


class _Rewriter(ast.NodeTransformer):
    """Turns `(term for a in b for t in dates)` into `_over([(lambda t, a=a: term, dates) for a in b])`."""

    def _rewrite(self, node: ast.GeneratorExp | ast.ListComp) -> ast.AST:
        self.generic_visit(node)
        *outer, last = node.generators
        if last.ifs or not all(isinstance(loop.target, ast.Name) for loop in node.generators):
            return node
        kept = "".join(f", {(name := ast.unparse(loop.target))}={name}" for loop in outer)
        pair = f"(lambda {ast.unparse(last.target)}{kept}: {ast.unparse(node.elt)}, {ast.unparse(last.iter)})"
        loops = "".join(ast.unparse(loop) for loop in outer)
        return ast.parse(f"{OVER}([{pair}{loops}])", mode="eval").body

    visit_GeneratorExp = visit_ListComp = _rewrite


@cache
def rewritten(source: str) -> CodeType:
    """The code of a formula whose comprehensions go through `over`."""
    module = ast.Module([_Rewriter().visit(ast.parse(source).body[0])], [])
    return next(each for each in compile(module, "<formula>", "exec").co_consts if isinstance(each, CodeType))


@dataclass(frozen=True)
class Terms:
    """The terms of a comprehension: for each stretch of dates, a node that has its terms."""

    recording: Recording
    stretches: list[tuple[range, Node]]

    def __iter__(self) -> Iterator[Any]:
        self.recording.refuse()


def over(recording: Recording, loops: list[tuple[Callable[[Any], Any], Any]]) -> Terms | list[Any]:
    """A comprehension, as its terms at all dates if it loops over them, and otherwise as a list."""
    if not loops or not all(type(dates) is range and dates.step == 1 and len(dates) > 1 for _, dates in loops):
        return [term(each) for term, items in loops for each in items]
    stretches = []
    for term, dates in loops:
        if dates.start < 0 or dates.stop > recording.dates:
            raise Untraceable
        pieces = recording.pieces(term, (1 << dates.stop) - (1 << dates.start))
        if not any(np.ndim(value) for _, value in pieces):
            raise Untraceable
        stretches.append((dates, recording.merged(pieces)))
    return Terms(recording, stretches)


def _fold(combine: Callable[[Any, Any], Any], terms: Iterable[Any] | Terms, start: Any) -> Any:
    """Combine terms in their order, as `reduce` does. Over the dates that is a recursion, read at its last date."""
    if not isinstance(terms, Terms):
        return reduce(combine, terms, start)
    recording = terms.recording
    for dates, term in terms.stretches:
        earlier = Node("shift", FLOAT, data=-1)
        so_far = recording.on_dates(1 << dates.start, recording.node(start), earlier)
        total = combine(Vector(recording, so_far), Vector(recording, term)).node
        if FLOAT not in (term.dtype, recording.node(start).dtype):
            recording.refuse()
        earlier.args = (total,)
        start = Vector(recording, recording.at(total, dates[-1]))
    return start


def _sum(terms: Any, start: Any = 0) -> Any:
    return _fold(np.add, terms, start) if isinstance(terms, Terms) else sum(terms, start)


def _range(*bounds: Any) -> Any:
    """A range from t on, for the dates at which it has one length."""
    if not any(isinstance(bound, Dated) for bound in bounds):
        return range(*bounds)
    start, stop = bounds
    lengths = stop - start
    length = lengths.values[lengths.recording.active.bit_length() - 1]
    lengths.recording.choose(where_true([each == length for each in lengths.values]))
    return [start + step for step in range(length)]


def _reduction(ufunc: np.ufunc, start: float, usual: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def reduction(terms: Any) -> Any:
        if isinstance(terms, Terms):
            return _fold(ufunc, terms, start)
        terms = list(terms)
        return reduce(ufunc, terms) if any(isinstance(term, Vector) for term in terms) else usual(terms)

    return reduction


def _agree(left: Any, right: Any, scale: Any = 0.0) -> Any:
    left, right = (terms if isinstance(terms, Terms) else list(terms) for terms in (left, right))
    gap, size = _fold(np.subtract, right, _fold(np.add, left, 0.0)), np.abs(scale)
    for terms in (left, right):
        size = _fold(lambda total, term: total + abs(term), terms, size)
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

KIT = SimpleNamespace(**{name: getattr(kit, name) for name in kit.__all__})
"""The kit, with its own way to trace each function that would turn a stand-in into an array."""
vars(KIT).update(
    agree=_agree,
    greatest=_reduction(np.maximum, -np.inf, kit.greatest),
    least=_reduction(np.minimum, np.inf, kit.least),
    look_up=_look_up,
    product=_reduction(np.multiply, 1.0, kit.product),
    ratio=_ratio,
)
