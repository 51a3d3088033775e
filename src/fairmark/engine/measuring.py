"""Reading a space's values, identities and warnings, whether its rows are points, groups or anything else."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.faults import not_finite, row_name
from fairmark.engine.live import cells_named
from fairmark.errors import CheckError, FormulaError
from fairmark.inputs import Points
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import cell_of, line, shape_of


@dataclass
class Breach:
    """How many rows break a `warn_` rule, and the first of them. A rule on the whole run has no rows."""

    count: int = 0
    line: int = 0
    first: str = ""


def node_of(space: Any, name: str, *args: int) -> Any:
    """The node of a line's value, from which its precedents can be walked."""
    return cell_of(space, name).node(*name.split(":", 1)[1:], *args)


def by_row(node: Any, feed: Feed, rows: int) -> NDArray[Any]:
    """A node's value with one entry for each row. It must be finite, unless the cell is declared able to be blank."""
    value = np.asarray(node.value)
    if value.shape not in ((), (rows,)):
        raise FormulaError(f"{node.obj.name} must give one value for each point, and its shape is {value.shape}.")
    if value.dtype.kind == "f":
        bad = np.isinf(value) if shape_of(node.obj) == "VectorOrBlank" else ~np.isfinite(value)
        if bad.any():
            raise not_finite(node, feed)
    return np.broadcast_to(value, rows)


def measure(space: Any, name: str, feed: Feed, rows: int, *args: int) -> NDArray[Any]:
    """Calculate a line, and return it with one finite entry for each row."""
    if line(space, name, *args) is None:
        raise FormulaError(f"{name} gives no value. Its formula must end in a return.")
    return by_row(node_of(space, name, *args), feed, rows)


def run_checks(space: Any, feed: Feed, prefix: str = "check_") -> tuple[str, ...]:
    """Stop at the first identity that fails, and otherwise name them all."""
    names = cells_named(space, prefix)
    for name in names:
        failed = np.flatnonzero(np.logical_not(space.cells[name]()))
        if len(failed):
            meaning = " ".join((space.cells[name].doc or "").split())
            raise CheckError(
                f"{space.name}.{name} fails for {row_name(feed, int(failed[0]))}. It should hold that: {meaning}"
            )
    return tuple(names)


def breaches(space: Any, feed: Feed, prefix: str = "warn_") -> dict[str, Breach]:
    """The `warn_` rules that do not hold, by their message."""
    found = {}
    for rule in (space.cells[name]() for name in cells_named(space, prefix)):
        rows = np.flatnonzero(np.logical_not(rule.holds))
        if len(rows) and np.ndim(rule.holds) == 0:
            found[rule.message] = Breach()
        elif len(rows):
            lines = feed.rows.lines[rows] if isinstance(feed.rows, Points) else rows
            found[rule.message] = Breach(len(rows), int(lines.min()), row_name(feed, int(rows[lines.argmin()])))
    return found
