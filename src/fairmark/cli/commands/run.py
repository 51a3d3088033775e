"""`fairmark run`."""

from typing import Annotated

import typer

from fairmark.cli import options


def run(
    product: options.ProductName,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    out: options.Out = None,
    parquet: Annotated[bool, typer.Option("--parquet", help="Also write each table as Parquet.")] = False,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    block_size: options.BlockSize = None,
    skip_invalid: options.SkipInvalid = False,
    workspace: options.Workspace = None,
) -> None:
    """Value a model-point file."""
    from fairmark.engine.run import run_job
    from fairmark.engine.schedule import Compute
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import check_destination

    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "workspace": workspace}
    job = options.job_from(product, points, assumptions, settings, **more)
    out = out or options.RESULTS / job.product.name
    check_destination(out)
    with terminal.progress_bar(product) as progress:
        results = run_job(job, Compute(workers, scheduler, block_size, progress))
    results.write(out, parquet=parquet)
    terminal.warn(results.warnings)
    terminal.show_results(results)
    terminal.say(f"Results: {out}")
