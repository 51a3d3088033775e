"""The grid: time down and cells across. Each number is one value of one cell."""

import re
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QAbstractTableModel, Qt
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QAbstractItemView, QApplication, QShortcut, QTableView

from fairmark.formula_guard import FORMULA
from fairmark.ide.messages import Place
from fairmark.ide.window import parts


class _Columns(QAbstractTableModel):  # type: ignore[misc]
    def __init__(self, columns: list[dict[str, Any]], parent: Any) -> None:
        super().__init__(parent)
        self.columns = columns
        self._rows = max((len(column["values"]) for column in columns), default=0)
        sizes = ([abs(value) for value in column["values"] if isinstance(value, float)] for column in columns)
        self._decimals = [parts.decimals_for(max(size, default=0)) for size in sizes]

    def rowCount(self, _: Any = None) -> int:
        return self._rows

    def columnCount(self, _: Any = None) -> int:
        return len(self.columns)

    def value(self, index: Any) -> Any:
        values = self.columns[index.column()]["values"]
        return values[index.row()] if index.row() < len(values) else ""

    def data(self, index: Any, role: int = Qt.DisplayRole) -> Any:
        if role == Qt.DisplayRole:
            return parts.written(self.value(index), self._decimals[index.column()])
        if role == Qt.ToolTipRole:
            return parts.tip(str(self.value(index)))
        return int(Qt.AlignRight | Qt.AlignVCenter) if role == Qt.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Any, role: int = Qt.DisplayRole) -> Any:
        if role != Qt.DisplayRole:
            return None
        return self.columns[section]["heading"] if orientation == Qt.Horizontal else f" t = {section} "


class Grid:
    """It cannot be typed in, since a typed value would reach no other basis or stress."""

    def __init__(self, picker: Any, on_select: Callable[[Place], None]) -> None:
        self._on_select, self._is_moving = on_select, False
        self.table, self.words = QTableView(), parts.label()
        self.table.setEditTriggers(QAbstractItemView.NoEditTriggers)
        self.table.setSelectionMode(QAbstractItemView.ContiguousSelection)
        self.table.setHorizontalScrollMode(QAbstractItemView.ScrollPerItem)  # no number loses its first digits
        self.table.horizontalHeader().setResizeContentsPrecision(40)
        self.table.verticalHeader().setDefaultSectionSize(self.table.fontMetrics().height() + 10)
        self.table.setStyleSheet("QTableView::item:selected { color: white; background: #346792 }")  # focus or not
        self.table.clicked.connect(self._selected)  # the number that is already current is traced again
        QShortcut(QKeySequence.Copy, self.table, self._copy, context=Qt.WidgetShortcut)
        self.widget = parts.column(picker, self.words, self.table, tall=self.table)
        self.show({"words": "", "columns": []})

    @property
    def columns(self) -> list[dict[str, Any]]:
        return list(self.table.model().columns)

    @property
    def step(self) -> int:
        return max(int(self.table.currentIndex().row()), 0)

    def show(self, sheet: dict[str, Any]) -> None:
        """Replace the numbers, and stay where the user had scrolled to."""
        bars = self.table.horizontalScrollBar(), self.table.verticalScrollBar()
        old, scrolled = self.table.model(), [bar.value() for bar in bars]
        self.table.setModel(_Columns(sheet["columns"], self.table))
        self.table.selectionModel().currentChanged.connect(self._selected)
        self.table.resizeColumnsToContents()
        for number in range(len(sheet["columns"])):
            self.table.setColumnWidth(number, self.table.columnWidth(number) + 12)
        self.table.updateGeometries()
        for bar, position in zip(bars, scrolled, strict=True):
            bar.setValue(position)
        self.words.setText(sheet["words"])
        if old is not None:
            old.deleteLater()

    def _selected(self, index: Any, _: Any = None) -> None:
        if index.isValid() and not self._is_moving:
            self._on_select(Place(*self.columns[index.column()]["place"])._replace(t=index.row()))

    def move_to(self, place: Place, any_space: bool = False) -> Place | None:
        """Make a value the current one, if the grid has it, and give its place in the space on show."""
        same_item_first = sorted(enumerate(self.columns), key=lambda one: Place(*one[1]["place"]).item != place.item)
        for number, column in same_item_first:
            found = Place(*column["place"])._replace(t=min(place.t, len(column["values"]) - 1))
            is_same = found.cell == place.cell and place.args in (None, found.args)
            if is_same and (any_space or found == place):
                self._is_moving = True
                self.table.setCurrentIndex(self.table.model().index(found.t, number))
                self._is_moving = False
                return found
        self.table.clearSelection()
        return None

    def _copy(self) -> None:
        """Copy the selected numbers in full, in the form that a spreadsheet pastes."""
        rows: dict[int, list[str]] = {}
        for index in sorted(self.table.selectedIndexes(), key=lambda index: (index.row(), index.column())):
            value = self.table.model().value(index)
            text = re.sub(FORMULA, r"'\1", " ".join(value.split())) if isinstance(value, str) else repr(value)
            rows.setdefault(index.row(), []).append(text)
        QApplication.clipboard().setText("\n".join("\t".join(texts) for texts in rows.values()))
