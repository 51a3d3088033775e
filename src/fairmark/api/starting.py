"""Starting a workspace, a product or a basis of one's own."""

import shutil
from pathlib import Path

from fairmark.errors import FairmarkError, InputError
from fairmark.inputs import find_workspace, packaged_workspace
from fairmark.inputs.workspace import FOLDERS
from fairmark.outputs.staging import clear_abandoned, staging
from fairmark.upgrading.record import write_record


def init(folder: str | Path) -> Path:
    """Make a workspace, which is your own copy of the formulas, the assumptions and the sample points.

    Args:
        folder: Where to make it. A folder that already holds a part of a workspace is refused.

    Returns:
        The folder, to pass as `workspace`.
    """
    folder = Path(folder).expanduser()
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder.")
    if taken := [part for part in FOLDERS if (folder / part).exists() or (folder / part).is_symlink()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}, and was left as it is. Choose another folder.")
    skipped = shutil.ignore_patterns("__pycache__", "*_BAK*")
    clear_abandoned(folder)
    try:
        with staging(folder / "workspace") as hidden:
            for part in FOLDERS:
                # Files are copied without their permissions, since an installed package may be read-only.
                source = packaged_workspace().root / part
                shutil.copytree(source, hidden / part, ignore=skipped, copy_function=shutil.copyfile)
                for inner in (hidden / part).glob("**/"):
                    inner.chmod(inner.stat().st_mode | 0o700)
            write_record(hidden)
            for part in FOLDERS:
                (hidden / part).rename(folder / part)
    except OSError as error:
        raise FairmarkError(f"{folder} could not be written: {error}") from None
    return folder


def new(name: str, *, workspace: str | Path | None = None) -> list[Path]:
    """Add a small working product to a workspace, for you to make your own.

    Args:
        name: The product's name, such as `whole_life`.
        workspace: Your workspace. By default, the current folder.

    Returns:
        The paths of its formulas, of its folder of assumptions and of its sample points.
    """
    from fairmark.scaffold import add_product

    return add_product(find_workspace(workspace), name)


def basis(product: str, folder: str | Path, *, workspace: str | Path | None = None) -> list[str]:
    """Start a folder of your own assumptions, with all that you should decide.

    It holds the shipped values, which are only illustrative. Change each one to your own. A run warns of a file that
    you have not changed, and takes all of a changed file for yours.

    Args:
        product: The product's name.
        folder: Where to write the assumptions. Pass it to `run` as `assumptions`.
        workspace: The workspace, as for `run`.

    Returns:
        The names of the parameters that were written.
    """
    from fairmark.outputs.basis import write_basis

    return write_basis(find_workspace(workspace).product(product), Path(folder))
