"""Result folders. One appears whole or not at all, and replaces nothing but an earlier result."""

import json
import shutil
import signal
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fairmark.errors import FairmarkError, InputError
from fairmark.manifest import FORMAT_VERSION

MANIFEST, REPORT = "manifest.json", "report.html"


class WriteError(FairmarkError):
    """A result could not be written, as on a full disk."""

    def __init__(self, path: Path, reason: OSError) -> None:
        super().__init__(
            f"{path} could not be written: {reason.strerror or reason}. Any earlier result there is unchanged."
        )
        self.reason = reason


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest of a result folder."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        version, writer = int(manifest["format_version"]), manifest["versions"]["fairmark"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder} is not a Fairmark result: it has no readable {MANIFEST}.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{folder} was written by Fairmark {writer} in format {version}. Upgrade Fairmark to read it.")
    return manifest


def check_destination(folder: Path) -> list[str]:
    """Refuse a place that holds anything but an earlier result, and list the files of that result."""
    try:
        if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
            return []
    except OSError as error:
        raise InputError(f"{folder} cannot be used: {error.strerror}. Choose another --out.") from None
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(f"{folder} holds the current folder, and cannot be replaced. Choose another --out.")
    try:
        return list(read_manifest(folder).get("files", []))
    except InputError as error:
        raise InputError(f"{error} It was left as it is. Choose a new or empty folder for --out.") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back for the moment in which folders change places."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _swap(folder: Path, staged: Path, earlier: list[str]) -> None:
    """Put the staged folder in place. Files that the user added to the earlier result move to the new one."""
    if not folder.exists():
        staged.rename(folder)
        return
    old = folder.rename(staged.with_suffix(".old"))
    try:
        staged.rename(folder)
    except OSError:
        old.rename(folder)
        raise
    try:
        for path in sorted(old.rglob("*")):
            name = path.relative_to(old)
            if (path.is_symlink() or not path.is_dir()) and name.as_posix() not in earlier:
                kept = folder / name
                kept.parent.mkdir(parents=True, exist_ok=True)
                path.rename(kept.with_name(f"{kept.name}.kept") if kept.exists() else kept)
    except OSError as error:
        reason = f"the files that you had added to it could not be moved ({error.strerror})"
        raise FairmarkError(f"{folder} was written, but {reason}. They are in {old}.") from None
    shutil.rmtree(old, ignore_errors=True)


@contextmanager
def result_folder(folder: Path, manifest: dict[str, Any]) -> Iterator[Path]:
    """A folder to write into. When the block ends it gains the manifest, and takes the place of `folder`."""
    earlier = check_destination(folder)
    target = folder.resolve()
    staged = target.with_name(f".{target.name}-{uuid.uuid4().hex[:8]}.new")
    try:
        staged.mkdir(parents=True)
        yield staged
        written = {path.relative_to(staged).as_posix() for path in staged.rglob("*") if path.is_file()}
        text = json.dumps(manifest | {"files": sorted(written | {MANIFEST})}, indent=2, allow_nan=False)
        (staged / MANIFEST).write_text(text + "\n", encoding="utf-8")
        with _uninterrupted():
            _swap(target, staged, earlier)
    except OSError as error:
        raise WriteError(folder, error) from None
    except WriteError as error:
        raise WriteError(folder, error.reason) from None
    finally:
        shutil.rmtree(staged, ignore_errors=True)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A file to write. When the block ends it takes the place of `path`."""
    staged = path.parent / f".{uuid.uuid4().hex[:8]}.new"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield staged
        staged.replace(path)
    except OSError as error:
        raise WriteError(path, error) from None
    finally:
        with suppress(OSError):
            staged.unlink()
