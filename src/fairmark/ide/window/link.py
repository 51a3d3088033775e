"""Calls from the window to the session in its kernel.

They go to the kernel's main thread. Spyder's blocking calls run on a side thread, whose stack is too small for a long
chain of cells.
"""

from collections.abc import Callable, Hashable
from typing import Any

from qtpy.QtCore import QEventLoop, QTimer

from fairmark.errors import FairmarkError

Then = Callable[[Any, str], None]
"""Takes a value and an error message, one of which is empty."""


class Link:
    """Asks one thing at a time, in order, and never holds the window up."""

    def __init__(self, shell: Any, on_busy: Callable[[bool], None]) -> None:
        self._shell, self._on_busy = shell, on_busy
        self._waiting: dict[Hashable, tuple[Then, str, tuple[Any, ...]]] = {}
        self._asked: object | None = None
        self._is_calling = False
        self.is_open = False
        """Whether the kernel has a session to answer. Until it has, nothing is asked."""

    @property
    def is_idle(self) -> bool:
        return self._asked is None and not self._waiting and not self._is_calling

    def ask(self, then: Then, method: str, *args: Any, topic: Hashable = None) -> None:
        """Call a method of the session. A later call on the same topic takes the place of one not yet answered."""
        if self.is_open:
            self._waiting.pop(topic, None)
            self._waiting[topic or object()] = (then, method, args)
            self._send()

    def _send(self) -> None:
        if self._asked is None and self._waiting:
            topic = next(iter(self._waiting))
            then, method, args = self._waiting.pop(topic)
            self._asked = ticket = object()

            def receive(reply: Any) -> None:
                QTimer.singleShot(0, lambda: self._answer(ticket, topic, then, reply))

            self._shell.call_kernel(callback=receive).fairmark(method, *args)
        self._on_busy(not self.is_idle)

    def _answer(self, ticket: object, topic: Hashable, then: Then, reply: Any) -> None:
        if ticket is self._asked:
            self._asked = None
            try:
                if topic not in self._waiting:
                    then(*reply)
            finally:
                self._send()

    def call(self, method: str, *args: Any) -> Any:
        """Call a method of the session, and wait as long as it takes."""
        if not self.is_open or self._shell._executing or not self._shell.kernel_client.is_alive():
            raise FairmarkError("The console is busy or has stopped. Wait for it, interrupt it or restart it.")
        replies, loop = [(None, "The console stopped.")], QEventLoop()

        def receive(value: Any, error: str) -> None:
            replies.append((value, error))
            loop.quit()

        self._shell.sig_kernel_is_ready.connect(loop.quit)
        self._is_calling = True  # the answer comes a moment before the caller can act on it
        self.ask(receive, method, *args)
        loop.exec_()
        self._is_calling = False
        self._on_busy(not self.is_idle)
        value, error = replies[-1]
        if error:
            raise FairmarkError(error)
        return value

    def reset(self) -> None:
        """Forget the calls that a kernel which has restarted will never answer."""
        self._waiting.clear()
        self._asked, self.is_open = None, False
