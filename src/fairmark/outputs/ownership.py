"""What a command may replace: only a file that Fairmark wrote, that is unchanged, and that the command does not read.

A result folder's manifest holds the hash of each of its files. A page or workbook that stands alone ends with its own.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from fairmark.errors import InputError, Problem
from fairmark.manifest import FORMAT_VERSION

MANIFEST, HASHES = "manifest.json", "sha256"
BLANK = "0" * 64
_MARK = b"fairmark sha256 "

Inputs: TypeAlias = Iterable[str | Path | None]
"""The files and folders that a command reads. A name that is no path on this machine is ignored."""


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest of a result folder."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
        version, writer = int(manifest["format_version"]), manifest["versions"]["fairmark"]
    except (OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{folder} is not a Fairmark result: it has no readable {MANIFEST}.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{folder} was written by Fairmark {writer} in format {version}. Upgrade Fairmark to read it.")
    return manifest


def files_in(folder: Path) -> list[str]:
    """The name of everything under a folder but its subfolders. Links are listed, and not followed."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _has_hash(folder: Path, name: str, digest: object) -> bool:
    path = folder / name
    if path.is_symlink() or not path.is_file():
        return False
    if name == MANIFEST:
        return hashlib.sha256(path.read_bytes().replace(str(digest).encode(), BLANK.encode())).hexdigest() == digest
    return file_hash(path) == digest


@dataclass(frozen=True)
class Contents:
    """The files of an earlier result. Its `unknown` files have no recorded hash, so they may have been edited."""

    unchanged: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)


def contents_of(folder: Path) -> Contents:
    """Sort the files of a result folder by whose they are."""
    found = Contents()
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return found
    manifest = read_manifest(folder)
    listed, hashes = manifest.get("files"), manifest.get(HASHES)
    for name in files_in(folder):
        if isinstance(hashes, dict) and name in hashes:
            (found.unchanged if _has_hash(folder, name, hashes[name]) else found.changed).append(name)
        else:
            (
                found.unknown if name == MANIFEST or (isinstance(listed, list) and name in listed) else found.added
            ).append(name)
    return found


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for each in [*value, *value.values()] if isinstance(value, Mapping) else value:
            yield from _texts(each)


def recorded_inputs(manifest: Mapping[str, Any]) -> list[str]:
    """Every full path that a manifest names under `inputs` or `runs`, as a key or a value."""
    return [text for text in _texts([manifest.get("inputs"), manifest.get("runs")]) if Path(text).is_absolute()]


def _meanings(name: str) -> list[Path]:
    """The paths that a name may stand for, since it may start with ~ or end with #Sheet."""
    cuts = [at for at, character in enumerate(name) if character == "#"]
    paths = [Path(os.path.expanduser(name[:cut])) for cut in [len(name), *cuts]]  # noqa: PTH111 (Path's form can raise)
    return [paths[0], *(path for path in paths[1:] if os.path.isfile(path))]  # noqa: PTH113


def _read(folder: Path, names: Iterable[str], inputs: Inputs, within: bool = True) -> list[str]:
    """Those of a folder's files that are inputs, under any name, or that lie in an input folder within it."""
    files: set[tuple[int, int]] = set()
    folders: list[Path] = []
    for path in (path for name in inputs if name for path in _meanings(str(name))):
        with suppress(OSError, ValueError):
            if not path.is_dir():
                files.add(_identity(path.stat()))
            elif within and path.resolve().is_relative_to(folder.resolve()):
                folders.append(path.resolve())
    return [
        name
        for name in names
        if ((path := folder.resolve() / name).exists() and _identity(path.stat()) in files)
        or any(path.is_relative_to(each) for each in folders)
    ]


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def _require_outside(path: Path, inputs: Inputs) -> None:
    """Refuse a place within a folder of Parquet files that is read as one table, since it would join that table."""
    for each in (each for name in inputs if name for each in _meanings(str(name))):
        with suppress(OSError, RuntimeError):
            if each.is_dir() and path.resolve().is_relative_to(each.resolve()) and _is_dataset(each):
                raise InputError(f"{path} lies within {each}, which is one of the inputs. Choose a place outside it.")


def _is_dataset(path: Path) -> bool:
    return not (path / MANIFEST).exists() and any(path.rglob("*.parquet"))


def check_destination(folder: Path, inputs: Inputs = (), writes: Collection[str] = ()) -> Contents:
    """Refuse a result folder whose writing would lose anything. `writes` names files that will be written in it."""
    inputs = list(inputs)
    _require_outside(folder, inputs)
    try:
        found = contents_of(folder)
        replaced = [*found.unchanged, *found.changed, *found.unknown, *(name for name in found.added if name in writes)]
        read = _read(folder, replaced, inputs)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be used: {error.strerror}. Choose another --out."
        ) from None
    except InputError as error:
        raise InputError(f"{error} It was left as it is. Choose a new or empty folder for --out.") from None
    if replaced and Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(f"{folder} holds the current folder, and cannot be replaced. Choose another --out.")
    remedy = "and would be lost. Choose another --out, or move the file out of the folder."
    reasons = {
        name: f"Fairmark did not write this file, which has a result's name {remedy}"
        for name in found.added
        if name in writes
    }
    reasons |= dict.fromkeys(found.changed, f"this file has changed since Fairmark wrote it, {remedy}")
    if MANIFEST in found.changed:
        reasons[MANIFEST] = "this file has changed since Fairmark wrote it. Choose another --out, or move the folder."
    reasons |= dict.fromkeys(read, "this file is one of the inputs, and would be lost. Choose another --out.")
    if reasons:
        raise InputError(Problem(reason, str(folder / name)) for name, reason in sorted(reasons.items()))
    return found


def _seal_parts(data: bytes) -> tuple[bytes, bytes, bytes]:
    """A sealed file's bytes before its hash, that hash, and what follows."""
    before, mark, rest = data.rpartition(_MARK)
    return before + mark, rest[: len(BLANK)], rest[len(BLANK) :]


def seal(path: Path, kind: str) -> None:
    """End a page or workbook with its own hash, as a comment. Other kinds of file have no place for one."""
    if kind.lower() in (".html", ".htm"):
        with path.open("ab") as file:
            file.write(b"<!-- " + _MARK + BLANK.encode() + b" -->\n")
    elif kind.lower() == ".xlsx" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = _MARK + BLANK.encode()
    else:
        return
    before, _, after = _seal_parts(path.read_bytes())
    path.write_bytes(before + hashlib.sha256(before + after).hexdigest().encode() + after)


def check_file(path: Path, inputs: Inputs = (), option: str = "") -> None:
    """Refuse a single file whose writing would lose anything. `option` is the flag that named it."""
    name, inputs = f"{option} {path}".strip(), list(inputs)
    _require_outside(path, inputs)
    try:
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{name}: this is not a file. Name another file.")
        if _read(path.parent, [path.name], inputs, within=False):
            raise InputError(f"{name}: this is one of the inputs, and was left as it is. Name another file.")
        before, digest, after = _seal_parts(path.read_bytes())
    except OSError as error:
        raise InputError(f"{name} cannot be used: {error.strerror}. Name another file.") from None
    if (before or digest) and hashlib.sha256(before + after).hexdigest().encode() != digest:
        reason = (
            "this file exists, and may hold your own work"
            if not before
            else "this file has changed since Fairmark wrote it"
        )
        raise InputError(f"{name}: {reason}. It was left as it is. Name another file, or delete this one.")
