"""The tracer: a value with its precedents or dependents, each of which opens in turn."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHeaderView, QLineEdit, QRadioButton, QTreeWidget, QTreeWidgetItem

from fairmark.ide.messages import Place
from fairmark.ide.window import parts
from fairmark.ide.window.link import Then

Fetch = Callable[[Then, Place, bool, Any], None]
"""Asks for a place's trace, towards its dependents or not, on a topic."""


class Tracer:
    def __init__(self, fetch: Fetch, on_read: Callable[[Place], None], on_go: Callable[[Place], None]) -> None:
        self._fetch, self._on_read, self._on_go = fetch, on_read, on_go
        self._root: Place | None = None
        self._entries: list[dict[str, Any]] = []
        self.call, self.fault = QLineEdit(), parts.label(wrap=True, colour=parts.FAULT)
        self.call.setPlaceholderText("A call, such as bel(3)")
        self.precedents, self.dependents = QRadioButton("Precedents"), QRadioButton("Dependents")
        self.precedents.setChecked(True)
        self.dependents.toggled.connect(lambda _: self._root and self.trace(self._root))
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Cell", "Value", "What it is"])
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.setUniformRowHeights(True)
        for number in (0, 1):
            self.tree.header().setSectionResizeMode(number, QHeaderView.ResizeToContents)
        self.tree.itemExpanded.connect(self._open)
        self.tree.currentItemChanged.connect(lambda item, _: self._tell(self._on_read, item))
        self.tree.itemActivated.connect(lambda item, _: self._tell(self._on_go, item))
        self.fault.setAlignment(Qt.AlignTop)
        self.fault.hide()
        top = parts.row(self.call, self.precedents, self.dependents, wide=self.call)
        self.widget = parts.column(top, self.fault, self.tree, tall=self.tree)

    def entry(self, item: Any) -> dict[str, Any]:
        return self._entries[int(item.data(0, Qt.UserRole))]

    def _tell(self, listener: Callable[[Place], None], item: Any) -> None:
        if item is not None and (place := self.entry(item)["place"]):
            listener(Place(*place))

    def _add(self, parent: Any, entry: dict[str, Any]) -> Any:
        value = parts.written(entry["value"])
        value = f"{value[:40]}..." if len(value) > 43 else value
        note = f" ({entry['note']})" if entry.get("note") else ""
        item = QTreeWidgetItem(parent, [entry["label"], f"{value}{note} ", entry["doc"]])
        item.setData(0, Qt.UserRole, len(self._entries))
        self._entries.append(entry)
        item.setTextAlignment(1, Qt.AlignRight | Qt.AlignVCenter)
        item.setToolTip(1, parts.tip(str(entry["value"])))
        item.setToolTip(2, parts.tip(entry["doc"]))
        if entry.get("more"):
            item.setChildIndicatorPolicy(QTreeWidgetItem.ShowIndicator)
        for other in entry.get("others", ()):
            self._add(item, other)
        return item

    def _open(self, item: Any) -> None:
        entries = self._entries

        def fill(traced: dict[str, Any] | None, _: str) -> None:
            if traced and entries is self._entries and not item.childCount():
                for other in traced["others"]:
                    self._add(item, other)

        if not item.childCount():
            self._fetch(fill, Place(*self.entry(item)["place"]), self.dependents.isChecked(), None)

    def trace(self, place: Place) -> None:
        self._root = place
        self._fetch(self.show, place, self.dependents.isChecked(), "trace")

    def show(self, traced: dict[str, Any] | None, error: str = "") -> None:
        """Show a trace. If there is none, the reason replaces the old numbers."""
        self.tree.blockSignals(True)
        self.tree.clear()
        self._entries = []
        if traced:
            self._add(self.tree, traced).setExpanded(True)
            self.call.setText(traced["call"])
        elif not self.call.hasFocus():
            self.call.clear()
        self.tree.blockSignals(False)
        self.fault.setText(error)
        self.fault.setVisible(bool(error))
