"""`fairmark combine`."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options


def combine(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Result folders from fairmark run.")],
    correlation: Annotated[str, typer.Option(metavar="FILE", help="Correlation matrix, by product or folder name.")],
    out: options.Out = None,
    workspace: options.Workspace = None,
) -> None:
    """Join runs of different products into one diversified company view."""
    from fairmark.analysis import combination
    from fairmark.errors import InputError
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import result_folder
    from fairmark.outputs.tables import write_csv

    out = out or options.RESULTS / "combined"
    if any(run.resolve().is_relative_to(out.resolve()) for run in runs):
        raise InputError(f"{out} holds one of the runs, which would be lost. Choose another --out.")
    combined = combination.combine(runs, correlation, workspace)
    with result_folder(out, combined.manifest) as staged:
        for name, table in combined.tables.items():
            write_csv(table, staged / f"{name}.csv")
    terminal.warn(combined.manifest["warnings"])
    rows = combined.tables["summary"].to_dict("records")
    names, scale = ("bel", "mvm", "fair_value", "mvm_standalone", "capital"), rows[-1]["fair_value"]
    terminal.show_table(
        ["Run", "Points", "BEL", "MVM", "Fair value", "MVM stand-alone", "Capital"],
        ([row["group"], f"{row['points']:,}", *(terminal.amount(row[name], scale) for name in names)] for row in rows),
    )
    terminal.say(f"\nResults: {out}")
