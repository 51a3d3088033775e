"""`fairmark ide`."""

from typing import Annotated

import typer

from fairmark.cli import options
from fairmark.errors import InputError


def ide(
    product: Annotated[
        str | None, typer.Argument(metavar="[PRODUCT]", help="The product to show. By default, the first.")
    ] = None,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    margin: options.Margin = None,
    point: Annotated[list[str] | None, typer.Option(metavar="ID", help="Hold only this point. Repeatable.")] = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Hold the first N points. By default, what fits memory.")
    ] = None,
    skip_invalid: options.SkipInvalid = False,
    workspace: options.Workspace = None,
) -> None:
    """Open the workspace's model in the modelx IDE."""
    from fairmark.ide.launch import launch, require_editable
    from fairmark.ide.request import Request
    from fairmark.inputs import find_workspace

    found = find_workspace(workspace)
    require_editable(found)
    if product is None and (assumptions or settings or margin or point or limit or skip_invalid):
        raise InputError("Name the product that these options are for: fairmark ide PRODUCT [POINTS] ...")
    if point and limit:
        raise InputError("Give --point or --limit, and not both.")
    overrides = options.parse_settings(settings)
    inputs = {"assumptions": assumptions, "overrides": overrides, "margin": margin, "skip_invalid": skip_invalid}
    launch(Request(str(found.root), product, points, inputs, point or [], limit), found)
