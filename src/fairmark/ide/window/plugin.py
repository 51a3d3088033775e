"""spyder-modelx's own explorer and data viewer, which show every space and every value as modelx holds it.

They are brought up to date only while in view, since the explorer fetches the whole model each time.
"""

import pickle
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QAbstractItemView
from spyder_modelx.plugins.dataview_plugin_6 import MxDataViewWidget
from spyder_modelx.widgets.mxshell import mxshell_6

from fairmark.ide.window.link import Link

CELL_ATTRIBUTES = ["formula", "_evalrepr", "parameters"]
TREE_ATTRIBUTES = ["_is_derived", "__len__", "_evalrepr"]
TIMEOUT = 300
"""Seconds for which these panes wait for the kernel. Spyder's own 30 is too few on a busy machine."""


def _tidy(tab: Any) -> None:
    """Make a table easy to read, and impossible to type in: it is a copy, so what was typed would go nowhere."""
    grid = tab.widget
    if not hasattr(grid, "dataTable"):
        return
    table, values = grid.dataTable, grid.dataModel
    for part in (table, grid.table_header, grid.table_index):
        part.setEditTriggers(QAbstractItemView.NoEditTriggers)
        part.setContextMenuPolicy(Qt.PreventContextMenu)
    grid.toolbar.hide()
    tab.msgbox.clear()
    values.bgcolor_enabled = False
    values.set_format_spec("z,.10g")
    for column, name in enumerate(values.df.columns):
        wanted = table.fontMetrics().horizontalAdvance(f"{name}   ")
        grid.table_header.setColumnWidth(column, max(wanted, table.sizeHintForColumn(column) + 12))
        grid._autosized_cols.add(column)


class PluginPanes:
    def __init__(self, window: Any, shell: Any, link: Link, model: str) -> None:
        self._shell, self._link, self._model = shell, link, model
        self.explorer, self.viewer = (window.get_plugin(name).dockwidget for name in ("modelx_plugin", "mxdataviewer"))
        self._in_view: set[Any] = set()
        self.first_table: str | None = None
        """The full name of the cell on which the viewer opens."""
        mxshell_6.CALL_KERNEL_TIMEOUT = TIMEOUT
        shell.sig_kernel_state_arrived.disconnect(shell.update_mx_widgets)
        show_value = MxDataViewWidget.update_data
        MxDataViewWidget.update_data = lambda tab, *_: self._update(tab, show_value)
        for dock in (self.explorer, self.viewer):
            dock.visibilityChanged.connect(lambda shown, dock=dock: self._turn_to(dock, shown))

    def take_over(self, on_select: Callable[[str], None], on_change: Callable[[], None]) -> None:
        """Send the explorer's choice of a cell to our editor and tracer, and tell of its changes to the model."""
        shell, tree = self._shell, self._shell.mxexplorer.treeview
        shell.update_mxproperty = on_select
        shell.mxanalyzer.update_object = lambda data, **_: on_select(data["fullname"])
        shell.update_mx_widgets = lambda _: on_change()
        shell.mxexplorer.mx_widget.tabwidget.hide()
        # Writing is Save model's job, this version's kernel cannot list formulas, and the window is for one model.
        of_models = tree.action_write_model, tree.action_read_model, tree.action_new_model, tree.action_delete_model
        for action in (*of_models, tree.action_update_formulas, tree.action_analyze_deps):
            action.setVisible(False)

    def _turn_to(self, dock: Any, is_shown: bool) -> None:
        if is_shown and not dock.visibleRegion().isEmpty():
            self._in_view.add(dock)
            QTimer.singleShot(0, self.refresh)
        else:
            self._in_view.discard(dock)

    def refresh(self) -> None:
        """Fetch again what is in view, once the kernel has answered all else."""
        if self._in_view:
            self._link.ask(lambda *_: self._fetch(), "wait", topic="plugin")

    def _fetch(self) -> None:
        shell, viewer = self._shell, self._shell.mxdataviewer
        if self.explorer in self._in_view:
            # The plug-in's own call blocks, and would hang the window if the console stopped before it answered.
            shell.call_kernel(callback=shell.mxmodelselector.get_selected_model).mx_get_modellist()
            ask = shell.call_kernel(callback=self._fill_explorer).mx_get_attrdict
            ask(fullname=self._model, attrs=TREE_ATTRIBUTES, recursive=True)
        if self.viewer in self._in_view:
            if self.first_table and not viewer.currentWidget().attrdict:
                viewer.update_object(shell.get_attrdict(self.first_table, CELL_ATTRIBUTES))
            for number in range(viewer.count()):
                viewer.widget(number).update_data()

    def _fill_explorer(self, pickled: bytes) -> None:
        explorer = self._shell.mxexplorer
        explorer.process_remote_view(pickle.loads(pickled))
        explorer.treeview.setColumnWidth(0, explorer.treeview.width() * 3 // 4)

    def _update(self, tab: Any, show_value: Callable[[Any], None]) -> None:
        """Fill a tab of the data viewer. If its cell fails, the reason replaces the old numbers."""
        if not tab.attrdict:
            return
        try:
            if tab.attrdict["type"] == "Cells" and tab.shellwidget is self._shell:
                self._link.call("calculate", tab.attrdict["fullname"], tab.argbox.text())
            show_value(tab)
            _tidy(tab)
        except Exception as error:
            tab.update_value(None)
            tab.msgbox.setTextFormat(Qt.PlainText)
            tab.msgbox.setText(str(error))
