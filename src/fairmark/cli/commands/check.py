"""`fairmark check`."""

import fairmark
from fairmark.cli import options


def check(
    product: options.ProductName,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    overrides: options.Settings = None,
    margin: options.Margin = None,
    workspace: options.Workspace = None,
    group_by: options.GroupBy = None,
    strict: options.Strict = False,
) -> None:
    """Check the inputs, and value nothing."""
    from fairmark.outputs import terminal

    checked = fairmark.check(
        product,
        points,
        assumptions=assumptions,
        overrides=options.parse_settings(overrides),
        margin=margin,
        group_by=group_by,
        strict=strict,
        workspace=workspace,
    )
    terminal.say(str(checked))
