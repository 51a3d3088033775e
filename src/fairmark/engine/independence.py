"""A test that edited formulas give a point the same value alone as in its block."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.blocks import Block, Plan, value_block
from fairmark.engine.calls import CellCall
from fairmark.engine.edits import Edit, mixing_fault
from fairmark.engine.screening import Screened

TOLERANCE = 1e-7
"""Far above the rounding that the size of a block can cause."""
RUN_COLUMNS = {"bel": "bel(0)", "mvm": "mvm(0)", "profit_npv": "profit_npv()"}


def refuse_mixing(plan: Plan, book: Screened, columns: dict[str, NDArray[Any]], read: set[Edit]) -> None:
    """Value a few points again on their own, and stop if an edit has made them depend on the others."""
    if not read or len(book.points) < 2:
        return
    calls = {call.text: call for call in plan.calls} or {name: CellCall.parse(c) for name, c in RUN_COLUMNS.items()}
    numbers = {name: columns[name] for name in calls if name in columns and columns[name].dtype.kind == "f"}
    first = abs(next(iter(numbers.values()), book.steps))
    for row in sorted({int(first.argmin()), int(first.argmax()), int(book.steps.argmin())}) if numbers else ():
        rows = np.array([row]) if book.families is None else np.flatnonzero(book.families == book.families[row])
        block = Block(book.points.take(rows, lean=True), np.zeros(len(rows), dtype=np.int64), int(book.steps[row]))
        alone = value_block(replace(plan, calls=tuple(calls[name] for name in numbers)), block).points
        scale = np.nanmax([1.0, *(np.nanmax(abs(np.nan_to_num(values))) for values in numbers.values())])
        for name, values in numbers.items():
            own = alone[calls[name].text][list(rows).index(row)]
            if abs(own - values[row]) > TOLERANCE * abs(own) + TOLERANCE**2 * scale:
                evidence = (
                    f"{calls[name].text} of point {book.points.ids[row]} is {values[row]:.10g} with the other points, "
                    f"and {own:.10g} alone."
                )
                raise mixing_fault([edit for edit in plan.edits if edit in read], evidence)
