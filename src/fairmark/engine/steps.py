"""Choosing the length of a step, where the user has left that to the run."""

from functools import partial
from typing import Any

import numpy as np

from fairmark.engine.model_text import ModelText
from fairmark.engine.shipped import calculate
from fairmark.inputs import Assumptions, Points
from fairmark.inputs.classes.placing import by_class
from fairmark.kit.feed import Feed

STEPS, AUTO = "steps_per_year", "auto"
SOURCE = "steps_per_year=auto"
CHUNK = 100_000
FEW, YEARS, TOO_MANY_TIMES = 100, 5, 4
"""Monthly sums over so many points and years are about the yearly ones, or twelve times them if a formula is yearly."""


def _steps_needed(space: Any) -> int:
    return int(space.steps_needed()) if "steps_needed" in space.cells else 1


def with_steps(model: ModelText, space: str, assumptions: Assumptions, points: Points) -> Assumptions:
    """The assumptions with "auto" replaced by the finest steps that the cell steps_needed asks for any point."""
    if STEPS not in assumptions or assumptions.value(STEPS) != AUTO:
        return assumptions
    needed, classes = 1, by_class(points, np.flatnonzero(~points.invalid))
    for rows in (held[start : start + CHUNK] for held in classes for start in range(0, len(held), CHUNK)):
        feed = Feed(assumptions, points.take(rows, lean=True))
        needed = max(needed, calculate(model, space, feed, _steps_needed))
    return assumptions.replace(STEPS, str(needed), source=SOURCE)


def _is_chosen_monthly(assumptions: Assumptions) -> bool:
    return STEPS in assumptions and assumptions.source(STEPS).file == SOURCE and assumptions.value(STEPS) != "1"


def _first_years(steps: int, space: Any) -> dict[str, float]:
    """The sum, over some steps and all points, of each cell that the product gives by the step."""
    names = space.per_step_cells() if "per_step_cells" in space.cells else ()
    dates = range(1, min(steps, space.horizon()) + 1)
    return {name: sum(float(np.abs(space.cells[name](t) + space.zeros()).sum()) for t in dates) for name in names}


def yearly_edit_warnings(model: ModelText, space: str, assumptions: Assumptions, points: Points) -> list[str]:
    """Where the run chose months by itself, name an edited cell that gives each month a whole year's amount."""
    if not _is_chosen_monthly(assumptions):
        return []
    few = points.take(by_class(points, np.arange(min(len(points), FEW)))[0], lean=True)
    feeds = {steps: Feed(assumptions.replace(STEPS, str(steps)), few) for steps in (1, 12)}
    yearly, monthly = (
        calculate(model, space, feed, partial(_first_years, YEARS * steps), YEARS * steps)
        for steps, feed in feeds.items()
    )
    if not (names := [name for name, amount in yearly.items() if monthly[name] > TOO_MANY_TIMES * amount > 0]):
        return []
    return [
        f"This run takes monthly steps, and your edits give {' and '.join(names)} as much in a month as in a year. "
        "Each formula is for one step. Write a yearly rate as kit.step_rate(rate, steps_per_year()), and divide a "
        "yearly amount by steps_per_year(). If the formula is meant for a month, add --set steps_per_year=12."
    ]


def steps_note(assumptions: Assumptions) -> dict[str, str]:
    """What to tell the reader of a run that took finer steps than years by itself."""
    if not _is_chosen_monthly(assumptions):
        return {}
    return {"Steps": "monthly, since some policies stand between anniversaries or have payments within the year"}
