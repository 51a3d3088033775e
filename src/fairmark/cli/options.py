"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.errors import InputError

RESULTS = Path("results")

ProductName = Annotated[str, typer.Argument(metavar="PRODUCT", help="A folder name under assumptions/.")]
ProductOrRun = Annotated[
    str, typer.Argument(metavar="PRODUCT", help="A folder name under assumptions/, or the result folder of a run.")
]
PointsFile = Annotated[
    str | None, typer.Argument(metavar="[POINTS]", help="Model-point file. By default, the sample contract.")
]
Layers = Annotated[
    list[str] | None,
    typer.Option("--assumptions", metavar="DIR", help="Your own parameters and tables, laid over the workspace's."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter, or with BASIS.NAME one basis. Repeatable."),
]
Margin = Annotated[str | None, typer.Option(metavar="METHOD", help="Margin method. By default, the product's.")]
GroupBy = Annotated[str | None, typer.Option(metavar="COLUMN", help="Give results for each value of a column.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Result folder. By default, one under results/.")]
Workspace = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Workspace. By default the current folder if it is one, else the packaged copy."),
]
RecordedWorkspace = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        metavar="DIR",
        help="A workspace whose formulas you trust.",
    ),
]
Workers = Annotated[int, typer.Option(metavar="N", help="Local processes to value with.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Value on this Dask scheduler's workers.")]
BlockSize = Annotated[int | None, typer.Option(metavar="N", help="Points in a block. By default, what fits memory.")]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse to give a result if there is any warning.")]
SkipInvalid = Annotated[bool, typer.Option("--skip-invalid", help="Value the good points, and list the others.")]


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    """The values of --set by name."""
    values: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or not name:
            raise InputError(f"--set {setting}: write it as NAME=VALUE, such as --set curve=0.03.")
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {name} twice, as {values[name]} and as {value}. Give one.")
    return values
