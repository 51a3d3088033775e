"""`fairmark rerun`."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options
from fairmark.printable import printable

SHOWN_MISMATCHES = 6


def rerun(
    folder: Annotated[Path, typer.Argument(metavar="RESULT_DIR", help="A result folder from fairmark run.")],
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    workspace: options.RecordedWorkspace = None,
) -> None:
    """Repeat a run from its manifest, and say whether the results are the same."""
    from fairmark.analysis import rerun as repeating
    from fairmark.engine.schedule import Compute
    from fairmark.outputs import terminal

    with terminal.progress_bar("rerun") as progress:
        repeat = repeating.rerun(folder, workspace, Compute(workers, scheduler, progress=progress))
    changes, mismatches = list(map(printable, repeat.changes)), repeat.mismatches
    terminal.warn([repeat.note] if repeat.note else [])
    terminal.say("The results differ." if mismatches else "The results are the same.")
    hidden = len(mismatches) - SHOWN_MISMATCHES
    for line in [*mismatches[:SHOWN_MISMATCHES], *([f"... and {hidden} more columns"] if hidden > 0 else [])]:
        terminal.say(f"  {line}")
    if changes:
        terminal.say("\n  ".join(["Changed since the run:", *changes]))
    elif mismatches:
        terminal.say("The inputs and formulas are as they were, so the folder's own files may have been edited.")
    if mismatches:
        raise typer.Exit(1)
