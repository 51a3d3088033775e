"""`fairmark init`."""

from pathlib import Path
from typing import Annotated

import typer

import fairmark
from fairmark.printable import printable, quoted


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the workspace.")]) -> None:
    """Make a workspace: your own copy of the formulas, assumptions and sample points."""
    fairmark.init(folder)
    print(f"Made a workspace in {printable(folder)}. Run fairmark there, or give --workspace {quoted(folder)}.")
