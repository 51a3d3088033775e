"""`fairmark import`."""

from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def import_(
    model: Annotated[
        str | None,
        typer.Argument(
            metavar="[MODEL]",
            help="lifelib:LIBRARY/MODEL, or the path of a modelx model, whose code is run. With none, list lifelib's.",
        ),
    ] = None,
    out: options.Out = None,
    points: Annotated[
        list[str] | None,
        typer.Option("--points", "--point", metavar="IDS", help="Only these points, such as 1,4,7-9. Repeatable."),
    ] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="Only the first N points.")] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Write a model-point column, to group by. Repeatable.")
    ] = None,
    steps_per_year: Annotated[
        int | None, typer.Option(metavar="N", help="1 or 4, for a model of your own that is not monthly.")
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Local processes to run the model with.")] = 1,
) -> None:
    """Run a lifelib model, and write its cash flows for valuation."""
    from fairmark.importing.catalogue import find_source, lifelib_models
    from fairmark.outputs import terminal

    if model is None:
        found = lifelib_models()
        terminal.show_table(["Model", "Product"], ([each.name, each.path.parent.name] for each in found), 2)
        terminal.say(f"\n{len(found)} models. To run one: fairmark import lifelib:uklib/PA_UK_S --out annuity")
        return

    from fairmark.importing.imported import ASSUMPTIONS, FLOWS, PRODUCT
    from fairmark.printable import printable, quoted

    source = find_source(model)
    out = out or options.RESULTS / source.path.stem
    typer.echo(f"Running the points of {printable(source.name)} ...", err=True)
    imported = fairmark.import_model(
        model,
        points=points,
        limit=limit,
        keep=keep,
        steps_per_year=steps_per_year,
        out=out,
        workers=workers,
        progress=True,
    )
    terminal.show_notes({"Model": source.name} | imported.notes | {"Results": str(out)})
    flows, folder = (quoted((out / name).as_posix()) for name in (FLOWS, ASSUMPTIONS))
    terminal.say(
        f"\nNext: fairmark run {PRODUCT} {flows} --assumptions {folder}\n"
        "The model has no curve. Give one for its currency with --set curve=FILE."
    )
