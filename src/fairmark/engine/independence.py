"""A test that edited formulas give a point the same value alone as in its block."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.block_sums import Block
from fairmark.engine.blocks import Plan, value_block
from fairmark.engine.calls import CellCall
from fairmark.engine.edits import Edit, may_mix, mixing_fault
from fairmark.engine.sampling import Rows, samples
from fairmark.engine.screening import Screened

TOLERANCE = 1e-7
"""Far above the rounding that the size of a block can cause."""
RUN_COLUMNS = {"bel": "bel(0)", "mvm": "mvm(0)", "profit_npv": "profit_npv()"}


def _other_company(book: Screened, first: NDArray[Any], read: set[Edit]) -> Iterator[Rows]:
    """Three points, each alone. If an edit could mix only some kinds of point, also each half of a sample of all."""
    family = book.families
    for row in sorted({int(first.argmin()), int(first.argmax()), int(book.steps.argmin())}):
        yield np.array([row]) if family is None else np.flatnonzero(family == family[row])
    for rows in samples(book.points, book.scenarios, family) if any(map(may_mix, read)) else ():
        # A half that holds just the same points of some kind as the run's block would show nothing, so cut it twice.
        places = np.unique(rows if family is None else family[rows], return_inverse=True)[1]
        halves = {tuple(rows[cut == side]) for cut in (places % 2, 2 * places > places.max()) for side in (0, 1)}
        yield from (np.array(half) for half in sorted(halves) if half)


def refuse_mixing(plan: Plan, book: Screened, columns: dict[str, NDArray[Any]], read: set[Edit]) -> None:
    """Value some points again apart from the others, and stop if an edit has made them depend on those."""
    if not read or len(book.points) < 2:
        return
    calls = {call.text: call for call in plan.calls} or {name: CellCall.parse(c) for name, c in RUN_COLUMNS.items()}
    numbers = {name: columns[name] for name in calls if name in columns and columns[name].dtype.kind == "f"}
    if not numbers:
        return
    again = replace(plan, calls=tuple(calls[name] for name in numbers))
    scale = np.nanmax([1.0, *(np.nanmax(abs(np.nan_to_num(values))) for values in numbers.values())])
    for rows in _other_company(book, abs(next(iter(numbers.values()))), read):
        block = Block(book.points.take(rows, lean=True), np.zeros(len(rows), np.int64), int(book.steps[rows].max()))
        apart = value_block(again, block).points
        for name, values in numbers.items():
            own = apart[calls[name].text]
            if (differs := abs(own - values[rows]) > TOLERANCE * abs(own) + TOLERANCE**2 * scale).any():
                row, company = rows[differs.argmax()], "alone" if len(rows) == 1 else "with only some of them"
                evidence = (
                    f"{calls[name].text} of point {book.points.id_of(row)} is {values[row]:.10g} with the other "
                    f"points, and {own[differs.argmax()]:.10g} {company}."
                )
                raise mixing_fault([edit for edit in plan.edits if edit in read], evidence)
