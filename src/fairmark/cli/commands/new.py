"""`fairmark new`."""

from typing import Annotated

import typer

import fairmark
from fairmark.cli import options
from fairmark.printable import quoted


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The product's name, such as whole_life.")],
    workspace: options.Workspace = None,
) -> None:
    """Add a small working product to a workspace, for you to make your own."""
    from fairmark.inputs import find_workspace

    formulas, assumptions, points = map(find_workspace(workspace).label, fairmark.new(name, workspace=workspace))
    where = f" --workspace {quoted(workspace)}" if workspace else ""
    print(
        f"Added {name}, which starts as a term assurance.\n"
        f"  Formulas:     {formulas}\n  Assumptions:  {assumptions}\n  Points:       {points}\n"
        f"Value it with: fairmark run {name}{where}"
    )
