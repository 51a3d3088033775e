"""A run as its folder records it: its tables, and its inputs where they can still be found."""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairmark.analysis.differences import as_used, sheet_of
from fairmark.analysis.trust import Choice, DataOnly, choose_workspace, has_formulas_of
from fairmark.engine.job import Job, PathLike, product_model, with_chosen_steps
from fairmark.engine.manifest import describe_job
from fairmark.errors import FairmarkError, InputError
from fairmark.inputs import (
    BEST_ESTIMATE,
    Assumptions,
    Points,
    Product,
    load_assumptions,
    read_points,
)
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import MANIFEST, read_manifest
from fairmark.outputs.ownership import file_hash, recorded_inputs
from fairmark.outputs.tables import read_csv
from fairmark.printable import quoted

# How a manifest shows a setting that JSON cannot hold, such as <DataFrame> or <date>.
IN_MEMORY = re.compile(r"<(\w+)>")

# What is read of a manifest. A list stands for any number of its one kind, and the key * for any keys.
_TEXT, _VALUE = str | None, str | int | float | None
SHAPE: dict[str, Any] = {
    "product": str,
    "points": int,
    "versions": dict,
    "warnings": [str],
    "bases": [str],
    "checks": dict,
    "parameters": {"*": {BEST_ESTIMATE: object}},
    "formulas": {"cells": dict},
    "inputs": {"points": {"path": _TEXT, "sha256": _TEXT}, "assumptions": dict, "tables": {"*": dict}},
    "request": {
        **dict.fromkeys(("workspace", "sample", "group_by"), _TEXT),
        **{"directory": str, "points": str, "assumptions": [str], "overrides": {"*": _VALUE}, "skip_invalid": object},
    },
}


OPTIONAL_SHAPE: dict[str, Any] = {
    "keys": [str],
    "parameter_rows": {"*": [{"where": str, "basis": str, "value": _VALUE}]},
}


def _with_optional(manifest: dict[str, Any]) -> dict[str, Any]:
    """The parts that a manifest holds only since assumptions may differ by point."""
    return {"keys": manifest["inputs"].get("keys", []), "parameter_rows": manifest.get("parameter_rows", {})}


def _missing(value: Any, shape: Any, place: str = "") -> str:
    """The first place in a manifest that does not have its shape."""
    if isinstance(shape, list) and isinstance(value, list):
        inner = (_missing(each, shape[0], place) for each in value)
    elif isinstance(shape, dict) and isinstance(value, dict):
        wanted = dict.fromkeys(value, shape["*"]) if "*" in shape else shape
        places = {key: f"{place}.{key}".lstrip(".") for key in wanted}
        inner = (_missing(value[key], wanted[key], at) if key in value else at for key, at in places.items())
    else:
        return "" if not isinstance(shape, list | dict) and isinstance(value, shape) else place
    return next(filter(None, inner), "")


@contextmanager
def _reading_in(folder: Path) -> Iterator[None]:
    """Change the current folder, but not where Python finds modules, which in a notebook or prompt would follow it."""
    search = sys.path[:]
    sys.path[:] = [str(Path(entry).absolute()) for entry in search]
    try:
        with chdir(folder):
            yield
    finally:
        sys.path[:] = search


