"""A mouse and a keyboard. Their events come from the X server, as a user's do.

Each action is a generator of the conditions to wait for, so that the window's own event loop keeps running.
"""

import ctypes

from qtpy.QtCore import QEvent, QObject, QPoint
from qtpy.QtGui import QWindow
from qtpy.QtWidgets import QApplication

X11, XTEST = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
X11.XOpenDisplay.restype = ctypes.c_void_p
X11.XKeysymToKeycode.restype = ctypes.c_ubyte


class Hands(QObject):
    def __init__(self, is_settled):
        super().__init__()
        self.display, self.is_settled, self.releases = ctypes.c_void_p(X11.XOpenDisplay(None)), is_settled, 0
        X11.XAutoRepeatOff(self.display)  # on a busy machine, a key may be down for long
        QApplication.instance().installEventFilter(self)

    def eventFilter(self, target, event):
        if isinstance(target, QWindow) and event.type() in (QEvent.MouseButtonRelease, QEvent.KeyRelease):
            self.releases += 1
        return False

    def _arrival(self, releases):
        expected = self.releases + releases
        X11.XSync(self.display, 0)
        yield lambda: self.releases >= expected
        yield self.is_settled

    def click(self, widget, at=None, times=1):
        """Click a widget at a point, or else in its middle."""
        at = widget.rect().center() if at is None else at
        assert widget.visibleRegion().contains(at), f"{widget} is hidden at {at}"
        point = widget.mapToGlobal(at)
        XTEST.XTestFakeMotionEvent(self.display, -1, point.x(), point.y(), 0)
        for is_down in (1, 0) * times:
            XTEST.XTestFakeButtonEvent(self.display, 1, is_down, 0)
        yield from self._arrival(times)

    def click_index(self, view, index, times=1):
        view.scrollTo(index)
        area = view.visualRect(index)
        yield from self.click(view.viewport(), QPoint(area.left() + 30, area.center().y()), times)

    def _strike(self, symbols):
        codes = [X11.XKeysymToKeycode(self.display, ctypes.c_ulong(symbol)) for symbol in symbols]
        for is_down, keys in ((1, codes), (0, reversed(codes))):
            for code in keys:
                XTEST.XTestFakeKeyEvent(self.display, code, is_down, 0)
        yield from self._arrival(len(codes))

    def press(self, *chords):
        """Press keys by their X names, such as Down or Control_L+s."""
        for chord in chords:
            yield from self._strike([X11.XStringToKeysym(name.encode()) for name in chord.split("+")])

    def type(self, text):
        for letter in text:
            shift = [X11.XStringToKeysym(b"Shift_L")] if letter.isupper() or letter in '_*()+"' else []
            yield from self._strike([*shift, ord(letter)])

    def fill(self, widget, text):
        """Replace the text in a box."""
        yield from self.click(widget)
        yield from self.press("Control_L+a")
        yield from self.type(text)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        yield from self.press("Control_L+v")

    def choose(self, box, choice):
        """Pick one of a drop-down list's choices with the arrow keys."""
        wanted = box.findData(choice)
        assert wanted >= 0, f"{choice} is not offered"
        moves = wanted - box.currentIndex()
        yield from self.click(box)
        yield box.view().isVisible
        yield from self.press(*["Down" if moves > 0 else "Up"] * abs(moves), "Return")
        yield lambda: box.currentIndex() == wanted and self.is_settled()
