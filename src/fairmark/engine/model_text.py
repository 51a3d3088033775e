"""A model as the text of its files: what is hashed, cut down to one product, and sent to workers."""

import ast
import hashlib
import os
import re
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from json import dumps
from pathlib import Path, PurePosixPath

from fairmark.errors import FormulaError, InputError, nearest

ROOT = "__init__.py"
_SPACES = re.compile(rb"^_spaces = \[.*?\]", re.MULTILINE | re.DOTALL)
_BASES = re.compile(r"^_bases = \[.*?\]", re.MULTILINE | re.DOTALL)
_NAMED_SPACE = re.compile(rb"""(?:["']\.*|_model\.)([A-Za-z]\w*(?:\.\w+)*)(?=["'\[\s),(])""")
_BARE_SPACE = re.compile(rb"(?<![\w.\"'])([A-Z]\w*(?:\.\w+)*)")
_DOCSTRING = re.compile(rb'""".*?"""', re.DOTALL)
_ALIAS = re.compile(r"""^(\w+) = \("Interface", \("\.", ([^)]*)\).*\n?""", re.MULTILINE)
_HOLDER = b"_formula = None\n_bases = []\n_allow_none = None\n_spaces = []\n"
"""A space that is kept only for the spaces within it."""

_CUT: dict[tuple[str, tuple[str, ...]], "ModelText"] = {}


