"""`fairmark validate`."""

from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def validate(
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Only these sources, such as gi_runoff.")
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Show only the counts and the figures missed.")] = False,
    workspace: options.Workspace = None,
) -> None:
    """Recalculate every published figure from the workspace's cells."""
    from fairmark.validation.report import show

    found = fairmark.validate(sources, brief=brief, workspace=workspace, progress=True)
    show(found)
    if not found.passed:
        raise typer.Exit(1)
