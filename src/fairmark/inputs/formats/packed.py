"""Tables that come packed: compressed files, archives, and Parquet datasets in a folder."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from fairmark import scratch
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.faults import listed
from fairmark.inputs.formats.options import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, PACKED_BYTES
from fairmark.inputs.formats.workbook import ZIP_MARK
from fairmark.scratch import Content

PARQUET_MARK = b"PAR1"
PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")
STREAMS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda packed: pa.CompressedInputStream(packed, "zstd"),
}
WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml", "xl/workbook.bin"}
DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
FILES_TRIED = 100


def _opened(data: Content) -> Any:
    return io.BytesIO(data) if isinstance(data, bytes) else pa.BufferReader(data)


def unpack(data: Content, name: str, part: str, any_size: bool = False) -> tuple[Content, str, str]:
    """A file's content, with its name and what is left of its `part` once that has chosen a member of an archive."""
    limit = MAX_UNPACKED_BYTES * (1 + len(data) // PACKED_BYTES * any_size)
    try:
        for mark, opener in STREAMS.items():
            if re.match(mark, data[:16]):
                data = _limited(opener(_opened(data)), name, limit)
                break
        if data[257:263] in (b"ustar\0", b"ustar "):
            with tarfile.open(fileobj=_opened(data), mode="r:") as tar:
                member, name, part = _member([item.name for item in tar if item.isfile()], name, part)
                return _limited(tar.extractfile(member), name, limit), name, part
        if data[:16].startswith(ZIP_MARK) and zipfile.is_zipfile(_opened(data)):
            archive = zipfile.ZipFile(_opened(data))
            if WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                member, name, part = _member([n for n in archive.namelist() if not n.endswith("/")], name, part)
                return _limited(archive.open(member), name, limit), name, part
    except DAMAGE:
        message = "this compressed file is damaged, cut short or locked by a password. Unpack it, or fetch it again."
        raise InputError(Problem(message, name)) from None
    return data, name, part


def _limited(stream: Any, name: str, limit: int) -> Content:
    content = scratch.Spool()
    while chunk := stream.read(scratch.PIECE_BYTES):
        if content.tell() + len(chunk) > limit:
            raise InputError(
                Problem(f"it unpacks to more than the limit of {limit:,} bytes. Unpack it, or split it.", name)
            )
        content.write(chunk)
        scratch.release()
    return content.content()


def stored_bytes(path: Path) -> tuple[Content, str]:
    """A copy of a file and its hash, which so agree even if the file changes."""
    content, digest = scratch.Spool(), hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(scratch.PIECE_BYTES):
            content.write(chunk)
            digest.update(chunk)
    return content.content(), digest.hexdigest()


def _is_aside(path: Path | PurePosixPath) -> bool:
    """Whether a file is of the kind that programs leave beside the data, such as _SUCCESS or .DS_Store."""
    return any(step.startswith((".", "_")) and "=" not in step for step in path.parts)


def _member(members: list[str], name: str, part: str) -> tuple[str, str, str]:
    members = [member for member in members if not _is_aside(PurePosixPath(member))]
    wanted, _, rest = part.partition("#")
    chosen = [m for m in members if m == wanted] or [m for m in members if PurePosixPath(m).name == wanted]
    if len(chosen) == 1:
        return chosen[0], f"{name}#{wanted}", rest
    if len(members) == 1:
        return members[0], name, part
    if not members:
        raise InputError(Problem("the archive is empty. Pack the table again.", name))
    if wanted:
        raise InputError(Problem(f"the archive has no single file {wanted}. {nearest(wanted, members)}", name))
    raise InputError(Problem(f'the archive holds {listed(members)}. Name one, as in "{name}#{members[0]}".', name))


def _starts_as_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(PARQUET_MARK)) == PARQUET_MARK


def read_dataset(folder: Path, name: str, any_size: bool = False) -> tuple[Content, str]:
    """A folder of Parquet files as one such file, and a hash of them all. A folder `year=2025` gives a column."""
    import pyarrow.parquet

    def refusal(message: str) -> InputError:
        return InputError(Problem(message, name))

    files = (p.relative_to(folder) for p in folder.rglob("*") if p.is_file() and not _is_aside(p.relative_to(folder)))
    first = list(islice(files, FILES_TRIED))
    if not any(_starts_as_parquet(folder / path) for path in first):
        raise refusal("this is a folder, and not one of Parquet files. Name a file in it.")
    # In this order part-2 comes before part-10.
    paths = sorted([*first, *files], key=lambda path: re.sub(r"\d+", _padded, path.as_posix()))
    others = [path.as_posix() for path in paths if not _starts_as_parquet(folder / path)]
    if any((folder / log).is_dir() for log in ("_delta_log", ".hoodie", "metadata")):
        raise refusal("this table keeps a log of versions, so its files may hold old rows. Export it as Parquet.")
    if others:
        raise refusal(f"this folder holds Parquet files and also {listed(others)}. Remove those, or name one file.")
    if (size := sum((folder / path).stat().st_size for path in paths)) > MAX_FILE_BYTES and not any_size:
        raise refusal(f"{size:,} bytes are more than the limit of {MAX_FILE_BYTES:,}. Split the folder.")
    digest, whole = hashlib.sha256(), scratch.Spool()
    heads: list[pa.Table] = []
    for path in paths:
        with _whole(path, name):
            heads.append(_with_keys(pyarrow.parquet.read_schema(folder / path).empty_table(), path))
        if odd := sorted(set(heads[0].column_names) ^ set(heads[-1].column_names)):
            both = f"{paths[0].as_posix()} and {path.as_posix()}"
            raise refusal(f"only one of {both} has {listed(odd)}. Give every file the same columns, or name one file.")
    try:
        head = pa.concat_tables(heads, promote_options="permissive").schema.empty_table()
        with pyarrow.parquet.ParquetWriter(whole, head.schema, compression="none", write_statistics=False) as writer:
            for path in paths:
                data, own = stored_bytes(folder / path)
                digest.update(path.as_posix().encode(errors="replace") + bytes.fromhex(own))
                for rows in _rows_of_part(data, path, name):
                    writer.write_table(pa.concat_tables([head, rows], promote_options="permissive"))
    except pa.ArrowException as error:
        raise refusal(f"its files disagree on a column's type ({error}). Export them together.") from None
    return whole.content(), digest.hexdigest()


@contextmanager
def _whole(part: Path, name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError):
        raise InputError(Problem(f"{part.as_posix()} is damaged or cut short. Export it again.", name)) from None


def _rows_of_part(data: Content, path: Path, name: str) -> Iterator[pa.Table]:
    import pyarrow.parquet

    with _whole(path, name):
        stored = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        for batch in scratch.each(stored.iter_batches(scratch.BATCH_ROWS, use_threads=False)):
            yield _with_keys(pa.Table.from_batches([batch]), path)


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(20)


def _with_keys(table: pa.Table, path: Path) -> pa.Table:
    """A part with a column for each folder above it. Keys stay text, so that 007 is not 7."""
    for key, is_key, value in (step.partition("=") for step in path.parts[:-1]):
        if is_key and unquote(key) not in table.column_names:
            text = pa.scalar(None if value == NO_VALUE else unquote(value), pa.string())
            table = table.append_column(unquote(key), pa.repeat(text, table.num_rows))
    return table
