"""Which cells may be added up over points. A sum of rates, of ages or of amounts per policy would mean nothing."""

import ast
import re
from functools import lru_cache
from typing import Any

from fairmark.audit.values import main_shape
from fairmark.kit.spaces import shape_of

_NEVER = re.compile(r"zeros|field|.*_(pp|rate)")


def _terms(node: ast.expr | None, through: tuple[type[ast.operator], ...]) -> set[str]:
    """The cells that an expression joins by some operators, in any of its branches."""
    match node:
        case ast.Call(func=ast.Name(id=name)):
            return {name}
        case ast.BinOp(left=left, op=op, right=right) if isinstance(op, through):
            return _terms(left, through) | _terms(right, through)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _terms(operand, through)
        case ast.IfExp(body=body, orelse=orelse):
            return _terms(body, through) | _terms(orelse, through)
    return set()


@lru_cache(maxsize=5000)
def _parts(source: str) -> tuple[frozenset[str], frozenset[str]]:
    """The cells that a formula's result adds together, and those that it adds or multiplies."""
    results = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Return)]
    added, scaled = (
        frozenset(name for result in results for name in _terms(result, through))
        for through in ((ast.Add, ast.Sub), (ast.Add, ast.Sub, ast.Mult))
    )
    return added, scaled


def amounts(space: Any) -> set[str]:
    """The cells that a run sums, the terms of their formulas, and the sums and multiples of any of these."""
    if "book_lines" not in space.cells:
        return set()
    parts = {
        name: _parts(cell.formula.source)
        for name, cell in space.cells.items()
        if main_shape(shape_of(cell)) in ("Vector", "Paths", "_empty") and not _NEVER.fullmatch(name)
    }
    found = {name.partition(":")[0] for name in (*space.book_lines(), *space.book_totals())}
    while True:
        more = {name for name, (_, scaled) in parts.items() if scaled & found}
        more |= {term for name in found & parts.keys() for term in parts[name][0] if term in parts}
        if more <= found:
            return found
        found |= more
