"""A formula's `if`, where a live amount decides it: each way is run, and the results are joined by IF."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.ledger import BRANCHES, Frame, Ledger, OtherCount, Unavailable
from fairmark.audit.spreadsheet.symbolic import Symbolic, call, lift
from fairmark.audit.spreadsheet.terms import Choice, Term
from fairmark.kit import Refusal

MOST_RUNS = 24
"""The ways through one formula that are tried. The conditions of any others are fixed."""

_REFUSED, _NOT_WRITTEN = object(), object()


@dataclass
class Branches:
    """Runs one formula. `on_detour` is told when a way is entered or left that the real calculation does not take."""

    ledger: Ledger
    formula: Callable[[], Any]
    on_detour: Callable[[int], None]
    runs: int = 0

    def follow(self, frame: Frame) -> Any:
        """The result of the way in the frame's script, joined with those of all the ways that fork from it later."""
        self.runs, was_fixed = self.runs + 1, self.ledger.fixed
        self.ledger.frames.append(frame)
        try:
            try:
                result = self.formula()
            except (Refusal, OtherCount) as stop:
                if not frame.script:
                    raise
                result, frame.held, frame.has_pasted, frame.pasted = _REFUSED, 0, False, ""
                result = _NOT_WRITTEN if isinstance(stop, OtherCount) else result
                self.ledger.fixed = was_fixed
            if len(taken := list(frame.taken.items())) < len(frame.script):
                raise Unavailable
            for turn, (condition, way) in reversed(list(enumerate(taken))[len(frame.script) :]):
                result = self._fork(frame, (*taken[:turn], (condition, not way)), result)
            return result
        finally:
            self.ledger.frames.pop()

    def _fork(self, frame: Frame, script: tuple[tuple[Term, bool], ...], result: Any) -> Any:
        condition, way = script[-1]
        other, was_fixed = (
            replace(frame, script=script, taken={}, held=0, has_pasted=False, pasted=""),
            self.ledger.fixed,
        )
        deciding = _deciding(condition, was_fixed, {})
        self.on_detour(1)
        try:
            if self.runs >= MOST_RUNS or not self.ledger.is_live(condition.inputs):
                raise Unavailable
            joined = _joined(condition, way, self.follow(other), result)
            if other.has_pasted or (other.held & ~was_fixed).bit_count() > (deciding & ~was_fixed).bit_count():
                raise Unavailable
        except Exception:  # whatever stops the other way, this one stays right while its condition is fixed
            self.ledger.fixed = was_fixed
            self.ledger.hold(deciding, BRANCHES)
            return result
        finally:
            self.on_detour(-1)
        frame.held, frame.reads = frame.held | other.held, frame.reads | other.reads
        return joined


def _deciding(term: Any, fixed: int, known: dict[Term, int]) -> int:
    """Inputs that keep a condition as it is. One operand may be enough: a false one of AND, or a factor of nil."""
    term = terms.origin(term)
    if type(term) not in (Term, Choice) or (term.value and not isinstance(term.value, bool)):
        return terms.inputs_of([term])
    if term not in known:
        is_if = type(term) is Choice and term.form is terms.IF
        operands = (term.args[0], term.args[1 if terms.value_of(term.args[0]) else 2]) if is_if else term.args
        decisive = {terms.ALL: False, terms.MULTIPLY: False, terms.ANY: True}.get(term.form)
        if enough := [one for one in operands if decisive is not None and bool(terms.value_of(one)) is decisive]:
            found = (_deciding(one, fixed, known) for one in enough)
            known[term] = min(found, key=lambda inputs: (inputs & ~fixed).bit_count())
        else:
            known[term] = reduce(operator.or_, (_deciding(one, fixed, known) for one in operands), 0)
    return known[term]


def _is_amount(thing: Any) -> bool:
    return isinstance(thing, float) or (isinstance(thing, Symbolic) and thing.size == 1 and thing.dtype.kind == "f")


def _joined(condition: Term, other_way: bool, other: Any, result: Any) -> Any:
    """IF. Where the model would refuse the inputs, an amount is #N/A. So it is where a loop would be longer."""
    if other is result or (isinstance(result, str | int | float) and type(other) is type(result) and other == result):
        return result
    if other is _NOT_WRITTEN:
        if lift(result).dtype.kind != "f":
            raise Unavailable
        other = np.full(lift(result).shape, math.nan)
    if other is _REFUSED or result is _REFUSED:
        kept = result if other is _REFUSED else other
        if not _is_amount(kept):
            return kept
        other, result = (math.nan, kept) if other is _REFUSED else (kept, math.nan)
    if isinstance(result, list | tuple) or isinstance(other, list | tuple):
        raise Unavailable
    other, result = lift(other), lift(result)
    if other.shape != result.shape and not other.size == result.size == 1:
        raise Unavailable
    test = Symbolic(bool(condition.value), condition)
    both = call(np.where, test, *((other, result) if other_way else (result, other)))
    return both.reshape(result.shape)
