"""A large table read a piece at a time, so that its text is never all in memory."""

import codecs
import gzip
import hashlib
import io
import zlib
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.delimited import PROPHET_HEADER
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.packed import PARQUET_MARK
from fairmark.inputs.formats.reader import File, TableSource, is_file, read_sheet
from fairmark.inputs.formats.sheet import Sheet

PIECE_BYTES = 16_000_000
PIECE_CELLS = 3_000_000
GZIP_MARK = b"\x1f\x8b"


class Pieces:
    """Sheets that share a header, each with its rows' own line numbers. A small table is one piece."""

    def __init__(self, source: TableSource, options: ReadOptions, expected: Collection[str]) -> None:
        self._source, self._options, self._expected = source, options, expected
        self.digest = ""
        """The SHA-256 of the whole source, once every piece has been read."""

    def __iter__(self) -> Iterator[Sheet]:
        source = self._source
        path = Path(source) if isinstance(source, str | Path) else None
        if path and is_file(path := path.expanduser() if path.parts[:1] == ("~",) else path):
            try:
                yield from self._of_file(path)
            except (OSError, EOFError, zlib.error) as error:
                message = f"the file cannot be read ({error}). Check that it is whole, and that no program holds it."
                raise InputError(Problem(message, str(source))) from None
        else:
            yield self._whole()

    def _whole(self) -> Sheet:
        sheet = read_sheet(self._source, self._options, self._expected)
        self.digest = sheet.digest
        return sheet

    def _of_file(self, path: Path) -> Iterator[Sheet]:
        with path.open("rb") as raw:
            mark = raw.read(len(PARQUET_MARK))
            raw.seek(0)
            text: IO[bytes] = gzip.open(raw) if mark.startswith(GZIP_MARK) else raw  # type: ignore[assignment]  # noqa: SIM115
            if mark == PARQUET_MARK:
                yield from self._of_parquet(path)
            elif len(start := _lines(text)) >= PIECE_BYTES and _is_plain(start):
                yield from self._of_text(path, start, text)
            else:
                yield self._whole()
                return
            raw.seek(0)
            self.digest = hashlib.file_digest(raw, "sha256").hexdigest()

    def _read(self, path: Path, data: bytes) -> Sheet:
        return read_sheet(File(str(self._source), path.resolve(), data), self._options, self._expected)

    def _of_text(self, path: Path, start: bytes, text: IO[bytes]) -> Iterator[Sheet]:
        first = self._read(path, start)
        above, done = first.header_line, start.count(b"\n")
        head = b"\n".join(start.split(b"\n", above)[:above]) + b"\n"
        yield first
        while body := _lines(text):
            try:
                sheet = self._read(path, head + body)
            except InputError as error:
                moved = (replace(p, line=p.line and p.line + done - above) for p in error.problems)
                raise InputError(moved, error.count) from None
            sheet.lines = sheet.lines + done - above
            done += body.count(b"\n")
            yield sheet

    def _of_parquet(self, path: Path) -> Iterator[Sheet]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            stored = pq.ParquetFile(path)
            rows, done = max(PIECE_CELLS // max(len(stored.schema_arrow), 1), 1), 0
            if stored.metadata.num_rows <= rows:
                yield self._whole()
                return
            for batch in stored.iter_batches(rows, use_threads=False):
                pq.write_table(pa.table(batch), data := io.BytesIO(), compression="none", use_dictionary=False)
                sheet = self._read(path, data.getvalue())
                sheet.lines = sheet.lines + np.int64(done)
                done += len(batch)
                yield sheet
        except pa.ArrowException:
            message = "this Parquet file is damaged or cut short. Export it again."
            raise InputError(Problem(message, str(self._source))) from None


def _lines(text: IO[bytes]) -> bytes:
    """The next piece of text, which ends at the end of a line and, if it can, outside quotation marks."""
    parts = [text.read(PIECE_BYTES), text.readline()]
    is_open, spare = sum(part.count(b'"') for part in parts) % 2, PIECE_BYTES
    while is_open and spare > 0 and (line := text.readline()):
        parts.append(line)
        is_open, spare = (is_open + line.count(b'"')) % 2, spare - len(line)
    return b"".join(parts)


def _is_plain(start: bytes) -> bool:
    """Whether a file is delimited text that can be cut at any line feed. A workbook or UTF-16 holds nil bytes."""
    is_marked = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    has_lines = start.count(b"\r") <= start.count(b"\n")
    return has_lines and not is_marked and b"\0" not in start and not PROPHET_HEADER.search(start, 0, 100_000)
