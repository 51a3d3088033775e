"""Faults in formulas, told as a chain of cells and a point in place of a Python traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fairmark.errors import SHOWN_PROBLEMS, FairmarkError, FormulaError, InputError, Problem
from fairmark.kit.feed import Feed, Totals
from fairmark.kit.rules import Refusal
from fairmark.kit.spaces import shape_of

CHAIN_ENDS = 6
MAY_BE_BLANK = ("Array", "VectorOrBlank")
ON_A_VECTOR = (
    "it makes one choice for all the points, through if, and, or, max() or min() on a vector. To choose for each "
    "point, write np.where(condition, a, b), np.maximum(a, b) or np.minimum(a, b), and join conditions with & or |."
)


class BlockFault(FormulaError):
    """A formula failed for a block of several points. The run narrows it to one."""


class EndlessChain(FormulaError):
    """A chain of cells passed the depth allowed without meeting itself."""


def space_label(space: Any) -> str:
    """A space as a user would type it, such as UnitLinked['prudential', 'none']."""
    if hasattr(space, "argvalues"):
        return f"{space_label(space.parent)}[{_listed(space.argvalues)}]"
    return str(space.fullname.partition(".")[2])


def _listed(args: Iterable[Any]) -> str:
    return ", ".join(repr(arg.item() if isinstance(arg, np.generic) else arg) for arg in args)


def label(node: Any) -> str:
    """A node as a user would type it, such as UnitLinked['prudential', 'none'].bel(3)."""
    if hasattr(node.obj, "cells"):
        return f"{space_label(node.obj)}[{_listed(node.args)}]"
    return f"{space_label(node.obj.parent)}.{node.obj.name}({_listed(node.args)})"


def written_in(cell: Any) -> str:
    """The space whose file holds a cell's formula, which is where to edit it."""
    if hasattr(cell, "cells"):
        return str(cell.name)
    space = cell.parent.parent if hasattr(cell.parent, "argvalues") else cell.parent
    original = space.cells.get(cell.name, cell)._impl
    return str((original.defined_bases[0] if original.is_derived() else original).parent.name)


def _row_count(feed: Feed) -> int:
    return len(feed.rows.groups) if isinstance(feed.rows, Totals) else len(feed.rows)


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


def _circle(frames: list[tuple[Any, int]], whom: str) -> FormulaError:
    """Name the first cell that waits for itself, or else the chain that has no end."""
    seen: dict[Any, int] = {}
    for depth, (node, _) in enumerate(frames):
        start = seen.setdefault(node, depth)
        if start != depth:
            loop = _chain(frames[start : depth + 1])
            return FormulaError(f"A formula is circular: {label(node)} needs its own value.\n{loop}\n{whom}")
    return EndlessChain(
        f"A chain of cells does not end: it is {len(frames):,} deep at {label(frames[-1][0])}. "
        f"It is circular, or lacks an end condition.\n{_chain(frames)}\n{whom}"
    )


def _translate(feed: Feed) -> BaseException:
    import modelx as mx
    from modelx.core.errors import DeepReferenceError

    error, frames = mx.get_error(), mx.get_traceback()
    if isinstance(error, KeyboardInterrupt | FairmarkError):
        return error
    if isinstance(error, Refusal):
        problems = [row_problem(feed, row, str(error)) for row in error.rows[:SHOWN_PROBLEMS]]
        return InputError(problems or str(error), len(error.rows))
    rows = _row_count(feed)
    others = f" and {rows - 1:,} more" if rows > 1 else ""
    whom = f"While valuing {row_name(feed, 0)}{others}." if rows else ""
    if isinstance(error, DeepReferenceError | RecursionError):
        return _circle(frames, whom)
    kind = BlockFault if others and not isinstance(error, MemoryError) else FormulaError
    last = frames[-1][0]
    reason = ON_A_VECTOR if "truth value of an array" in str(error) else f"{type(error).__name__}: {error}"
    return kind(
        f"{label(last)} failed: {reason}\n{_chain(frames)}\n"
        f"{whom} The formula is written in the space {written_in(last.obj)}."
    )


@contextmanager
def translated(feed: Feed) -> Iterator[None]:
    """Turn modelx's error into one of ours."""
    from modelx.core.errors import FormulaError as ModelxError

    try:
        yield
    except ModelxError:
        raise _translate(feed) from None


def _in_row(node: Any, row: int, rows: int) -> Any:
    """A node's numbers for one row, or all of them if they are not by row. It is empty if it has no numbers."""
    value = np.asarray(node.value if isinstance(node.value, int | float | np.number | np.ndarray) else [])
    if value.dtype.kind not in "if":
        return np.empty(0)
    if value.ndim == 2 and shape_of(node.obj).split()[0] == "Vector":  # a row for each scenario
        value = value.T
    return value[row] if value.shape[:1] == (rows,) and shape_of(node.obj) not in ("Array", "Draws") else value


def _cause(node: Any, row: int, rows: int) -> Any:
    """A precedent that is not finite. One that is allowed to be blank is suspected last."""
    bad = [pred for pred in node.preds if not np.isfinite(_in_row(pred, row, rows)).all()]
    return min(bad, key=lambda pred: shape_of(pred.obj) in MAY_BE_BLANK, default=None)


def not_finite(node: Any, feed: Feed) -> FormulaError:
    """The error for a node whose value is not finite: the point, and the first cell that produced such a value."""
    rows, value = _row_count(feed), np.asarray(node.value, dtype=float)
    faulty = np.isinf(value) if shape_of(node.obj) == "VectorOrBlank" else ~np.isfinite(value)
    row = int(np.argmax(faulty.reshape(rows, -1).any(axis=1))) if value.shape[:1] == (rows,) else 0
    path = [node]
    while (cause := _cause(path[-1], row, rows)) is not None:
        path.append(cause)
    first = path[-1]
    read = ((pred, _in_row(pred, row, rows)) for pred in first.preds)
    values = [f"  {label(pred)} = {number.item():.15g}\n" for pred, number in read if number.size == 1]
    kind = "infinite" if np.isinf(_in_row(node, row, rows)).any() else "NaN (not a number)"
    return FormulaError(
        f"{label(node)} is {kind} for {row_name(feed, row)}. The first cell that is not finite is {label(first)}, "
        f"written in the space {written_in(first.obj)}:\n{first.obj.formula.source.rstrip()}\n"
        + "".join(["It read:\n", *values[: 2 * CHAIN_ENDS]] if values else [])
        + f"It was reached through:\n{_chain([(step, 0) for step in path])}"
    )
