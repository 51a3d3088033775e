"""Calculating nodes for a whole block, a tile of points at a time, so that the work stays in the processor's cache.

A sweep goes through a tile's dates, forwards if its number is even and otherwise backwards. It stores only the nodes
that are read at another date or outside it, each in a slab of dates by points. numpy's operations come between sweeps.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.compiled.graph import FLOAT, SLAB_VALUES, Node, Untraceable
from fairmark.engine.compiled.native import LANES, SLAB_BYTES, Layout, compile_sweeps

CACHE_VALUES = 90_000
"""What a processor's own cache holds. A few slabs are made narrow enough to fit in it."""

TILE_VALUES = 16_000
"""Dates times points in a tile whose slabs are too many for that. Less would pay Python's cost too often."""

MOST_SWEEPS = 40
"""Cells that seem to need more read each other both earlier and later, or through one of numpy's operations."""

LAST = MOST_SWEEPS + 2
"""The sweep for results that are the same at every date. It does the first date alone."""


def _in_order(wanted: Sequence[Node]) -> list[Node]:
    """All that the nodes rest on, each after what it reads at its own date."""
    reads: dict[Node, tuple[Node, ...]] = {}
    waiting = list(wanted)
    while waiting:
        if (node := waiting.pop()) not in reads:
            if node.op == "shift" and not node.args:  # its cell is still being traced
                raise Untraceable
            reads[node] = () if node.reads_another_date else node.args
            waiting += node.args
    try:
        return list(TopologicalSorter(reads).static_order())
    except CycleError:
        raise Untraceable from None


def _sweep_numbers(nodes: Sequence[Node]) -> dict[Node, int]:
    """The first sweep that can calculate each node. One of numpy's comes just before the sweep of its number."""
    numbers, is_settled = dict.fromkeys(nodes, 0), False
    while not is_settled:
        is_settled = True
        for node in (node for node in nodes if node.args):
            number = max([numbers[arg] for arg in node.args])
            if node.op in ("numpy", "at"):
                number += 1
            elif node.reads_another_date and node.args[0].op != "numpy":
                number += number % 2 != (node.data > 0)
            if number > MOST_SWEEPS:
                raise Untraceable
            if number > numbers[node]:
                numbers[node], is_settled = number, False
    return numbers


def _is_passed_whole(arg: Node, node: Node) -> bool:
    """Whether numpy is given an argument as one number, as the formula gave it."""
    return arg.op == "constant" and len(node.args) > 1


def _layout(nodes: Sequence[Node], wanted: Sequence[Node]) -> Layout:
    stored = list(wanted)
    for node in nodes:
        if node.op == "numpy":
            stored += [node, *(arg for arg in node.args if not _is_passed_whole(arg, node))]
        elif node.reads_another_date:
            stored += node.args

    def numbered(*ops: str, start: int = 0) -> dict[Node, int]:
        return {node: n for n, node in enumerate((node for node in nodes if node.op in ops), start)}

    slabs = {node: n for n, node in enumerate(dict.fromkeys(stored))}
    return Layout(slabs, numbered("constant", "dated", "at"), numbered("points"), numbered("entry", start=len(slabs)))


def _aligned(count: int) -> NDArray[np.uint8]:
    held = np.zeros(count + 64, np.uint8)
    return held[-held.ctypes.data % 64 :][:count]


def _by_numpy(node: Node, slabs: dict[Node, NDArray[Any]]) -> Callable[[int], Any]:
    """A function that fills a node's slab at the dates that were asked for."""
    asked = slice((node.dates & -node.dates).bit_length() - 1, node.dates.bit_length())
    args = [arg.data if _is_passed_whole(arg, node) else slabs[arg][asked] for arg in node.args]
    out = slabs[node][asked]
    return lambda _: node.data(*args, out=out)


class Sweeps:
    """The work that gives some distinct nodes of one type at every date, and others that do not change with it."""

    def __init__(self, dates: int, series: Sequence[Node], timeless: Sequence[Node] = ()) -> None:
        self._dates, self._series = dates, series
        self._timeless = [Node("shift", node.dtype, (node,), 0) for node in timeless]
        self._nodes = _in_order(wanted := [*series, *self._timeless])
        self._layout = _layout(self._nodes, wanted)
        self._numbers = _sweep_numbers(self._nodes) | dict.fromkeys(self._timeless, LAST)
        stored: dict[int, list[Node]] = {}
        for node in (node for node in self._nodes if node in self._layout.slabs and node.op != "numpy"):
            stored.setdefault(self._numbers[node], []).append(node)
        self._functions = compile_sweeps(self._layout, stored)

    def unlike_the_last(self, count: int) -> NDArray[np.int64]:
        """The points that differ from the one before in something that the sweeps read."""
        differs = np.arange(count) == 0
        for node in self._layout.points:
            differs[1:] |= node.data[1:] != node.data[:-1]
        return np.flatnonzero(differs)

    def _inputs(self, rows: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        by_date = np.empty((self._dates, len(self._layout.dated)))
        for node, column in self._layout.dated.items():
            by_date[:, column] = node.data
        by_point = np.empty((len(rows) // LANES, len(self._layout.points), LANES))
        for node, column in self._layout.points.items():
            by_point[:, column] = node.data[rows].reshape(-1, LANES)
        return by_date, by_point

    def tiles(self, rows: NDArray[np.int64]) -> Iterator[tuple[slice, NDArray[Any], list[NDArray[Any]]]]:
        """Each tile's place in some rows, its series by date and point, and the other values, until the next tile."""
        dates, layout = self._dates, self._layout
        fitting = CACHE_VALUES // len(layout.slabs)
        size = fitting if TILE_VALUES / 3 < fitting < TILE_VALUES else TILE_VALUES
        width = LANES * max(1, min(size // dates, len(rows)) // LANES)
        if width * dates > SLAB_VALUES:
            raise Untraceable
        # At a date that nobody asked for, a shift can read outside its slab. So there is a spare one at each end.
        memory = _aligned((len(layout.slabs) + len(layout.tables) + 2) * SLAB_BYTES)[SLAB_BYTES:]
        for node, n in layout.tables.items():
            np.ndarray(len(node.data), FLOAT, memory, n * SLAB_BYTES)[:] = node.data
        slabs = {
            node: np.ndarray((dates, width), node.dtype, memory, n * SLAB_BYTES) for node, n in layout.slabs.items()
        }
        inputs = self._inputs(np.pad(rows, (0, -len(rows) % width), "edge"))
        at_slabs, at_dates, at_points = (each.ctypes.data for each in (memory, *inputs))

        def sweep(number: int, start: int) -> None:
            of_points = at_points + 8 * start * len(layout.points)
            self._functions[number](at_slabs, at_dates, of_points, 1 if number == LAST else dates, width)

        work = [(self._numbers[node] - 0.5, _by_numpy(node, slabs)) for node in self._nodes if node.op == "numpy"]
        work += [(number, partial(sweep, number)) for number in self._functions]
        steps = [step for _, step in sorted(work, key=lambda pair: pair[0])]
        kind = self._series[0].dtype if self._series else FLOAT
        strides = SLAB_BYTES, width * kind.itemsize, kind.itemsize
        series = np.ndarray((len(self._series), dates, width), kind, memory, 0, strides)
        values = [slabs[node][0] for node in self._timeless]
        for start in range(0, len(rows), width):
            for step in steps:
                step(start)
            if (left := len(rows) - start) < width:
                series, values = series[..., :left], [value[:left] for value in values]
            yield slice(start, start + width), series, values
