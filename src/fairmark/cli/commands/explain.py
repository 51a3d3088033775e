"""`fairmark explain`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options

Point = Annotated[str | None, typer.Option(metavar="ID", help="The point. It may be left out if there is only one.")]
Group = Annotated[str | None, typer.Option(metavar="NAME", help="Explain a group of --group-by, or total, instead.")]
Call = Annotated[
    str | None,
    typer.Option(metavar="CALL", help='Such as "mvm(3)". By default bel(0), or mvm(0) for a group.'),
]
Depth = Annotated[int | None, typer.Option(min=0, metavar="N", help="Levels to show. By default 3, and all in JSON.")]
Scenario = Annotated[int | None, typer.Option(min=1, metavar="N", help="Show scenario N, from 1, and not the mean.")]
Dependents = Annotated[
    bool, typer.Option("--dependents", help="Show where --cell is used. It may name a parameter or a column.")
]


def explain(
    product: options.ProductOrRun,
    points: options.PointsFile = None,
    point: Point = None,
    cell: Call = None,
    depth: Depth = None,
    dependents: Dependents = False,
    scenario: Scenario = None,
    group: Group = None,
    json: Annotated[bool, typer.Option("--json", help="Print the graph as JSON.")] = False,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page to click through.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a workbook.")] = None,
    formulas: Annotated[bool, typer.Option("--formulas", help="Put live formulas in the workbook of --xlsx.")] = False,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    workers: options.Workers = 1,
    skip_invalid: options.SkipInvalid = False,
    workspace: options.Workspace = None,
) -> None:
    """Trace a number, formula by formula, to its inputs."""
    from fairmark.engine.live import no_collection
    from fairmark.outputs import terminal

    with no_collection():
        trail = fairmark.explain(
            product,
            points,
            point=point,
            cell=cell,
            depth=depth,
            dependents=dependents,
            scenario=scenario,
            group=group,
            json=json,
            html=html,
            xlsx=xlsx,
            formulas=formulas,
            assumptions=assumptions,
            overrides=options.parse_settings(overrides),
            margin=margin,
            group_by=group_by,
            skip_invalid=skip_invalid,
            workspace=workspace,
            workers=workers,
            progress=True,
        )
        terminal.say(str(trail))
        if not json:
            written = [f"Written: {path}" for path in (html, xlsx) if path]
            terminal.say("\n".join(written) or "To click through every value, add --html FILE.")
        gc.freeze()  # the process is about to end, and a collection would only walk the whole trail
