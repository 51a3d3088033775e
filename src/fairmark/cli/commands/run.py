"""`fairmark run`."""

from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def run(
    product: options.ProductName,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    out: options.Out = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Also write the results as a workbook.")] = False,
    parquet: Annotated[bool, typer.Option("--parquet", help="Also write each table as Parquet.")] = False,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    block_size: options.BlockSize = None,
    skip_invalid: options.SkipInvalid = False,
    workspace: options.Workspace = None,
    strict: options.Strict = False,
) -> None:
    """Value a model-point file."""
    from fairmark.outputs import terminal

    out = out or options.RESULTS / product
    results = fairmark.run(
        product,
        points,
        assumptions=assumptions,
        overrides=options.parse_settings(overrides),
        margin=margin,
        group_by=group_by,
        skip_invalid=skip_invalid,
        strict=strict,
        workspace=workspace,
        out=out,
        xlsx=xlsx,
        parquet=parquet,
        workers=workers,
        scheduler=scheduler,
        block_size=block_size,
        progress=True,
    )
    terminal.show_results(results)
    terminal.show_folder(out)
