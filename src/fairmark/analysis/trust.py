"""Whose formulas may run for a result folder, which may have come from anyone.

Only those of the current workspace, the packaged one, or one that the user names. Any other workspace that a manifest
names is read for its assumptions and points alone.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fairmark.analysis.differences import formula_changes
from fairmark.engine.job import PathLike, product_model
from fairmark.errors import FairmarkError
from fairmark.inputs import Product, find_workspace, packaged_workspace
from fairmark.inputs.workspace import Workspace


@dataclass(frozen=True)
class DataOnly(Workspace):
    """A workspace whose own formulas are never opened. Those in `formulas` stand in for them."""

    formulas: Path = Path()

    @property
    def model_dir(self) -> Path:
        return self.formulas


class Choice(NamedTuple):
    """The workspace to value with, and the path of the run's own if its formulas may not run."""

    workspace: Workspace
    foreign: str = ""


def has_formulas_of(product: Product, manifest: Mapping[str, Any]) -> bool:
    """Whether a product's formulas are those that a run used."""
    with suppress(FairmarkError):
        return not formula_changes(manifest, {"formulas": {"cells": product_model(product).formula_digests()}})
    return False


def choose_workspace(manifest: Mapping[str, Any], named: PathLike | None) -> Choice:
    """The run's own workspace if its formulas may run. Otherwise one at hand, by choice with the same formulas."""
    root = manifest["request"]["workspace"]
    if named or not root:
        return Choice(find_workspace(named) if named else packaged_workspace())
    at_hand = [find_workspace(), packaged_workspace()]
    if own := next((each for each in at_hand if each.root == Path(root)), None):
        return Choice(own)
    options = at_hand
    with suppress(FairmarkError, OSError, ValueError):
        options = [DataOnly(find_workspace(root).root, formulas=each.model_dir) for each in at_hand]
    for workspace in options:
        with suppress(FairmarkError):
            if has_formulas_of(workspace.product(manifest["product"]), manifest):
                return Choice(workspace, root)
    return Choice(options[0], root)
