"""`fairmark basis`."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options


def basis(
    product: options.ProductName,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the assumptions.")],
    workspace: options.Workspace = None,
) -> None:
    """Start a folder of your own assumptions, with all that you should decide."""
    from fairmark.inputs import find_workspace
    from fairmark.outputs import terminal
    from fairmark.outputs.basis import EXAMPLES, write_basis
    from fairmark.printable import quoted

    names = write_basis(find_workspace(workspace).product(product), folder)
    terminal.say(
        f"Wrote {len(names)} parameters to {folder / 'parameters.csv'}, with their tables beside it.\n"
        "They hold the shipped values, which are only illustrative. Change each to your own, since a run takes them "
        "for yours and no longer warns of them.\n"
        f"To use a table from {folder / EXAMPLES}, move it up a folder and name it in parameters.csv.\n"
        f"Next: fairmark check {product} YOUR_FILE --assumptions {quoted(folder)}"
    )
