"""`fairmark triangle`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fairmark
from fairmark.cli import options


def _file(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The file", **settings)


def _method(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The method", **settings)


def triangle(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Paid triangles, long or wide.")],
    out: options.Out = None,
    origin: Annotated[str | None, _file(metavar="COLUMN", help="The column of origin periods.")] = None,
    development: Annotated[str | None, _file(metavar="COLUMN", help="The column of development.")] = None,
    values: Annotated[str | None, _file(metavar="COLUMN", help="The column of payments.")] = None,
    incurred: Annotated[
        str | None, _file(metavar="COLUMN", help="The column, or the file, of incurred claims to project.")
    ] = None,
    segment: Annotated[
        list[str] | None, _file(metavar="COLUMN", help="A column that tells triangles apart. Repeatable.")
    ] = None,
    cumulative: Annotated[
        bool | None, _file("--cumulative/--incremental", help="By default, what the amounts show.")
    ] = None,
    development_as: Annotated[
        str | None, _file(metavar="KIND", help="years, half_years, quarters, months, lag or calendar.")
    ] = None,
    origin_as: Annotated[
        str | None, _file(metavar="KIND", help="years, half_years, quarters or months, for numbered origins.")
    ] = None,
    year_end: Annotated[
        int | None, _file(metavar="MONTH", help="The month in which fiscal years end, 1 to 12.")
    ] = None,
    cover_months: Annotated[
        int | None, _file(metavar="N", help="The policies' term, if the origins are underwriting periods.")
    ] = None,
    as_at: Annotated[
        str | None, _file(metavar="DATE", help="The valuation date, or its year. Later cells are left out.")
    ] = None,
    missing_as_zero: Annotated[
        bool, _file("--missing-as-zero", help="Read a missing past cell as a period with no payments.")
    ] = False,
    paid: Annotated[bool, _file("--paid", help="The amounts are payments, whatever the title says.")] = False,
    method: Annotated[
        str, _method(metavar="NAME", help="chain_ladder, bornhuetter_ferguson or cape_cod.")
    ] = "chain_ladder",
    premium: Annotated[str | None, _method(metavar="COLUMN", help="The column of each origin's premium.")] = None,
    premium_basis: Annotated[
        str | None, _method(metavar="KIND", help="earned or full: the premium of an origin that is still running.")
    ] = None,
    loss_ratio: Annotated[
        str | None,
        _method("--loss-ratio", "--expected-loss-ratio", metavar="RATIO", help="A ratio such as 0.65, or a column."),
    ] = None,
    last: Annotated[int | None, _method(metavar="N", help="Average the latest N diagonals.")] = None,
    judgement: Annotated[
        str | None,
        _method("--judgement", "--judgment", metavar="FILE", help="Selected factors, exclusions, tails and ultimates."),
    ] = None,
    tail: Annotated[
        str | None, _method(metavar="FACTOR", help="A factor such as 1.05, or exponential or inverse_power.")
    ] = None,
    tail_years: Annotated[int, _method(metavar="N", help="Years over which the tail is paid.")] = 10,
    overrides: Annotated[
        list[str] | None,
        _file("--set", metavar="NAME=VALUE", help="Set decimal_mark, encoding, date_order or valuation_date."),
    ] = None,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Value the segments that can be, and list the others.")
    ] = False,
    workspace: options.Workspace = None,
) -> None:
    """Turn claims triangles into reserves, errors and model points."""
    out = out or options.RESULTS / "triangle"
    done = fairmark.triangle(
        file,
        origin=origin,
        development=development,
        values=values,
        incurred=incurred,
        segment=segment,
        cumulative=cumulative,
        development_as=development_as,
        origin_as=origin_as,
        year_end=year_end,
        cover_months=cover_months,
        as_at=as_at,
        missing_as_zero=missing_as_zero,
        paid=paid,
        method=method,
        premium=premium,
        premium_basis=premium_basis,
        loss_ratio=loss_ratio,
        last=last,
        judgement=judgement,
        tail=tail,
        tail_years=tail_years,
        overrides=options.parse_settings(overrides),
        skip_invalid=skip_invalid,
        workspace=workspace,
        out=out,
    )
    _show(done, out)


def _show(done: "fairmark.Reserves", out: Path) -> None:
    from fairmark.api.reserving import reserve_notes, reserve_table
    from fairmark.outputs import terminal
    from fairmark.printable import quoted
    from fairmark.triangles.study import PRODUCT

    table = reserve_table(done)
    terminal.show_table(table.headings, table.rows, len(table.text))
    terminal.say(table.note and f"{table.note}\n")
    terminal.show_notes(reserve_notes(done))
    terminal.show_folder(out)
    points, folder = (quoted((out / name).as_posix()) for name in ("model_points.csv", "assumptions"))
    terminal.say(
        f"\nNext: fairmark run {PRODUCT} {points} --assumptions {folder}\n"
        "The default margin does not use the errors. To use them, add --margin cost_of_capital or percentile,\n"
        "and for capital on the one-year errors --margin cost_of_capital --set capital_method=one_year.\n"
        f"The curve is still the workspace's ({done.curve}). Give yours with --set curve=FILE."
    )
    if "currency" in done.reserves and len(set(done.reserves["currency"])) > 1:
        terminal.say("The segments are in several currencies. Give their rates with --set exchange_rates=FILE.")
