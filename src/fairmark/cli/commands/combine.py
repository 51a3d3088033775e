"""`fairmark combine`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def combine(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Result folders from fairmark run.")],
    correlation: Annotated[str, typer.Option(metavar="FILE", help="Correlation matrix, by product or folder name.")],
    out: options.Out = None,
    workspace: options.Workspace = None,
) -> None:
    """Join runs of different products into one diversified company view."""
    from fairmark.outputs import terminal

    out = out or options.RESULTS / "combined"
    rows = fairmark.combine(runs, correlation, workspace=workspace, out=out).summary.to_dict("records")
    names, scale = ("bel", "mvm", "fair_value", "mvm_standalone", "capital"), rows[-1]["fair_value"]
    terminal.show_table(
        ["Run", "Points", "BEL", "MVM", "Fair value", "MVM stand-alone", "Capital"],
        ([row["group"], f"{row['points']:,}", *(terminal.amount(row[name], scale) for name in names)] for row in rows),
    )
    terminal.say(f"\nResults: {out}")