@dataclass(frozen=True)
class Recorded:
    """A folder that `fairmark run` wrote, or a run in memory, and the workspace to use in place of its own."""

    folder: Path
    manifest: dict[str, Any]
    workspace: PathLike | None = None
    table_held: Callable[[str], pd.DataFrame] | None = None
    """What gives each table by name, if they are in memory."""
    job_held: Job | None = None
    """The job of a run that is only in memory, whose `folder` is then a mere name."""
    label: str = ""
    """A name that the user gave it."""

    @classmethod
    def read(cls, folder: Path, workspace: PathLike | None = None) -> Self:
        """Open a folder, and refuse one of another kind."""
        return cls.of(folder, read_manifest(folder), workspace)

    @classmethod
    def of(cls, folder: Path, manifest: dict[str, Any], workspace: PathLike | None = None) -> Self:
        """A folder whose manifest has been read."""
        if manifest.get("kind") != "run":
            raise InputError(f"{folder} holds a {manifest.get('kind')}, not one run. Name a folder from fairmark run.")
        if key := _missing(manifest, SHAPE) or _missing(_with_optional(manifest), OPTIONAL_SHAPE):
            raise InputError(f"{folder / MANIFEST} is damaged at {key}. Run the valuation again.")
        return cls(folder, manifest, workspace)

    @property
    def place(self) -> str | None:
        """The full path of its folder, if it has one."""
        return None if self.job_held else str(self.folder.resolve())

    @property
    def name(self) -> str:
        """What it goes by among other runs."""
        return self.label or (Path(self.place).name if self.place else str(self.folder))

    def digest(self, name: str) -> str:
        """The hash of one of its tables: of the file, or of the text of a table in memory."""
        if self.table_held is None:
            return file_hash(self.folder / f"{name}.csv")
        return hashlib.sha256(self.table_held(name).to_csv(index=False).encode()).hexdigest()

    def table(self, name: str, *figures: str) -> pd.DataFrame:
        """One of its tables, in which the columns named must be whole."""
        path = self.folder / f"{name}.csv"
        try:
            table = read_csv(path) if self.table_held is None else self.table_held(name)
            is_whole = len(table) and table[list(figures)].astype(float).notna().all(axis=None)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{path} cannot be read ({error}). Run the valuation again.") from None
        if not is_whole or (name == "points" and len(table) != self.manifest["points"]):
            raise InputError(f"{path} is cut short or has gaps. Run the valuation again.")
        return table

    def inputs(self) -> list[Path]:
        """The folder, and the files that its run read, where they are now."""
        paths = [Path(self.place)] if self.place else []
        for path in recorded_inputs(self.manifest):
            with suppress(InputError):
                paths.append(self._now(path))
        return paths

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
        now = next((place for place in moved if place.exists()), Path(path))
        if now.exists() and not (now.is_file() or now.is_dir()):
            raise InputError(f"{self.folder} read {path}, which is a device or a pipe, and cannot be read again.")
        return now

    @cached_property
    def _choice(self) -> Choice:
        if self.job_held and not self.workspace:  # the user has just run its formulas
            return Choice(self.job_held.product.workspace)
        return choose_workspace(self.manifest, self.workspace)

    def product(self) -> Product:
        """The product as it stands now, with formulas that the user trusts."""
        return self._choice.workspace.product(self.manifest["product"])

    def has_its_formulas(self) -> bool:
        """Whether the formulas at hand are the run's."""
        with suppress(FairmarkError):
            return has_formulas_of(self.product(), self.manifest)
        return False

    def workspace_note(self) -> str:
        """What to tell the user of a workspace whose formulas may not run. Empty for any other."""
        if not (root := self._choice.foreign):
            return ""
        used = f"{self.folder} used the workspace {root}"
        outcome = "The formulas at hand are the same" if self.has_its_formulas() else "Its formulas are not at hand"
        if not isinstance(self._choice.workspace, DataOnly):
            return f"{used}, which is not there. {outcome}. Give --workspace DIR if it has moved."
        return (
            f"{used}, which is not the current one, so nothing in it was run. {outcome}. "
            f"Formulas are code: give --workspace {quoted(root)} only if you trust it."
        )

    def _override(self, key: str, value: Any) -> Any:
        """A setting as it can be given again."""
        if not isinstance(value, str):
            return value
        if kind := IN_MEMORY.fullmatch(value):
            if self.job_held:
                return self.job_held.overrides[key]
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
        with _reading_in(start if (start := self._now(request["directory"])).is_dir() else Path.cwd()):
            return load_assumptions(product, layers, overrides, self.manifest["inputs"].get("keys", ()))

    def points(self, product: Product, assumptions: Assumptions) -> Points:
        """What the run's model-point file holds now."""
        request, path = self.manifest["request"], self.manifest["inputs"]["points"]["path"]
        if path is None and self.job_held:
            return self.job_held.points
        if path is None:
            raise InputError(f"The points were given as a DataFrame, which {self.folder} does not hold.")
        file = self._now(str(product.sample_points.parent / request["sample"]) if request["sample"] else path)
        keep = [request["group_by"]] if request["group_by"] else []
        return read_points(f"{file}{sheet_of(self.manifest)}", product, assumptions, keep)

    def job(self, product: Product, assumptions: Assumptions) -> tuple[Job, dict[str, Any]]:
        """The run's request on the files as they are now, and a manifest to set beside its own."""
        request, points = self.manifest["request"], self.points(product, assumptions)
        job = Job(product, product_model(product), assumptions, points, request["group_by"], request["skip_invalid"])
        job = with_chosen_steps(job)
        return job, new_manifest("run", **describe_job(job))
