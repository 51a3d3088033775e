"""`fairmark init`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from fairmark.errors import FairmarkError, InputError

PARTS = ("models", "model_points", "assumptions")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the workspace.")]) -> None:
    """Make a workspace: your own copy of the formulas, assumptions and sample points."""
    from fairmark.inputs import packaged_workspace

    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder.")
    if taken := [part for part in PARTS if (folder / part).exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}, and was left as it is. Choose another folder.")
    skipped = shutil.ignore_patterns("__pycache__", "*_BAK*")
    try:
        for part in PARTS:
            # Files are copied without their permissions, since an installed package may be read-only.
            shutil.copytree(
                packaged_workspace().root / part, folder / part, ignore=skipped, copy_function=shutil.copyfile
            )
            for inner in (folder / part).glob("**/"):
                inner.chmod(inner.stat().st_mode | 0o700)
    except OSError as error:
        for part in PARTS:
            shutil.rmtree(folder / part, ignore_errors=True)
        raise FairmarkError(f"{folder} could not be written: {error}") from None
    print(f"Made a workspace in {folder}. Run fairmark there, or give --workspace {folder}.")
