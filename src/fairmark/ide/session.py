"""The open model, in the IDE's kernel. The window reaches it through `serve`."""

import ast
import contextlib
import warnings
from pathlib import Path
from typing import Any

import modelx as mx

from fairmark.engine.calls import CellCall
from fairmark.engine.faults import translated
from fairmark.engine.live import BASE_DEPTH, DEPTH_PER_STEP, close, read_model
from fairmark.errors import FairmarkError, FairmarkWarning
from fairmark.ide.request import Request
from fairmark.ide.saving import Saver
from fairmark.ide.selection import Selection, select
from fairmark.inputs import find_workspace
from fairmark.kit.editing import MODEL_NAME, overrides_unseen, typed_values
from fairmark.kit.feed import attach

GRIDS = ("result_projection", "result_points")
TRACED = "fair_value(0)"


class Session:
    """A workspace's model with a request's inputs attached. Relative paths are taken from `folder`."""

    def __init__(self, request: Request, folder: Path) -> None:
        self.request, self.folder = request, folder
        self.workspace = find_workspace(request.workspace)
        self.model = read_model(self.workspace.model_dir, MODEL_NAME)
        self.saver = Saver(self.model, self.workspace.model_dir)
        self.selection: Selection | None = None

    def _product(self) -> str:
        """The product asked for, or else the first that has a sample book."""
        names = self.workspace.products()
        shown = (name for name in names if "demo" in self.workspace.product(name).own_settings)
        return self.request.product or next(shown, names[0])

    def read_inputs(self) -> dict[str, Any]:
        """Read the input files, which may have changed, and say what the panes should show."""
        others = set(mx.get_models().values())
        try:
            with contextlib.chdir(self.folder):
                self.selection = chosen = select(self.request, self._product())
        finally:
            for model in set(mx.get_models().values()) - others:
                close(model)  # the copy on which the points were screened
            mx.cur_model(self.model.name)
        attach(self.model, chosen.space, chosen.feed)
        mx.set_recursion(BASE_DEPTH + DEPTH_PER_STEP * chosen.steps)
        space = self.model.spaces[chosen.space]
        traced = CellCall.parse(self.workspace.product(self._product()).settings.get("explain", TRACED))
        return {
            "title": chosen.title,
            "warnings": chosen.warnings,
            "space": space.name,
            "grid": next((name for name in GRIDS if name in space.cells), None),
            "traced": [traced.cell, ", ".join(map(repr, traced.args))] if traced.cell in space.cells else None,
        }

    def calculate(self, fullname: str, args: str) -> None:
        """Calculate a cell, so that a fault is told as a chain of cells."""
        cell = mx.get_object(fullname)
        with translated(self.selection.feed) if self.selection else contextlib.nullcontext():
            cell(*ast.literal_eval(f"[{args}]"))

    def _unseen(self, space: Any) -> list[str]:
        products = map(self.workspace.product, self.workspace.products())
        books = {each.book for each in products if each.space == space.name and "command" not in each.settings}
        return [note for book in sorted(books) for note in overrides_unseen(space, self.model.spaces[book])]

    def set_formula(self, fullname: str, source: str) -> str:
        """Apply an edit, and say what it did besides."""
        edited, typed = mx.get_object(fullname), typed_values(self.model)
        inherited = edited._is_derived()
        with warnings.catch_warnings(action="ignore", category=FairmarkWarning):
            edited.set_formula(source)
        notes = [f"{fullname.partition('.')[2]} is edited, and not yet saved."]
        if inherited:
            notes.append(f"It was inherited, and is now an override in {edited.parent.name}.")
            notes += self._unseen(edited.parent)
        if lost := [name for name in typed if name not in typed_values(self.model)]:
            notes.append(f"The edit cleared the value typed over {', '.join(lost)}.")
        return " ".join(notes)

    def save(self) -> str:
        """Save the model, and say which files changed."""
        changed = self.saver.save()
        return f"Saved {', '.join(changed)}." if changed else "There is nothing to save."

    def has_unsaved(self) -> bool:
        return self.saver.has_unsaved()


def serve(kernel: Any, request: str, folder: str) -> None:
    """Answer the window's calls with a value and an error message, one of which is empty."""
    sessions: list[Session] = []

    def answer(method: str, *args: Any) -> tuple[Any, str]:
        try:
            if not sessions:
                sessions.append(Session(Request.from_json(request), Path(folder)))
                kernel.shell.user_ns["model"] = sessions[0].model
            return getattr(sessions[0], method)(*args), ""
        except FairmarkError as error:
            return None, str(error)
        except (Exception, KeyboardInterrupt) as error:
            return None, f"{type(error).__name__}: {error}"

    warnings.simplefilter("always", FairmarkWarning)
    kernel.frontend_comm.register_call_handler("fairmark", answer)
