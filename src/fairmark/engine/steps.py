"""Choosing the length of a step, where the user has left that to the run."""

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


def steps_note(assumptions: Assumptions) -> dict[str, str]:
    """What to tell the reader of a run that took finer steps than years by itself."""
    if STEPS not in assumptions or assumptions.source(STEPS).file != SOURCE or assumptions.value(STEPS) == "1":
        return {}
    return {"Steps": "monthly, since some policies stand between anniversaries or have payments within the year"}
