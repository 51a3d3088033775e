"""A run as its folder records it: its tables, and its inputs where they can still be found."""

import re
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairmark.analysis.differences import as_used, sheet_of
from fairmark.engine.job import Job, PathLike, product_model
from fairmark.engine.manifest import describe_job
from fairmark.errors import InputError
from fairmark.inputs import (
    BEST_ESTIMATE,
    Assumptions,
    Points,
    Product,
    find_workspace,
    load_assumptions,
    packaged_workspace,
    read_points,
)
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import read_manifest
from fairmark.outputs.tables import read_csv

# How a manifest shows a setting that JSON cannot hold, such as <DataFrame> or <date>.
IN_MEMORY = re.compile(r"<(\w+)>")


@dataclass(frozen=True)
class Recorded:
    """A folder that `fairmark run` wrote, and the workspace to use in place of its own."""

    folder: Path
    manifest: dict[str, Any]
    workspace: PathLike | None = None

    @classmethod
    def read(cls, folder: Path, workspace: PathLike | None = None) -> Self:
        """Open a folder, and refuse one of another kind."""
        manifest = read_manifest(folder)
        if manifest.get("kind") != "run":
            raise InputError(f"{folder} holds a {manifest.get('kind')}, not one run. Name a folder from fairmark run.")
        return cls(folder, manifest, workspace)

    def table(self, name: str, *figures: str) -> pd.DataFrame:
        """One of its tables, in which the columns named must be whole."""
        path = self.folder / f"{name}.csv"
        try:
            table = read_csv(path)
            is_whole = len(table) and table[list(figures)].astype(float).notna().all(axis=None)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{path} cannot be read ({error}). Run the valuation again.") from None
        if not is_whole or (name == "points" and len(table) != self.manifest["points"]):
            raise InputError(f"{path} is cut short or has gaps. Run the valuation again.")
        return table

    def setting(self, name: str) -> Any:
        """A parameter's best estimate as the run used it."""
        return self.manifest["parameters"].get(name, {}).get(BEST_ESTIMATE)

    def _now(self, path: str) -> Path:
        """Where a recorded path is now: in its place, or moved with the workspace or with the current folder."""
        request = self.manifest["request"]
        moves = ((request["workspace"], self.workspace), (request["directory"], Path.cwd()))
        moved = [
            Path(new).resolve() / Path(path).relative_to(old)
            for old, new in moves
            if old and new and not Path(old).exists() and Path(path).is_relative_to(old)
        ]
        return next((place for place in moved if place.exists()), Path(path))

    def product(self) -> Product:
        """The product as it stands now."""
        name, root = self.manifest["product"], self.manifest["request"]["workspace"]
        if self.workspace or not root:
            return (find_workspace(self.workspace) if self.workspace else packaged_workspace()).product(name)
        try:
            workspace = find_workspace(self._now(root))
        except InputError:
            raise InputError(f"{self.folder} used the workspace {root}, which is gone. Give --workspace DIR.") from None
        return workspace.product(name)

    def _override(self, key: str, value: Any) -> Any:
        """A setting as it can be given again."""
        if not isinstance(value, str):
            return value
        if kind := IN_MEMORY.fullmatch(value):
            basis, _, name = key.rpartition(".")
            if name in self.manifest["inputs"]["tables"]:
                raise InputError(f"{key} was given as a {kind[1]}, which {self.folder} does not hold.")
            return as_used(self.manifest, name, basis)
        return str(self._now(value)) if Path(value).is_absolute() else value

    def assumptions(self, product: Product) -> Assumptions:
        """What the run's folders and settings give now."""
        request = self.manifest["request"]
        layers = [self._now(layer) if Path(layer).is_absolute() else layer for layer in request["assumptions"]]
        overrides = {key: self._override(key, value) for key, value in request["overrides"].items()}
        # A setting may name a file relative to where the run was started.
        with chdir(start if (start := self._now(request["directory"])).is_dir() else Path.cwd()):
            return load_assumptions(product, layers, overrides)

    def points(self, product: Product, assumptions: Assumptions) -> Points:
        """What the run's model-point file holds now."""
        request, path = self.manifest["request"], self.manifest["inputs"]["points"]["path"]
        if path is None:
            raise InputError(f"The points were given as a DataFrame, which {self.folder} does not hold.")
        file = product.sample_points.with_name(request["sample"]) if request["sample"] else self._now(path)
        keep = [request["group_by"]] if request["group_by"] else []
        return read_points(f"{file}{sheet_of(self.manifest)}", product, assumptions, keep)

    def job(self, product: Product, assumptions: Assumptions) -> tuple[Job, dict[str, Any]]:
        """The run's request on the files as they are now, and a manifest to set beside its own."""
        request, points = self.manifest["request"], self.points(product, assumptions)
        job = Job(product, product_model(product), assumptions, points, request["group_by"], request["skip_invalid"])
        return job, new_manifest("run", **describe_job(job))
