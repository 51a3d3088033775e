"""A test that the ages and durations by which points take their assumptions are those that the formulas value.

Assumptions are chosen before any formula can run, so the reader works these out for itself, as the shipped cells do.
"""

from functools import partial
from typing import Any

import numpy as np

from fairmark.engine.edits import Edit, cells_behind
from fairmark.engine.families import windows
from fairmark.engine.job import Job
from fairmark.engine.sampling import trying
from fairmark.engine.screening import CHUNK, Screened
from fairmark.errors import FormulaError
from fairmark.inputs.classes.matching import WORKED_OUT, Matcher
from fairmark.kit.feed import Feed


def _valued(name: str, space: Any) -> tuple[Any, set[str]] | None:
    """A cell's value, and the cells on which it rests."""
    is_life = {name, "age_rounding"} <= set(space.cells)
    return (space.cells[name](), cells_behind(space, name)) if is_life else None


def refuse_other_keys(job: Job, book: Screened, edits: tuple[Edit, ...]) -> None:
    """Stop if an edit gives a point another age or duration than a condition or a table's key has seen."""
    points = book.points
    choosing = {points.locate(column)[0] for column in job.assumptions.choosing_columns()} if edits else set()
    for name in sorted(choosing & WORKED_OUT):
        seen = Matcher.under(points, job.assumptions).as_valued(name).fill_null(0).to_numpy()
        for rows in windows(points, np.arange(len(points)), book.families, CHUNK):
            feed = Feed(job.assumptions, few := points.take(rows, lean=True))
            valued, cells = trying(job.model, job.product.space, feed, partial(_valued, name)) or (seen[rows], set())
            differs = (valued != seen[rows]) & (few.given(name) | name.startswith("duration"))
            if differs.any() and (causes := [edit for edit in edits if edit.cell in cells]):
                row = int(differs.argmax())
                raise _fault(causes, name, few.id_of(row), (valued + 0 * rows)[row], seen[rows][row])


def _fault(causes: list[Edit], name: str, point: str, valued: float, seen: float) -> FormulaError:
    others = f" (with {', '.join(map(str, causes[1:]))})" if causes[1:] else ""
    return causes[0].fault(
        f"makes {name} {valued:g} for point {point}{others}, but a where or a table's key chooses its assumptions by "
        f"{name} before any formula runs, and has seen {seen:g}. Undo the edit and give {name} in the file as it is to "
        "be valued, or put the condition on a column of your own."
    )
