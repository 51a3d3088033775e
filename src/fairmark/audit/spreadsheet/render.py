"""Terms as the text of formulas. A part that is long, or used twice, is given a cell of its own."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.layout import GRID, TOP, WORKINGS, Layout, Place
from fairmark.audit.spreadsheet.pruning import settled
from fairmark.audit.spreadsheet.terms import ATOM, Choice, Clock, Leaf, Named, Pasted, Span, Term

LONGEST = 120
"""Characters in a formula, where the name of another sheet counts as `_SHEET`."""
_SHEET, _REPEATED, _FEW = 14, 24, 6


def literal(value: Any) -> str:
    """A constant as a formula holds it."""
    if isinstance(value, bool):
        return str(value).upper()
    if math.isnan(value):
        return "NA()"
    text = repr(math.copysign(1e307, value) if math.isinf(value) else value + 0)
    return text.removesuffix(".0").upper() if value else "0"


class Renderer:
    """Writes the formulas of a layout, and adds to it the parts that they need."""

    def __init__(self, layout: Layout, uses: Counter[Term], names: dict[Term, str], fixed: int) -> None:
        self._layout, self._uses, self._names, self._fixed = layout, uses, names, fixed
        self.formulas: dict[Place, str] = {}
        self.pasted: dict[Place, tuple[Named, Pasted]] = {}
        self._ranges: dict[Span, str] = {}
        self._copies: dict[Term, Place] = {}
        self._owner: Named
        self._parts = 0

    def write(self, owner: Named) -> None:
        """Write the formula of a cell's value."""
        self._owner, self._parts, place = owner, 0, self._layout.places[owner]
        body = settled(owner.args[0], self._fixed)
        if isinstance(body, Pasted) and body not in self._layout.places:
            self.pasted[place] = owner, body
            self._layout.places[body] = place
        elif type(body) in (Term, Choice) and body not in self._layout.places:
            self.formulas[place] = self._spelt(body)[0]
            self._layout.places[body] = place
        else:
            self.formulas[place] = self.text(body)[0]

    def stated(self, owner: Named) -> str:
        """The formula of a value that stands outside the layout."""
        self._owner, self._parts = owner, 0
        return self.text(owner.args[0])[0]

    def _length(self, text: str) -> int:
        if home := self._layout.places.get(self._owner):
            text = text.replace(home.page.mark, "")
        return len(text) + text.count("\0") * _SHEET // 2

    def _reference(self, place: Place) -> str:
        return place.page.mark + place.address()

    def text(self, term: Any) -> tuple[str, int]:
        """A term as an operand, and how tightly it binds."""
        term = settled(term, self._fixed)
        if not isinstance(term, Term):
            return literal(term), terms.SUM if term < 0 else ATOM
        if term in self._names:
            return self._names[term], ATOM
        if place := self._layout.places.get(term):
            return self._reference(place), ATOM
        if isinstance(term, Clock):
            page = self._layout.page(term.space, GRID, "t")
            page.terms.setdefault((TOP + term.value, 0), term.value)
            return f"{page.mark}$A{TOP + term.value + 1}", ATOM
        if isinstance(term, Span):
            return self._ranges.get(term) or self._ranges.setdefault(term, self._range(term.args, term.width)), ATOM
        if isinstance(term, Pasted):
            self.pasted[self._part(term)] = self._owner, term
            return self.text(term)
        assert not isinstance(term, Leaf | Named)
        text, binds = self._spelt(term)
        if self._uses[term] > 1 and self._length(text) > _REPEATED:
            return self._set_apart(term, text), ATOM
        return text, binds

    def _part(self, term: Term) -> Place:
        """A cell for a part of the present formula: in its row of the grid, or else among the workings."""
        owner, home = self._owner, self._layout.places.get(self._owner)
        self._parts += 1
        if home and home.page.kind == GRID and self._parts <= _FEW * 2:
            heading = f"{owner.line.heading}, part {self._parts}"
            label = (heading, f"A part of the formula of {owner.line.heading}.")
            if place := self._layout.in_column(term, home.page, heading, label, home.row):
                return place
        return self._layout.in_list(term, WORKINGS, f"{owner.caption}, part {self._parts}", owner.line.space)

    def _set_apart(self, term: Term, text: str) -> str:
        if term not in self._layout.places:
            self.formulas[self._part(term)] = text
        return self._reference(self._layout.places[term])

    def _run(self, operands: list[Any], width: int = 1) -> str | None:
        """The range down which some terms stand in order, themselves or as copies, if there is one."""
        for known in (self._layout.places, self._copies):
            places = [known.get(term) for term in operands]
            if (first := places[0]) and (last := places[-1]):
                rows, columns = zip(*(divmod(number, width) for number in range(len(places))), strict=True)
                if places == [
                    (first.page, first.row + a, first.column + b) for a, b in zip(rows, columns, strict=True)
                ]:
                    return f"{first.page.mark}{first.address(absolute=True)}:{last.address(absolute=True)}"
        return None

    def _range(self, operands: Iterable[Any], width: int = 1) -> str:
        """A range that holds some terms. Where they do not fill one already, they are listed among the workings."""
        operands = [settled(term, self._fixed) for term in operands]
        if run := self._run(operands, width):
            return run
        texts, places = [self.text(term)[0] for term in operands], []
        for number, (term, text) in enumerate(zip(operands, texts, strict=True), start=1):
            name = f"{self._owner.caption}, item {number} of {len(texts)}"
            copy = Term(terms.ITSELF, (), terms.value_of(term))
            places.append(self._layout.in_list(copy, WORKINGS, name, self._owner.line.space))
            self.formulas[places[-1]] = text
            if isinstance(term, Term):
                self._copies[term] = places[-1]
        return f"{self._reference(places[0])}:{places[-1].address()}"

    def _chain(self, term: Term) -> list[Any]:
        """The operands of a sum, product or list, with those of the like operations that nothing else uses."""
        operands, first = [], term
        while True:
            first, *rest = first.args
            operands += reversed(rest)
            first = settled(first, self._fixed)
            is_like = type(first) is Term and first.form is term.form
            if not is_like or self._uses[first] > 1 or first in self._layout.places:
                return [settled(operand, self._fixed) for operand in (first, *reversed(operands))]

    def _long_sum(self, addends: list[Any]) -> str:
        if all(type(one) is Term and one.form is terms.MULTIPLY for one in addends):
            sides = [[settled(one.args[side], self._fixed) for one in addends] for side in (0, 1)]
            is_numbers = not any(isinstance(terms.value_of(term), bool) for side in sides for term in side)
            if is_numbers and any(map(self._run, sides)):
                return f"SUMPRODUCT({self._range(sides[0])},{self._range(sides[1])})"
        return f"SUM({self._range(map(terms.as_number, addends))})"

    def _spelt(self, term: Term) -> tuple[str, int]:
        """A term's own operation."""
        form, operands = term.form, list(term.args)
        if form in terms.LISTS or form is terms.ADD or form is terms.MULTIPLY:
            chain = self._chain(term)
            if len(chain) > _FEW and form is terms.ADD:
                return self._long_sum(chain), ATOM
            if len(chain) > _FEW * 2 and form is terms.MULTIPLY:
                return f"PRODUCT({self._range(map(terms.as_number, chain))})", ATOM
            if form in terms.LISTS:
                if len(chain) > _FEW:
                    return form.text.format(self._range(chain)), ATOM
                operands = chain
        texts = [self.text(operand) for operand in operands]
        while True:
            needs = form.needs or (0,) * len(texts)
            pieces = [text if binds >= need else f"({text})" for (text, binds), need in zip(texts, needs, strict=True)]
            whole = form.text.format(*([",".join(pieces)] if form in terms.LISTS else pieces))
            if self._length(whole) <= LONGEST or (longest := self._longest(operands, texts)) is None:
                return whole, form.binds
            texts[longest] = self._set_apart(settled(operands[longest], self._fixed), texts[longest][0]), ATOM

    def _longest(self, operands: list[Any], texts: list[tuple[str, int]]) -> int | None:
        """The operand that is most worth a cell of its own."""
        movable = [
            number
            for number, operand in enumerate(operands)
            if type(term := settled(operand, self._fixed)) in (Term, Choice) and term not in self._layout.places
        ]
        return max(movable, key=lambda number: len(texts[number][0]), default=None)
