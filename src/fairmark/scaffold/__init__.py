"""Adding a product to a workspace, from the files in template/."""

import json
import keyword
import re
import shutil
from bisect import insort
from pathlib import Path
from string import Template

from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ROOT, ModelText
from fairmark.errors import FairmarkError, InputError
from fairmark.ide.saving import as_text, require_own
from fairmark.inputs import Workspace

TEMPLATE = Path(__file__).with_name("template")
ASSUMPTIONS = ("product.toml", "columns.csv", "parameters.csv", "roles.toml", "mortality.csv")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # Windows allows no file of these names
_SPACES = re.compile(r"^_spaces = (\[.*?\])", re.MULTILINE | re.DOTALL)


def _space_for(name: str) -> str:
    """The name of a product's space: whole_life has WholeLife."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a product. Use up to 40 letters, digits and underscores, starting with a letter, "
            "such as whole_life."
        )
    space = "".join(word[:1].upper() + word[1:] for word in name.split("_"))
    if keyword.iskeyword(space) or _DEVICE.fullmatch(space):
        raise InputError(f"{name} is a word that Python or Windows reserves. Choose another name.")
    if name.lower().endswith("_book"):
        raise InputError(f"{name} ends in _book, which marks a product's sample book. Choose another name.")
    return space


def _refuse_clash(workspace: Workspace, path: Path) -> None:
    """Case is ignored, since a workspace may be copied to a system that ignores it."""
    for other in path.parent.iterdir():
        if other.name.lower() == path.name.lower():
            raise InputError(f"{workspace.label(other)} already exists, so nothing was added. Choose another name.")


def _space_names(workspace: Workspace) -> list[str]:
    """Every name by which the model holds a space."""
    text = ModelText.read(workspace.model_dir)
    return [*text.spaces, *text.aliases]


def _listing(root: Path, space: str) -> bytes:
    """The model's own file with one more space in its list, laid out as modelx does."""
    text = root.read_bytes().decode() if root.is_file() else ""
    if not (found := _SPACES.search(text)):
        raise InputError(f"{root.parent} holds no model. Make a workspace with fairmark init.")
    spaces = [name for name in re.findall(r"\w+", found[1]) if name != space]
    insort(spaces, space)
    listed = json.dumps(spaces, indent=4).replace("\n", "\r\n" if "\r\n" in text else "\n")
    return (text[: found.start(1)] + listed + text[found.end(1) :]).encode()


def _template(workspace: Workspace, source: str) -> Path:
    """A file of the template. A workspace that has no space Life gets the product that its own cells can carry."""
    flat = TEMPLATE / "flat" / source
    return (
        flat if flat.is_file() and not (workspace.model_dir / "Life" / "LifeContract").is_dir() else TEMPLATE / source
    )


def _filled(workspace: Workspace, source: str, name: str, space: str) -> bytes:
    title = name[0].upper() + name[1:].replace("_", " ")
    return Template(_template(workspace, source).read_text("utf-8")).substitute(space=space, title=title).encode()


def _as_saved(workspace: Workspace, space: str, source: bytes, listing: bytes) -> bytes:
    """The space as modelx writes it in this model, so that a first save from the IDE does not reorder its cells."""
    path = f"{space}/{ROOT}"
    model = read_text(
        ModelText(ModelText.read(workspace.model_dir).files | {path: source, ROOT: listing}).only([space])
    )
    try:
        return as_text(model).files[path]
    finally:
        close(model)


def add_product(workspace: Workspace, name: str) -> list[Path]:
    """Add a product whole or not at all, and return its formulas, its folder of assumptions and its points."""
    require_own(workspace)
    space = _space_for(name)
    root = workspace.model_dir / ROOT
    listing, draft = _listing(root, space), root.with_suffix(".saving")
    formulas, folder = workspace.model_dir / space / ROOT, workspace.assumptions_dir / name
    points = workspace.root / "model_points" / f"{name}.csv"
    for path in (folder, formulas.parent, points, points.with_stem(f"{name}_book")):
        _refuse_clash(workspace, path)
    if space.lower() in map(str.lower, _space_names(workspace)):
        raise InputError(f"models/Fairmark/ already has a space {space}, so nothing was added. Choose another name.")
    files = {folder / file: _filled(workspace, file, name, space) for file in ASSUMPTIONS}
    files[points] = _filled(workspace, "points.csv", name, space)
    files[formulas] = _as_saved(workspace, space, _filled(workspace, "space.txt", name, space), listing)
    try:
        for path, content in files.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        draft.write_bytes(listing)
        draft.replace(root)
    except BaseException as error:
        for made in (formulas.parent, folder):
            shutil.rmtree(made, ignore_errors=True)
        for made in (points, draft):
            made.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise FairmarkError(f"{name} could not be written, so nothing was added: {error}") from None
        raise
    return [formulas, folder, points]
