"""The tree of cells, with a search by name or docstring."""

from collections.abc import Callable, Iterator
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QTreeWidgetItemIterator

from fairmark.ide.messages import Place
from fairmark.ide.window import parts

Node = dict[str, Any]


def _leaves(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield from _leaves(node["children"]) if "children" in node else [node]


def matches(outline: list[Node], text: str) -> list[Node]:
    """The cells that have every word, under the tree's top branches: those with the words in their name come first.

    A retired cell is found only by its whole name.
    """
    words = text.lower().split()

    def rank(leaf: Node) -> int | None:
        name = Place(*leaf["place"]).cell.lower()
        if name == "_".join(words):
            return 0
        if leaf["retired"] or not all(word in f"{name} {leaf['doc'].lower()}" for word in words):
            return None
        return 1 if all(word in name for word in words) else 2

    found = []
    for top in outline:
        ranked = [(order, leaf) for leaf in _leaves([top]) if (order := rank(leaf)) is not None]
        leaves = [leaf for _, leaf in sorted(ranked, key=lambda pair: pair[0])]
        if top is outline[-1]:  # many spaces have a cell of the same name
            leaves = [leaf | {"label": f"{leaf['place'][0].split('.')[-1]}.{leaf['label']}"} for leaf in leaves]
        found += [top | {"children": leaves, "open": True}] if leaves else []
    return found


class Tree:
    def __init__(self, on_select: Callable[[Place], None]) -> None:
        self._on_select = on_select
        self._outline: list[Node] = []
        self._opened: dict[str, bool] = {}
        self.search, self.view = QLineEdit(), QTreeWidget()
        self.search.setPlaceholderText("Find a cell by name or docstring")
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(lambda _: self._fill())
        self.search.returnPressed.connect(self._take_first)
        self.view.setHeaderHidden(True)
        self.view.setUniformRowHeights(True)
        self.view.currentItemChanged.connect(self._selected)
        self.view.itemClicked.connect(self._selected)
        self.view.itemExpanded.connect(self._remember)
        self.view.itemCollapsed.connect(self._remember)
        self.widget = parts.column(self.search, self.view, tall=self.view)

    def show(self, outline: list[Node]) -> None:
        if outline != self._outline:
            self._outline = outline
            scrolled = self.view.verticalScrollBar().value()
            self._fill()
            self.view.doItemsLayout()
            self.view.verticalScrollBar().setValue(scrolled)

    def _add(self, parent: Any, node: Node, path: str) -> None:
        item, path = QTreeWidgetItem(parent, [node["label"]]), f"{path}/{node['label']}"
        item.setToolTip(0, parts.tip(node["doc"]))
        item.setData(0, Qt.UserRole, node.get("place"))
        item.setData(0, Qt.UserRole + 1, path)
        for child in node.get("children", ()):
            self._add(item, child, path)
        item.setExpanded(self._opened.get(path, node.get("open", False)))

    def _fill(self) -> None:
        text = self.search.text().strip()
        nodes = matches(self._outline, text) if text else self._outline
        self.view.blockSignals(True)
        self.view.clear()
        for node in nodes or [{"label": "No cell has these words", "doc": ""}]:
            self._add(self.view, node, text)
        self.view.blockSignals(False)

    def _remember(self, item: Any) -> None:
        self._opened[item.data(0, Qt.UserRole + 1)] = item.isExpanded()

    def _selected(self, item: Any, _: Any = None) -> None:
        if item is not None and (place := item.data(0, Qt.UserRole)):
            self._on_select(Place(*place))

    def _take_first(self) -> None:
        if first := QTreeWidgetItemIterator(self.view, QTreeWidgetItemIterator.NoChildren).value():
            self.view.setCurrentItem(first)
            self.view.setFocus()
