"""Which row of a mortality table one step's rate came from.

A formula converts a whole table at once, and each step then picks one element of the result, so modelx's graph leads
from every step to every age. Here the conversion is replayed with one entry changed at a time, to see which elements
move. Each pick is replayed on an array of positions, to see which element it takes. The real values are then put back.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.audit.table_reads import MOST_ENTRIES, TableLeaves
from fairmark.audit.trail import Node, within
from fairmark.inputs import MortalityTable


@contextmanager
def _restoring(raws: list[Any]) -> Iterator[None]:
    """Put back the values of some of modelx's nodes. A formula that fails on made-up values just shows nothing."""
    real = [cell.data[key] for cell, key in raws]
    try:
        with suppress(Exception):
            yield
    finally:
        for (cell, key), value in zip(raws, real, strict=True):
            cell.data[key] = value


class RateOrigins:
    """Adds its own table entry to the precedents of each step's rate. `nodes` is keyed by modelx's nodes."""

    def __init__(self, graph: Any, nodes: Mapping[Any, Node]) -> None:
        self._graph, self._nodes = graph, nodes

    def _readers(self, raw: Any) -> list[Any]:
        return [other for other in self._graph._succ[raw] if other in self._nodes]

    def _arrays_after(self, raw: Any) -> list[Any]:
        return [other for other in self._readers(raw) if not other[1] and self._nodes[other].cell.shape == "Array"]

    def _conversion(self, source: Any) -> list[Any]:
        """The arrays that are made from a table, each after those that it reads."""
        readers = {raw: self._arrays_after(raw) for raw in within(self._arrays_after(source), self._arrays_after)}
        return list(TopologicalSorter(readers).static_order())[::-1]

    def _moved(self, source: Any, arrays: list[Any], entry: int) -> dict[Any, NDArray[np.bool_]]:
        """The elements of each array that move with one entry of the table."""
        table, moved = source[0].data[source[1]], {}
        values = table.values.copy()
        values[entry] = (values[entry] + 0.5) % 1
        with _restoring([source, *arrays]):
            source[0].data[source[1]] = replace(table, values=values)
            for cell, key in arrays:
                real, cell.data[key] = cell.data[key], cell.altfunc(*key)
                moved[cell, key] = np.ravel((real != cell.data[key]) & (real == real))
        return moved

    def _picks(self, array: Any) -> dict[Node, int]:
        """The steps whose value is one element of an array, each with that element's position."""
        real, picks = array[0].data[array[1]], {}
        steps = [raw for raw in self._readers(array) if self._nodes[raw].t is not None]
        with _restoring([array]):
            array[0].data[array[1]] = np.arange(real.size).reshape(real.shape)
            for raw in steps:
                at = np.asarray(raw[0].altfunc(*raw[1]))
                if at.dtype.kind == "i" and at.size == 1 and real.flat[at.item()] == self._nodes[raw].value:
                    picks[self._nodes[raw]] = at.item()
        return picks

    def link(self, source: Any, table: TableLeaves) -> None:
        """Link the rates that come from the table held by one of modelx's nodes."""
        if not isinstance(table.table, MortalityTable) or len(table.entries) > MOST_ENTRIES:
            return
        arrays = self._conversion(source)
        picks = {array: found for array in arrays if (found := self._picks(array))}
        for entry, leaf in table.entries.items() if picks else ():
            for array, moved in self._moved(source, arrays, entry).items():
                for node in (node for node, at in picks.get(array, {}).items() if moved[at]):
                    node.precedents.append(leaf)
