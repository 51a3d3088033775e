"""A workspace and its products."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.declarations import read_declarations
from fairmark.inputs.formats.columns import Column

FOLDERS = ("models", "model_points", "assumptions")


@dataclass(frozen=True)
class Workspace:
    """A folder that holds models/, model_points/ and assumptions/. `packaged` is true when it was the last resort."""

    root: Path
    packaged: bool = False

    @property
    def model_dir(self) -> Path:
        return self.root / "models" / "Fairmark"

    @property
    def assumptions_dir(self) -> Path:
        return self.root / "assumptions"

    def label(self, path: Path) -> str:
        """The name of one of its files in messages."""
        return path.relative_to(self.root).as_posix()

    def products(self) -> list[str]:
        return sorted(path.parent.name for path in self.assumptions_dir.glob("*/product.toml"))

    def product(self, name: str) -> "Product":
        own: dict[str, dict[str, Any]] = {}
        current: str | None = name
        while current is not None:
            if current not in self.products():
                raise InputError(f"There is no product {current}. {nearest(str(current), self.products())}")
            if current in own:
                raise InputError(f"The product {current} extends itself. Correct `extends` in its product.toml.")
            own[current] = self._settings(current)
            current = own[current].get("extends")
        settings = {key: value for layer in reversed(own.values()) for key, value in layer.items()}
        if "space" not in settings:
            raise InputError(f'assumptions/{name}/product.toml names no space. Add a line like space = "GIRunoff".')
        folders = [*([settings["include"]] if "include" in settings else []), *reversed(own)]
        if not (self.assumptions_dir / folders[0]).is_dir():
            raise InputError(f"{name} includes assumptions/{folders[0]}, which is missing. Correct its product.toml.")
        return Product(name, self, settings, own[name], tuple(self.assumptions_dir / folder for folder in folders))

    def _settings(self, name: str) -> dict[str, Any]:
        path = self.assumptions_dir / name / "product.toml"
        try:
            return tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(Problem(f"this is not valid TOML in UTF-8: {error}.", self.label(path))) from None


@dataclass(frozen=True, eq=False)
class Product:
    """A space with its folder of assumptions. `folders` runs from what it includes or extends to its own."""

    name: str
    workspace: Workspace
    settings: dict[str, Any]
    own_settings: dict[str, Any]
    folders: tuple[Path, ...]

    @property
    def space(self) -> str:
        return str(self.settings["space"])

    @property
    def book(self) -> str:
        return str(self.settings.get("book", "Book"))

    @property
    def title(self) -> str:
        return str(self.settings.get("title", self.name))

    def _declared(self, file: str, folders: tuple[Path, ...]) -> dict[str, tuple[Column, ...]]:
        tables: dict[str, dict[str, Column]] = {}
        for path in (folder / file for folder in folders if (folder / file).is_file()):
            for table, columns in read_declarations(path, self.workspace.label(path)).items():
                tables.setdefault(table, {}).update(columns)
        return {table: tuple(columns.values()) for table, columns in tables.items()}

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The model-point columns."""
        columns = self._declared("columns.csv", self.folders).get("", ())
        if not any(column.name == "point_id" for column in columns):
            raise InputError(f"assumptions/{self.name}/columns.csv must declare the column point_id, of type id.")
        return columns

    @cached_property
    def table_columns(self) -> dict[str, tuple[Column, ...]]:
        """The columns of each parameter of type `table`."""
        return self._declared("table_columns.csv", (self.workspace.assumptions_dir, *self.folders))

    def _sample(self, suffix: str) -> Path | None:
        paths = (self.workspace.root / "model_points" / f"{folder.name}{suffix}" for folder in reversed(self.folders))
        return next((path for path in paths if path.is_file()), None)

    @property
    def sample_points(self) -> Path:
        return self._sample(".csv") or self.workspace.root / "model_points" / f"{self.name}.csv"

    @property
    def sample_book(self) -> Path | None:
        return self._sample("_book.csv")


def packaged_workspace() -> Workspace:
    """The copy in the wheel, or the repository itself in a source checkout."""
    package = Path(__file__).resolve().parents[1]
    return Workspace(package / "workspace" if (package / "workspace").is_dir() else package.parents[1], packaged=True)


def find_workspace(path: str | Path | None = None) -> Workspace:
    """The given folder; else the current folder, if it is a workspace; else the packaged copy."""
    root = Path.cwd() if path is None else Path(path).expanduser()
    missing = [f"{folder}/" for folder in FOLDERS if not (root / folder).is_dir()]
    if not missing:
        return Workspace(root.resolve())
    if path is None:
        return packaged_workspace()
    raise InputError(f"{path} is not a workspace: it has no {', '.join(missing)}. Make one with: fairmark init DIR")
