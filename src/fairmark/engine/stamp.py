"""The packaged model, and the hashes that show whether it is still as shipped. In a clone it can be edited in place."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from fairmark.engine.model_text import ROOT, ModelText
from fairmark.inputs import packaged_workspace

STAMP = Path(__file__).with_name("shipped.sha256")
"""The hash of the whole model, and then a line for each space with a short hash of each of its cells."""


@cache
def packaged_model() -> ModelText:
    """The model that came with this installation."""
    return ModelText.read(packaged_workspace().model_dir)


def cells_in(source: bytes) -> list[ast.FunctionDef]:
    """The cells that a space's file defines."""
    return [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef) and node.name != "_formula"]


def _hashed(source: bytes) -> dict[str, ast.FunctionDef]:
    lines = source.split(b"\n")
    texts = {cell: b"\n".join(lines[cell.lineno - 1 : cell.end_lineno]) for cell in cells_in(source)}
    return {hashlib.sha256(text).hexdigest()[:8]: cell for cell, text in texts.items()}


def stamp_of(model: ModelText) -> str:
    """The text of the stamp for a model."""
    spaces = (" ".join([folder, *_hashed(model.files[f"{folder}/{ROOT}"])]) for folder in sorted(model.folders))
    return "\n".join([model.digest, *spaces, ""])


@cache
def _stamped() -> tuple[str, dict[str, set[str]]]:
    digest, *spaces = STAMP.read_text("utf-8").splitlines()
    return digest, {f"{folder}/{ROOT}": set(hashes) for folder, *hashes in map(str.split, spaces)}


def is_as_shipped() -> bool:
    """Whether nobody has edited the packaged model."""
    return packaged_model().digest == _stamped()[0]


def shipped_cells(path: str) -> list[ast.FunctionDef] | None:
    """The cells of a packaged file that are as shipped, or None if no such file was shipped."""
    if (hashes := _stamped()[1].get(path)) is None:
        return None
    return [cell for key, cell in _hashed(packaged_model().files.get(path, b"")).items() if key in hashes]
