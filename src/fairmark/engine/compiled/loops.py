"""Comprehensions over the dates, such as a present value, traced once for all their dates."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial, reduce
from types import CodeType
from typing import Any

import numpy as np

from fairmark.engine.compiled.graph import FLOAT, Node, Untraceable
from fairmark.engine.compiled.symbols import Dated, Recording, Symbol, Vector

OVER = "_over"
"""The name under which a rewritten formula finds `over`."""

FEW_DATES = 8
"""So many dates are traced one by one. More must be traced together, or they are not worth tracing."""


class _Rewriter(ast.NodeTransformer):
    """Turns `(term for a in b for t in dates)` into `_over([(lambda t, a=a: term, dates) for a in b])`.

    A term can be traced for one date at a time. So a comprehension is left as it is if it lies within another, or if it
    reads any of the `varying` names.
    """

    def __init__(self, varying: set[str]) -> None:
        self._varying = varying

    def _rewrite(self, node: ast.GeneratorExp | ast.ListComp) -> ast.AST:
        *outer, last = node.generators
        if last.ifs or not all(isinstance(loop.target, ast.Name) for loop in node.generators):
            return node
        if any(isinstance(each, ast.NamedExpr) for each in ast.walk(node)):
            return node
        if self._varying & _names(node) - {name for loop in node.generators for name in _names(loop.target)}:
            return node
        kept = "".join(f", {(name := ast.unparse(loop.target))}={name}" for loop in outer)
        pair = f"(lambda {ast.unparse(last.target)}{kept}: {ast.unparse(node.elt)}, {ast.unparse(last.iter)})"
        loops = "".join(ast.unparse(loop) for loop in outer)
        return ast.parse(f"{OVER}([{pair}{loops}])", mode="eval").body

    def _leave(self, node: ast.AST) -> ast.AST:
        return node

    visit_GeneratorExp = visit_ListComp = _rewrite
    visit_Lambda = visit_FunctionDef = _leave


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


@cache
def rewritten(source: str, code: CodeType) -> CodeType:
    """The code of a formula whose comprehensions go through `over`. In a cell of t, any local name may vary with t."""
    parameters = set(code.co_varnames[: code.co_argcount])
    varying = {*code.co_varnames, *code.co_cellvars} - parameters | {"t"} if "t" in parameters else set()
    if not isinstance(function := ast.parse(source).body[0], ast.FunctionDef):
        return code
    module = ast.Module([function], [])
    _Rewriter(varying).generic_visit(function)
    return next(each for each in compile(module, "<formula>", "exec").co_consts if isinstance(each, CodeType))


@dataclass(eq=False, repr=False)
class Terms(Symbol):
    """The terms of a comprehension: for each stretch of dates, a node that has its terms."""

    recording: Recording
    stretches: list[tuple[range, Node]]


@dataclass(eq=False, repr=False)
class Stacked(Symbol):
    """Terms from t = 0 as an array of dates by points. All it can do is give a weighted sum of them for each date."""

    recording: Recording
    count: int
    node: Node
    is_transposed: bool = False
    __array_ufunc__ = None  # type: ignore[assignment]

    def __rmatmul__(self, matrix: Any) -> "Stacked":
        if self.is_transposed or matrix.shape != (self.count, self.count):
            self.recording.refuse()
        return replace(self, node=Node("numpy", FLOAT, (self.node,), partial(np.matmul, matrix), (1 << self.count) - 1))

    @property
    def T(self) -> "Stacked":
        return replace(self, is_transposed=not self.is_transposed)

    def __getitem__(self, place: Any) -> Vector:
        points, t = place
        is_by_date = self.is_transposed and points == slice(None) and isinstance(t, Dated) and t.offset == 0
        if not is_by_date or self.recording.active >> self.count:
            self.recording.refuse()
        return Vector(self.recording, self.node)


def _are_dates(items: Any, recording: Recording) -> bool:
    """Whether a loop is over a long range, or one that runs to the horizon."""
    is_range = type(items) is range and items.step == 1 and len(items) > 1
    return is_range and (len(items) > FEW_DATES or items.stop >= recording.dates - 2)


def over(recording: Recording, loops: list[tuple[Callable[[Any], Any], Any]]) -> Terms | list[Any]:
    """A comprehension, as its terms at all dates if it loops over them, and otherwise as a list."""
    if not loops or not all(_are_dates(items, recording) for _, items in loops):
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


def fold(combine: Callable[[Any, Any], Any], terms: Iterable[Any] | Terms, start: Any) -> Any:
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
