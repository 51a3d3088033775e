"""The packaged model, and the hashes that show whether it is still as shipped. In a clone it can be edited in place."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from fairmark.engine.model_text import ROOT, ModelText
from fairmark.inputs import packaged_workspace

STAMP = Path(__file__).with_name("shipped.sha256")
"""The hash of the whole model, and then a line for each space with a short hash of each of its cells.

A cell that reads a switch in any space also stands there as name=switch,switch, since an edit in a clone leaves no
other trace of that.
"""
SWITCHES = ("variants", "has_units", "has_guarantees", "one_off_factor")
"""The cells through which a formula gives another value in a variant, such as a second life's."""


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


def switches_of(model: ModelText, folder: str) -> dict[str, list[str]]:
    """The switches that each cell of one space reads."""
    cells = cells_in(model.files.get(f"{folder}/{ROOT}", b""))
    names = {cell.name: {node.id for node in ast.walk(cell) if isinstance(node, ast.Name)} for cell in cells}
    return {cell: [switch for switch in SWITCHES if switch in read] for cell, read in names.items()}


def stamp_of(model: ModelText) -> str:
    """The text of the stamp for a model."""
    switches = {folder: switches_of(model, folder) for folder in sorted(model.folders)}
    switching = {name for cells in switches.values() for name, read in cells.items() if read}
    lines = [model.digest]
    for folder, cells in switches.items():
        named = (f"{name}={','.join(read)}" for name, read in cells.items() if name in switching)
        lines.append(" ".join([folder, *_hashed(model.files[f"{folder}/{ROOT}"]), *named]))
    return "\n".join([*lines, ""])


@cache
def _stamp() -> list[str]:
    return STAMP.read_text("utf-8").splitlines()


@cache
def _stamped() -> dict[str, set[str]]:
    return {f"{folder}/{ROOT}": set(words) for folder, *words in map(str.split, _stamp()[1:])}


def is_as_shipped() -> bool:
    """Whether nobody has edited the packaged model."""
    return packaged_model().digest == _stamp()[0]


def shipped_cells(path: str) -> list[ast.FunctionDef] | None:
    """The cells of a packaged file that are as shipped, or None if no such file was shipped."""
    if (hashes := _stamped().get(path)) is None:
        return None
    return [cell for key, cell in _hashed(packaged_model().files.get(path, b"")).items() if key in hashes]


def stamped_switches(folder: str) -> dict[str, list[str]]:
    """The switches that the cells of one space read as shipped, for the cells that read one in any space."""
    named = (word.split("=") for word in _stamped().get(f"{folder}/{ROOT}", ()) if "=" in word)
    return {name: read.split(",") if read else [] for name, read in named}
