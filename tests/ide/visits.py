"""What a user does in the real IDE. Each visit notes what the window shows, and the tests judge it."""

from hands import Hands
from qtpy.QtCore import QModelIndex, QPoint
from qtpy.QtWidgets import QApplication, QDialog, QLabel, QMessageBox, QTabBar


def children(item):
    return [item.child(number) for number in range(item.childCount())]


class User:
    def __init__(self, bench, seen, folder):
        self.bench, self.seen, self.folder, self.expects_dialog = bench, seen, folder, False
        self.hands = Hands(lambda: bench.link.is_idle)

    def dialogs(self):
        return [top for top in QApplication.topLevelWidgets() if isinstance(top, QDialog) and top.isVisible()]

    def dialog_texts(self):
        return [" ".join(label.text() for label in dialog.findChildren(QLabel)) for dialog in self.dialogs()]

    def screenshot(self, name):
        """Only the picture for the manual is worth the time that it takes to compress."""
        self.bench.window.grab().save(str(self.folder / f"{name}.png"), quality=-1 if name == "ide" else 85)

    def note(self, name):
        """Write down all that the panes show."""
        bench = self.bench
        table, trace = bench.grid.table.model(), bench.tracer.tree.invisibleRootItem()
        traced = [item for root in children(trace) for item in (root, *children(root))]
        self.seen[name] = {
            "words": bench.grid.words.text(),
            "grid": {column["heading"]: column["values"] for column in table.columns},
            "current": bench.grid.table.currentIndex().data(),
            "title": bench.editor.title.text(),
            "formula": bench.editor.text.toPlainText(),
            "traced": {item.text(0): bench.tracer.entry(item)["value"] for item in traced},
            "traced_text": {item.text(0): item.text(1).strip() for item in traced},
            "trace_fault": bench.tracer.fault.text(),
            "tree": [self._branch(item) for item in children(bench.tree.view.invisibleRootItem())],
        } | {
            part: getattr(bench.toolbar, part).text() for part in ("subject", "figures", "status", "faults", "warnings")
        }
        self.screenshot(name)

    def _branch(self, item):
        return [item.text(0), *(self._branch(child) for child in children(item) if item.isExpanded())]

    def opening(self):
        bench = self.bench
        yield lambda: bench.link.is_open and bench.link.is_idle and bench.tree.view.topLevelItemCount()
        yield from self.focus()
        panes = bench.tree.view, bench.editor.text, bench.tracer.tree, bench.grid.table
        areas = [pane.visibleRegion().boundingRect() for pane in panes]
        self.seen["smallest_pane"] = min(min(area.width(), area.height()) for area in areas)
        self.seen["plugins"] = [n for n in ("update_manager", "remoteclient") if bench.window.is_plugin_available(n)]
        self.note("opened")

    def focus(self):
        """The screen has no window manager to give the keyboard to the window."""
        self.bench.window.activateWindow()
        yield self.bench.window.isActiveWindow

    def answer(self, action, button="Ok"):
        """Do something that opens a dialog, and press one of its buttons."""
        self.expects_dialog = True
        yield from action
        yield lambda: self.dialogs() and self.dialogs()[0].windowHandle().isExposed()
        (box,) = self.dialogs()
        self.seen.setdefault("dialogs", []).append(box.text())
        yield from self.hands.click(box.button(getattr(QMessageBox, button)))
        yield lambda: not self.dialogs()
        self.expects_dialog = False
        yield from self.focus()

    def click_number(self, heading, t):
        grid = self.bench.grid
        column = [column["heading"] for column in grid.columns].index(heading)
        yield from self.hands.click_index(grid.table, grid.table.model().index(t, column))

    def traced_item(self, label):
        tree = self.bench.tracer.tree
        return next(item for item in children(tree.topLevelItem(0)) if item.text(0) == label)

    def go_to_traced(self, label):
        tree = self.bench.tracer.tree
        yield from self.hands.click_index(tree, tree.indexFromItem(self.traced_item(label)))
        yield from self.hands.press("Return")

    def click_action(self, action):
        yield from self.hands.click(self.bench.toolbar.bar.widgetForAction(action))

    def click_tab(self, title):
        bars = (bar for bar in self.bench.window.findChildren(QTabBar) if bar.isVisible())
        bar, number = next((bar, n) for bar in bars for n in range(bar.count()) if bar.tabText(n) == title)
        yield from self.hands.click(bar, bar.tabRect(number).center())

    def find_cell(self, words):
        yield from self.hands.fill(self.bench.tree.search, words)
        yield from self.hands.press("Return")

    def rewrite(self, old, new):
        source = self.bench.editor.text.toPlainText()
        assert old in source, source
        yield from self.hands.click(self.bench.editor.text.viewport())
        yield from self.hands.press("Control_L+a")
        yield from self.hands.paste(source.replace(old, new))

    def edit(self, old, new):
        yield from self.rewrite(old, new)
        yield from self.hands.click(self.bench.editor.apply_button)

    def console(self, line):
        control, reviews = self.bench.shell._control, []
        self.bench.shell.executed.connect(reviews.append)
        yield from self.hands.click(control.viewport(), QPoint(60, control.viewport().height() - 10))
        yield from self.hands.press("Control_L+End")
        yield from self.hands.paste(line)
        yield from self.hands.press("Return")
        yield lambda: reviews
        yield lambda: True  # the refresh waits for the next turn of the event loop
        yield self.hands.is_settled

    def life(self):
        yield from self.opening()
        yield from self.read_and_trace()
        yield from self.pick()
        yield from self.trace_the_book()
        yield from self.edit_and_save()

    def read_and_trace(self):
        hands, tracer = self.hands, self.bench.tracer
        yield from hands.click_index(tracer.tree, tracer.tree.indexFromItem(self.traced_item("bel(0)")))
        yield from hands.press("Right")
        self.seen["second_level"] = [item.text(0) for item in children(self.traced_item("bel(0)"))]
        yield from hands.press("Return")
        yield from hands.click(tracer.dependents)
        self.note("dependents")
        yield from hands.click(tracer.precedents)
        yield from self.click_number("liability_cf", 2)
        self.note("clicked")
        yield from hands.press("Right", "Down")
        self.note("arrowed")
        yield from hands.press("Shift_L+Down", "Control_L+c", "Up")
        self.seen["copied"] = QApplication.clipboard().text()

    def pick(self):
        hands, picker = self.hands, self.bench.picker
        yield from hands.fill(picker.search, "tl-019")
        yield picker.completer.popup().isVisible
        self.seen["offered"] = picker.completer.model().stringList()
        yield from hands.type("7")
        yield from hands.press("Return")
        yield lambda: picker.view.point and hands.is_settled()
        self.note("point")
        yield from hands.choose(picker.basis, "risk_adjusted")
        self.note("basis")
        yield from hands.choose(picker.basis, "best_estimate")
        yield from hands.choose(picker.stress, "mortality")
        self.note("stress")
        yield from hands.choose(picker.stress, "none")

    def trace_the_book(self):
        yield from self.hands.choose(self.bench.picker.whose, "book")
        yield from self.click_number("mvm", 0)
        self.note("book")
        yield from self.go_to_traced("mvm_standalone(0)")
        yield from self.go_to_traced("total('mvm', 0)")
        self.note("book_to_product")
        yield from self.click_action(self.bench.toolbar.whole_action)
        self.note("whole_file")
        yield from self.click_action(self.bench.toolbar.whole_action)
        yield from self.hands.choose(self.bench.picker.whose, "total")

    def edit_and_save(self):
        hands, bench = self.hands, self.bench
        yield from self.find_cell("another insurer would ask")
        self.note("found")
        yield from self.answer(self.edit('-> "Vector"', "-> Vector"))
        yield from self.click_number("bel", 1)
        self.note("refused")
        yield from hands.click(bench.editor.discard_button)
        self.note("discarded")
        yield from self.find_cell("fair_value")
        yield from self.edit("bel(t) + mvm(t)", "bel(t) - mvm(t)")
        self.note("check_broken")
        yield from self.edit("bel(t) - mvm(t)", "no_such_cell(t)")
        self.note("formula_broken")
        yield from self.edit("no_such_cell(t)", "bel(t) + mvm(t)")

        yield from self.find_cell("maintenance_expense")
        yield from hands.click(bench.editor.text.viewport())
        yield from hands.press("Control_L+End", "Left", "End")
        yield from hands.type(" * 3")
        yield from hands.press("Control_L+Return")
        self.note("edited")
        yield from self.pose()

        yield from self.console("model.TermLife.maintenance_expense = 500")
        self.note("typed")
        self.seen["console"] = bench.shell._control.toPlainText()
        yield from self.answer(self.click_action(bench.toolbar.save_action))
        yield from self.answer(hands.press("Control_L+q"), "Cancel")
        yield from self.console("model.TermLife.maintenance_expense.clear_all()")
        yield from self.click_number("bel", 0)
        yield from hands.press("Control_L+s")
        self.note("saved")

    def pose(self):
        """Take the picture that is docs/images/ide.png."""
        hands, bench = self.hands, self.bench
        yield from hands.click(bench.tree.search)
        yield from hands.press("Control_L+a", "BackSpace")
        yield from hands.choose(bench.picker.whose, "point")
        yield from self.click_number("expenses_pp", 3)
        tree = bench.tracer.tree
        yield from hands.click_index(tree, tree.indexFromItem(self.traced_item("maintenance_cost(3)")))
        yield from hands.press("Right")
        self.screenshot("ide")
        yield from hands.choose(bench.picker.whose, "total")

    def stochastic(self):
        hands, bench = self.hands, self.bench
        yield from self.opening()
        yield from hands.fill(bench.picker.search, "SP-0003")
        yield from hands.press("Return")
        yield lambda: bench.picker.view.point and hands.is_settled()
        yield from hands.fill(bench.tracer.call, "scenario_values()")
        yield from hands.press("Return")
        self.note("mean")
        yield from hands.fill(bench.picker.scenario, "7")
        yield from hands.press("Return")
        self.note("scenario")

        viewer, explorer = bench.shell.mxdataviewer, bench.shell.mxexplorer.treeview
        yield from self.click_tab("MxDataViewer")
        yield lambda: hasattr(viewer.currentWidget().widget, "get_value")
        self.seen["points_table"] = viewer.currentWidget().widget.get_value()["bel"].tolist()
        yield from self.click_tab("MxExplorer")
        yield explorer.model
        space = self.explored(QModelIndex(), "SPDA")
        explorer.expand(space)
        yield from hands.click_index(explorer, self.explored(space, "fair_value"))
        yield from hands.press("Return")
        self.note("plugin")
        yield from self.click_tab("Grid")

        yield from self.edit("bel(t) + mvm(t)", "mvm(t) + bel(t)")
        yield from hands.click(bench.shell._control.viewport())
        yield from self.answer(hands.press("Control_L+period"), "Yes")
        yield lambda: "restarted" in bench.toolbar.status.text() and hands.is_settled()
        self.note("restarted")

    def explored(self, parent, name):
        tree = self.bench.shell.mxexplorer.treeview.model()
        rows = (tree.index(row, 0, parent) for row in range(tree.rowCount(parent)))
        return next(index for index in rows if index.data().partition("(")[0] == name)
