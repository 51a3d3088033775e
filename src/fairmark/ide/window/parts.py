"""Small widgets and wordings that the panes share."""

import html
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

FAULT, WARNING = "#f2726f", "#d49a2a"
"""A red and an amber that can be read on a dark theme and on a light one."""


def label(wrap: bool = False, colour: str = "") -> Any:
    """A label whose text stays text, can be copied, and never makes its pane wider."""
    made = QLabel()
    made.setTextFormat(Qt.PlainText)
    made.setTextInteractionFlags(Qt.TextSelectableByMouse)
    made.setFocusPolicy(Qt.NoFocus)
    made.setWordWrap(wrap)
    made.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
    if colour:
        made.setStyleSheet(f"color: {colour}")
    return made


def tip(text: str) -> str:
    """A tooltip's markup for plain text."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def row(*widgets: Any, wide: Any = None) -> Any:
    """Widgets side by side. The `wide` one takes the room that is left."""
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, int(widget is wide))
    return made


def column(*widgets: Any, tall: Any = None) -> Any:
    """Widgets one above another. The `tall` one takes the room that is left."""
    made = QWidget()
    layout = QVBoxLayout(made)
    layout.setContentsMargins(6, 2, 6, 2)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget, int(widget is tall))
    return made


def decimals_for(largest: float) -> int:
    """Amounts are shown to the cent, and small numbers such as rates to more places."""
    return 2 if largest >= 100 or largest < 1e-7 else 4 if largest >= 1 else 6 if largest >= 1e-3 else 9


def written(value: Any, decimals: int | None = None) -> str:
    """A number or a text from the session, for reading."""
    if isinstance(value, float):
        return f"{value:z,.{decimals_for(abs(value)) if decimals is None else decimals}f}"
    return str(value)
