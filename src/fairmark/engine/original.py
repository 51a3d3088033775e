"""The formulas that a model had before its user changed any: those of the release that made its workspace."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from fairmark.engine.model_text import ModelText
from fairmark.engine.stamp import is_as_shipped, packaged_model, stamped_switches, switches_of
from fairmark.upgrading.record import MODEL, RECORD, Release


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


def original_model(text: ModelText) -> ModelText | None:
    """The whole model before any edit. A clone whose own models/ is edited has only the hashes of that."""
    return recorded_model(text) or (packaged_model() if is_as_shipped() else None)


def original_switches(text: ModelText, folder: str) -> dict[str, list[str]]:
    """The switches that each cell of one space read before any edit."""
    recorded = recorded_model(text)
    return switches_of(recorded, folder) if recorded else stamped_switches(folder)
