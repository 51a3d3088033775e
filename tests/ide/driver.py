"""Stands in for the user of the real IDE. It takes the window's place, and writes what it sees to a folder."""

import faulthandler
import json
import sys
import traceback
from pathlib import Path

from fairmark.ide.start import main

OUT = Path(sys.argv[1])
seen = {"dialogs": []}


def answer_dialogs(answers):
    """Press the next of the answers in each dialog that opens, or else its default."""
    from qtpy.QtCore import QTimer
    from qtpy.QtWidgets import QApplication, QMessageBox

    def look():
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            seen["dialogs"].append(box.text())
            (box.button(getattr(QMessageBox, answers.pop(0))) if answers else box.buttons()[0]).click()

    timer = QTimer(QApplication.instance())
    timer.timeout.connect(look)
    timer.start(100)


def wait_until(condition):
    from qtpy.QtTest import QTest

    while not condition():
        QTest.qWait(50)


def grid(shell):
    tab = shell.mxdataviewer.currentWidget()
    return tab.widget.get_value().to_dict("list") if hasattr(tab.widget, "get_value") else tab.msgbox.text()


def traced(shell):
    root = shell.mxanalyzer.tabs["precedents"].model.rootItem
    return {item.node["repr"]: item.node["value"] for item in (root, *root.getChildren())}


def edit(bench, old, new):
    editor = bench.editor.editor
    source = editor.toPlainText()
    assert old in source, source
    editor.selectAll()
    editor.insertPlainText(source.replace(old, new))
    bench.editor.saveButton.click()


def console(bench, line):
    refreshed, refresh = [], bench.refresh
    bench.refresh = lambda: refreshed.append(refresh())
    bench.shell.execute(line)
    wait_until(lambda: refreshed)
    bench.refresh = refresh


def work(bench):
    from qtpy.QtCore import Qt
    from qtpy.QtTest import QTest
    from qtpy.QtWidgets import QApplication

    from fairmark.ide import panes

    shell, answers = bench.shell, []
    sys.excepthook = lambda *error: seen.setdefault("error", "".join(traceback.format_exception(*error)))
    answer_dialogs(answers)
    wait_until(lambda: bench.is_open or "error" in seen or seen["dialogs"])
    QTest.qWait(500)
    bench.window.grab().save(str(OUT / "ide.png"))
    parts = {"tree": shell.mxexplorer.treeview, "editor": bench.editor.editor}
    parts |= {"viewer": shell.mxdataviewer.currentWidget().widget, "tracer": shell.mxanalyzer.tabs["precedents"].tree}
    shown = {name: part.visibleRegion().boundingRect() for name, part in parts.items()}
    seen["panes"] = {name: min(area.width(), area.height()) for name, area in shown.items()}
    seen["plugins"] = [name for name in ("update_manager", "remoteclient") if bench.window.is_plugin_available(name)]
    seen["subject"], seen["grid"], seen["traced"] = bench.subject.text(), grid(shell), traced(shell)

    panes.select_in_tree(shell, "GIRunoff", "unpaid_claims")
    seen["formula"] = original = bench.editor.editor.toPlainText()
    edit(bench, '-> "Vector"', "-> Vector")
    bench.reload_action.trigger()
    seen["refused_text"] = bench.editor.editor.toPlainText()
    bench.editor.discardButton.click()
    edit(bench, original, original.replace("    return ", "    return no_such_cell() * "))
    seen["broken_grid"] = grid(shell)
    edit(bench, "no_such_cell() * ", "unpaid_claims() + ")
    seen["circular_grid"] = grid(shell)
    edit(bench, "unpaid_claims() + ", "2 * ")
    seen["note"], seen["edited_grid"], seen["edited_traced"] = bench.status.text(), grid(shell), traced(shell)

    console(bench, "model.GIRunoff.capital_ratio = 0.5")
    seen["typed_grid"], seen["console"] = grid(shell), shell._control.toPlainText()
    bench.save_action.trigger()
    answers.append("Cancel")
    seen["closed_unsaved"] = bench.window.close()
    console(bench, "model.GIRunoff.capital_ratio.clear_all()")
    QApplication.setActiveWindow(bench.window)
    QTest.keyClick(bench.editor.editor, "s", Qt.ControlModifier)
    seen["saved"] = bench.status.text()


def drive(bench):
    try:
        work(bench)
    except BaseException:
        seen.setdefault("error", traceback.format_exc())
    bench.is_open = False  # whatever is left unsaved, close without asking
    bench.window.close()
    (OUT / "seen.json").write_text(json.dumps(seen))


def when_shown(bench):
    from qtpy.QtCore import QTimer

    QTimer.singleShot(0, lambda: drive(bench))


if __name__ == "__main__":
    faulthandler.dump_traceback_later(900, exit=True)  # a window that hangs must not hang the tests
    main(sys.argv[2], when_shown)
