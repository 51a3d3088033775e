"""Saving a live model over its folder, so that only the files of edited spaces change."""

import tempfile
from pathlib import Path
from typing import Any

import modelx as mx

from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ModelText
from fairmark.errors import FairmarkError, FormulaError, InputError
from fairmark.inputs import Workspace
from fairmark.kit.editing import typed_values


def require_own(workspace: Workspace) -> None:
    """Refuse to change the copy that came with the package, even where it is named as the workspace."""
    if workspace.packaged or workspace.root.is_relative_to(Path(__file__).resolve().parents[1]):
        raise InputError(
            "This needs a workspace of your own, since the packaged copy is not for editing. "
            "Make one with fairmark init DIR, then run this there or give --workspace DIR."
        )


def as_text(model: Any) -> ModelText:
    """The files that modelx would write."""
    path = model.path
    with tempfile.TemporaryDirectory() as scratch:
        try:
            mx.write_model(model, Path(scratch, "model"), backup=False)
        finally:
            model.path = path  # writing moves the model's home, by which it finds its workspace
        return ModelText.read(Path(scratch, "model"))


def _refuse_typed(model: Any) -> None:
    """A typed value may be policy data, and no run could honour it."""
    if typed := typed_values(model):
        raise InputError(
            f"Nothing was saved, because a value is typed over {', '.join(typed)}. Put it in the formula or in the "
            f"assumptions, then clear it in the console: model.{typed[0].rpartition('(')[0]}.clear_all()"
        )


class Saver:
    """Remembers a model as it was opened or last saved, both as modelx writes it and as it stood in its folder."""

    def __init__(self, model: Any, folder: Path) -> None:
        self.model, self.folder = model, folder
        self._on_disk = ModelText.read(folder).files
        self._written = as_text(model).files

    def _changed(self, text: ModelText) -> list[str]:
        names = text.files.keys() | self._written.keys()
        return sorted(name for name in names if text.files.get(name) != self._written.get(name))

    def has_unsaved(self) -> bool:
        """Whether closing now would lose an edit or a typed value."""
        return bool(typed_values(self.model) or self._changed(as_text(self.model)))

    def _refuse_unsafe(self, text: ModelText, changed: list[str]) -> None:
        if any("_data/" in name and name in text.files for name in changed):
            raise InputError(
                "Nothing was saved, because a reference holds data that is not a number or text. "
                "Delete the reference, and give the data as a parameter or a model-point column."
            )
        now = ModelText.read(self.folder).files
        if clashes := [name for name in changed if now.get(name) != self._on_disk.get(name)]:
            raise InputError(
                f"Nothing was saved, because {self.folder / clashes[0]} has also been changed outside the IDE. "
                "Copy your formulas, and open the IDE again."
            )
        try:
            close(read_text(text))
        except FormulaError as error:
            raise FormulaError(f"Nothing was saved, because the model could not be opened again. {error}") from None
        finally:
            mx.cur_model(self.model.name)

    def _put(self, name: str, content: bytes | None) -> None:
        path = self.folder / name
        if content is None:
            path.unlink(missing_ok=True)
            self._written.pop(name)
            self._on_disk.pop(name, None)
            if path.parent.is_dir() and not any(path.parent.iterdir()):
                path.parent.rmdir()
            return
        crlf = path.is_file() and b"\r\n" in path.read_bytes()
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{path.name}.saving")
        try:
            draft.write_bytes(content.replace(b"\n", b"\r\n") if crlf else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        self._written[name] = self._on_disk[name] = content

    def save(self) -> list[str]:
        """Write the files that the edits have changed, and name them."""
        _refuse_typed(self.model)
        text = as_text(self.model)
        changed = self._changed(text)
        if changed:
            self._refuse_unsafe(text, changed)
        for name in changed:
            try:
                self._put(name, text.files.get(name))
            except OSError as error:
                raise FairmarkError(f"{self.folder / name} could not be saved: {error}. Save again.") from None
        return changed
