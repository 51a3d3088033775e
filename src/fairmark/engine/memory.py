"""Touching less new memory, which otherwise takes half the time of a light calculation."""

import ast
import ctypes
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES, _LARGEST_POOLED_BYTES = 2**29, 2**25
_is_own = False


def own_process() -> None:
    """Say that this process is the command's or a worker's, and not the user's."""
    global _is_own
    _is_own = True


def keep_freed_memory() -> None:
    """Have glibc keep one block's memory for the next. That cannot be undone, so the user's process is left alone."""
    if _is_own and sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_POOLED_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)


def _calls_itself_once(cell: Any) -> bool:
    """Whether a formula has no loop, no way to name a cell in text, and one mention of its own name."""
    nodes = list(ast.walk(ast.parse(cell.formula.source)))[2:]  # below the module and the definition
    names = [node.id for node in nodes if isinstance(node, ast.Name)]
    loops = (ast.For, ast.While, ast.comprehension, ast.Lambda, ast.FunctionDef)
    called = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") == cell.name]
    is_plain = "_space" not in names and not any(isinstance(node, loops) for node in nodes)
    return is_plain and names.count(cell.name) == len(called) == 1


def passing_cells(space: Any, rows: int) -> tuple[str, ...]:
    """The cells of t whose arrays are not worth keeping: just one other value has read each of them."""
    graph, readers = space._impl.model.tracegraph, {}
    for cell in (cell._impl for cell in space.cells.values() if cell.parameters == ("t",)):
        found = [graph.succ[cell, key] for key, value in cell.data.items() if getattr(value, "shape", ()) == (rows,)]
        if len(found) > 1 and all(len(nodes) == 1 for nodes in found):
            readers[cell] = {reader for nodes in found for reader, _ in nodes}
    # Without its values, a recursion that reads itself twice would take for ever. So cells join from the top down,
    # which leaves out any circle of cells, and one that calls itself joins only if it plainly does so once.
    kept = {cell for cell in readers if cell in readers[cell] and not _calls_itself_once(cell)}
    passing: set[Any] = set()
    while more := {
        cell for cell in readers.keys() - passing - kept if readers[cell] & readers.keys() <= passing | kept | {cell}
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
