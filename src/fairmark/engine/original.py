"""The formulas that a model had before its user changed any: those of the release that made its workspace."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from fairmark.engine.model_text import ModelText
from fairmark.engine.stamp import is_as_shipped, packaged_model, stamped_switches, switches_of
from fairmark.inputs.workspace import Workspace
from fairmark.upgrading.record import MODEL, RECORD, Release
from fairmark.version import __version__


@lru_cache(maxsize=4)
def _read(path: Path, *_version_of_file: int) -> ModelText | None:
    files = release.files if (release := Release.read(path)) else {}
    model = {name.removeprefix(MODEL): content for name, content in files.items() if name.startswith(MODEL)}
    return ModelText(model) if model else None


def recorded_model(text: ModelText) -> ModelText | None:
    """The model in the record that lies beside this one, if there is a record and it is whole."""
    if text.folder is not None:
        with suppress(OSError):
            facts = (path := text.folder.with_name(RECORD)).stat()
            return _read(path, facts.st_mtime_ns, facts.st_size)
    return None


def record_warnings(workspace: Workspace, text: ModelText) -> list[str]:
    """What to say of formulas that differ from today's and have lost their record.

    A clone and the flat model of the first release never had one.
    """
    is_clone = workspace.packaged or (workspace.root / "src" / "fairmark").is_dir()
    if is_clone or text.folder is None or not text.aliases or recorded_model(text):
        return []
    state = "has been changed or cannot be read" if text.folder.with_name(RECORD).exists() else "is missing"
    return [
        f"models/{RECORD} {state}, so the formulas of this workspace are compared with those of Fairmark "
        f"{__version__}. If it comes from an earlier version, that version's formulas count as your edits, and an "
        "upgrade cannot correct them. Put the file back from a backup, or copy it from a new workspace of the version "
        "that made this one."
    ]


def original_model(text: ModelText) -> ModelText | None:
    """The whole model before any edit. A clone whose own models/ is edited has only the hashes of that."""
    return recorded_model(text) or (packaged_model() if is_as_shipped() else None)


def original_switches(text: ModelText, folder: str) -> dict[str, list[str]]:
    """The switches that each cell of one space read before any edit."""
    recorded = recorded_model(text)
    return switches_of(recorded, folder) if recorded else stamped_switches(folder)
