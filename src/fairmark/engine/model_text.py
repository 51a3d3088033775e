"""A model as the text of its files: what is hashed, cut down to one product, and sent to workers."""

import ast
import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fairmark.errors import FormulaError, InputError, nearest

ROOT = "__init__.py"
_SPACES = re.compile(rb"^_spaces = \[.*?\]", re.MULTILINE | re.DOTALL)
_NAMED_SPACE = re.compile(rb"""(?:["']\.?|_model\.)([A-Za-z]\w*)(?=["'.\[\s),])""")


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class ModelText:
    """The files of a saved model, by their path within its folder."""

    files: dict[str, bytes]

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
        return cls(
            {name: text.replace(b"\r\n", b"\n") if name.endswith(".py") else text for name, text in files.items()}
        )

    def write(self, folder: Path) -> None:
        """Write the files into a folder."""
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    @property
    def spaces(self) -> list[str]:
        """The top-level spaces."""
        return [name.split("/")[0] for name in self.files if name.count("/") == 1 and name.endswith(f"/{ROOT}")]

    def only(self, spaces: Iterable[str]) -> "ModelText":
        """The model with just these spaces and all that they name. Reading fewer cells makes a run start sooner."""
        known, kept, waiting = set(self.spaces), set(), list(spaces)
        for name in waiting:
            if name not in known:
                raise InputError(f"The model has no space {name}. {nearest(name, self.spaces)}")
        if any("_data/" in name for name in self.files):
            return self  # pickled values may refer to any space
        waiting += self._named_in(_SPACES.sub(b"", self.files[ROOT]))
        while waiting:
            name = waiting.pop()
            if name in known and name not in kept:
                kept.add(name)
                for path, text in self.files.items():
                    waiting += self._named_in(text) if path.startswith(f"{name}/") else []
        files = {path: text for path, text in self.files.items() if "/" not in path or path.split("/")[0] in kept}
        listed = ", ".join(f'"{name}"' for name in sorted(kept))
        return ModelText(files | {ROOT: _SPACES.sub(f"_spaces = [{listed}]".encode(), files[ROOT])})

    @staticmethod
    def _named_in(text: bytes) -> list[str]:
        return [name.decode() for name in _NAMED_SPACE.findall(text)]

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
            space, lines = path.removesuffix(f"/{ROOT}").replace("/", "."), self.files[path].decode().split("\n")
            for node in self.parse(path).body:
                if isinstance(node, ast.FunctionDef | ast.Assign):
                    name = node.name if isinstance(node, ast.FunctionDef) else ast.unparse(node.targets[0])
                    source = "\n".join(lines[node.lineno - 1 : node.end_lineno])
                    if not source.endswith(("= None", "= []")):
                        sources[f"{space}.{name}"] = source
        return sources

    def formula_digests(self) -> dict[str, str]:
        """A short hash of each formula, by which two runs name the formulas that differ."""
        return {name: _sha256(source.encode())[:12] for name, source in self.formulas.items()}
