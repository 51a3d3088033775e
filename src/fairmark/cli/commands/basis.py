"""`fairmark basis`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.cli import options


def basis(
    product: options.ProductName,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the assumptions.")],
    workspace: options.Workspace = None,
) -> None:
    """Start a folder of your own assumptions, with all that you should decide."""
    from fairmark.outputs import terminal
    from fairmark.outputs.basis import EXAMPLES
    from fairmark.printable import quoted

    names = fairmark.basis(product, folder, workspace=workspace)
    terminal.say(
        f"Wrote {len(names)} parameters to {folder / 'parameters.csv'}, with their tables beside it.\n"
        "They hold the shipped values, which are only illustrative. Change each to your own. A run warns of a file "
        "that you have not changed, and takes all of a changed file for yours.\n"
        f"To use a table from {folder / EXAMPLES}, move it up a folder and name it in parameters.csv.\n"
        f"Next: fairmark check {product} YOUR_FILE --assumptions {quoted(folder)}"
    )
