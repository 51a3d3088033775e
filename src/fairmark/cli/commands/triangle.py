"""`fairmark triangle`."""

import shlex
from typing import Annotated

import typer

from fairmark.cli import options


def triangle(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Annual paid triangles, long or wide.")],
    out: options.Out = None,
    origin: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of origin years.")] = None,
    development: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of development.")] = None,
    values: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of payments.")] = None,
    segment: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A column that tells triangles apart. Repeatable.")
    ] = None,
    cumulative: Annotated[
        bool | None, typer.Option("--cumulative/--incremental", help="By default, what the amounts show.")
    ] = None,
    development_as: Annotated[
        str | None, typer.Option(metavar="KIND", help="lag, months or calendar. By default, what the periods show.")
    ] = None,
    as_at: Annotated[int | None, typer.Option(metavar="YEAR", help="Leave out the cells after this year.")] = None,
    missing_as_zero: Annotated[bool, typer.Option("--missing-as-zero", help="Read a missing past cell as 0.")] = False,
    tail: Annotated[
        str | None, typer.Option(metavar="FACTOR", help="A factor such as 1.05, or exponential or inverse_power.")
    ] = None,
    tail_years: Annotated[int, typer.Option(metavar="N", help="Years over which the tail is paid.")] = 10,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set decimal_mark or encoding.")
    ] = None,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Value the segments that can be, and list the others.")
    ] = False,
    workspace: options.Workspace = None,
) -> None:
    """Turn claims triangles into reserves, errors and model points."""
    from fairmark.outputs import terminal
    from fairmark.outputs.figures import amount
    from fairmark.outputs.folder import check_destination
    from fairmark.triangles.request import Layout, Tail
    from fairmark.triangles.reserving import TOTAL
    from fairmark.triangles.study import PRODUCT, study

    out = out or options.RESULTS / "triangle"
    check_destination(out)
    layout = Layout(
        origin, development, values, tuple(segment or ()), cumulative, development_as, as_at, missing_as_zero
    )
    chosen = options.parse_settings(settings)
    done = study(
        file, layout, Tail.parse(tail, tail_years), settings=chosen, skip_invalid=skip_invalid, workspace=workspace
    )
    done.write(out)
    terminal.warn(done.manifest["warnings"])
    reserves, refused = done.tables["reserves"], done.manifest["refused"]
    rows = reserves[reserves["origin"] == TOTAL] if done.manifest["valued"] > 1 else reserves
    shown = rows.head(terminal.SHOWN_GROUPS) if done.manifest["valued"] > 1 else rows
    scale = shown["reserve"].abs().max()
    terminal.show_table(
        ["Segment", "Origin", "Reserve", "Mack error", "One-year error"],
        ([*row[:2], *(amount(value, scale) for value in row[2:])] for row in shown.to_numpy()),
        text_columns=2,
    )
    terminal.say(f"{len(rows) - len(shown):,} more segments are in reserves.csv.\n" if len(rows) > len(shown) else "")
    reasons = f" ({', '.join(f'{kind}: {count:,}' for kind, count in refused.items())})" if refused else ""
    counts = f"{done.manifest['valued']:,} valued, {sum(refused.values()):,} refused{reasons}"
    terminal.show_notes({"Segments": counts} | done.manifest["notes"] | {"Results": str(out)})
    points, folder = (shlex.quote((out / name).as_posix()) for name in ("model_points.csv", "assumptions"))
    terminal.say(
        f"\nNext: fairmark run {PRODUCT} {points} --assumptions {folder}\n"
        "The default margin does not use the errors. To use them, add --margin cost_of_capital or percentile,\n"
        "and for capital on the one-year errors --margin cost_of_capital --set capital_method=one_year.\n"
        f"The curve is still the workspace's ({done.curve}). Give yours with --set curve=FILE."
    )
