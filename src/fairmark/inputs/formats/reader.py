"""The one reader under every input. A file's content, not its extension, decides how it is read."""

import hashlib
from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.delimited import read_delimited
from fairmark.inputs.formats.encoding import to_utf8
from fairmark.inputs.formats.frames import read_frame, read_parquet
from fairmark.inputs.formats.options import MAX_FILE_BYTES, ReadOptions
from fairmark.inputs.formats.packed import PACKED_SUFFIXES, PARQUET_MARK, read_dataset, stored_bytes, unpack
from fairmark.inputs.formats.sheet import Sheet, tidy
from fairmark.inputs.formats.workbook import OLD_EXCEL_MARK, ZIP_MARK, Workbook, read_workbook
from fairmark.scratch import Content

if TYPE_CHECKING:
    from pandas import DataFrame

DATA_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".parquet",
    ".xml",
    *PACKED_SUFFIXES,
)


@dataclass(frozen=True)
class File:
    """A file's bytes, its name for messages, and the `part` that followed a # in that name."""

    name: str
    path: Path
    data: bytes
    part: str = ""
    packed_digest: str = ""
    """The hash of what is on the disk, from which `data` may have been unpacked."""

    @property
    def digest(self) -> str:
        return self.packed_digest or hashlib.sha256(self.data).hexdigest()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((ZIP_MARK, OLD_EXCEL_MARK))


@dataclass(frozen=True)
class LongFile:
    """As `File`, for a table of any size. Its content may lie in a temporary file, and is read a piece at a time."""

    name: str
    path: Path
    content: Content
    part: str
    digest: str

    def whole(self) -> File:
        _require_small(len(self.content), self.name)
        return File(self.name, self.path, self.content[:], self.part, self.digest)


TableSource: TypeAlias = "str | Path | DataFrame | File | LongFile | Sheet"


def is_file(path: Path) -> bool:
    """Whether a path names a file, even if it is too long or odd to be a name at all."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def is_table(path: Path) -> bool:
    """Whether a path names a file, or a folder with Parquet files in it."""
    try:
        return path.is_file() or (bool(path.name) and path.is_dir() and any(path.rglob("*.parquet")))
    except (OSError, ValueError):
        return False


def table_name(path: Path) -> str:
    """A file's name without its extensions: curve, for curve.csv and for curve.csv.gz."""
    inner = Path(path.stem)
    return inner.stem if path.suffix.lower() in PACKED_SUFFIXES and inner.suffix.lower() in DATA_SUFFIXES else path.stem


def split_part(source: str | Path) -> tuple[Path, str]:
    """The path and the sheet of `book.xlsx#Sheet`. A # that is in a real file's name stays there."""
    text = str(source)
    cuts = [position for position, character in enumerate(text) if character == "#"]
    if is_file(Path(text)) or not cuts:
        return Path(text), ""
    cut = next((cut for cut in cuts if is_file(Path(text[:cut]))), cuts[-1])
    return Path(text[:cut]), text[cut + 1 :]


def package_path(name: str) -> Path:
    """The path of `package/folder/file` in an installed package, which is not imported."""
    package, _, inner = name.partition("/")
    spec = find_spec(package) if package.isidentifier() else None
    if spec is None or not spec.submodule_search_locations:
        raise InputError(f"package:{name}: the package {package} is not installed. Install it, or name a file.")
    return Path(next(iter(spec.submodule_search_locations))) / inner


def _require_small(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            Problem(f"{size:,} bytes are more than the limit of {MAX_FILE_BYTES:,}. Split the file.", name)
        )


def open_file(source: str | Path, name: str = "") -> File:
    return open_long(source, name, any_size=False).whole()


def open_long(source: str | Path, name: str = "", any_size: bool = True) -> LongFile:
    text = str(source)
    path, part = split_part(package_path(text.removeprefix("package:")) if text.startswith("package:") else source)
    name = name or (text.removesuffix(f"#{part}") if part else text)
    try:
        path = path.expanduser() if text.startswith(("~/", "~\\")) else path
        if path.is_dir():
            data, digest = read_dataset(path, name, any_size)
            return LongFile(name, path.resolve(), data, part, digest)
        if not any_size:
            _require_small(path.stat().st_size, name)
        stored, digest = stored_bytes(path)
        data, name, part = unpack(stored, name, part, any_size)
        return LongFile(name, path.resolve(), data, part, digest)
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*") if other.suffix.lower() in DATA_SUFFIXES]
        remedy = nearest(path.name, sorted(others)) if others else "Check the path."
        raise InputError(Problem(f"there is no such file. {remedy}", name)) from None
    except OSError as error:
        message = f"the file cannot be read ({error.strerror}). Check the path, and close any program that holds it."
        raise InputError(Problem(message, name)) from None


def read_sheet(source: TableSource, options: ReadOptions | None = None, expected: Collection[str] = ()) -> Sheet:
    """Read delimited text, a Prophet-style file, a workbook (`book.xlsx#Sheet`), Parquet or a DataFrame.

    `expected` lists headers that the table may have, which is the surest way to find its header under title rows and
    its sheet in a workbook. Pass `assumptions.options` for a user's file. A file that cannot be read at all raises
    InputError; faults in single rows wait for `Sheet.refuse`.
    """
    if isinstance(source, Sheet):
        # A copy, as a reader may rename and drop columns, and the same sheet may then be read for the other sex.
        held = {name: copy(getattr(source, name)) for name in ("headers", "cells", "stored_numbers", "warnings")}
        return replace(source, **held)
    options = options or ReadOptions()
    if isinstance(source, str | Path | File | LongFile):
        file = open_file(source) if isinstance(source, str | Path) else source
        file = LongFile(file.name, file.path, file.data, file.part, file.digest) if isinstance(file, File) else file
        sheet = _read_file(file, options, expected)
        sheet.path, sheet.file_digest = file.path, file.digest
    elif hasattr(source, "columns") and hasattr(source, "index"):
        sheet = tidy(read_frame(source, "DataFrame"), keep_empty_rows=True)
    else:
        raise InputError(f"A table is a file name or a pandas DataFrame, not a {type(source).__name__}.")
    sheet.options = options
    return sheet


def _read_file(file: LongFile, options: ReadOptions, expected: Collection[str]) -> Sheet:
    start = file.content[:16]
    if start.startswith((ZIP_MARK, OLD_EXCEL_MARK)):
        return tidy(read_workbook(Workbook(file.whole().data, file.name), file.part, expected))
    if file.part:
        raise InputError(Problem(f"this is not a workbook, so it has no sheet {file.part}. Remove the #.", file.name))
    if start.startswith(PARQUET_MARK):
        return tidy(read_parquet(file.content, file.name), keep_empty_rows=True, is_trimmed=True)
    text, warnings = to_utf8(file.content, file.name, options.encoding)
    sheet = read_delimited(text, file.name, expected)
    sheet.warnings += warnings
    return tidy(sheet, is_trimmed=True)
