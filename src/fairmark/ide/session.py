"""The open model, in the IDE's kernel. The window reaches it through `serve`, and gets plain data back."""

import contextlib
import warnings
from pathlib import Path
from typing import Any

import modelx as mx

from fairmark.engine.calls import CellCall
from fairmark.engine.graph import quicken
from fairmark.engine.live import BASE_DEPTH, DEPTH_PER_STEP, close, read_model
from fairmark.engine.stack import room_for
from fairmark.errors import FairmarkError, FairmarkWarning, InputError
from fairmark.ide import edits
from fairmark.ide.findings import findings, stresses
from fairmark.ide.holding import Holding
from fairmark.ide.messages import BEST_ESTIMATE, NO_STRESS, Place, View
from fairmark.ide.outline import outline
from fairmark.ide.places import call_text, find_cell, path_of, place_of, with_arguments
from fairmark.ide.rehearsal import objections
from fairmark.ide.request import Request
from fairmark.ide.saving import Saver
from fairmark.ide.selection import select
from fairmark.ide.sheet import sheet
from fairmark.ide.sight import Sight
from fairmark.ide.tracing import trace
from fairmark.inputs import Product, find_workspace
from fairmark.kit.editing import MODEL_NAME

GRIDS = ("result_points", "result_projection")
TRACED = "fair_value(0)"


class Session:
    """A workspace's model with a request's inputs attached. Relative paths are taken from `folder`."""

    def __init__(self, request: Request, folder: Path) -> None:
        self.request, self.folder = request, folder
        self.workspace = find_workspace(request.workspace)
        self.model = read_model(self.workspace.model_dir, MODEL_NAME)
        quicken(self.model)
        self.saver = Saver(self.model, self.workspace.model_dir)
        self._holding: Holding | None = None
        self._depth, self._room = mx.get_recursion(), contextlib.ExitStack()
        mx.cur_model(self.model.name)

    @property
    def holding(self) -> Holding:
        if self._holding is None:
            raise InputError("There are no numbers yet. Put the fault right, save the model and press Reload inputs.")
        return self._holding

    def _product(self) -> Product:
        """The product asked for, or else the first that has a sample book."""
        names = self.workspace.products()
        shown = (name for name in names if "demo" in self.workspace.product(name).own_settings)
        return self.workspace.product(self.request.product or next(shown, names[0]))

    def read_inputs(self) -> dict[str, Any]:
        """Read the input files, which may have changed, and say what the panes should show."""
        with contextlib.chdir(self.folder):
            chosen = select(self.request, self._product().name)
        self._holding = Holding(self.model, chosen)
        self._depth = BASE_DEPTH + DEPTH_PER_STEP * chosen.steps
        self._room.close()
        self._room.enter_context(room_for(self._depth))  # for the console's calls too
        mx.set_recursion(self._depth)
        space, traced = self.holding.product, CellCall.parse(self._product().settings.get("explain", TRACED))
        return {
            "title": chosen.title,
            "warnings": chosen.warnings,
            "space": space.name,
            "grid": next((name for name in GRIDS if name in space.cells), None),
            "traced": place_of(space.cells[traced.cell], traced.args) if traced.cell in space.cells else None,
            "is_cut": self.holding.book is not None and len(chosen.feed.points) < len(chosen.screened.points),
        }

    def review(self, whole_file: bool = False) -> dict[str, Any]:
        """The figures and the faults of the model as it now stands, and what can be picked."""
        holding = self.holding
        holding.cover(whole_file)
        mx.set_recursion(self._depth)  # an interrupt in the console may have left it at nil
        found = findings(holding)
        product = holding.product
        return found | {
            "total": holding.whose(book=False),
            "book": None if holding.book is None else holding.book.name,
            "bases": list(dict.fromkeys([BEST_ESTIMATE, *(holding.feed.assumptions.bases if product.formula else ())])),
            "stresses": [NO_STRESS, *stresses(product)],
            "scenarios": int(holding.selection.screened.scenarios),
        }

    def rehearse(self) -> list[str]:
        return objections(self.holding)

    def outline(self) -> list[dict[str, Any]]:
        """The tree. It needs no inputs, so that a model can be repaired."""
        product, spaces = self._product(), self.model.spaces
        book = None if "command" in product.settings else spaces.get(product.book)
        return outline(self.model, spaces.get(product.space), book)

    def wait(self) -> None:
        """Do nothing. The answer tells the window that every earlier call is done."""

    def search_points(self, text: str) -> list[str]:
        return self.holding.search(text)

    def sheet(self, view: list[Any], added: list[str]) -> dict[str, Any]:
        return sheet(Sight(self.holding, View(*view)), added)

    def formula(self, place: list[Any]) -> dict[str, Any]:
        return edits.formula(find_cell(self.model, Place(*place)._replace(item="")), self.workspace)

    def trace(self, view: list[Any], place: list[Any], dependents: bool = False) -> dict[str, Any]:
        """A value and its neighbours. A cell with no arguments given is taken on the view's basis and stress."""
        sight, asked = Sight(self.holding, View(*view)), Place(*place)
        spaces = [path_of(space) for space in (self.holding.product, self.holding.book) if space is not None]
        if asked.space not in spaces:
            raise InputError(f"{asked.space} has no numbers here, since the IDE is open on {spaces[0]}.")
        if asked.space != spaces[0]:
            sight = Sight(self.holding, View(book=True))
            self.holding.sum_book()
        elif asked.args is None:
            asked = asked._replace(item=sight.item)
        asked = with_arguments(find_cell(self.model, asked), asked)
        return trace(sight, asked, dependents) | {"call": call_text(asked)}

    def locate(self, view: list[Any], text: str) -> Place:
        """The place of a call typed in the tracer, such as bel(3), in the space on show."""
        sight, call = Sight(self.holding, View(*view)), CellCall.parse(text)
        with self.holding.calculating(sight.home):
            node = call.node(sight.home if call.basis else sight.space)
        return place_of(node.obj, node.args)

    def calculate(self, fullname: str, args: str) -> None:
        """Calculate a cell for the plug-in's viewer, so that a fault is told as a chain of cells."""
        cell = mx.get_object(fullname)
        with self._holding.calculating(cell.parent) if self._holding else contextlib.nullcontext():
            cell(*CellCall.parse(f"{cell.name}({args})").args)

    def place_named(self, fullname: str) -> Place | None:
        """The place of a cell chosen in the plug-in's tree. Anything else has none."""
        found = mx.get_object(fullname)
        return place_of(found, ())._replace(args=None) if type(found).__name__ == "Cells" else None

    def apply(self, space: str, cell: str, source: str) -> tuple[str, str]:
        """Apply the editor's text. Give the name of the cell, and say what the edit did."""
        return edits.apply(find_cell(self.model, Place(space, cell)), source, self.workspace)

    def set_formula(self, fullname: str, source: str) -> str:
        """Apply an edit to a cell given by its full name."""
        cell = mx.get_object(fullname)
        return self.apply(path_of(cell.parent), cell.name, source)[1]

    def save(self) -> str:
        """Save the model, and say which files changed."""
        changed = self.saver.save()
        return f"Saved {', '.join(changed)}." if changed else "There is nothing to save."

    def has_unsaved(self) -> bool:
        return self.saver.has_unsaved()

    def close(self) -> None:
        self._room.close()
        close(self.model)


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
