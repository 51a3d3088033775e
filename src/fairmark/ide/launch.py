"""Everything that can be refused before a window opens, and then the start of Spyder in a process of its own."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import typer

from fairmark.engine.live import close, read_model
from fairmark.errors import FairmarkError, FormulaError, InputError
from fairmark.ide.request import Request
from fairmark.ide.saving import require_own
from fairmark.ide.selection import select
from fairmark.inputs import Workspace
from fairmark.kit.editing import MODEL_NAME
from fairmark.outputs import terminal

EXTRA = ("spyder", "spyder_modelx", "spymx_kernels")
WINDOW = [sys.executable, "-P", "-m", "fairmark.ide.start"]


def require_editable(workspace: Workspace) -> None:
    """Refuse the packaged copy, and then an installation without the IDE."""
    require_own(workspace)
    if not all(map(find_spec, EXTRA)):
        raise InputError('The IDE is not installed. In a clone of Fairmark, run: pip install ".[ide]"')


def _check_inputs(request: Request, workspace: Workspace) -> None:
    if request.product is None:
        close(read_model(workspace.model_dir, MODEL_NAME))
        return
    try:
        terminal.warn(select(request, request.product).warnings)
    except FormulaError as error:
        raise FormulaError(f"{error}\nTo repair a formula in the IDE, name no product: fairmark ide") from None


def _require_display() -> None:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(
            "The IDE needs a screen, and DISPLAY is not set. Run it on a desktop, or connect with ssh -X. "
            "Without a screen, fairmark explain traces any number."
        )


def launch(request: Request, workspace: Workspace) -> None:
    """Open the IDE, and wait until it is closed."""
    _check_inputs(request, workspace)
    _require_display()
    settings = Path(typer.get_app_dir("fairmark")) / "ide"
    own = {"SPYDER_CONFDIR": str(settings / "spyder"), "IPYTHONDIR": str(settings / "ipython")}
    terminal.say(f"Opening {workspace.model_dir} in Spyder.")
    if status := subprocess.run([*WINDOW, request.to_json()], env=os.environ | own).returncode:
        raise FairmarkError(
            f"Spyder stopped with status {status}. If no window opened, check the screen and the system libraries "
            f"that docs/ide.md lists. To reset the IDE's settings, delete {settings}."
        )
