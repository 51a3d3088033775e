"""`fairmark company`."""

from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def company(
    points: Annotated[
        str | None, typer.Argument(metavar="[POINTS]", help="A row for each company. By default, the sample.")
    ] = None,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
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
    from fairmark.outputs import terminal

    out = out or options.RESULTS / product
    report.show(
        fairmark.project_company(
            points,
            year=year,
            product=product,
            assumptions=assumptions,
            overrides=options.parse_settings(overrides),
            workspace=workspace,
            out=out,
        )
    )
    terminal.show_folder(out)
