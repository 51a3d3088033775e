"""Putting an upgrade in place: on a trial copy, and then in the workspace, whole or not at all."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from fairmark.engine.model_text import ModelText
from fairmark.errors import FairmarkError, InputError, Problem
from fairmark.inputs.workspace import FOLDERS, Workspace
from fairmark.outputs.ownership import check_destination, files_in
from fairmark.outputs.staging import NEW, OLD, clear_abandoned, free_name, staging
from fairmark.upgrading.record import MODEL, RECORD, version_of, write_record

BACKUPS, REPORT = "backups", "upgrade.txt"
UNFINISHED = "unfinished.json"
"""Lies in a backup while the workspace is being changed, with the hash of what each file is to become."""


@dataclass(frozen=True)
class Plan:
    """All that an upgrade writes, and what it was worked out from. A file whose content is None is absent."""

    root: Path
    old_model: ModelText
    model: ModelText
    old_files: dict[str, bytes | None]
    files: dict[str, bytes | None]
    record: bytes
    samples: list[str]

    @property
    def changes_nothing(self) -> bool:
        return not self.files and self.model.files == self.old_model.files


def _copy(plan: Plan, folder: Path) -> None:
    """A working copy of the workspace. A user's books may be very large and are never changed, so they are left out."""
    for part in ("models", "assumptions"):
        skipped = shutil.ignore_patterns("__pycache__", ".git", ".*.new")
        shutil.copytree(
            plan.root / part,
            folder / part,
            ignore=skipped,
            copy_function=shutil.copyfile,
            ignore_dangling_symlinks=True,
        )
    (folder / "model_points").mkdir()
    for name in plan.samples:
        shutil.copyfile(plan.root / name, folder / name)
    for inner in folder.glob("**/"):
        inner.chmod(inner.stat().st_mode | 0o700)


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
        return
    with staging(path) as hidden:
        (hidden / NEW).write_bytes(content)
        if path.exists():
            shutil.copymode(path, hidden / NEW)
        (hidden / NEW).replace(path)


@contextmanager
def trial(plan: Plan) -> Iterator[Path]:
    """The workspace as it would be after the upgrade, in a temporary folder."""
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch).resolve() / "workspace"
        _copy(plan, root)
        shutil.rmtree(root / MODEL)
        plan.model.write(root / MODEL)
        for name, content in (plan.files | {f"models/{RECORD}": plan.record}).items():
            _put(root / name, content)
        # A parameter may name a table that lies elsewhere in the workspace, or beside it.
        for source, place in (
            (plan.root / FOLDERS[1], root / FOLDERS[1]),
            (plan.root, root),
            (plan.root.parent, root.parent),
        ):
            with suppress(OSError):
                for path in (path for path in source.iterdir() if not (place / path.name).exists()):
                    (place / path.name).symlink_to(path, path.is_dir())
        yield root


def refuse_links(plan: Plan) -> None:
    """What a link leads to may belong to other workspaces too, which would then be half upgraded."""
    names = [*plan.files, f"models/{RECORD}", *(MODEL + name for name in plan.old_model.files)]
    paths = {plan.root / part for name in names for part in (Path(name), *Path(name).parents[:-1])}
    paths |= {*(plan.root / MODEL).rglob("*")}
    if links := sorted(path.relative_to(plan.root).as_posix() for path in paths if path.is_symlink()):
        message = "this is a link, and an upgrade would change what it leads to. Put a copy in its place."
        raise InputError(Problem(message, link) for link in links)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _hash(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def _refuse_changes_since(plan: Plan) -> None:
    changed = [name for name, content in plan.old_files.items() if _content(plan.root / name) != content]
    if changed or ModelText.read(plan.root / MODEL).files != plan.old_model.files:
        name = changed[0] if changed else MODEL
        raise InputError(f"{name} was changed while the upgrade was worked out, so nothing was done. Run it again.")


def backup_folder(root: Path, version: str) -> Path:
    """A folder that does not yet exist, for the workspace as it stood before."""
    return free_name(root / BACKUPS / f"fairmark-{version}")


def _replace(plan: Plan) -> None:
    """Change the files, then the model, then the record. Any failure undoes what was done."""
    folder, record = plan.root / MODEL, plan.root / "models" / RECORD
    with staging(folder) as hidden:
        plan.model.write(hidden / NEW)
        with ExitStack() as undo:
            for name, content in plan.files.items():
                path = plan.root / name
                for parent in (parent for parent in reversed(path.parents) if not parent.exists()):
                    parent.mkdir()
                    undo.callback(parent.rmdir)
                _put(path, content)
                undo.callback(_put, path, plan.old_files[name])
            for source, target in ((folder, hidden / OLD), (hidden / NEW, folder)):
                source.rename(target)
                undo.callback(target.rename, source)
            (hidden / OLD).rename(hidden / "replaced")  # so that it is cleared, and not put back
            undo.callback((hidden / "replaced").rename, hidden / OLD)
            _put(record, plan.record)
            undo.pop_all()


def apply(plan: Plan, backup: Path, report: str) -> None:
    """Make the backup, with the report in it, and then change the workspace."""
    _refuse_changes_since(plan)
    check_destination(backup)
    try:
        with staging(backup) as hidden:
            _copy(plan, hidden / NEW)
            (hidden / NEW / REPORT).write_text(report, "utf-8", errors="backslashreplace")
            hashes = {name: _hash(content) for name, content in plan.files.items()}
            (hidden / NEW / UNFINISHED).write_text(json.dumps(hashes), "utf-8")
            (hidden / NEW).rename(backup)
        _replace(plan)
    except BaseException as error:
        try:
            _refuse_changes_since(plan)
        except FairmarkError:
            raise FairmarkError(
                f"The upgrade stopped part of the way ({error!r}). Run it again, or copy the files back from {backup}."
            ) from None
        shutil.rmtree(backup, ignore_errors=True)
        with suppress(OSError):
            backup.parent.rmdir()
        raise
    with suppress(OSError):
        (backup / UNFINISHED).unlink()


def recover(root: Path) -> None:
    """Undo what a killed upgrade left half done. A file that its user has changed since then is left alone."""
    for folder in (root / "models", root / BACKUPS):
        clear_abandoned(folder)  # this puts back a model that was set aside
    for journal in (root / BACKUPS).glob(f"*/{UNFINISHED}"):
        backup = journal.parent
        if version_of(Workspace(root)) == version_of(Workspace(backup)):
            hashes = json.loads(journal.read_text("utf-8"))
            names = {f"{part}/{name}" for part in FOLDERS for each in (root, backup) for name in files_in(each / part)}
            for name in names & hashes.keys():
                if hashes[name] == _hash(_content(root / name)):
                    _put(root / name, _content(backup / name))
        elif not (root / "models" / RECORD).exists():
            write_record(root)
        journal.unlink()
