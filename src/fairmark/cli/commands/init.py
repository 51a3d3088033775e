"""`fairmark init`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from fairmark.errors import FairmarkError, InputError
from fairmark.printable import printable, quoted

PARTS = ("models", "model_points", "assumptions")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the workspace.")]) -> None:
    """Make a workspace: your own copy of the formulas, assumptions and sample points."""
    from fairmark.inputs import packaged_workspace
    from fairmark.outputs.staging import clear_abandoned, staging

    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder.")
    if taken := [part for part in PARTS if (folder / part).exists() or (folder / part).is_symlink()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}, and was left as it is. Choose another folder.")
    skipped = shutil.ignore_patterns("__pycache__", "*_BAK*")
    clear_abandoned(folder)
    try:
        with staging(folder / "workspace") as hidden:
            for part in PARTS:
                # Files are copied without their permissions, since an installed package may be read-only.
                source = packaged_workspace().root / part
                shutil.copytree(source, hidden / part, ignore=skipped, copy_function=shutil.copyfile)
                for inner in (hidden / part).glob("**/"):
                    inner.chmod(inner.stat().st_mode | 0o700)
            for part in PARTS:
                (hidden / part).rename(folder / part)
    except OSError as error:
        raise FairmarkError(f"{folder} could not be written: {error}") from None
    print(f"Made a workspace in {printable(folder)}. Run fairmark there, or give --workspace {quoted(folder)}.")
