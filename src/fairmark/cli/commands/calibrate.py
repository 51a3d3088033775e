"""`fairmark calibrate`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options
from fairmark.errors import InputError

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
    settings: options.Settings = None,
    price: Price = None,
    match: Match = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write calibration.csv to this folder.")] = None,
    workspace: options.Workspace = None,
) -> None:
    """Find the assumptions that a value or market evidence implies."""
    import pandas as pd

    from fairmark.analysis import calibration
    from fairmark.engine.manifest import describe_job
    from fairmark.engine.run import require_valued
    from fairmark.manifest import new_manifest
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import check_destination, result_folder
    from fairmark.outputs.tables import write_csv

    job = options.job_from(name, points, assumptions, settings, workspace=workspace)
    if out:
        check_destination(out, options.files_read(job), ["calibration.csv"])
    if price is not None and not math.isfinite(price):
        raise InputError(f"--price {price} is not an amount. Give the price of the whole book.")
    if job.product.settings.get("command", "").startswith("calibrate") and price is None and not match:
        table, warnings = calibration.evidence(job)
    else:
        require_valued(job)
        found = [] if price is None else [calibration.rate_for_price(job, price)]
        found += [calibration.rate_to_match(job, options.parse_settings(match))] if match else []
        found = found or calibration.solve(job)
        if not found:
            raise InputError(f"Say what to calibrate {name} to: --price AMOUNT, or --match NAME=VALUE.")
        table = pd.DataFrame([(f.title, f.parameter, f.value) for f in found], columns=["title", "parameter", "value"])
        warnings = list(dict.fromkeys(warning for each in found for warning in each.warnings))
    if out:
        with result_folder(out, new_manifest("calibration", **describe_job(job), warnings=warnings)) as staged:
            write_csv(table, staged / "calibration.csv")
    terminal.warn(warnings)
    terminal.say(f"{job.product.title}\n")
    rows = (
        [cell if isinstance(cell, str) else f"{cell:.6f}" if abs(cell) < 10 else terminal.amount(cell) for cell in row]
        for row in table.itertuples(index=False)
    )
    terminal.show_table(list(table.columns), rows, text_columns=table.select_dtypes(exclude="number").shape[1])
