"""Spyder's window, tied to the session in its kernel: editing, saving, and keeping the panes up to date."""

from pathlib import Path
from typing import Any

from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QMessageBox

from fairmark.errors import FairmarkError
from fairmark.ide.messages import Place
from fairmark.ide.request import Request
from fairmark.ide.window import layout
from fairmark.ide.window.editor import Editor
from fairmark.ide.window.grid import Grid
from fairmark.ide.window.link import Link, Then
from fairmark.ide.window.picker import Picker
from fairmark.ide.window.plugin import PluginPanes
from fairmark.ide.window.toolbar import Toolbar
from fairmark.ide.window.tracer import Tracer
from fairmark.ide.window.tree import Tree

MODEL = "Fairmark"
MOST_ADDED = 4
"""Columns kept for the cells last chosen in the tree."""

# Spyder keeps PYTHONPATH from its kernel, which must still import this same copy of the package.
CONNECT = """import sys
if {home!r} not in sys.path:
    sys.path.insert(0, {home!r})
import fairmark.ide.session
fairmark.ide.session.serve(kernel, {request!r}, {folder!r})
"""


class Workbench:
    """One window on one workspace."""

    def __init__(self, window: Any, request: Request, folder: Path) -> None:
        self.window, self.request = window, request
        home = str(Path(__file__).resolve().parents[3])
        self.connection = CONNECT.format(home=home, request=request.to_json(), folder=str(folder))
        self._lost, self._product, self._book = "", "", ""
        self._place: Place | None = None
        """The value at the root of the tracer."""
        self._in_editor: Place | None = None
        self._added: list[str] = []
        plugin = window.get_plugin("modelx_plugin")
        self.shell = plugin.get_widget().create_new_client(cache=False, initial_cwd=str(folder)).shellwidget
        layout.clear(window)
        self.toolbar = Toolbar(window, self.save, self.reload_inputs, self.refresh)
        self.link = Link(self.shell, self.toolbar.show_busy)
        self.picker = Picker(self.link, self._show_numbers)
        self.tree, self.editor = Tree(self._choose_cell), Editor(plugin, self.apply)
        self.grid, self.tracer = Grid(self.picker.widget, self._select), Tracer(self._fetch, self._read, self._go)
        self.tracer.call.returnPressed.connect(self._go_to_typed)
        layout.arrange(window, self.tree.widget, self.editor.widget, self.tracer.widget, self.grid.widget)
        self.plugin_panes = PluginPanes(window, self.shell, self.link, MODEL)
        closing = window.closing
        window.closing = lambda cancelable=False, **more: (
            (not cancelable or self._may_close()) and closing(cancelable, **more)
        )
        window.setWindowTitle(f"{MODEL}: {request.workspace}")
        self.toolbar.say("Opening the model ...")
        self.shell.sig_kernel_is_ready.connect(self._connect)  # also after a restart
        self.shell.executed.connect(lambda _: QTimer.singleShot(0, self.refresh))

    def _ask_user(self, icon: Any, text: str, buttons: Any = QMessageBox.Ok) -> Any:
        box = QMessageBox(icon, MODEL, text, buttons, self.window)
        box.setTextFormat(Qt.PlainText)
        return box.exec_()

    def _refuse(self, error: str) -> None:
        self.toolbar.say(error.partition("\n")[0])
        self._ask_user(QMessageBox.Warning, error)

    def _attempt(self, method: str, *args: Any) -> Any:
        """Call the session, and show any refusal in place of a result."""
        try:
            return self.link.call(method, *args)
        except FairmarkError as error:
            self._refuse(str(error))
            return None

    def _connect(self) -> None:
        if self.link.is_open:
            self._lost = "The console has restarted, so any edits that were not saved are lost."
        self.link.reset()
        serve = f"exec({self.connection!r}, {{'kernel': get_ipython().kernel}})"
        self.shell._silent_exec_callback(serve, lambda reply: QTimer.singleShot(0, lambda: self._open(reply)))

    def _open(self, reply: dict[str, Any]) -> None:
        if reply["status"] != "ok":
            self._refuse(f"The console could not import Fairmark: {reply['evalue']}")
            return
        self.link.is_open = True
        self.plugin_panes.take_over(self._choose_named, self.refresh)
        self.reload_inputs()

    def reload_inputs(self) -> None:
        """Read the points and assumptions again."""
        self.link.ask(self._show_inputs, "read_inputs", topic="inputs")

    def _show_inputs(self, shown: Any, error: str) -> None:
        if shown:
            self._product = shown["space"]
            self._place = self._place or (Place(*shown["traced"]) if shown["traced"] else None)
            self.plugin_panes.first_table = shown["grid"] and f"{MODEL}.{self._product}.{shown['grid']}"
            self.toolbar.subject.setText(shown["title"])
            self.toolbar.whole_action.setVisible(shown["is_cut"])
            self.toolbar.note([self._lost] if self._lost else shown["warnings"])
            self._lost = ""
        self.refresh()
        if error:
            self._refuse(error)

    def refresh(self, edited: bool = False) -> None:
        """Recalculate what the panes show. Left alone, they would keep the numbers from before an edit."""

        def reviewed(review: Any, error: str) -> None:
            view = self.picker.view
            if review:
                self._book = review["book"]
                self.picker.offer(review)
            self.toolbar.show(review or {"figures": {}, "whose": "", "faults": [error], "warnings": []}, edited)
            self._show_numbers(moved=view != self.picker.view)
            self.link.ask(outlined, "outline", topic="tree")

        def outlined(outline: Any, _: str) -> None:
            self.tree.show(outline or [])
            self.link.ask(lambda said, _: self.toolbar.add_faults(said or []), "rehearse", topic="rehearsal")

        self.link.ask(reviewed, "review", self.toolbar.whole_action.isChecked(), topic="review")

    def _show_numbers(self, moved: bool = True) -> None:
        """Fill the grid, and trace the same value as before: in the space now on show, if the view has `moved`."""

        def filled(sheet: Any, error: str) -> None:
            self.grid.show(sheet or {"words": error.partition("\n")[0], "columns": []})
            if self._place is not None:
                if moved and sheet and self._place.space in (self._product, self._book):
                    self._place = self._in_view(self._place, sheet)
                self._place = self.grid.move_to(self._place, any_space=moved) or self._place
                self.tracer.trace(self._place)
            if shown := (self._place if moved else self._in_editor or self._place):
                self._read(shown)
            self.plugin_panes.refresh()

        self.link.ask(filled, "sheet", self.picker.view, self._added, topic="grid")

    def _in_view(self, place: Place, sheet: dict[str, Any]) -> Place:
        """The same value in the grid's space. Between a product and its book, it may have to be another."""
        if place.space == sheet["space"] or place.cell in sheet["cells"] or not sheet["columns"]:
            return place._replace(space=sheet["space"], item=sheet["item"])
        return Place(*sheet["columns"][0]["place"])._replace(t=place.t)

    def _fetch(self, then: Then, place: Place, dependents: bool, topic: Any) -> None:
        self.link.ask(then, "trace", self.picker.view, place, dependents, topic=topic)

    def _read(self, place: Place) -> None:
        self._in_editor = place
        self.link.ask(lambda formula, _: self.editor.show(formula or {}), "formula", place, topic="formula")

    def _select(self, place: Place) -> None:
        self._place = place
        self._read(place)
        self.tracer.trace(place)

    def _go(self, place: Place) -> None:
        self.grid.move_to(place)
        self._select(place)

    def _go_to_typed(self) -> None:
        def located(place: Any, error: str) -> None:
            self._go(Place(*place)) if place else self.tracer.show(None, error)

        self.link.ask(located, "locate", self.picker.view, self.tracer.call.text(), topic="trace")

    def _choose_cell(self, place: Place) -> None:
        """Show a cell of the tree at the grid's step. If it is a cell of t, it becomes a column."""
        self._place = place = place._replace(t=self.grid.step)
        if place.space not in (self._product, self._book):
            self._go(place)
            return
        was_book = self.picker.view.book
        self.picker.show_book(place.space == self._book)
        if was_book == self.picker.view.book and (found := self.grid.move_to(place, any_space=True)):
            self._select(found)
        else:
            self._added = list(dict.fromkeys([place.cell, *self._added]))[:MOST_ADDED]
            self._show_numbers()

    def _choose_named(self, fullname: str) -> None:
        self.link.ask(lambda place, _: self._choose_cell(Place(*place)) if place else None, "place_named", fullname)

    def apply(self) -> bool:
        """Apply the editor's text to the live model. Text that is refused stays in the editor."""
        space, cell, source = self.editor.edit
        home = self.editor.home
        if not (done := self._attempt("apply", space, cell, source)):
            return False
        name, note = done
        self.editor.mark_applied(source)
        self._in_editor = Place(home, name)
        self.toolbar.say(note)
        self.refresh(edited=True)
        return True

    def save(self) -> bool:
        """Save the model, with any edit that has not yet been applied."""
        if not self.link.is_open or (self.editor.is_typing and not self.apply()):
            return False
        if note := self._attempt("save"):
            self.toolbar.say(note)
        return bool(note)

    def _may_close(self) -> bool:
        if not self.link.is_open:
            return True
        try:
            unsaved = self.editor.is_typing or self.link.call("has_unsaved")
        except FairmarkError:  # a console that is busy or dead cannot say, so the user is asked
            unsaved = True
        if not unsaved:
            return True
        buttons = QMessageBox.Save | QMessageBox.Discard | QMessageBox.Cancel
        answer = self._ask_user(
            QMessageBox.Question, "The model has edits or typed values that are not saved.", buttons
        )
        return bool(answer == QMessageBox.Discard or (answer == QMessageBox.Save and self.save()))
