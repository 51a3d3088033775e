"""The formula editor: one cell's source with its docstring, and the space to which an edit goes."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QComboBox, QLabel, QPushButton, QShortcut, QStyledItemDelegate, QWidget
from spyder_modelx.widgets.mxcodeeditor import BaseCodePane

from fairmark.ide.window import parts


class Editor:
    """Text that is being typed stays until it is applied or discarded, whatever else is selected."""

    def __init__(self, plugin: Any, on_apply: Callable[[], object]) -> None:
        self._owner = QWidget()
        self._owner.plugin = plugin  # the pane takes its font and colours from its parent's plug-in
        pane = BaseCodePane(self._owner)
        self.text = pane.editor
        self.text.setReadOnly(True)
        self.text.edge_line.set_enabled(False)
        self._shown: dict[str, Any] = {}
        self._latest: dict[str, Any] = {}
        self.title, self.state, self.target = parts.label(), parts.label(), QComboBox()
        self.target.setItemDelegate(QStyledItemDelegate(self.target))
        self.target.setSizeAdjustPolicy(QComboBox.AdjustToContents)
        self.apply_button, self.discard_button = QPushButton("Apply"), QPushButton("Discard")
        for button in (self.apply_button, self.discard_button):
            button.setFocusPolicy(Qt.NoFocus)  # the cursor stays in the formula
        self.apply_button.setToolTip("Change the live model, and not its files (Ctrl+Enter)")
        self.apply_button.clicked.connect(lambda _: on_apply())
        self.discard_button.clicked.connect(lambda _: self.discard())
        self.text.textChanged.connect(self._update)
        buttons = self.state, QLabel("Edit in"), self.target, self.apply_button, self.discard_button
        self.widget = parts.column(self.title, pane, parts.row(*buttons, wide=self.state), tall=pane)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(keys), self.widget, self.apply_button.click, context=Qt.WidgetWithChildrenShortcut)
        self._update()

    @property
    def is_typing(self) -> bool:
        return bool(self._shown) and self.text.toPlainText() != self._shown["source"]

    @property
    def edit(self) -> tuple[str, str, str]:
        """The space, the cell and the text that Apply would set."""
        return self.target.currentData(), self._shown["cell"], self.text.toPlainText()

    @property
    def home(self) -> str:
        """The space in which the cell on show was chosen."""
        return str(self._shown["space"])

    def _update(self) -> None:
        for button in (self.apply_button, self.discard_button):
            button.setEnabled(self.is_typing)
        self.state.setText("Not yet applied" if self.is_typing else "")

    def show(self, formula: dict[str, Any]) -> None:
        """Show a formula, or none, as soon as nothing is being typed."""
        self._latest = formula
        if not self.is_typing and formula != self._shown:
            self.discard()

    def mark_applied(self, source: str) -> None:
        self._latest = self._shown = self._shown | {"source": source}
        self._update()

    def discard(self) -> None:
        self._shown = formula = self._latest
        self.title.setText(formula.get("title", ""))
        if self.text.toPlainText() != formula.get("source", ""):
            self.text.set_text(formula.get("source", ""))
        self.text.setReadOnly(not formula)
        self.target.clear()
        for space, words in formula.get("targets", ()):
            self.target.addItem(words, space)
        self._update()