@lru_cache(maxsize=256)
def _dotted_names(text: bytes) -> set[bytes]:
    code = _DOCSTRING.sub(b"", _SPACES.sub(b"", text))
    return {*_NAMED_SPACE.findall(code), *_BARE_SPACE.findall(code)}


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class ModelText:
    """The files of a saved model, by their path within its folder."""

    files: dict[str, bytes]
    folder: Path | None = field(default=None, compare=False)
    """Where the model is saved. The record of what its workspace was given lies beside that."""

    @classmethod
    def read(cls, folder: Path) -> "ModelText":
        """Read a model's folder. Line endings are made uniform, so that a hash is the same on every system."""
        if not (folder / ROOT).is_file():
            raise InputError(f"{folder} holds no model. Make a workspace with fairmark init.")
        files: dict[str, bytes] = {}
        for parent, folders, names in os.walk(folder):
            folders[:] = sorted(name for name in folders if name != "__pycache__")
            prefix = f"{parent}/"[len(str(folder)) + 1 :].replace(os.sep, "/")
            files |= {prefix + name: Path(parent, name).read_bytes() for name in sorted(names)}
        files = {name: text.replace(b"\r\n", b"\n") if name.endswith(".py") else text for name, text in files.items()}
        return cls(files, folder)

    def write(self, folder: Path) -> None:
        """Write the files into a folder."""
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    @property
    def spaces(self) -> list[str]:
        """The top-level spaces."""
        return self.children("")

    @cached_property
    def folders(self) -> list[str]:
        """The folder of every space, such as TermLife and TermLife/TermLifeContract."""
        return [name.removesuffix(f"/{ROOT}") for name in self.files if name.endswith(f"/{ROOT}")]

    def children(self, folder: str) -> list[str]:
        """The names of the spaces directly within a folder."""
        return [name for parent, _, name in (path.rpartition("/") for path in self.folders) if parent == folder]

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The folder of each nested space that the model also holds by a name of its own, as model.GIClaims."""
        found = _ALIAS.findall(self.files[ROOT].decode(errors="replace"))
        return {name: "/".join(re.findall(r"\w+", path)) for name, path in found}

    def space_name(self, folder: str) -> str:
        """A space as a user would type it after `model.`."""
        name = folder.rpartition("/")[2]
        return name if self.aliases.get(name) == folder else folder.replace("/", ".")

    def file_of(self, space: str) -> str:
        """The file of a space, given by its name or by its dotted path."""
        named = (folder for folder in self.folders if space in (folder.replace("/", "."), folder.rpartition("/")[2]))
        return f"{self.aliases.get(space) or min(named, key=len, default=space)}/{ROOT}"

    def bases(self, folder: str) -> list[str]:
        """The folders of the spaces that a space names as its bases. Each leading dot goes up one folder."""
        listed, found = _BASES.search(self.files[f"{folder}/{ROOT}"].decode(errors="replace")), []
        for dots, path in re.findall(r"""["'](\.+)([\w.]*)["']""", listed[0] if listed else ""):
            found.append("/".join([*folder.split("/")[: -len(dots)], *filter(None, path.split("."))]))
        return [base for base in found if base in self.folders]

    def only(self, spaces: Iterable[str]) -> "ModelText":
        """The model with just these spaces and all that they name. Reading fewer cells makes a run start sooner."""
        key = self.digest, tuple(spaces)
        if key not in _CUT:
            if len(_CUT) > 16:
                _CUT.clear()
            _CUT[key] = self._cut_to(list(key[1]))
        if _CUT[key].folder == self.folder:
            return _CUT[key]
        moved = copy(_CUT[key])  # unlike replace, this keeps the hash that has been worked out
        vars(moved)["folder"] = self.folder
        return moved

    def _cut_to(self, waiting: list[str]) -> "ModelText":
        for name in waiting:
            if name not in self.spaces:
                raise InputError(f"The model has no space {name}. {nearest(name, self.spaces)}")
        if any("_data/" in name for name in self.files):
            return self  # pickled values may refer to any space
        kept: set[str] = set()
        waiting += self._named_in(_ALIAS.sub("", self.files[ROOT].decode()).encode())
        while waiting:
            if (folder := waiting.pop()) not in kept:
                kept.add(folder)
                waiting += self._named_in(self.files[f"{folder}/{ROOT}"]) + self.bases(folder)
        holders = {parent.as_posix() for folder in kept for parent in PurePosixPath(folder).parents[:-1]}
        files = {f"{folder}/{ROOT}": _HOLDER for folder in holders}
        files |= {path: text for path, text in self.files.items() if path.rpartition("/")[0] in kept | {""}}
        root = _ALIAS.sub(lambda line: line[0] if self.aliases[line[1]] in kept else "\n", files[ROOT].decode())
        return replace(self, files=files | {ROOT: root.encode()}).relisted()

    def __hash__(self) -> int:
        return hash(self.digest)

    def is_part_of(self, whole: "ModelText") -> bool:
        """Whether this is just what `only` leaves of another model."""
        kept = [name for name in self.spaces if b"def " in self.files[f"{name}/{ROOT}"]]
        return set(kept) <= set(whole.spaces) and self == whole.only(kept)

    def lineage(self, folder: str) -> list[str]:
        """A space and all its bases, in the order in which a cell is looked for. modelx orders them as Python does."""
        made: dict[str, type] = {}

        def as_class(name: str) -> type:
            return made.get(name) or made.setdefault(name, type(name, tuple(map(as_class, self.bases(name))), {}))

        return [each.__name__ for each in as_class(folder).__mro__[:-1]]

    def relisted(self) -> "ModelText":
        """The model with each list of spaces made to match the folders. Every later line keeps its number."""
        files = dict(self.files)
        for folder in ("", *self.folders):
            path, listed = f"{folder}/{ROOT}".lstrip("/"), dumps(sorted(self.children(folder)))
            if old := _SPACES.search(files[path]):
                new = f"_spaces = {listed}".encode() + b"\n" * old[0].count(b"\n")
                files[path] = files[path].replace(old[0], new, 1)
        return replace(self, files=files)

    def _named_in(self, text: bytes) -> list[str]:
        """The folders of the spaces that a file may refer to. A parent that only leads to its child is left out."""
        found = []
        for dotted in _dotted_names(text):
            parts = dotted.decode().split(".")
            while len(parts) > 1 and f"{parts[0]}/{parts[1]}" in self.folders:
                parts[:2] = [f"{parts[0]}/{parts[1]}"]
            names = {parts[0], *(self.aliases.get(part, part) for part in parts)}
            found += [folder for name in names for folder in self._by_name.get(name, ())]
        return found

    @cached_property
    def _by_name(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for folder in self.folders:
            for name in (folder, folder.rpartition("/")[2]):
                found.setdefault(name, set()).add(folder)
        return found

    @cached_property
    def digest(self) -> str:
        """One hash of all the files."""
        return _sha256("".join(f"{name} {_sha256(text)}\n" for name, text in sorted(self.files.items())).encode())

    def parse(self, path: str) -> ast.Module:
        """The syntax tree of one file, or an error that says where it is broken."""
        try:
            return ast.parse(self.files[path])
        except SyntaxError as error:
            place = f"models/Fairmark/{path}, line {error.lineno}"
            raise FormulaError(f"{place}: {error.msg}.\n    {(error.text or '').strip()}") from None

    @cached_property
    def formulas(self) -> dict[str, str]:
        """The source of every formula and setting, by Space.name."""
        sources = {}
        for path in (path for path in self.files if path.endswith(f"/{ROOT}")):
            space, lines = self.space_name(path.removesuffix(f"/{ROOT}")), self.files[path].decode().split("\n")
            for node in self.parse(path).body:
                if isinstance(node, ast.FunctionDef | ast.Assign):
                    name = node.name if isinstance(node, ast.FunctionDef) else ast.unparse(node.targets[0])
                    source = "\n".join(lines[node.lineno - 1 : node.end_lineno])
                    if name != "_spaces" and not source.endswith(("= None", "= []")):
                        sources[f"{space}.{name}"] = source
        return sources

    def formula_digests(self) -> dict[str, str]:
        """A short hash of each formula, by which two runs name the formulas that differ."""
        return {name: _sha256(source.encode())[:12] for name, source in self.formulas.items()}
