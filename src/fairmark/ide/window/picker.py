"""The row above the grid that chooses whose numbers are shown, and on which basis, stress and scenario."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QStringListModel, Qt
from qtpy.QtWidgets import QComboBox, QCompleter, QLabel, QLineEdit, QSpinBox, QStyledItemDelegate

from fairmark.ide.messages import BEST_ESTIMATE, NO_STRESS, View
from fairmark.ide.window import parts
from fairmark.ide.window.link import Link

TOTAL, BOOK, POINT = "total", "book", "point"


def _offer(box: Any, choices: dict[str, str]) -> None:
    """Give a box its choices, each with its text, and keep the one chosen if it is still there."""
    chosen = box.currentData()
    box.clear()
    for choice, text in choices.items():
        box.addItem(text, choice)
    box.setCurrentIndex(max(box.findData(chosen), 0))


class Picker:
    def __init__(self, link: Link, on_change: Callable[[], None]) -> None:
        self._link, self._on_change = link, on_change
        self._point: str | None = None
        self.whose, self.basis, self.stress = boxes = QComboBox(), QComboBox(), QComboBox()
        for box in boxes:
            box.setItemDelegate(QStyledItemDelegate(box))  # Spyder's style would put a tick over the text
            box.setSizeAdjustPolicy(QComboBox.AdjustToContents)
            box.activated.connect(self._changed)
        self.search, self._found = QLineEdit(), QStringListModel()
        self.search.setPlaceholderText("Find a point by its id")
        self.completer = QCompleter(self._found, self.search)
        self.completer.setCompletionMode(QCompleter.UnfilteredPopupCompletion)
        self.completer.setWidget(self.search)
        self.completer.activated[str].connect(self._pick)
        self.search.textEdited.connect(lambda text: link.ask(self._suggest, "search_points", text.strip(), topic="ids"))
        self.search.returnPressed.connect(self._entered)
        self.scenario = QSpinBox()
        self.scenario.setSpecialValueText("mean")
        self.scenario.setKeyboardTracking(False)
        self.scenario.setAlignment(Qt.AlignRight)
        self.scenario.setMinimumWidth(90)
        self.scenario.valueChanged.connect(self._changed)
        self.note = parts.label(colour=parts.FAULT)
        named = {"Basis": self.basis, "Stress": self.stress, "Scenario": self.scenario}
        others = (part for name, box in named.items() for part in (QLabel(name), box))
        self.widget = parts.row(QLabel("Show"), self.whose, self.search, *others, self.note, wide=self.note)

    @property
    def view(self) -> View:
        whose = self.whose.currentData()
        if whose == BOOK:
            return View(book=True)
        basis, stress = self.basis.currentData() or BEST_ESTIMATE, self.stress.currentData() or NO_STRESS
        return View(self._point if whose == POINT else None, False, basis, stress, self.scenario.value() or None)

    def offer(self, review: dict[str, Any]) -> None:
        """Offer what the model now has."""
        book = {BOOK: "Book, diversified"} if review["book"] else {}
        point = {} if self._point is None else {POINT: f"Point {self._point}"}
        _offer(self.whose, {TOTAL: f"Total of {review['total']}"} | book | point)
        _offer(self.basis, {name: name for name in review["bases"]})
        # A formula that fails uses no stress, and the one on show should outlast its repair.
        if review["figures"] or not self.stress.count() or not review["book"]:
            _offer(self.stress, {name: name for name in review["stresses"]})
        self.scenario.setMaximum(review["scenarios"] if review["scenarios"] > 1 else 0)
        self._enable()

    def _enable(self) -> None:
        in_product = self.whose.currentData() != BOOK
        self.basis.setEnabled(in_product and self.basis.count() > 1)
        self.stress.setEnabled(in_product and self.stress.count() > 1)
        self.scenario.setEnabled(in_product and self.scenario.maximum() > 0)

    def _changed(self, _: Any = None) -> None:
        self.note.clear()
        self._enable()
        self._on_change()

    def show_book(self, wanted: bool) -> None:
        """Turn to the book or away from it, without asking for new numbers."""
        if wanted != (self.whose.currentData() == BOOK):
            self.whose.setCurrentIndex(max(self.whose.findData(BOOK if wanted else POINT), 0))
            self._enable()

    def _suggest(self, ids: list[str] | None, _: str) -> None:
        self._found.setStringList(ids or [])
        if ids and self.search.hasFocus() and self.search.text():
            self.completer.complete()
        else:
            self.completer.popup().hide()

    def _entered(self) -> None:
        text, popup = self.search.text().strip(), self.completer.popup()
        if not text or (popup.isVisible() and popup.selectionModel().hasSelection()):
            return  # the completer picks the one that is marked

        def found(ids: list[str] | None, error: str) -> None:
            if ids and (len(ids) == 1 or ids[0].lower() == text.lower()):
                self._pick(ids[0])
            elif ids:
                self._suggest(ids, "")
            else:
                self.note.setText(error or f"No valid point has {text} in its id.")

        self._link.ask(found, "search_points", text, topic="ids")

    def _pick(self, point: str) -> None:
        self._point = point
        self.completer.popup().hide()
        self.search.clear()
        self.whose.removeItem(self.whose.findData(POINT))
        self.whose.addItem(f"Point {point}", POINT)
        self.whose.setCurrentIndex(self.whose.count() - 1)
        self._changed()
