"""Columns too long for memory. They lie in temporary files, are used as any array is, and are worked on in batches.

The files have no name, so they go when their arrays do, however the process ends. What is short stays in memory.
"""

import mmap
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import IO, Any, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fairmark.errors import FairmarkError, InputError

Content: TypeAlias = bytes | mmap.mmap
Item = TypeVar("Item")

BATCH_ROWS = 100_000
PIECE_BYTES = 4_000_000
MEMORY_BYTES = 2**23
"""An array of more bytes than this goes to a file."""
RESIDENT_BYTES = 100_000_000
"""How much of the files may stand in the process's memory before it is given back."""
TEXT_BYTES = 2**31 - 1
"""All that Arrow lets one column of text hold."""

_maps: "weakref.WeakSet[mmap.mmap]" = weakref.WeakSet()
_resident = 0


class Spool:
    """Bytes that are written in order, and then used as a whole."""

    closed = False

    def __init__(self) -> None:
        self._held = bytearray()
        self._file: IO[bytes] | None = None
        self._size = 0

    def tell(self) -> int:
        return self._size

    def flush(self) -> None:
        """Every write is flushed. Arrow asks for this of a file."""

    def write(self, data: Any) -> int:
        view = memoryview(data)
        self._size += view.nbytes
        if self._size <= MEMORY_BYTES:
            self._held += view
            return view.nbytes
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(prefix="fairmark-")  # noqa: SIM115
                weakref.finalize(self, _close, self._file)
            self._file.writelines([self._held, view])
            self._file.flush()
        except OSError as error:
            raise _no_room(error) from None
        self._held.clear()
        return view.nbytes

    def buffer(self) -> bytearray | mmap.mmap:
        """All that was written, which may be changed in place."""
        if self._file is None:
            return self._held
        try:
            with self._file:
                mapped = mmap.mmap(self._file.fileno(), 0)
        except OSError as error:
            raise _no_room(error) from None
        _maps.add(mapped)
        return mapped

    def content(self) -> Content:
        """All that was written, to be sliced and searched."""
        held = self.buffer()
        return bytes(held) if isinstance(held, bytearray) else held


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a full disk has been reported already
        file.close()


def _no_room(error: OSError) -> FairmarkError:
    return FairmarkError(
        f"A large book is kept in the temporary folder {tempfile.tempdir or 'of this machine'}, which cannot take it "
        f"({error.strerror or error}). Make room there, or name another in the environment variable TMPDIR."
    )


def _file_bytes_resident() -> int:
    with suppress(OSError), open("/proc/self/statm", "rb") as status:  # noqa: PTH123
        return int(status.read().split()[2]) * mmap.PAGESIZE
    return 0


def release() -> None:
    """Give back the pages of the files that have been used, once they are many. They return when next touched.

    Any system takes such pages when it runs short. Linux counts them against the process until then.
    """
    global _resident
    if sys.platform == "linux" and _maps and _file_bytes_resident() > _resident + RESIDENT_BYTES:
        for mapped in list(_maps):
            mapped.madvise(mmap.MADV_DONTNEED)
        _resident = _file_bytes_resident()


