"""Faults in formulas, told as a chain of cells and a point in place of a Python traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import modelx as mx
import numpy as np
from modelx.core.errors import DeepReferenceError
from modelx.core.errors import FormulaError as ModelxError

from fairmark.errors import SHOWN_PROBLEMS, FairmarkError, FormulaError, InputError, Problem
from fairmark.kit.feed import Feed, Totals
from fairmark.kit.rules import Refusal

CHAIN_ENDS = 6


def label(node: Any) -> str:
    """A node as a user would type it, such as UnitLinked["prudential", "none"].bel(3)."""
    owner = node.obj._evalrepr.partition(".")[2]
    return f"{owner}({', '.join(map(repr, node.args))})"


def row_name(feed: Feed, row: int) -> str:
    """The point, with its file and line, or the group in one row of a cell's value."""
    if isinstance(feed.rows, Totals):
        return f"group {feed.rows.groups[row]}"
    return f"point {feed.rows.ids[row]} ({feed.rows.file}, line {feed.rows.lines[row]})"


def row_problem(feed: Feed, row: int, message: str, column: str = "") -> Problem:
    """A problem placed at one row of the feed."""
    if isinstance(feed.rows, Totals):
        return Problem(f"{row_name(feed, row)}: {message}")
    points = feed.rows
    return Problem(message, points.file, int(points.lines[row]), str(points.ids[row]), column)


def _source_line(node: Any, number: int) -> str:
    lines = node.obj.formula.source.splitlines()
    return f", line {number}: {lines[number - 1].strip()}" if 0 < number <= len(lines) else ""


def _chain(frames: list[tuple[Any, int]]) -> str:
    def shown(part: list[tuple[Any, int]]) -> list[str]:
        return [f"  {label(node)}{_source_line(node, number)}" for node, number in part]

    hidden = len(frames) - 2 * CHAIN_ENDS
    if hidden <= 1:
        return "\n".join(shown(frames))
    return "\n".join([*shown(frames[:CHAIN_ENDS]), f"  ... {hidden:,} more ...", *shown(frames[-CHAIN_ENDS:])])


def _circle(frames: list[tuple[Any, int]]) -> str:
    """Name the first cell that waits for itself, or else the chain that has no end."""
    seen: dict[Any, int] = {}
    for depth, (node, _) in enumerate(frames):
        start = seen.setdefault((node.obj, node.args), depth)
        if start != depth:
            return f"A formula is circular: {label(node)} needs its own value.\n{_chain(frames[start : depth + 1])}"
    return (
        f"A chain of cells does not end: it is {len(frames):,} deep at {label(frames[-1][0])}. "
        f"It is circular, or lacks an end condition.\n{_chain(frames)}"
    )


class BlockFault(FormulaError):
    """A formula failed for a block of several points. The run narrows it to one."""


def _translate(feed: Feed) -> BaseException:
    error, frames = mx.get_error(), mx.get_traceback()
    if isinstance(error, KeyboardInterrupt | FairmarkError):
        return error
    if isinstance(error, Refusal):
        problems = [row_problem(feed, row, str(error)) for row in error.rows[:SHOWN_PROBLEMS]]
        return InputError(problems or str(error), len(error.rows))
    rows = len(feed.rows.groups) if isinstance(feed.rows, Totals) else len(feed.rows)
    others = f" and {rows - 1:,} more" if rows > 1 else ""
    whom = f"While valuing {row_name(feed, 0)}{others}." if rows else ""
    if isinstance(error, DeepReferenceError | RecursionError):
        return FormulaError(f"{_circle(frames)}\n{whom}")
    kind = BlockFault if others and not isinstance(error, MemoryError) else FormulaError
    return kind(f"{label(frames[-1][0])} failed: {type(error).__name__}: {error}\n{_chain(frames)}\n{whom}")


@contextmanager
def translated(feed: Feed) -> Iterator[None]:
    """Turn modelx's error into one of ours."""
    try:
        yield
    except ModelxError:
        raise _translate(feed) from None


def _is_bad(value: Any, row: int, rows: int) -> bool:
    if not isinstance(value, float | np.ndarray) or np.asarray(value).dtype.kind != "f":
        return False
    return not np.isfinite(value[row] if np.shape(value)[:1] == (rows,) else value).all()  # type: ignore[index]


def not_finite(node: Any, feed: Feed) -> FormulaError:
    """The error for a node whose value is not finite: the point, and the first cell that produced such a value."""
    value = np.atleast_1d(np.asarray(node.value, dtype=float))
    rows = len(value)
    row = int(np.argmin(np.isfinite(value).reshape(rows, -1).all(axis=1)))
    path = [node]
    while source := next((pred for pred in path[-1].preds if _is_bad(pred.value, row, rows)), None):
        path.append(source)
    first = path[-1]
    kind = "NaN (not a number)" if np.isnan(value[row]).any() else "infinite"
    return FormulaError(
        f"{label(node)} is {kind} for {row_name(feed, row)}. The first cell that is not finite is {label(first)}:\n"
        f"{first.obj.formula.source.rstrip()}\nIt was reached through:\n{_chain([(step, 0) for step in path])}"
    )
