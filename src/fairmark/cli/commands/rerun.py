"""`fairmark rerun`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def rerun(
    run: Annotated[Path, typer.Argument(metavar="RESULT_DIR", help="A result folder from fairmark run.")],
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    workspace: options.RecordedWorkspace = None,
) -> None:
    """Repeat a run from its manifest, and say whether the results are the same."""
    from fairmark.outputs import terminal

    repeat = fairmark.rerun(run, workspace=workspace, workers=workers, scheduler=scheduler, progress=True)
    terminal.say(str(repeat))
    if not repeat.same:
        raise typer.Exit(1)
