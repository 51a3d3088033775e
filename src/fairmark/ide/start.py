"""Start Spyder for a request: python -m fairmark.ide.start JSON. This uses Spyder's internals, so it is pinned."""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fairmark.ide.request import Request

# The first three could use a network. The others are for writing scripts, and would slow the start.
UNUSED_PLUGINS = (
    *("update_manager", "remoteclient", "onlinehelp", "completions", "debugger", "editor", "explorer"),
    *("external_terminal", "find_in_files", "help", "historylog", "outlineexplorer", "plots", "profiler"),
    *("projects", "pylint", "run", "tours", "variableexplorer"),
)
SETTINGS = {
    ("update_manager", "check_updates_on_startup"): False,
    ("main", "show_dpi_message"): False,
    ("main", "spyder_runs_for_appeal"): 0,
    ("ipython_console", "autoreload"): False,
    ("ipython_console", "pylab"): False,
    ("ipython_console", "show_banner"): False,
}


def _skip_traceback_style(shell_class: Any) -> None:
    """Keep IPython's own colours for tracebacks.

    spyder-kernels 3.1.6 builds Spyder's from `linux_theme`, which IPython has since dropped, and its failure would
    open the IDE with an error dialog.
    """
    configure = shell_class.set_kernel_configuration

    def configure_the_rest(shell: Any, key: str, value: Any) -> None:
        if key != "traceback_highlight_style":
            configure(shell, key, value)

    shell_class.set_kernel_configuration = configure_the_rest


def main(request: str, when_shown: Callable[[Any], None] = lambda _: None) -> None:
    """Run Spyder until it is closed. `when_shown` is given the workbench as the window opens."""
    folder = Path.cwd()
    warnings.filterwarnings("ignore", module="asyncssh")  # Spyder imports it, even with remote consoles off
    sys.argv = ["spyder", "--new-instance", "--no-web-widgets"]
    from spyder.app import start  # before the rest of Spyder, since it reads sys.argv
    from spyder.config.manager import CONF

    for (section, option), value in (SETTINGS | {(name, "enable"): False for name in UNUSED_PLUGINS}).items():
        CONF.set(section, option, value)

    from spyder.app.mainwindow import MainWindow
    from spyder.plugins.ipythonconsole.plugin import IPythonConsole
    from spyder.plugins.ipythonconsole.widgets import ShellWidget

    _skip_traceback_style(ShellWidget)
    show = MainWindow.post_visible_setup

    def show_with_model(window: Any) -> None:
        from fairmark.ide.window.workbench import Workbench

        show(window)
        window.workbench = Workbench(window, Request.from_json(request), folder)
        when_shown(window.workbench)

    IPythonConsole.on_mainwindow_visible = lambda _: None  # it would start a console that is not modelx's
    MainWindow.post_visible_setup = show_with_model
    start.main()


if __name__ == "__main__":
    main(sys.argv[1])
