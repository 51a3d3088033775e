"""`fairmark sensitivities`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options

ShockFile = Annotated[
    str | None,
    typer.Option(
        "--shocks", metavar="FILE", help="Table of shock, parameter, action, value. By default, the product's."
    ),
]
Margins = Annotated[
    bool, typer.Option("--margins", help="Set the margin methods side by side, in place of the default shocks.")
]


def sensitivities(
    product: options.ProductOrRun,
    points: options.PointsFile = None,
    shocks: ShockFile = None,
    margins: Margins = False,
    out: options.Out = None,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    skip_invalid: options.SkipInvalid = False,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    block_size: options.BlockSize = None,
    workspace: options.Workspace = None,
) -> None:
    """Value a model-point file under a table of shocks."""
    from fairmark.analysis.sensitivities_report import MARGINS, SHOCKS, show_study
    from fairmark.outputs import terminal

    out = out or options.RESULTS / f"{Path(product).name}_{MARGINS if margins and shocks is None else SHOCKS}"
    found = fairmark.sensitivities(
        product,
        points,
        shocks=shocks,
        margins=margins,
        assumptions=assumptions,
        overrides=options.parse_settings(overrides),
        margin=margin,
        group_by=group_by,
        skip_invalid=skip_invalid,
        workspace=workspace,
        out=out,
        workers=workers,
        scheduler=scheduler,
        block_size=block_size,
        progress=True,
    )
    show_study(found.base, found.tables)
    terminal.show_folder(out)
