"""`fairmark sensitivities`."""

from typing import Annotated

import typer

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
    product: options.ProductName,
    points: options.PointsFile = None,
    shock_file: ShockFile = None,
    margins: Margins = False,
    out: options.Out = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    skip_invalid: options.SkipInvalid = False,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    block_size: options.BlockSize = None,
    workspace: options.Workspace = None,
) -> None:
    """Value a model-point file under a table of shocks."""
    from fairmark.analysis.sensitivities import Study
    from fairmark.analysis.sensitivities_report import MARGINS, SHOCKS, show_study, write_study
    from fairmark.analysis.shocks import read_shocks
    from fairmark.engine.run import require_valued
    from fairmark.engine.schedule import Compute
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import check_destination

    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "workspace": workspace}
    job = options.job_from(product, points, assumptions, settings, **more)
    require_valued(job)
    shocks = None if margins and shock_file is None else read_shocks(job, shock_file)
    out = out or options.RESULTS / f"{job.product.name}_{SHOCKS if shocks else MARGINS}"
    shocked = (
        [str(shocks.file.path), *(name for each in shocks.shocks for name in each.assumptions.files)] if shocks else []
    )
    check_destination(out, [*options.files_read(job), *shocked])
    methods = job.assumptions.parameters["margin"].choices if margins else [margin]
    with terminal.progress_bar(product, runs=len(methods) + (len(shocks.shocks) if shocks else 0)) as progress:
        study = Study.of(job, Compute(workers, scheduler, block_size, progress))
        tables = {SHOCKS: study.shocked(shocks.shocks)} if shocks else {}
        tables |= {MARGINS: study.margins()} if margins else {}
    terminal.warn(write_study(out, study.base, tables, shocks))
    show_study(study.base, tables)
    terminal.show_folder(out)
