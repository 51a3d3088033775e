"""Cutting a book into blocks that fit in memory, and streaming them through workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.block_sums import Block, BlockResult
from fairmark.engine.blocks import Plan, compiled_model, value_block
from fairmark.engine.families import Rows, cut, family_end, windows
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

COMPILED_FROM, COMPILED_PART = 2_000_000, 250_000
"""The points times steps that repay compiling: in the whole book, and on average in each of its classes."""

COMPILED_POINTS, COMPILED_VALUES = 50_000, 8_000_000
"""The most points, and points times steps, in a compiled block. They bound what any untraced cells can hold."""

TRIAL_POINTS, TRIAL_STEPS = 64, 60
"""Compiled formulas are first tried on so many points, which vary enough to need the same code as a whole block."""

RUN_PADDING, CALL_PADDING = 1_000_000, 3_000_000
"""The steps past their own ends that cost the points as much as a further block does: in a full run, and for a call."""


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


def _fit_compiled(steps: NDArray[np.int64], padding: int) -> int:
    """How many points of these falling terms go in a block for compiled formulas."""
    by_padding = np.searchsorted(np.cumsum(steps[0] - steps), padding, side="right")
    return int(min(by_padding, COMPILED_VALUES // (steps[0] + 1)))


def _repays_compiling(book: Screened, parts: list[Rows], compute: Compute) -> bool:
    is_simple = book.scenarios == 1 and book.families is None and not compute.block_size
    return is_simple and book.steps.sum() >= max(COMPILED_FROM, COMPILED_PART * len(parts))


def _blocks(
    plan: Plan, book: Screened, groups: NDArray[np.int64], compute: Compute
) -> Generator[tuple[Rows, BlockResult], None, None]:
    parts = windows(book.points, np.arange(len(book.points)), book.families, WINDOW)

    def block(rows: Rows, **kind: Any) -> Block:
        return Block(book.points.take(rows, lean=True), groups[rows], int(book.steps[rows].max()), **kind)

    def by_group(rows: Rows) -> Rows:
        return rows[np.argsort(groups[rows], kind="stable")]

    def size(rows: Rows) -> int:
        return compute.block_size or _fit(int(book.steps[rows[0]]), bytes_per_step, book.scenarios)

    def compiled_size(rows: Rows) -> int:
        return _fit_compiled(book.steps[rows[:COMPILED_POINTS]], CALL_PADDING if plan.calls else RUN_PADDING)

    def middle_of(number: int) -> Rows:
        """Take a block's rows out of the middle of a part."""
        order = _longest_first(book, parts[number])
        middle = family_end(order, len(order) // 2, book.families) % len(order)
        taken = slice(middle, family_end(order, middle + size(order[middle:]), book.families))
        parts[number] = np.delete(order, taken)
        return order[taken]

    def valued(parts: list[Rows], size: Callable[[Rows], int], **kind: Any) -> Iterator[tuple[Rows, BlockResult]]:
        due: deque[Rows] = deque()

        def blocks() -> Iterator[Block]:
            for rows in (rows for part in parts for rows in cut(_longest_first(book, part), size, book.families)):
                due.append(by_group(rows))
                yield block(due[-1], **kind)

        return ((due.popleft(), result) for result in value_all(blocks()))

    labels = sum(map(len, book.points.book_labels.values()))
    bytes_per_step = float(GUESSED_BYTES * book.scenarios + LABEL_BYTES * labels)
    is_large = len(parts) > MANY_CLASSES or any(size(_longest_first(book, rows)) < len(rows) for rows in parts)
    with open_workers(plan, compute.workers if is_large else 1, compute.scheduler) as value_all:
        if _repays_compiling(book, parts, compute):
            order = _longest_first(book, max(parts, key=len))
            # The plain formulas take as long as their longest point, so a long half of the book is left out.
            shorter = order[book.steps[order] <= max(book.steps[order[len(order) // 2]], TRIAL_STEPS)]
            trial = block(by_group(shorter[:: max(len(shorter) // TRIAL_POINTS, 1)]))
            if compiled_model(plan, trial):
                results, parts = valued(parts, compiled_size, trial=trial), []
                for rows, result in results:
                    if result.is_declined:
                        parts.append(rows)
                    else:
                        yield rows, result
        if parts and is_large and not compute.block_size:
            # A block from the middle of the book shows what the formulas really hold. It runs here while workers
            # start. After reading a long book they are ready, so they take two such blocks instead.
            is_long = len(book.points) > WINDOW
            largest = sorted(range(len(parts)), key=lambda number: -len(parts[number]))[: 1 + is_long]
            pieces = [by_group(middle_of(number)) for number in largest]
            probes = [block(rows, measure=True) for rows in pieces]
            found = list(value_all(probes)) if is_long else [value_block(plan, probes[0])]
            if probes[0].steps > 1:
                bytes_per_step = max(found[0].bytes_held / (len(pieces[0]) * (probes[0].steps + 1)), 1.0)
            yield from zip(pieces, found, strict=True)
        yield from valued(parts, size, is_sized=is_large and not compute.block_size)


def stream(
    plan: Plan, book: Screened, groups: NDArray[np.int64], compute: Compute
) -> Iterator[tuple[Rows, BlockResult]]:
    """Value the book class by class, longest terms first, and yield each block's rows and result in a fixed order."""
    done = 0
    with closing(_blocks(plan, book, groups, compute)) as results:
        for rows, result in results:
            done += len(rows)
            if compute.progress:
                compute.progress(done, len(book.points))
            yield rows, result
