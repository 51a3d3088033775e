"""A trail as plain data, which outlives the calculation that it was read from."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from fairmark.audit.spreadsheet.plan import Plan

Item = TypeVar("Item")
LAST_ROW = 5000


@dataclass(frozen=True, eq=False)
class Cell:
    """What the values of one cell share. `space` is where its formula is written, and `shape` its annotation."""

    name: str
    space: str = ""
    formula: str = ""
    doc: str = ""
    parameters: tuple[str, ...] = ()
    shape: str = ""


@dataclass(slots=True, eq=False)
class Node:
    """One value. Its `id` is what --cell takes, and starts with `owner` on another basis or under a stress."""

    id: str
    owner: str
    cell: Cell
    args: tuple[Any, ...]
    value: Any = None
    precedents: list["Node"] = field(default_factory=list)
    source: str | None = None
    input: str = ""
    """The parameter, table or model-point column that a leaf comes from."""
    stochastic: bool = False
    t: int | None = field(init=False)
    """Its step, if it has one that a projection shows."""

    def __post_init__(self) -> None:
        names = self.cell.parameters
        t = self.args[names.index("t")] if "t" in names else None
        self.t = t if type(t) is int and 0 <= t <= LAST_ROW else None

    @property
    def line(self) -> str:
        """The id that it shares with its other steps, such as bel(t)."""
        return self.at("t")

    def at(self, step: str) -> str:
        """Its id, with some text in the place of its step."""
        if self.t is None:
            return self.id
        if self.cell.parameters[-1] == "t":
            return f"{self.id.removesuffix(f'{self.t})')}{step})"
        args = (step if name == "t" else repr(arg) for name, arg in zip(self.cell.parameters, self.args, strict=True))
        return f"{self.owner}{self.cell.name}({', '.join(args)})"

    @property
    def holds(self) -> bool:
        """Whether it passed, if it is a check."""
        return bool(np.all(self.value))


def within(starts: Iterable[Item], onward: Callable[[Item], list[Item]], depth: int | None = None) -> dict[Item, int]:
    """The items up to `depth` links away, nearest first, each with its distance."""
    found = dict.fromkeys(starts, 0)
    queue = list(found)
    for node in queue:
        if found[node] == depth:
            break
        for other in onward(node):
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def precedents(node: Node) -> list[Node]:
    """What a node's formula read."""
    return node.precedents


def _input_order(node: Node) -> tuple[Any, ...]:
    place = [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", node.source or "")]
    return not node.cell.formula, node.cell.name == "parameter", place, node.owner


def inputs(nodes: Iterable[Node]) -> list[Node]:
    """The leaves with a source: points, parameters, then tables, each by file and line. Bases share a line."""
    leaves = sorted((node for node in nodes if node.source), key=_input_order)
    distinct: dict[object, Node] = {}
    for leaf in leaves:
        distinct.setdefault((leaf.id.removeprefix(leaf.owner), leaf.source), leaf)
    return list(distinct.values())


@dataclass(eq=False)
class Trail:
    """The nodes asked about, and all that they rest on. A full valuation adds the results and the checks."""

    title: str
    subject: str
    """The point or the group, in words."""
    asked: str
    roots: list[Node]
    results: list[Node] = field(default_factory=list)
    checks: list[Node] = field(default_factory=list)
    scenario: int | None = None
    warnings: list[str] = field(default_factory=list)
    plan: "Plan | None" = None
    """The workbook of live formulas, if one was asked for."""

    @cached_property
    def nodes(self) -> list[Node]:
        """Every node: the results, then the others by their distance from them."""
        return list(within([*self.results, *self.roots, *self.checks], precedents))

    @cached_property
    def dependents(self) -> dict[Node, list[Node]]:
        """The nodes whose formulas read each node."""
        readers = defaultdict(list)
        for node in self.nodes:
            for precedent in node.precedents:
                readers[precedent].append(node)
        return readers

    @property
    def scenario_note(self) -> str:
        """What the value of a stochastic cell is, if there is such a cell."""
        if not any(node.stochastic for node in self.nodes):
            return ""
        if self.scenario:
            return f"Values marked ~ are those of scenario {self.scenario}."
        return (
            "Values marked ~ are means over the scenarios. A formula holds in each scenario, and need not hold "
            "for the means: follow one with --scenario N."
        )
