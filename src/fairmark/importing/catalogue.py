"""The models that can be imported: those of lifelib's country libraries, or one at a path."""

from dataclasses import dataclass
from pathlib import Path

from fairmark.errors import InputError, nearest
from fairmark.inputs.formats.reader import package_path

SCHEME = "lifelib:"
LIBRARIES = ("uslib", "uklib", "delib", "frlib", "jplib", "krlib")
MODEL_MARK = "_system.json"


@dataclass(frozen=True)
class Source:
    """A saved modelx model, and its name as the user gives it."""

    name: str
    path: Path

    @property
    def is_lifelib(self) -> bool:
        return self.name.startswith(SCHEME)


def lifelib_models() -> list[Source]:
    """The country models of the installed lifelib, by library and name."""
    libraries = package_path("lifelib/libraries")
    return [
        Source(f"{SCHEME}{library}/{path.name}", path)
        for library in LIBRARIES
        for path in sorted(
            (mark.parent for mark in (libraries / library).glob(f"products/*/*/{MODEL_MARK}")), key=lambda p: p.name
        )
    ]


def find_source(name: str) -> Source:
    """The model that lifelib:LIBRARY/MODEL or a path names."""
    if not name.casefold().startswith(SCHEME):
        path = Path(name).expanduser()
        if (path / MODEL_MARK).is_file() or (path.suffix == ".zip" and path.is_file()):
            return Source(name, path.resolve())
        inside = sorted(mark.parent.as_posix() for mark in path.glob(f"*/{MODEL_MARK}")) if path.is_dir() else []
        remedy = (
            f"Name the model's own folder, such as {inside[0]}." if inside else "To list lifelib's: fairmark import"
        )
        raise InputError(f"{name} is not a saved modelx model, nor a name like {SCHEME}uklib/Term_UK_S. {remedy}")
    models, wanted = lifelib_models(), name[len(SCHEME) :].replace("\\", "/").strip("/").casefold()
    if not models:
        raise InputError("The installed lifelib has no country libraries. Upgrade it: pip install --upgrade lifelib")
    for model in models:
        if wanted in (model.name[len(SCHEME) :].casefold(), model.path.name.casefold()):
            return model
    alike = [model.name for model in models if model.path.name.casefold() == wanted.rpartition("/")[2]]
    within = [model.name for model in models if model.name.startswith(f"{SCHEME}{wanted}/")]
    remedy = f"Choose from {', '.join(within)}." if within else nearest(name, alike or [model.name for model in models])
    raise InputError(f"There is no model {name}. {remedy} To list them all: fairmark import")
