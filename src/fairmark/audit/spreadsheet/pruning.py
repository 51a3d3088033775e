"""Which terms the workbook needs: not the ways that fixed inputs rule out, nor columns that are nil throughout."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import Any

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.terms import Choice, Leaf, Line, Named, Term

_ARITHMETIC = (terms.ADD, terms.SUBTRACT, terms.MULTIPLY, terms.DIVIDE, terms.RAISE, terms.NEGATE)
_ROUNDS = 6


def settled(term: Any, fixed: int) -> Any:
    """The term without the choices that fixed inputs make."""
    while type(term) is Choice and not term.selectors & ~fixed:
        term = term.chosen
    return term


def able_to_move(term: Any, fixed: int, known: dict[Term, int] | None = None) -> int:
    """The inputs, other than the fixed, that could change a term. An AND with a fixed false operand has none."""
    if not isinstance(term, Term) or not term.args or not term.inputs & ~fixed:
        return terms.inputs_of([term]) & ~fixed
    known = {} if known is None else known
    if term not in known:
        operands = [able_to_move(arg, fixed, known) for arg in term.args]
        is_decided = term.form in (terms.ALL, terms.ANY) and any(
            terms.value_of(arg) is (term.form is terms.ANY) and not free
            for arg, free in zip(term.args, operands, strict=True)
        )
        known[term] = 0 if is_decided else reduce(operator.or_, operands)
    return known[term]


def pinned(condition: Any, fixed: int) -> int:
    """The inputs that must keep their present value for a condition to stay true, as x must in `x = 0`."""
    if not isinstance(condition := terms.origin(condition), Term) or not able_to_move(condition, fixed):
        return 0
    free = [terms.origin(arg) for arg in condition.args if able_to_move(arg, fixed)]
    if condition.form is terms.ALL or (condition.form is terms.ANY and len(free) == 1):
        return reduce(operator.or_, (pinned(arg, fixed) for arg in free))
    return free[0].inputs if condition.form.text == "{}={}" and len(free) == 1 and type(free[0]) is Leaf else 0


def reached(roots: Iterable[Any], fixed: int) -> Counter[Term]:
    """How often each term is used on the way from the roots. A term comes after those that it uses."""
    uses, order = Counter[Term](), []
    waiting = [(root, False) for root in reversed(list(roots))]
    while waiting:
        term, is_done = waiting.pop()
        if is_done:
            order.append(term)
        elif isinstance(term := settled(term, fixed), Term):
            uses[term] += 1
            if uses[term] == 1:
                waiting.append((term, True))
                waiting += [(arg, False) for arg in reversed(term.args)]
    return Counter({term: uses[term] for term in order})


def _idle(cells: list[Named], kept: set[Line]) -> dict[Term, Any]:
    """The values of the columns that hold 0 at every step, or 1, such as a benefit that the contract lacks."""
    bodies = defaultdict(set)
    for cell in cells:
        bodies[cell.line].add(None if cell.note else cell.args[0])
    lines = {line for line, held in bodies.items() if held in ({0}, {1}) and line.down == "t"} - kept
    return {cell: cell.args[0] for cell in cells if cell.line in lines}


def _simpler(term: Term) -> Any:
    if type(term) is Term and term.form in _ARITHMETIC:
        return terms.apply(term.form, term.args, term.value)
    if type(term) is Choice and term.form is terms.IF:
        return terms.choose(*term.args)
    return term


def prune(roots: list[Any], kept: set[Line], fixed: int) -> None:
    """Write the idle columns, other than those kept, into the formulas that read them. The terms change in place."""
    order = list(reached(roots, fixed))
    for _ in range(_ROUNDS):
        swaps = _idle([term for term in order if type(term) is Named], kept)
        if not swaps:
            return
        remaining = []
        for term in order:
            args = tuple(swaps.get(arg, arg) for arg in [settled(arg, fixed) for arg in term.args])
            if term not in swaps and args != term.args:
                term.args = args
                if type(term) is Choice:
                    term.chosen = swaps.get(term.chosen, term.chosen)
                simpler = _simpler(term)
                if not isinstance(simpler, Term) or any(simpler is arg for arg in args):
                    swaps[term] = simpler
            if term not in swaps:
                remaining.append(term)
        order = remaining
