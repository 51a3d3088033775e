"""The last look at the points before they are valued: the model's own rules, on top of the reader's checks."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fairmark import scratch
from fairmark.engine.families import families, windows
from fairmark.engine.faults import row_problem
from fairmark.engine.job import Job
from fairmark.engine.live import cells_named, parameters_read
from fairmark.engine.memory import keep_freed_memory
from fairmark.engine.shipped import calculate
from fairmark.errors import SHOWN_PROBLEMS, InputError, Problem, nearest
from fairmark.inputs import Points
from fairmark.kit.feed import Feed
from fairmark.kit.rules import Rule

if TYPE_CHECKING:
    import pandas as pd

MAX_STEPS = 2400
CHUNK = 100_000
REHEARSED_FROM = 1000
"""In a larger book one point goes first, since a circular formula would fill memory on a whole chunk."""


@dataclass(frozen=True)
class Screened:
    """The points fit to value, with what a run must know of the whole book before it cuts it into blocks."""

    points: Points
    steps: NDArray[np.int64]
    scenarios: int
    book_size: float
    rejected: "pd.DataFrame | None"
    families: NDArray[np.int64] | None = None
    """The same number for points that must be valued in one block. Their `steps` are those of the longest."""
    read: frozenset[str] = frozenset()
    """The parameters that the rules have read."""


def _problem(rule: Rule, feed: Feed, row: int) -> Problem:
    if not rule.column:
        return row_problem(feed, row, rule.message)
    points = feed.points
    value = points[rule.column][row]
    shown = f"{value:.15g}" if isinstance(value, float) else str(value)
    if not points.given(rule.column)[row]:
        shown = f"{shown} (the default)" if value else "a value"
    hint = f" {nearest(shown, rule.choices)}" if rule.choices else ""
    return row_problem(feed, row, f"{shown} {rule.message}{hint}", points.header(rule.column))


def _refuse_too_long(feed: Feed, steps: NDArray[np.int64]) -> None:
    rows = np.flatnonzero(steps > MAX_STEPS)
    if len(rows):
        remedy = f"steps, and the limit is {MAX_STEPS:,}. Shorten its term."
        shown = (row_problem(feed, row, f"it runs for {steps[row]:,} {remedy}") for row in rows[:SHOWN_PROBLEMS])
        raise InputError(shown, len(rows))


def _rejected(points: Points, rows: NDArray[np.int64], problems: list[Problem]) -> "pd.DataFrame":
    """The rows left out as they were written, each with its line and the reasons."""
    reasons = defaultdict(list)
    for problem in problems:
        reasons[problem.line].append(f"{problem.column}: {problem.message}" if problem.column else problem.message)
    frame = points.rejected_frame(rows).reset_index(drop=True)
    frame = frame.rename(columns={"line": "input_line", "reason": "input_reason"})
    lines = points.lines[rows]
    frame.insert(0, "line", lines, allow_duplicates=True)
    frame.insert(len(frame.columns), "reason", [" ".join(reasons[line]) for line in lines], allow_duplicates=True)
    return frame


def _apply_rules(job: Job, feed: Feed, labels: dict[str, set[str]], read: set[str]) -> tuple[Any, Any, int, list[Rule]]:
    """The points' steps and sizes, the number of scenarios, and the rules. Their labels and what was read are added."""

    def apply(space: Any) -> tuple[Any, Any, int, list[Rule]]:
        steps, sizes, scenarios = space.steps_left(), space.size(), space.scenario_count()
        _refuse_too_long(feed, np.broadcast_to(steps, len(feed.points)))
        rules = [space.cells[name]() for name in cells_named(space, "require_")]
        for name in space.label_cells() if "label_cells" in space.cells else ():
            found = space.cells[name]()
            labels.setdefault(name, set()).update(found[found != ""].tolist())
        read.update(parameters_read(space))
        return steps, sizes, scenarios, rules

    return calculate(job.model, job.product.space, feed, apply)


def _longest_of_family(steps: NDArray[np.int64], family: NDArray[np.int64]) -> NDArray[np.int64]:
    longest = np.zeros(family.max() + 1, dtype=np.int64)
    np.maximum.at(longest, family, steps)
    return np.asarray(scratch.taken(longest, family))


def screen(job: Job) -> Screened:
    """Apply the product's `require_` cells. Report every bad point at once, or set them aside if the job allows."""
    points, limit = job.classified, None if job.skip_invalid else SHOWN_PROBLEMS
    problems, count = points.problems(limit), points.problem_count
    valid = ~points.invalid
    if valid.sum() > REHEARSED_FROM:
        with suppress(InputError):  # the point's faults are told below, with the others
            _apply_rules(job, Feed(job.assumptions, points.take([valid.argmax()], lean=True)), {}, set())
    family = families(job)
    steps, sizes, scenarios = scratch.zeros(len(points), np.int64), scratch.zeros(len(points)), 1
    keep_freed_memory()
    labels: dict[str, set[str]] = {}
    read: set[str] = set()
    waiting = valid.copy()
    while waiting.any():
        for rows in map(np.sort, windows(points, np.flatnonzero(waiting), family, CHUNK)):
            feed = Feed(job.assumptions, points if len(rows) == len(points) else points.take(rows, lean=True))
            steps[rows], sizes[rows], scenarios, rules = _apply_rules(job, feed, labels, read)
            for rule in rules:
                if np.ndim(rule.holds) == 0 and not rule.holds:
                    raise InputError(rule.message)
                broken = np.flatnonzero(np.logical_not(rule.holds))
                valid[rows[broken]] = False
                count += len(broken)
                problems += [_problem(rule, feed, int(row)) for row in broken[:limit]]
        if family is None or not job.skip_invalid:
            break
        # What is left of a family must be fit to value without those set aside.
        waiting &= valid & np.isin(family, family[waiting & ~valid])
    problems.sort(key=lambda problem: problem.line or 0)
    if count and not (job.skip_invalid and valid.any()):
        raise InputError(problems[:SHOWN_PROBLEMS], count)
    kept = points
    if count:
        rows = scratch.kept(np.flatnonzero(valid))
        kept, steps, sizes = points.take(rows), scratch.taken(steps, rows), scratch.taken(sizes, rows)
        family = None if family is None else scratch.taken(family, rows)
    book_labels = {name: tuple(sorted(found)) for name, found in labels.items()}
    return Screened(
        points=replace(kept, book_labels=book_labels),
        steps=steps if family is None else _longest_of_family(steps, family),
        scenarios=scenarios,
        book_size=float(sizes.sum()),
        rejected=_rejected(points, np.flatnonzero(~valid), problems) if job.skip_invalid else None,
        families=family,
        read=frozenset(read),
    )
