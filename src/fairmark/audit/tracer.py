"""Reading modelx's dependency graph into a trail.

It works on modelx's own nodes, which are pairs of a cell and its arguments. The public wrappers bind the arguments
afresh at every call, which is too slow for the hundred thousand nodes of a monthly policy.
"""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fairmark.audit.rate_origins import RateOrigins
from fairmark.audit.sources import SUMS, Sources, parameter_source, table_place
from fairmark.audit.table_reads import TableLeaves, entries_read
from fairmark.audit.trail import Cell, Node
from fairmark.audit.values import Lens, main_shape, plain
from fairmark.engine.faults import space_label, written_in
from fairmark.inputs import Assumptions, AssumptionTable, Curve
from fairmark.kit.spaces import shape_of

NO_STRESS = "none"
_PLUMBING_CELLS = ("zeros", "choices")
_DATA_SHAPES = ("Assumptions", "Feed", "Totals")
_ON_EVERY_BASIS = ("field", "given")
_REFERENCE = Cell("reference", doc="A constant held in the model.")


@dataclass(frozen=True)
class _Known:
    """What is worked out once for each cell of each space."""

    cell: Cell
    owner: str
    basis: str
    is_plumbing: bool
    references: list[Node]


@lru_cache(maxsize=10_000, typed=True)
def _arguments(*key: Any) -> tuple[tuple[Any, ...], str]:
    """A node's arguments as plain values, and as they are written in its id."""
    args = [arg.item() if isinstance(arg, np.generic) else arg for arg in key]
    return tuple(map(plain, args)), ", ".join(map(repr, args))


