"""Choosing the length of a step, where the user has left that to the run."""

import ast
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from fairmark.engine.edits import Edit
from fairmark.engine.model_text import ModelText
from fairmark.engine.sampling import samples, trying
from fairmark.engine.shipped import calculate
from fairmark.inputs import Assumptions, Points
from fairmark.inputs.classes.placing import by_class
from fairmark.kit.feed import Feed

if TYPE_CHECKING:
    from fairmark.engine.screening import Screened

STEPS, AUTO = "steps_per_year", "auto"
SOURCE = "steps_per_year=auto"
CHUNK = 100_000
TOO_MANY_TIMES = 4
"""A point's monthly values add up to about its yearly ones, or to twelve times them if a formula is yearly."""
IN_YEARS = {"age", "age_at_entry", "duration", "policy_term", "policy_year", "premium_term", "retirement_age"}
KNOWS_STEPS = {"steps_per_year", "steps_a_year", "12", "12.0"}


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


def _lifetime_sums(space: Any) -> dict[str, Any]:
    """Each point's sum of each cell that is given by the step. A chance of 1 suits any step, so it is not added."""
    names = space.per_step_cells() if "per_step_cells" in space.cells else ()
    dates = np.arange(1, space.horizon() + 1)
    values = {name: np.abs([space.cells[name](t) + space.zeros() for t in dates.tolist()]) for name in names}
    return {
        name: (each * (each != 1) * (dates[:, None] <= space.steps_left())).sum(axis=0) for name, each in values.items()
    }


def yearly_edit_warnings(model: ModelText, space: str, assumptions: Assumptions, book: "Screened") -> list[str]:
    """Where the run chose months by itself, name an edited cell that gives each month a whole year's amount."""
    if not _is_chosen_monthly(assumptions):
        return []
    names: dict[str, None] = {}
    by_year = assumptions.replace(STEPS, "1")
    for rows in samples(book.points, book.scenarios, book.families):
        few, steps = book.points.take(rows, lean=True), int(book.steps[rows].max())
        if not steps:
            continue
        yearly, monthly = (
            trying(model, space, Feed(each, few), _lifetime_sums, steps) for each in (by_year, assumptions)
        )
        is_yearly = {name: (monthly[name] > TOO_MANY_TIMES * sums) & (sums > 0) for name, sums in yearly.items()}
        names |= {name: None for name, found in is_yearly.items() if found.any()}
    if not names:
        return []
    return [
        f"This run takes monthly steps, and your edits give {' and '.join(names)} as much in a month as in a year. "
        "Each formula is for one step. Write a yearly rate as kit.step_rate(rate, steps_per_year()), and divide a "
        "yearly amount by steps_per_year(). If the formula is meant for a month, add --set steps_per_year=12."
    ]


def _is_step(node: ast.AST) -> bool:
    """Whether an expression is t, or t and a constant."""
    if isinstance(node, ast.UnaryOp):
        return _is_step(node.operand)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub) and isinstance(node.right, ast.Constant):
        return _is_step(node.left)
    return isinstance(node, ast.Name) and node.id == "t"


def _takes_step_for_year(node: ast.BinOp | ast.Compare) -> bool:
    """Whether t is a power or a multiple, or is set against an age, a term or a number above 2."""
    sides = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.left, *node.comparators]
    if not any(map(_is_step, sides)):
        return False
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow | ast.Mult | ast.Div):
        return True
    numbers = [side.value for side in sides if isinstance(side, ast.Constant) and isinstance(side.value, int | float)]
    names = {name.id for side in sides for name in ast.walk(side) if isinstance(name, ast.Name)}
    return bool(names & IN_YEARS) or (isinstance(node, ast.Compare) and max(numbers, default=0) > 2)


def step_as_year_warnings(edits: Iterable[Edit], assumptions: Assumptions) -> list[str]:
    """Where the run chose months by itself, name each edit that seems to count years with t."""
    found = []
    for edit in sorted(edits, key=str) if _is_chosen_monthly(assumptions) else ():
        words = {ast.unparse(node) for node in (*edit.lines_of(ast.Name), *edit.lines_of(ast.Constant))}
        nodes = () if words & KNOWS_STEPS else (*edit.lines_of(ast.BinOp), *edit.lines_of(ast.Compare))
        found += [
            f"This run takes monthly steps, so t counts months, and {edit} seems to take it for years: "
            f"{ast.unparse(node)}. Use policy_year(t), age(t) or years_ahead(t). If the formula is meant for months, "
            "add --set steps_per_year=12."
            for node in list(filter(_takes_step_for_year, nodes))[:1]
        ]
    return found


def steps_note(assumptions: Assumptions) -> dict[str, str]:
    """What to tell the reader of a run that took finer steps than years by itself."""
    if not _is_chosen_monthly(assumptions):
        return {}
    return {"Steps": "monthly, since some policies stand between anniversaries or have payments within the year"}
