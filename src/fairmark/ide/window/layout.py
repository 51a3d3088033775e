"""The arrangement of the window."""

from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QDockWidget, QToolBar


def _dock(window: Any, title: str, widget: Any) -> Any:
    dock = QDockWidget(title, window)
    dock.setObjectName(f"fairmark {title}")
    dock.setFeatures(QDockWidget.DockWidgetMovable | QDockWidget.DockWidgetFloatable)
    dock.setWidget(widget)
    return dock


def clear(window: Any) -> None:
    """Put away Spyder's own panes and toolbars."""
    for _, plugin in window.get_dockable_plugins():
        window.removeDockWidget(plugin.dockwidget)
    for toolbar in window.findChildren(QToolBar, options=Qt.FindDirectChildrenOnly):
        toolbar.hide()


def arrange(window: Any, tree: Any, editor: Any, tracer: Any, grid: Any) -> None:
    """The tree, the editor and the tracer, over the grid and the console. The plug-in's panes are tabs behind."""
    explorer, viewer, console = (
        window.get_plugin(name).dockwidget for name in ("modelx_plugin", "mxdataviewer", "ipython_console")
    )
    top = [_dock(window, *pane) for pane in (("Cells", tree), ("Formula", editor), ("Tracer", tracer))]
    bottom = [_dock(window, "Grid", grid), console]
    for area, docks in ((Qt.TopDockWidgetArea, top), (Qt.BottomDockWidgetArea, bottom)):
        for dock in docks:
            window.addDockWidget(area, dock, Qt.Horizontal)
            dock.show()
    for front, behind in ((top[0], explorer), (bottom[0], viewer)):
        window.tabifyDockWidget(front, behind)
        behind.show()
        front.raise_()
    window.setGeometry(window.screen().availableGeometry())
    window.showMaximized()
    width, height = window.width(), window.height()
    window.resizeDocks(top, [width * 17 // 100, width * 49 // 100, width * 34 // 100], Qt.Horizontal)
    window.resizeDocks(bottom, [width * 5 // 6, width // 6], Qt.Horizontal)
    window.resizeDocks([top[0], bottom[0]], [height * 8 // 20, height * 10 // 20], Qt.Vertical)
