"""Hidden folders in which results are made. One that a killed run left is cleared by the next to write beside it."""

import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

NEW, OLD = "new", "old"
"""Within a hidden folder: the result being made, and for a moment the one that it replaces."""

_LOCK = "lock"
_NAME = re.compile(r"\.(?P<target>.+)-[0-9a-f]{8}\.new")


def is_staged(path: Path) -> bool:
    """Whether a path lies in a result that is being made."""
    return any(parent.name == NEW and _NAME.fullmatch(parent.parent.name) for parent in path.parents)


def free_name(path: Path) -> Path:
    """The path, with a number after it if it is taken."""
    names = (path.with_name(f"{path.name}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists() and not name.is_symlink())


def _hold(lock: IO[bytes]) -> None:
    """Mark a folder as in use until the file closes, as it does however the process ends. Windows needs no lock."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):  # on a drive without locks, nothing is ever cleared
            fcntl.flock(lock, fcntl.LOCK_EX)


@contextmanager
def _abandoned(hidden: Path) -> Iterator[None]:
    """Raise OSError if the process that made a hidden folder still lives."""
    if sys.platform == "win32":
        (hidden / _LOCK).unlink(missing_ok=True)
        yield
    else:
        import fcntl

        with (hidden / _LOCK).open("ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield


def _clear(hidden: Path, target: Path) -> None:
    """Remove a hidden folder. An earlier result in it may hold the user's files, so it is first put back in sight."""
    if (hidden / OLD).exists():
        (hidden / OLD).rename(free_name(target))
    shutil.rmtree(hidden, ignore_errors=True)


def clear_abandoned(parent: Path) -> None:
    """Clear what killed runs left in a folder."""
    with suppress(OSError):
        for hidden in list(parent.glob(".*.new")):
            if (name := _NAME.fullmatch(hidden.name)) and not hidden.is_symlink():
                with suppress(OSError), _abandoned(hidden):
                    _clear(hidden, parent / name["target"])


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """A hidden folder beside `target`, and so on its drive, for the length of the block."""
    target.parent.mkdir(parents=True, exist_ok=True)
    while True:
        hidden = target.with_name(f".{target.name[:100]}-{uuid.uuid4().hex[:8]}.new")
        hidden.mkdir()
        try:
            lock = (hidden / _LOCK).open("ab")
        except FileNotFoundError:  # another run cleared it before it was held
            continue
        try:
            _hold(lock)
            if (hidden / _LOCK).exists():
                yield hidden
                return
        finally:
            lock.close()
            with suppress(OSError):
                _clear(hidden, target)
