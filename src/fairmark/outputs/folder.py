"""Writing a result folder or a single file. Each appears whole or not at all, and `ownership` says what it may replace.

Call `check_destination` or `check_file` before the work, and write within `result_folder` or `whole_file`.
"""

import hashlib
import json
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fairmark.errors import TELL, FairmarkError
from fairmark.outputs.ownership import BLANK, HASHES, Contents, Inputs, file_hash, files_in, recorded_inputs, seal
from fairmark.outputs.ownership import MANIFEST as MANIFEST
from fairmark.outputs.ownership import check_destination as check_destination
from fairmark.outputs.ownership import check_file as check_file
from fairmark.outputs.ownership import read_manifest as read_manifest
from fairmark.outputs.staging import NEW, OLD, clear_abandoned, free_name, is_staged, staging

REPORT = "report.html"
KEPT = "earlier_result"


class WriteError(FairmarkError):
    """A result could not be written, as on a full disk."""

    def __init__(self, path: Path, reason: OSError) -> None:
        super().__init__(
            f"{path} could not be written: {reason.strerror or reason}. Any earlier result there is unchanged."
        )
        self.reason = reason


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a request to end back for the moment in which folders change places."""
    main = threading.current_thread() is threading.main_thread()
    handlers = {each: signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGTERM) if main}
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler or signal.SIG_DFL)


def _write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Add the manifest to a finished folder. Its own hash is that of its text with zeros in that place."""
    hashes = {name: file_hash(folder / name) for name in files_in(folder) if name != MANIFEST} | {MANIFEST: BLANK}

    def text() -> bytes:
        whole = {**manifest, "files": sorted(hashes), HASHES: hashes}
        return (json.dumps(whole, indent=2, allow_nan=False) + "\n").encode()

    hashes[MANIFEST] = hashlib.sha256(text()).hexdigest()
    (folder / MANIFEST).write_bytes(text())


def _carry_over(old: Path, folder: Path, earlier: Contents) -> Path:
    """Move to the new result all that the old one holds but its unchanged files. Return where unknown files went."""
    kept = free_name(folder / free_name(old / KEPT).name)
    empty = [path.relative_to(old) for path in old.rglob("*") if path.is_dir() and not any(path.iterdir())]
    for name in sorted(set(files_in(old)) - set(earlier.unchanged)):
        place = kept / name if name in earlier.unknown or (folder / name).exists() else folder / name
        place.parent.mkdir(parents=True, exist_ok=True)
        (old / name).rename(place)
    for each in empty:
        if not (folder / each).exists():
            (folder / each).mkdir(parents=True)
    return kept


def _swap(folder: Path, hidden: Path, earlier: Contents) -> Path | None:
    """Put the new result in place. Return the folder in which files of the old one were set aside, if any were."""
    if not folder.exists():
        (hidden / NEW).rename(folder)
        return None
    old = folder.rename(hidden / OLD)
    (hidden / NEW).rename(folder)
    try:
        kept = _carry_over(old, folder, earlier)
    except OSError as error:
        reason = f"the files that you had added to it could not be moved ({error.strerror})"
        raise FairmarkError(f"{folder} was written, but {reason}. They are in {free_name(folder)}.") from None
    shutil.rmtree(old.rename(hidden / "replaced"), ignore_errors=True)
    return kept if kept.exists() else None


@contextmanager
def result_folder(folder: Path, manifest: dict[str, Any], inputs: Inputs = ()) -> Iterator[Path]:
    """A folder to write into. When the block ends it gains the manifest, and takes the place of `folder`.

    `inputs` adds to the paths that the manifest records. Files that the user added to an earlier result stay.
    """
    read = [*recorded_inputs(manifest), *inputs]
    target = folder.resolve()
    clear_abandoned(target.parent)
    check_destination(folder, read)
    try:
        with staging(target) as hidden:
            (hidden / NEW).mkdir()
            yield hidden / NEW
            _write_manifest(hidden / NEW, manifest)
            earlier = check_destination(folder, read, files_in(hidden / NEW))
            with _uninterrupted():
                kept = _swap(target, hidden, earlier)
    except OSError as error:
        raise WriteError(folder, error) from None
    except WriteError as error:
        raise WriteError(folder, error.reason) from None
    if kept:
        message = f"Fairmark cannot tell whether the earlier result was edited, so it is kept in {folder / kept.name}."
        TELL.get()(f"{message} Delete it if you do not need it.")


@contextmanager
def whole_file(path: Path, inputs: Inputs = ()) -> Iterator[Path]:
    """A file to write. When the block ends it takes the place of `path`."""
    read = list(inputs)
    check_file(path, read)
    target = path.resolve()
    clear_abandoned(target.parent)
    try:
        with staging(target) as hidden:
            yield hidden / NEW
            if not is_staged(target):
                seal(hidden / NEW, path.suffix)
            check_file(path, read)
            (hidden / NEW).replace(target)
    except OSError as error:
        raise WriteError(path, error) from None
