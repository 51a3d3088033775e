"""`fairmark calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options

Name = Annotated[str, typer.Argument(metavar="NAME", help="A product, or market evidence such as cat_bonds.")]
Price = Annotated[float | None, typer.Option(help="Find the cost-of-capital rate at which fair value is this price.")]
Match = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Find the cost-of-capital rate that gives the margin under this setting."),
]


def calibrate(
    name: Name,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
    price: Price = None,
    match: Match = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write calibration.csv to this folder.")] = None,
    workspace: options.Workspace = None,
) -> None:
    """Find the assumptions that a value or market evidence implies."""
    from fairmark.api.calibrating import rounded
    from fairmark.outputs import terminal

    found = fairmark.calibrate(
        name,
        points,
        price=price,
        match=options.parse_settings(match),
        assumptions=assumptions,
        overrides=options.parse_settings(overrides),
        workspace=workspace,
        out=out,
    )
    table = rounded(found.table)
    terminal.say(f"{found.manifest['title']}\n")
    terminal.show_table(table.headings, table.rows, len(table.text))
