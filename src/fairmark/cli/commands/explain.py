"""`fairmark explain`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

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
    product: options.ProductName,
    points: options.PointsFile = None,
    point: Point = None,
    cell: Call = None,
    depth: Depth = None,
    dependents: Dependents = False,
    scenario: Scenario = None,
    group: Group = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the graph as JSON.")] = False,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page to click through.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a workbook.")] = None,
    formulas: Annotated[bool, typer.Option("--formulas", help="Put live formulas in the workbook of --xlsx.")] = False,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    margin: options.Margin = None,
    group_by: options.GroupBy = None,
    workers: options.Workers = 1,
    skip_invalid: options.SkipInvalid = False,
    workspace: options.Workspace = None,
) -> None:
    """Trace a number, formula by formula, to its inputs."""
    from dataclasses import replace

    from fairmark.audit.as_json import json_text
    from fairmark.audit.explain import Request, explain
    from fairmark.audit.files import require_own_files, write_files
    from fairmark.audit.text import dependent_lines, precedent_lines, workbook_lines
    from fairmark.engine.live import no_collection
    from fairmark.engine.schedule import Compute
    from fairmark.errors import InputError
    from fairmark.outputs import terminal

    if formulas and not xlsx:
        raise InputError("--formulas needs a workbook to write. Add --xlsx FILE.")
    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "workspace": workspace}
    job = options.job_from(product, points, assumptions, settings, **more)
    if margin is not None:
        job = replace(job, assumptions=job.assumptions.replace("margin", margin, source=f"--margin {margin}"))
    require_own_files(job, {"--html": html, "--xlsx": xlsx})
    with no_collection():
        with terminal.progress_bar(product) as progress:
            compute = Compute(workers, progress=progress)
            request = Request(point, group, cell, scenario, bool(html or xlsx), dependents, compute, formulas)
            trail = explain(job, request)
        write_files(trail, html, xlsx)
        terminal.warn(trail.warnings)
        if as_json:
            terminal.warn(trail.plan.untranslated if trail.plan else [])
            terminal.say(json_text(trail, depth, dependents))
        else:
            written = [f"Written: {path}" for path in (html, xlsx) if path]
            lines = [*(dependent_lines if dependents else precedent_lines)(trail, depth), *workbook_lines(trail)]
            terminal.say("\n".join([*lines, *(written or ["To click through every value, add --html FILE."])]))
        gc.freeze()  # the process is about to end, and a collection would only walk the whole trail
