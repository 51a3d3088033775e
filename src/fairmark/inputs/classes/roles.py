"""roles.toml: how far each parameter may differ between points, and which of them a user should decide."""

import tomllib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.workspace import Product, packaged_workspace

FILE = "roles.toml"


@dataclass(frozen=True)
class Roles:
    """Each list is the union of those in the product's folders. docs/classes.md describes them."""

    whole_run: frozenset[str] = frozenset()
    """Settings that cannot differ between points."""
    by_point: frozenset[str] = frozenset()
    """Numbers, and tables read by `kit.step_function`, that may differ within a block. Any other makes classes."""
    book_amounts: frozenset[str] = frozenset()
    """Amounts for the whole book, which are in the reporting currency already."""
    contract_bases: frozenset[str] = frozenset()
    """Bases that are terms of the contract, which a shock to every basis spares."""
    decide: frozenset[str] = frozenset()
    """Parameters that a user should look at, though the shipped value is a usual one."""
    illustrative: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Parameters whose shipped value is only an example.

    `where` lists the conditions under which a point uses it, and `unless` names a parameter that takes its place. For
    patterns, `rows` is the column that names a point's.
    """
    held: dict[str, str] = field(default_factory=dict)
    """Facts of the past that follow another parameter while they are blank, but not its shocks."""


def _read(path: Path, label: str) -> dict[str, Any]:
    try:
        found = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(Problem(f"this is not valid TOML in UTF-8: {error}.", label)) from None
    kinds = {each.name: dict if isinstance(getattr(Roles(), each.name), dict) else list for each in fields(Roles)}
    for key, value in found.items():
        if key not in kinds:
            raise InputError(Problem(f"{key} is not a role. {nearest(key, kinds)}", label))
        if not isinstance(value, kinds[key]):
            raise InputError(Problem(f"{key} must be a {'table' if kinds[key] is dict else 'list'}.", label))
    return found


def read_roles(product: Product) -> Roles:
    """A product's roles. A workspace that has none takes the packaged ones, less those that rest on its formulas."""
    workspace = product.workspace
    has_own = (workspace.assumptions_dir / FILE).is_file()
    folders = list(product.folders)
    if not has_own:
        workspace = packaged_workspace()
        is_packaged = product.name in workspace.products()
        folders = list(workspace.product(product.name).folders) if is_packaged else []
    merged: dict[str, Any] = {}
    for path in (folder / FILE for folder in (workspace.assumptions_dir, *folders) if (folder / FILE).is_file()):
        for key, value in _read(path, workspace.label(path)).items():
            if has_own or key != "by_point":
                merged[key] = merged.get(key, getattr(Roles(), key)) | (value if isinstance(value, dict) else {*value})
    return Roles(**merged)
