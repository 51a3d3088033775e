"""Cutting a book into blocks that fit in memory, and streaming them through workers."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.blocks import Block, BlockResult, Plan, value_block
from fairmark.engine.families import cut, family_end, windows
from fairmark.engine.screening import Screened
from fairmark.engine.workers import open_workers
from fairmark.errors import InputError

BLOCK_BYTES = 600e6
"""What the cached values of one block may take."""

ARRAY_POINTS, ARRAY_VALUES = 25_000, 200_000
"""Longer arrays fall out of the processor's cache. Shorter ones pay modelx's cost per cell too often."""

WINDOW = 250_000
"""Points are sorted by term within stretches of so many, so that a long file is worked through from start to end."""

GUESSED_BYTES = 8 * 150
"""Memory for each point, step and scenario, until a first block has measured it."""

MANY_CLASSES = 8
"""A book of more classes than this is worth starting workers for, since each takes a block of its own."""

LABEL_BYTES = 8 * 2
"""Further memory for each label, such as a reinsurer, for which the points' amounts have a column."""


@dataclass(frozen=True)
class Compute:
    """Where and how a run is calculated. None of it changes the results."""

    workers: int = 1
    scheduler: Any = None
    """The address of a Dask scheduler, or a Dask client."""
    block_size: int | None = None
    progress: Callable[[int, int], None] | None = None
    """Called with the points done and the points in all."""

    def __post_init__(self) -> None:
        for name, value in (("workers", self.workers), ("block size", self.block_size)):
            if value is not None and value < 1:
                raise InputError(f"The {name} must be at least 1, and {value} was given.")


def _fit(steps: int, bytes_per_step: float, scenarios: int) -> int:
    """How many points go in a block that runs for so many steps."""
    by_memory = BLOCK_BYTES / (bytes_per_step * (steps + 1))
    return max(1, int(min(by_memory, ARRAY_POINTS, ARRAY_VALUES / scenarios)))


def _longest_first(book: Screened, rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """Some rows by falling term. Those of a family, which all have the term of the longest, stay side by side."""
    return rows[np.argsort(-book.steps[rows].astype(np.int16), kind="stable")]


def stream(
    plan: Plan, book: Screened, groups: NDArray[np.int64], compute: Compute
) -> Iterator[tuple[NDArray[np.int64], BlockResult]]:
    """Value the book class by class, longest terms first, and yield each block's rows and result in a fixed order."""
    parts = windows(book.points, np.arange(len(book.points)), book.families, WINDOW)
    done = 0

    def block(rows: NDArray[np.int64], measure: bool = False) -> Block:
        return Block(book.points.take(rows, lean=True), groups[rows], int(book.steps[rows].max()), measure)

    def by_group(rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return rows[np.argsort(groups[rows], kind="stable")]

    def report(rows: NDArray[np.int64]) -> None:
        nonlocal done
        done += len(rows)
        if compute.progress:
            compute.progress(done, len(book.points))

    def size(rows: NDArray[np.int64]) -> int:
        return compute.block_size or _fit(int(book.steps[rows[0]]), bytes_per_step, book.scenarios)

    labels = sum(map(len, book.points.book_labels.values()))
    bytes_per_step = float(GUESSED_BYTES * book.scenarios + LABEL_BYTES * labels)
    is_large = len(parts) > MANY_CLASSES or any(size(_longest_first(book, rows)) < len(rows) for rows in parts)
    with open_workers(plan, compute.workers if is_large else 1, compute.scheduler) as value_all:
        if is_large and not compute.block_size:
            # A block from the middle of the book shows what the formulas really hold. It runs while workers start.
            largest = max(range(len(parts)), key=lambda number: len(parts[number]))
            order = _longest_first(book, parts[largest])
            middle = family_end(order, len(order) // 2, book.families) % len(order)
            taken = slice(middle, family_end(order, middle + size(order[middle:]), book.families))
            rows, parts[largest] = by_group(order[taken]), np.delete(order, taken)
            probe = block(rows, measure=True)
            result = value_block(plan, probe)
            if probe.steps > 1:
                bytes_per_step = max(result.bytes_held / (len(rows) * (probe.steps + 1)), 1.0)
            report(rows)
            yield rows, result
        due: deque[NDArray[np.int64]] = deque()

        def blocks() -> Iterator[Block]:
            for rows in (rows for part in parts for rows in cut(_longest_first(book, part), size, book.families)):
                due.append(by_group(rows))
                yield block(due[-1])

        for result in value_all(blocks()):
            report(rows := due.popleft())
            yield rows, result
