"""`fairmark company`."""

from typing import Annotated

import typer

from fairmark.cli import options


def company(
    points: Annotated[
        str | None, typer.Argument(metavar="[POINTS]", help="A row for each company. By default, the sample.")
    ] = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    year: Annotated[
        int | None, typer.Option(metavar="N", help="The year whose distribution is shown. By default, the last.")
    ] = None,
    out: options.Out = None,
    product: Annotated[
        str, typer.Option(metavar="NAME", help="A product of your own that extends the company.")
    ] = "gi_company",
    workspace: options.Workspace = None,
) -> None:
    """Project a general insurer's accounts, under still and moving rates."""
    from fairmark.company import report
    from fairmark.company.projection import project
    from fairmark.errors import InputError
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import check_destination

    job = options.job_from(product, points, assumptions, settings, workspace=workspace)
    if job.product.settings.get("command") != "company":
        raise InputError(f"{product} is not a company. Use: fairmark run {product}")
    out = out or options.RESULTS / job.product.name
    check_destination(out, options.files_read(job))
    done = project(job, year)
    report.write(done, out)
    terminal.warn(done.manifest["warnings"])
    report.show(done)
    terminal.say(f"Results: {out}\nReport: {out / 'report.html'}")
