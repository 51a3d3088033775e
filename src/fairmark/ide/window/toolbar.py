"""The toolbar: saving, the book's figures before and after an edit, and what now fails."""

import textwrap
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from fairmark.ide.window import parts

SHOWN_MESSAGES = 3
LONGEST_NOTE = 150


def compared(before: dict[str, float], after: dict[str, float]) -> str:
    """Each figure, with what it was before the edit. If a formula fails, there is only what it was."""

    def figure(name: str) -> str:
        now = f"{after[name]:z,.2f}" if after else "no value"
        if not before:
            return f"{name} {now}"
        change = f" ({after[name] - before[name]:+z,.2f})" if after else ""
        return f"{name} {before[name]:z,.2f} → {now}{change}"

    return "      ".join(map(figure, after or before))


class _Lines(QWidget):  # type: ignore[misc]
    """Labels that take the height which their text needs. A toolbar would guess it, and might cut a figure off."""

    def __init__(self, *labels: Any) -> None:
        super().__init__()
        self._labels, layout = labels, QVBoxLayout(self)
        layout.setContentsMargins(12, 2, 6, 2)
        layout.setSpacing(2)
        for label in labels:
            layout.addWidget(label)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Fixed)

    def fit(self) -> None:
        for label in self._labels:
            label.setVisible(bool(label.text()))
        least = 2 * self.fontMetrics().lineSpacing() + 8
        self.setFixedHeight(max(self.layout().heightForWidth(self.width()), least))

    def resizeEvent(self, _: Any) -> None:
        self.fit()


class Toolbar:
    def __init__(
        self, window: Any, save: Callable[[], object], reload: Callable[[], None], revalue: Callable[[], None]
    ) -> None:
        self.bar = bar = window.addToolBar("Fairmark")
        bar.setObjectName("fairmark")
        bar.setMovable(False)
        self.save_action = bar.addAction("Save model", save)
        self.save_action.setShortcut(QKeySequence.Save)
        self.reload_action = bar.addAction("Reload inputs", reload)
        self.whole_action = bar.addAction("Value all points", revalue)
        self.whole_action.setCheckable(True)
        self.whole_action.setToolTip("Give the book and these figures for the whole file. Each edit then takes a run.")
        for action in bar.actions():
            bar.widgetForAction(action).setStyleSheet("min-width: 8em; height: 2em")
        self.whole_action.setVisible(False)
        self.figures, self.status = parts.label(wrap=True), parts.label(wrap=True)
        self.faults, self.subject, self.activity = parts.label(wrap=True, colour=parts.FAULT), QLabel(), QLabel()
        self.warnings = parts.label(wrap=True, colour=parts.WARNING)
        self.figures.setStyleSheet("font-weight: bold")
        self.subject.setTextFormat(Qt.PlainText)
        self._lines = _Lines(self.figures, self.status, self.faults, self.warnings)
        bar.addWidget(self._lines)
        for label in (self.subject, self.activity):
            window.statusBar().addWidget(label)
        self._last: dict[str, Any] = {"figures": {}, "whose": ""}
        self._faults: list[str] = []

    def say(self, text: str) -> None:
        self.status.setText(text)
        self.status.setToolTip("")
        self._lines.fit()

    def note(self, messages: list[str]) -> None:
        """Show what was said of the inputs. A long message is cut short, and is whole in the tooltip."""
        short = [textwrap.shorten(text, LONGEST_NOTE, placeholder=" ... Point here to read on.") for text in messages]
        self.say("\n".join(short))
        self.status.setToolTip(parts.tip("\n\n".join(messages)))

    def show_busy(self, is_busy: bool) -> None:
        self.activity.setText("  Calculating ..." if is_busy else "")

    def show(self, review: dict[str, Any], edited: bool) -> None:
        """Show the model's figures beside the last that it gave for the same points, if they may differ."""
        after, is_same_book = review["figures"], review["whose"] == self._last["whose"]
        before = self._last["figures"] if is_same_book else {}
        if edited or after != before or not self.figures.text():
            text = compared(before, after)
            self.figures.setText(f"{text}      for {review['whose']}" if text else "")
        if after or not is_same_book:
            self._last = review
        self._faults = review["faults"]
        self._list(self.warnings, review["warnings"])
        self.add_faults([])

    def add_faults(self, more: list[str]) -> None:
        """Show some faults before those of the last review."""
        self._list(self.faults, [*more, *self._faults])

    def _list(self, label: Any, messages: list[str]) -> None:
        """Show each message once, by its first line, and in full in the tooltip."""
        whole = {message.partition("\n")[0]: message for message in messages}
        hidden = len(whole) - SHOWN_MESSAGES
        more = f"  And {hidden} more: point here to read them." if hidden > 0 else ""
        label.setText("\n".join(list(whole)[:SHOWN_MESSAGES]) + more)
        label.setToolTip(parts.tip("\n\n".join(whole.values())))
        self._lines.fit()
