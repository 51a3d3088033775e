"""The `fairmark` command. Each module in `commands` holds the function of the same name.

A command calls the public function of its name, and prints the result. It imports the engine only then, so that help
is quick.
"""

import atexit
import gc
import io
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from fairmark.cli import commands
from fairmark.errors import TELL, FairmarkError
from fairmark.printable import printable
from fairmark.process import own_process
from fairmark.version import __version__


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fairmark {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Value insurance liabilities from model-point files. Start with: fairmark demo"""


def make_app(asked: Sequence[str] = ()) -> typer.Typer:
    """The command with all its subcommands, or with just the one that the arguments start with, which is quicker."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_root)
    modules = {module.name.removesuffix("_"): module.name for module in pkgutil.iter_modules(commands.__path__)}
    for name in asked[:1] if asked and asked[0] in modules else modules:
        app.command(name)(getattr(import_module(f"{commands.__name__}.{modules[name]}"), modules[name]))
    return app


def _show_warning(message: str) -> None:
    print(f"Warning: {printable(message)}", file=sys.stderr)


def main(args: Sequence[str] | None = None) -> None:
    """Run the command. The exit status is 0 when done, 2 for bad input or usage, and 1 for any other failure."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, so more threads only spin
    if args is None:  # the process is ours, and nearly all that it makes lives to its end
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
        own_process()
        warnings.filterwarnings("ignore", "Stack is not unlimited")  # modelx says so, and engine.stack sees to it
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that it tidies up as it ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # users' text may not fit the terminal's code page
    usual = TELL.set(_show_warning)
    try:
        make_app(sys.argv[1:] if args is None else args)(args, prog_name="fairmark")
    except FairmarkError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except MemoryError:
        print(
            "Error: There is not enough memory. Use fewer groups or scenarios, or lower --block-size.", file=sys.stderr
        )
        sys.exit(1)
    finally:
        TELL.reset(usual)
