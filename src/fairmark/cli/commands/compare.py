"""`fairmark compare`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options
from fairmark.printable import printable


def compare(
    run_a: Annotated[Path, typer.Argument(help="The earlier result folder.")],
    run_b: Annotated[Path, typer.Argument(help="The later result folder.")],
    out: options.Out = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    workspace: options.RecordedWorkspace = None,
) -> None:
    """Explain why the values moved from one run to another."""
    from fairmark.api.comparing import NO_DIFFERENCE, TITLES
    from fairmark.outputs import terminal

    out = out or options.RESULTS / "comparison"
    found = fairmark.compare(
        run_a, run_b, workspace=workspace, out=out, workers=workers, scheduler=scheduler, progress=True
    )
    terminal.say("\n  ".join(["Differences", *map(printable, found.differences or [NO_DIFFERENCE])]) + "\n")
    rows, scale = found.steps.to_dict("records"), found.steps["fair_value"].abs().max()
    shown = ([row["step"], *(terminal.amount(row[name], scale) for name in TITLES)] for row in rows)
    terminal.show_table(["Step", *TITLES.values()], shown)
    terminal.say(f"\nReport: {out / 'report.html'}")
