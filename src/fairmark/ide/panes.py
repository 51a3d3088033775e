"""The arrangement of the window, and what its panes show at first."""

from typing import Any

from qtpy.QtCore import QModelIndex, Qt
from qtpy.QtWidgets import QAbstractItemView, QToolBar

CELL_ATTRIBUTES = ["formula", "_evalrepr", "parameters"]


def arrange(window: Any) -> None:
    """The tree and formula editor beside the tracer, over the data viewer beside the console."""
    tree, tracer, viewer, console = (
        window.get_plugin(name).dockwidget
        for name in ("modelx_plugin", "mxanalyzer", "mxdataviewer", "ipython_console")
    )
    for _, plugin in window.get_dockable_plugins():
        window.removeDockWidget(plugin.dockwidget)
    for toolbar in window.findChildren(QToolBar, options=Qt.FindDirectChildrenOnly):
        toolbar.hide()
    for area, left, right in ((Qt.TopDockWidgetArea, tree, tracer), (Qt.BottomDockWidgetArea, viewer, console)):
        window.addDockWidget(area, left)
        window.splitDockWidget(left, right, Qt.Horizontal)
        left.show()
        right.show()
    window.setGeometry(window.screen().availableGeometry())
    window.showMaximized()
    width, height = window.width(), window.height()
    window.resizeDocks([tree, tracer], [width * 3 // 5, width * 2 // 5], Qt.Horizontal)
    window.resizeDocks([viewer, console], [width * 4 // 5, width // 5], Qt.Horizontal)
    window.resizeDocks([tree, viewer], [height // 2, height // 2], Qt.Vertical)


def share_space(shell: Any) -> None:
    """Within the panes, give most room to the formula and to the trace."""
    shell.mxexplorer.mx_widget.splitter.setSizes([1000, 2200])
    shell.mxproperty.setSizes([1000, 2000])
    for tab in shell.mxanalyzer.tabs.values():
        tab.setSizes([5000, 1000])


def tidy_grid(tab: Any) -> None:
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
    values.set_format_spec("z,.4f" if tab.attrdict["name"] == "result_projection" else "z,.10g")
    for column, name in enumerate(values.df.columns):
        wanted = table.fontMetrics().horizontalAdvance(f"{name}   ")
        grid.table_header.setColumnWidth(column, max(wanted, table.sizeHintForColumn(column) + 12))
        grid._autosized_cols.add(column)


def _child(tree: Any, parent: Any, name: str) -> Any:
    rows = (tree.model().index(row, 0, parent) for row in range(tree.model().rowCount(parent)))
    return next(index for index in rows if index.data().partition("(")[0] == name)


def select_in_tree(shell: Any, space: str, cell: str) -> None:
    """Open a space in the tree at one of its cells, and put that cell's formula in the editor."""
    tree = shell.mxexplorer.treeview
    parent = _child(tree, QModelIndex(), space)
    tree.expand(parent)
    index = _child(tree, parent, cell)
    tree.setCurrentIndex(index)
    tree.scrollTo(index, QAbstractItemView.PositionAtCenter)
    tree.setColumnWidth(0, tree.width() * 3 // 4)
    tree.activated_callback(index)


def view(shell: Any, fullname: str, args: str = "") -> None:
    """Show a cell in the data viewer."""
    shell.mxdataviewer.update_object(shell.get_attrdict(fullname, CELL_ATTRIBUTES))
    shell.mxdataviewer.currentWidget().argbox.setText(args)
    shell.mxdataviewer.update_data()


def trace(shell: Any, fullname: str, args: str = "") -> None:
    """Show a cell's precedents in the tracer."""
    tab = shell.mxanalyzer.tabs["precedents"]
    tab.argbox.setText(args)
    shell.mxanalyzer.update_object(shell.get_attrdict(fullname, CELL_ATTRIBUTES), tab=0)
    unfold(tab)


def unfold(tab: Any) -> None:
    """Show two levels of a trace."""
    tab.tree.expandToDepth(1)
    tab.tree.setCurrentIndex(tab.model.index(0, 0, QModelIndex()))
    tab.tree.setColumnWidth(0, tab.tree.width() * 2 // 5)
    tab.tree.setColumnWidth(1, tab.tree.width() // 10)
    tab.tree.setColumnWidth(2, tab.tree.width() // 4)