def each(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with memory given back after each."""
    for item in items:
        yield item
        release()


def batches(length: int) -> Iterator[slice]:
    """So many rows, a batch at a time. No rows make one empty batch."""
    return each(slice(start, min(start + BATCH_ROWS, length)) for start in range(0, max(length, 1), BATCH_ROWS))


def chunks(data: Content) -> Iterator[bytes]:
    """Any bytes, a piece at a time."""
    return each(data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))


def pieces(data: Content, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
    """Some text, in pieces of whole lines."""
    stop = len(data) if stop is None else stop
    while start < stop:
        end = data.find(b"\n", min(start + PIECE_BYTES, stop) - 1, stop) + 1 or stop
        yield data[start:end]
        start = end
        release()


def spooled(parts: Iterable[Any]) -> Content:
    """Some pieces of bytes, end to end."""
    spool = Spool()
    for part in parts:
        spool.write(part)
    return spool.content()


def _raw(values: NDArray[Any]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(values).view(np.uint8)


def collected(parts: Iterable[NDArray[Any]]) -> NDArray[Any]:
    """Arrays of one type, end to end. There must be at least one."""
    spool, kind = Spool(), None
    for part in parts:
        kind = part.dtype if kind is None else kind
        spool.write(_raw(part.astype(kind, casting="safe", copy=False)))
    return np.frombuffer(spool.buffer(), kind)


def by_batch(function: Callable[..., NDArray[Any]], *columns: Any) -> NDArray[Any]:
    """What a function that treats each row on its own gives for whole columns."""
    if len(columns[0]) <= BATCH_ROWS:
        return function(*columns)
    return collected(function(*(column[rows] for column in columns)) for rows in batches(len(columns[0])))


def kept(values: NDArray[Any]) -> NDArray[Any]:
    """The same values, out of memory if they are many."""
    return values if values.nbytes <= MEMORY_BYTES or values.dtype.hasobject else by_batch(np.asarray, values)


def zeros(length: int, kind: Any = np.float64) -> NDArray[Any]:
    """An array to fill in."""
    if length * np.dtype(kind).itemsize <= MEMORY_BYTES or np.dtype(kind).hasobject:
        return np.zeros(length, kind)
    return collected(np.zeros(rows.stop - rows.start, kind) for rows in batches(length))


def repeated(one: NDArray[Any], length: int) -> NDArray[Any]:
    """An array of one value for every row. A long one takes no room, and cannot be changed."""
    return np.repeat(one, length) if length <= BATCH_ROWS else np.broadcast_to(one, length)


def taken(values: Any, rows: NDArray[np.int64]) -> Any:
    """Some rows of a numpy or an Arrow array."""
    if not isinstance(values, np.ndarray):
        found = converted(values.take, rows)
    elif values.strides == (0,) and len(values):
        return repeated(values[:1], len(rows))
    else:
        found = values[rows] if values.dtype.hasobject else by_batch(values.__getitem__, rows)
    if len(values) > BATCH_ROWS:
        release()
    return found


def converted(function: Callable[..., pa.Array], *columns: Any) -> pa.Array:
    """As `by_batch`, for a function that gives Arrow text or numbers."""
    if len(columns[0]) <= BATCH_ROWS:
        return function(*columns)
    return joined([function(*(column[rows] for column in columns))] for rows in batches(len(columns[0])))[0]


def text_bytes(cells: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each cell of some text starts and the last one ends, and the bytes of them all."""
    _, places, data = cells.buffers()
    if not len(cells):
        return np.zeros(1, np.int32), np.zeros(0, np.uint8)
    starts = np.frombuffer(places, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts - starts[0], np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]


def joined(parts: Iterable[Sequence[pa.Array]]) -> list[pa.Array]:
    """Whole columns of text or numbers, from batches of their rows. There must be at least one batch."""
    staged, kinds = Spool(), list[pa.DataType]()
    marks: list[list[list[int]]] = []
    for part in parts:
        kinds = kinds or [cells.type for cells in part]
        marks.append([[staged.tell(), *(_stage(staged, held) for held in _buffers(cells))] for cells in part])
    source, whole = memoryview(staged.buffer()), Spool()
    layouts = [
        _lay_out(whole, kind, [[source[start:end] for start, end in pairwise(part[place])] for part in marks])
        for place, kind in enumerate(kinds)
    ]
    data = pa.py_buffer(whole.buffer())
    return [
        pa.Array.from_buffers(kind, length, [span and data[span] for span in spans], nulls)
        for kind, (length, nulls, spans) in zip(kinds, layouts, strict=True)
    ]


def _stage(spool: Spool, values: NDArray[Any]) -> int:
    spool.write(_raw(values))
    return spool.tell()


def _buffers(cells: pa.Array) -> list[NDArray[Any]]:
    """A batch of a column as plain arrays: which cells are filled unless all are, then the values."""
    filled = cells.is_valid().to_numpy(zero_copy_only=False) if cells.null_count else np.zeros(0, bool)
    if pa.types.is_string(cells.type):
        starts, data = text_bytes(cells)
        return [filled, starts[1:], data]
    return [filled, cells.fill_null(0).to_numpy()]


def _lay_out(whole: Spool, kind: pa.DataType, parts: list[list[memoryview]]) -> tuple[int, int, list[slice | None]]:
    """Write the batches of one column as Arrow holds an array. Give its length, its count of nulls and its buffers."""

    def written(blocks: Iterable[Any]) -> slice:
        whole.write(bytes(-whole.tell() % 64))
        start = whole.tell()
        for block in each(blocks):
            whole.write(block)
        return slice(start, whole.tell())

    is_text = pa.types.is_string(kind)
    counts = [len(part[1]) // (4 if is_text else kind.byte_width) for part in parts]
    spans: list[slice | None] = [None]
    nulls = 0
    if any(len(part[0]) for part in parts):
        flags = (
            np.frombuffer(p[0], bool) if len(p[0]) else np.ones(n, bool) for p, n in zip(parts, counts, strict=True)
        )
        filled = np.concatenate(list(flags))
        spans, nulls = [written([np.packbits(filled, bitorder="little")])], len(filled) - int(filled.sum())
    if is_text:
        *before, size = accumulate((len(part[2]) for part in parts), initial=0)
        if size > TEXT_BYTES:
            raise InputError(
                f"One column holds {size:,} bytes of text, and the limit is {TEXT_BYTES:,}. "
                "Shorten or remove the longest column, or give the table as Parquet with numbers stored as numbers."
            )
        ends = (np.frombuffer(part[1], np.int32) + np.int32(n) for part, n in zip(parts, before, strict=True))
        spans.append(written(chain([np.zeros(1, np.int32)], ends)))
    return sum(counts), nulls, [*spans, written(part[-1] for part in parts)]
