"""The record of what a release shipped, against which a workspace's own edits are told apart.

It is one text file. The first line gives the version, and the last a hash of all that is above it. Each file follows a
line with its name and its number of lines. A sample is never merged, so only its hash is kept.
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from fairmark.errors import InputError
from fairmark.inputs.workspace import FOLDERS, Workspace, packaged_workspace
from fairmark.version import __version__

RECORD = "shipped.txt"
"""The name of a workspace's record. It lies in models/, so that it is copied with the formulas."""
RELEASES = Path(__file__).with_name("releases")
FIRST_RELEASE = "0.1.0"
MODEL, SAMPLES = "models/Fairmark/", "model_points/"

_TITLE = "What Fairmark {} shipped. The command fairmark upgrade reads this file. Do not edit it."
_VERSION = re.compile(r"What Fairmark (\d+(?:\.\d+)*)\S* shipped")
_HEADING = re.compile(rb"==> (.+) \((\d+) lines\)")


def uniform(content: bytes) -> bytes:
    """A file's content with the same line endings on every system."""
    return content.replace(b"\r\n", b"\n")


def as_recorded(name: str, content: bytes) -> bytes:
    """What a record holds of a file."""
    return _hash(uniform(content)) if name.startswith(SAMPLES) else uniform(content)


def _hash(content: bytes) -> bytes:
    return b"sha256 " + hashlib.sha256(content).hexdigest().encode()


def shipped_files(root: Path) -> dict[str, bytes]:
    """The files that a new workspace is given, by their path within it."""
    paths = (path for folder in FOLDERS for path in (root / folder).rglob("*") if path.is_file())
    named = {path.relative_to(root).as_posix(): path for path in paths}
    skipped = re.compile(rf"__pycache__|_BAK|(^|/)\.|^models/{RECORD}$")
    return {name: uniform(named[name].read_bytes()) for name in sorted(named) if not skipped.search(name)}


@dataclass(frozen=True)
class Release:
    """A version, and what is recorded of each file that it shipped."""

    version: str
    files: dict[str, bytes]

    @classmethod
    def of(cls, version: str, files: dict[str, bytes]) -> "Release":
        """The record of some shipped files."""
        return cls(version, {name: as_recorded(name, content) for name, content in files.items()})

    @classmethod
    def read(cls, path: Path) -> "Release | None":
        """A record from its file, or None if that has been changed."""
        body, _, seal = uniform(path.read_bytes()).rstrip().rpartition(b"\n")
        lines, files, at = body.split(b"\n"), {}, 1
        if seal != _hash(body) or not (title := _VERSION.match(lines[0].decode())):
            return None
        while at < len(lines) and (heading := _HEADING.fullmatch(lines[at])):
            start, at = at + 1, at + 1 + int(heading[2])
            files[heading[1].decode()] = b"\n".join(lines[start:at])
        return cls(title[1], files)

    def text(self) -> bytes:
        """The record as its file."""
        parts = [_TITLE.format(self.version).encode()]
        for name, content in self.files.items():
            parts += [b"==> %s (%d lines)" % (name.encode(), content.count(b"\n") + 1), content]
        body = b"\n".join(parts)
        return body + b"\n" + _hash(body) + b"\n"


def current_release() -> Release:
    """What the installed version ships."""
    return Release.of(__version__, shipped_files(packaged_workspace().root))


def write_record(root: Path) -> None:
    """Give a new workspace its record."""
    (root / "models" / RECORD).write_bytes(current_release().text())


def numbers(version: str) -> tuple[int, ...]:
    """A version in a form that sorts."""
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def version_of(workspace: Workspace) -> str:
    """The version that a workspace came from.

    The first release wrote no record, and is known by its flat list of spaces. Any other workspace without one is a
    copy of the project's own folders, and is taken to be current.
    """
    try:
        with (workspace.model_dir.parent / RECORD).open(encoding="utf-8-sig", errors="replace") as file:
            title = _VERSION.match(file.readline(200))
    except OSError:
        title = None
    if (workspace.model_dir / "Inputs").is_dir() and not (workspace.model_dir / "Product" / "Inputs").is_dir():
        return FIRST_RELEASE
    return title[1] if title else __version__


def base_of(workspace: Workspace) -> Release:
    """What a workspace held before its user changed anything."""
    version, own = version_of(workspace), workspace.model_dir.parent / RECORD
    if numbers(version) > numbers(__version__):
        raise InputError(
            f"{workspace.root} comes from Fairmark {version}, and this is {__version__}. Install the later version."
        )
    for path in (own, RELEASES / f"{version}.txt"):
        if path.is_file() and (release := Release.read(path)) and release.version == version:
            return release
    if own.is_file():
        raise InputError(
            f"models/{RECORD} has been changed, so your edits cannot be told from what Fairmark shipped. Put it back "
            f"from a backup, or copy it from a new workspace of Fairmark {version}."
        )
    return current_release()
