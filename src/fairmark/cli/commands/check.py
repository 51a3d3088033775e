"""`fairmark check`."""

from fairmark.cli import options


def check(
    product: options.ProductName,
    points: options.PointsFile = None,
    assumptions: options.Layers = None,
    settings: options.Settings = None,
    margin: options.Margin = None,
    workspace: options.Workspace = None,
    group_by: options.GroupBy = None,
    strict: options.Strict = False,
) -> None:
    """Check the inputs, and value nothing."""
    from fairmark.engine.run import check_job
    from fairmark.outputs import terminal

    more = {"margin": margin, "group_by": group_by, "strict": strict, "workspace": workspace}
    job = options.job_from(product, points, assumptions, settings, **more)
    valid, warnings = check_job(job)
    count = len(valid)
    terminal.warn(warnings)
    terminal.say(f"{job.points.file}: {count:,} point{'s' * (count != 1)} and the assumptions are valid.")
