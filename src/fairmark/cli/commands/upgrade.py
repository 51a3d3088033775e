"""`fairmark upgrade`."""

from pathlib import Path
from typing import Annotated

import typer


def upgrade(
    workspace: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The workspace to upgrade. By default, the current folder.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Upgrade even if a product would no longer run.")] = False,
) -> None:
    """Bring a workspace's formulas and assumptions up to date, and keep your own edits."""
    from fairmark.upgrading.upgrade import upgrade

    print(upgrade(workspace, dry_run=dry_run, force=force))
