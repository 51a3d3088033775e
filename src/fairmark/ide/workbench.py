"""Spyder's window, tied to the session in its kernel: editing, saving, and keeping the panes up to date."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qtpy.QtCore import QEventLoop, Qt, QTimer
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QLabel, QMessageBox, QSizePolicy
from spyder_modelx.plugins.dataview_plugin_6 import MxDataViewWidget
from spyder_modelx.widgets.mxshell import mxshell_6

from fairmark.errors import FairmarkError
from fairmark.ide import panes
from fairmark.ide.request import Request

MODEL = "Fairmark"
TIMEOUT = 300
"""Seconds for which the panes wait for the kernel. Spyder's own 30 is too few on a busy machine."""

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
        home = str(Path(__file__).resolve().parents[2])
        self.connection = CONNECT.format(home=home, request=request.to_json(), folder=str(folder))
        self.is_open, self.lost = False, ""
        mxshell_6.CALL_KERNEL_TIMEOUT = TIMEOUT
        explorer = window.get_plugin("modelx_plugin").get_widget()
        self.shell = explorer.create_new_client(cache=False, initial_cwd=str(folder)).shellwidget
        panes.arrange(window)
        self._add_toolbar()
        self._take_over()
        self.say("Opening the model ...")
        self.shell.sig_kernel_is_ready.connect(self._connect)  # also after a restart
        self.shell.executed.connect(lambda _: QTimer.singleShot(0, self.refresh))

    def _add_toolbar(self) -> None:
        toolbar = self.window.addToolBar("Fairmark")
        toolbar.setObjectName("fairmark")
        self.save_action = toolbar.addAction("Save model", self.save)
        self.save_action.setShortcut(QKeySequence.Save)
        self.reload_action = toolbar.addAction("Reload inputs", self.reload_inputs)
        for action in toolbar.actions():
            toolbar.widgetForAction(action).setStyleSheet("min-width: 8em; height: 2em")
        self.subject, self.status = QLabel(), QLabel()
        self.status.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Preferred)
        self.status.setWordWrap(True)
        for label in (self.subject, self.status):
            label.setTextFormat(Qt.PlainText)
            label.setIndent(20)
            toolbar.addWidget(label)

    def _take_over(self) -> None:
        """Route spyder-modelx's viewing and Spyder's closing, through this class."""
        show_value, closing = MxDataViewWidget.update_data, self.window.closing
        MxDataViewWidget.update_data = lambda tab, *_: self._update(tab, show_value)
        self.window.closing = lambda cancelable=False, **more: (
            (not cancelable or self._may_close()) and closing(cancelable, **more)
        )

    def _take_over_editor(self) -> None:
        self.editor = self.shell.mxproperty.formulaPane
        self.editor.saveButton.setText("Apply")  # it changes the live model, and not its files
        self.shell.mxproperty.formula_updated = self.apply
        # Any calculation reloads the editor, which must not wipe what is being typed unless the user discards it.
        self.shell.reload_mxproperty = lambda: self._is_typing() or type(self.shell).reload_mxproperty(self.shell)
        self.editor.discardButton.pressed.connect(lambda: self.editor.editor.document().setModified(False))
        panes.share_space(self.shell)
        tree = self.shell.mxexplorer.treeview
        # Writing is Save model's job, and this version's kernel cannot list formulas.
        for action in (tree.action_write_model, tree.action_update_formulas):
            action.setVisible(False)

    def call(self, method: str, *args: Any) -> Any:
        """Call a method of the session, and wait as long as it takes.

        Spyder's blocking calls run on a side thread, whose stack is too small for a long chain of cells.
        """
        if self.shell._executing or not self.shell.kernel_client.is_alive():
            raise FairmarkError("The console is busy or has stopped. Wait for it, interrupt it or restart it.")
        replies, loop = [(None, "The console stopped.")], QEventLoop()

        def receive(reply: Any) -> None:
            replies.append(reply)
            loop.quit()

        self.shell.sig_kernel_is_ready.connect(loop.quit)
        self.shell.call_kernel(callback=receive).fairmark(method, *args)
        loop.exec_()
        value, error = replies[-1]
        if error:
            raise FairmarkError(error)
        return value

    def say(self, text: str) -> None:
        self.status.setText(text)

    def _ask(self, icon: Any, text: str, buttons: Any = QMessageBox.Ok) -> Any:
        box = QMessageBox(icon, MODEL, text, buttons, self.window)
        box.setTextFormat(Qt.PlainText)
        return box.exec_()

    def _attempt(self, method: str, *args: Any) -> Any:
        """Call the session, and show any refusal in place of a result."""
        try:
            return self.call(method, *args)
        except FairmarkError as error:
            self.say(str(error).partition("\n")[0])
            self._ask(QMessageBox.Warning, str(error))
            return None

    def _connect(self) -> None:
        if self.is_open:
            self.lost = "The console has restarted, so any edits that were not saved are lost."
        self.is_open = False
        serve = f"exec({self.connection!r}, {{'kernel': get_ipython().kernel}})"
        self.shell._silent_exec_callback(serve, lambda reply: QTimer.singleShot(0, lambda: self._open(reply)))

    def _open(self, reply: dict[str, Any]) -> None:
        if reply["status"] != "ok":
            self._ask(QMessageBox.Warning, f"The console could not import Fairmark: {reply['evalue']}")
            return
        self._take_over_editor()
        shown = self._read_inputs()
        self.shell.update_mx_widgets({})
        if shown and shown["grid"]:
            panes.view(self.shell, f"{MODEL}.{shown['space']}.{shown['grid']}")
        if shown and shown["traced"]:
            cell, args = shown["traced"]
            self._calculate(f"{MODEL}.{shown['space']}.{cell}", args)
            panes.trace(self.shell, f"{MODEL}.{shown['space']}.{cell}", args)
            panes.select_in_tree(self.shell, shown["space"], cell)
        if self.lost:
            self.say(self.lost)
        self.is_open = True

    def _read_inputs(self) -> Any:
        if shown := self._attempt("read_inputs"):
            self.window.setWindowTitle(f"{MODEL}: {self.request.workspace}")
            self.subject.setText(shown["title"])
            self.say(" ".join(shown["warnings"]))
        return shown

    def _update(self, tab: Any, show_value: Callable[[Any], None]) -> None:
        """Fill a tab of the data viewer. If its cell fails, the reason replaces the old numbers."""
        if not tab.attrdict:
            return
        try:
            if tab.attrdict["type"] == "Cells" and tab.shellwidget is self.shell:
                self.call("calculate", tab.attrdict["fullname"], tab.argbox.text())
            show_value(tab)
            panes.tidy_grid(tab)
        except Exception as error:
            tab.update_value(None)
            tab.msgbox.setTextFormat(Qt.PlainText)
            tab.msgbox.setText(str(error))

    def _calculate(self, fullname: str, args: str) -> None:
        """The tracer shows only values that exist. If this fails, it says that the cell has none."""
        with contextlib.suppress(FairmarkError):
            self.call("calculate", fullname, args)

    def refresh(self) -> None:
        """Recalculate what the panes show. Left alone, they would keep the numbers from before an edit."""
        if not self.is_open:
            return
        viewer = self.shell.mxdataviewer
        for number in range(viewer.count()):
            viewer.widget(number).update_data()
        for tab in self.shell.mxanalyzer.tabs.values():
            if tab.attrdict:
                self._calculate(tab.attrdict["fullname"], tab.argbox.text())
            tab.replace_model(None)
        self.shell.update_mx_widgets({})
        for tab in self.shell.mxanalyzer.tabs.values():
            panes.unfold(tab)

    def apply(self) -> bool:
        """Apply the editor's text to the live model. Text that is refused stays in the editor."""
        if note := self._attempt("set_formula", self.shell.mxproperty.objectId, self.editor.editor.toPlainText()):
            self.editor.resetModification()
            self.say(note)
            self.refresh()
        return bool(note)

    def _is_typing(self) -> bool:
        return bool(self.editor.editor.document().isModified())

    def save(self) -> bool:
        """Save the model, with any edit that has not yet been applied."""
        if not self.is_open:
            return False
        if self._is_typing() and not self.apply():
            return False
        if note := self._attempt("save"):
            self.say(note)
        return bool(note)

    def reload_inputs(self) -> None:
        """Read the points and assumptions again."""
        if self.is_open and self._read_inputs():
            self.refresh()

    def _may_close(self) -> bool:
        if not self.is_open:
            return True
        try:
            unsaved = self._is_typing() or self.call("has_unsaved")
        except FairmarkError:  # a console that is busy or dead cannot say, so the user is asked
            unsaved = True
        if not unsaved:
            return True
        buttons = QMessageBox.Save | QMessageBox.Discard | QMessageBox.Cancel
        answer = self._ask(QMessageBox.Question, "The model has edits or typed values that are not saved.", buttons)
        return bool(answer == QMessageBox.Discard or (answer == QMessageBox.Save and self.save()))