class Tracer:
    """Makes the nodes of a space that has calculated. Plumbing is left out, and what it read goes to its readers."""

    def __init__(self, space: Any, sources: Sources, lens: Lens, scenarios: int) -> None:
        self._space, self._sources, self._lens, self._scenarios = space, sources, lens, scenarios
        self._read_by = space.model._impl.tracegraph._pred
        self._known: dict[Any, _Known] = {}
        self._cells: dict[tuple[str, str], Cell] = {}
        self._nodes: dict[Any, Node] = {}
        self._by_id: dict[str, Node] = {}
        self._held_tables: dict[Node, AssumptionTable] = {}
        self._tables: dict[AssumptionTable, TableLeaves] = {}
        self._waiting: list[tuple[Any, Node]] = []

    def root(self, node: Any) -> Node:
        """One of modelx's nodes, even if it is plumbing, with all that it rests on."""
        root = self._node(node._impl)
        self._finish()
        return root

    def trace(self, nodes: Iterable[Any]) -> list[Node]:
        """Several of modelx's nodes, with all that they rest on."""
        found = [self._node(raw) for raw in self._visible(node._impl for node in nodes)]
        self._finish()
        return found

    def link_rates(self) -> None:
        """Lead each step's death rate to its own row. Call it once, when all is traced."""
        origins = RateOrigins(self._space.model._impl.tracegraph, self._nodes)
        for raw, node in self._nodes.items():
            if node in self._held_tables and (leaves := self._tables.get(self._held_tables[node])):
                origins.link(raw, leaves)

    def _owner(self, space: Any) -> str:
        if space is self._space:
            return ""
        if space.parent is self._space and tuple(getattr(space, "argvalues", ()))[1:] == (NO_STRESS,):
            return f"{space.argvalues[0]}."
        return f"{space_label(space)}."

    def _cell(self, cell: Any) -> Cell:
        key = (cell.name, written_in(cell))
        if key not in self._cells:
            doc, shape = inspect.cleandoc(cell.doc or ""), main_shape(shape_of(cell))
            self._cells[key] = Cell(*key, cell.formula.source.strip(), doc, tuple(cell.parameters), shape)
        return self._cells[key]

    def _references(self, cell: Any, owner: str) -> list[Node]:
        """Leaves for the numbers and texts that a formula takes from the model's references."""
        names, space, found = cell.formula.func.__code__.co_names, cell.parent, []
        for name in (name for name in names if name in space.refs and name not in ("basis", "stress")):
            if isinstance(value := space.refs[name], int | float | str):
                source = f"the reference {name} of {owner.rstrip('.') or space.name}"
                leaf = Node(owner + name, owner, _REFERENCE, (name,), plain(value), [], source, name)
                found.append(self._by_id.setdefault(leaf.id, leaf))
        return found

    def _know(self, impl: Any) -> _Known:
        if impl not in self._known:
            live = impl.interface
            if hasattr(live, "cells"):  # the node stands for the making of an ItemSpace
                return self._known.setdefault(impl, _Known(Cell(live.name), "", "", True, []))
            cell, owner = self._cell(live), self._owner(live.parent)
            hidden = cell.name in _PLUMBING_CELLS or cell.shape in (*_DATA_SHAPES, "Space")
            basis, references = getattr(live.parent, "basis", ""), self._references(live, owner)
            self._known[impl] = _Known(cell, "" if cell.name in _ON_EVERY_BASIS else owner, basis, hidden, references)
        return self._known[impl]

    def _visible(self, raws: Iterable[Any]) -> list[Any]:
        found, waiting = [], list(raws)
        for raw in waiting:
            if self._know(raw[0]).is_plumbing:
                waiting += self._read_by[raw]
            else:
                found.append(raw)
        return found

    def _node(self, raw: Any) -> Node:
        known = self._know(raw[0])
        args, written = _arguments(*raw[1])
        name = f"{known.owner}{known.cell.name}({written})"
        if (node := self._by_id.get(name)) is None:
            node = self._by_id[name] = Node(name, known.owner, known.cell, args)
            self._fill(node, raw[0].data[raw[1]])
            self._waiting.append((raw, node))
        if not known.is_plumbing:
            self._nodes[raw] = node
        return node

    def _fill(self, node: Node, value: Any) -> None:
        name, shape = node.cell.name, node.cell.shape
        if name == "point_values":
            shape = "Array"
        elif name in SUMS and np.shape(value)[1:] == (self._scenarios,) and self._scenarios > 1:
            shape = "Paths"
        if type(value) in (float, np.ndarray) or not isinstance(value, AssumptionTable):
            node.value, node.stochastic = self._lens.see(value, shape)
        elif isinstance(value, Curve) and value.flat:
            node.value = float(value.values[0])  # it has no rows, so its parameter is the input
        else:
            node.value, self._held_tables[node] = table_place(value), value

    def _finish(self) -> None:
        while self._waiting:
            raw, node = self._waiting.pop()
            found, known, read = [], self._known[raw[0]], self._read_by[raw]
            for other in read:
                if made := self._nodes.get(other):
                    found.append(made)
                elif not (its := self._know(other[0])).is_plumbing:
                    found.append(self._node(other))
                elif its.cell.shape in _DATA_SHAPES:
                    self._name_source(node, known, other[0].data[other[1]])
                else:
                    found += map(self._node, self._visible([other]))
            if not self._held_tables.keys().isdisjoint(found):
                found += entries_read(raw, {other: self._table(other) for other in read if self._holds_table(other)})
            node.precedents = list(dict.fromkeys(found + known.references))

    def _name_source(self, node: Node, known: _Known, data: Any) -> None:
        """Give its source to a node that reads the data directly."""
        name = node.cell.name
        if name in ("parameter", *_ON_EVERY_BASIS):
            node.input = node.args[0]
        if not isinstance(data, Assumptions):
            node.source = self._sources.of(name, node.args)
        elif name == "parameter":
            node.source = parameter_source(data, node.input, known.basis)
        else:
            node.source = "the parameters as a whole"

    def _holds_table(self, raw: Any) -> bool:
        return self._nodes.get(raw) in self._held_tables

    def _table(self, raw: Any) -> TableLeaves:
        """The leaves of a node's table, named after the parameter that gave it."""
        table = self._held_tables[self._nodes[raw]]
        if table not in self._tables:
            while earlier := [other for other in self._read_by[raw] if other[0].data.get(other[1]) is table]:
                raw = earlier[0]
            first = self._node(raw)
            name, label = first.cell.name, first.id
            if name == "parameter":
                name = first.args[0]
                assumptions = next(
                    held for other in self._read_by[raw] if isinstance(held := other[0].data[other[1]], Assumptions)
                )
                label = name if assumptions.value(name) is table else f"{raw[0].interface.parent.basis}.{name}"
            self._tables[table] = TableLeaves(name, label, table)
        return self._tables[table]
