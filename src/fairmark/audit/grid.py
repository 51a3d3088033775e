"""A trail laid out like a spreadsheet: a grid of time by cell for each basis and stress, and the other values."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from fairmark.audit.trail import Node, Trail
from fairmark.inputs import BEST_ESTIMATE


@dataclass
class Grid:
    """Columns by heading, each with its node at every step that was calculated."""

    title: str
    columns: dict[str, dict[int, Node]] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        """The number of rows, from t = 0."""
        return 1 + max(max(column) for column in self.columns.values())


def is_timeline(node: Node) -> bool:
    """Whether one node holds a value for every step, and so fills a column."""
    return node.cell.shape == "Timeline" and node.t is None and isinstance(node.value, list) and bool(node.value)


def _title(owner: str) -> str:
    words = [word for word in re.findall(r"[^\s\[\]',]+", owner.rstrip(".").split("[")[-1]) if word != BEST_ESTIMATE]
    return ", ".join(words) or (BEST_ESTIMATE if owner else "Projection")


@lru_cache(maxsize=1)  # the page and the workbook share it
def lay_out(trail: Trail) -> tuple[list[Grid], list[Node]]:
    """The grids, with the results as their first columns; and the values that have no step."""
    grids: dict[str, Grid] = {}
    others = []
    for node in trail.nodes:
        t = node.t
        if t is None and not is_timeline(node):
            others.append(node)
            continue
        if node.owner not in grids:
            grids[node.owner] = Grid(_title(node.owner))
        column = grids[node.owner].columns.setdefault(node.line.removeprefix(node.owner), {})
        column.update(dict.fromkeys(range(len(node.value)) if t is None else [t], node))
    others.sort(key=lambda node: (node.owner, node.cell.name, _numbers(node), node.id))
    return [grids[owner] for owner in sorted(grids)], others


def _numbers(node: Node) -> list[float]:
    return [arg for arg in node.args if isinstance(arg, int | float)]
