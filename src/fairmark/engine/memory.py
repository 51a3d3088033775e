"""Touching less new memory, which otherwise takes half the time of a light calculation."""

import ctypes
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES, _LARGEST_POOLED_BYTES = 2**29, 2**25


@cache
def keep_freed_memory() -> None:
    """Have glibc keep one block's memory for the next."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_POOLED_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)


def passing_cells(space: Any, rows: int) -> tuple[str, ...]:
    """The cells of t whose arrays are not worth keeping: just one other value has read each of them."""
    graph, readers = space._impl.model.tracegraph, {}
    for cell in (cell._impl for cell in space.cells.values() if cell.parameters == ("t",)):
        found = [graph.succ[cell, key] for key, value in cell.data.items() if getattr(value, "shape", ()) == (rows,)]
        if len(found) > 1 and all(len(nodes) == 1 for nodes in found):
            readers[cell] = {reader for nodes in found for reader, _ in nodes}
    # A recursion keeps its values: without them, one that reads itself twice would take for ever.
    recursive = {cell for cell in readers if cell in readers[cell]}
    passing: set[Any] = set()
    while more := {
        cell for cell in readers.keys() - passing - recursive if readers[cell] & readers.keys() <= passing | recursive
    }:
        passing |= more
    return tuple(sorted(cell.name for cell in passing))


@contextmanager
def uncached(space: Any, names: Sequence[str]) -> Iterator[None]:
    """Calculate without keeping the values of some cells. That changes no result."""
    cells = [space.cells[name]._impl for name in names]
    for cell in cells:
        cell.is_cached = False
    try:
        yield
    finally:
        for cell in cells:
            cell.is_cached = True
