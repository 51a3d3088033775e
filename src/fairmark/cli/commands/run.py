"""`fairmark run`."""

import warnings
from typing import Annotated

import typer

from fairmark.cli import options
from fairmark.errors import FairmarkWarning


def run(
    product: options.ProductName,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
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
    from fairmark.engine.schedule import Compute
    from fairmark.engine.workers import start_processes
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import check_destination
    from fairmark.outputs.product_charts import declared_charts
    from fairmark.outputs.results import Results, result_names

    if workers > 1 and scheduler is None:
        start_processes(workers)  # they get ready while the points are read
    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "workspace": workspace}
    job = options.job_from(product, points, assumptions, settings, strict=strict, **more)
    out = out or options.RESULTS / job.product.name
    # What would stop the results from being written is found before a long run, not after it.
    check_destination(out, options.files_read(job), result_names(xlsx, parquet, skip_invalid))
    declared_charts(job.product)
    with terminal.progress_bar(product) as progress:
        results = Results.of(job, Compute(workers, scheduler, block_size, progress))
    with warnings.catch_warnings(record=True, action="always", category=FairmarkWarning) as caught:
        results.write(out, xlsx=xlsx, parquet=parquet)
    terminal.warn([*results.warnings, *(str(warning.message) for warning in caught)])
    terminal.show_results(results)
    terminal.show_folder(out)
