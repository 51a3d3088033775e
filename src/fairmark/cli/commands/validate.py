"""`fairmark validate`."""

from typing import Annotated

import typer

from fairmark.cli import options


def validate(
    only: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Only these sources, such as gi_runoff.")
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Show only the counts and the figures missed.")] = False,
    workspace: options.Workspace = None,
) -> None:
    """Recalculate every published figure from the workspace's cells."""
    from fairmark.validation.report import validate_sources

    if not validate_sources(only or [], workspace, brief):
        raise typer.Exit(1)
