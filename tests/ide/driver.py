"""Stands in for the user of the real IDE: python driver.py FOLDER VISIT REQUEST. It writes down what it sees."""

import faulthandler
import json
import logging
import sys
import time
import traceback
from pathlib import Path

from fairmark.ide.start import main

PATIENCE = 600
"""Seconds for which any one step may take. It is long, since only a failure waits for it."""

OUT, VISIT, REQUEST = Path(sys.argv[1]), *sys.argv[2:]
seen = {"problems": []}


class Logged(logging.Handler):
    def emit(self, record):
        if record.levelno >= logging.ERROR or record.exc_info:
            seen["problems"].append(self.format(record))


def tracebacks(bench):
    """Those in the console, and in Spyder's internal console, where it sends its own errors."""
    internal = bench.window.get_plugin("internal_console").get_widget().shell
    return [text for text in (internal.toPlainText(), bench.shell._control.toPlainText()) if "Traceback" in text]


def drive(bench):
    from qtpy.QtCore import QTimer
    from qtpy.QtWidgets import QApplication
    from visits import User

    user = User(bench, seen, OUT)
    steps, timer = getattr(user, VISIT)(), QTimer(QApplication.instance())
    waiting = {"until": lambda: True, "since": time.monotonic()}

    def finish():
        timer.stop()
        seen["problems"] += tracebacks(bench)
        user.screenshot("last")
        (OUT / "seen.json").write_text(json.dumps(seen))
        for dialog in user.dialogs():
            dialog.done(0)
        bench.link.is_open = False  # whatever is left unsaved, close without asking
        faulthandler.dump_traceback_later(PATIENCE, exit=True, file=sys.__stderr__)
        QTimer.singleShot(0, bench.window.close)

    def advance():
        try:
            assert user.expects_dialog or not user.dialogs(), f"A dialog opened: {user.dialog_texts()}"
            assert time.monotonic() - waiting["since"] < PATIENCE, "The window did not get there."
            if waiting["until"]():
                waiting.update(until=next(steps), since=time.monotonic())
        except StopIteration:
            seen["finished"] = True
            finish()
        except Exception as error:
            try:
                steps.throw(error)  # to name the step
            except Exception:
                seen["problems"].append(traceback.format_exc())
            finish()

    timer.timeout.connect(advance)
    timer.start(20)


if __name__ == "__main__":
    faulthandler.dump_traceback_later(6 * PATIENCE, exit=True)  # a window that hangs must not hang the tests
    logging.getLogger().addHandler(Logged())
    main(REQUEST, drive)
