"""A run as its folder records it: its tables, its inputs where they can still be found, and how two records differ."""

from collections.abc import Iterator, Mapping
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairmark.engine.job import PathLike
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
from fairmark.outputs.folder import read_manifest
from fairmark.outputs.tables import read_csv

IN_MEMORY = "<DataFrame>"


@dataclass(frozen=True)
class Recorded:
    """A folder that `fairmark run` wrote."""

    folder: Path
    manifest: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Open a folder, and refuse one of another kind."""
        manifest = read_manifest(folder)
        if manifest.get("kind") != "run":
            raise InputError(f"{folder} holds a {manifest.get('kind')}, not one run. Name a folder from fairmark run.")
        return cls(folder, manifest)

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

    def product(self, workspace: PathLike | None = None) -> Product:
        """The product as it stands now, in the run's own workspace unless another is given."""
        root = workspace or self.manifest["request"]["workspace"]
        return (find_workspace(root) if root else packaged_workspace()).product(self.manifest["product"])

    def assumptions(self, product: Product) -> Assumptions:
        """What the run's folders and settings give now."""
        request = self.manifest["request"]
        for name in (name for name, value in request["overrides"].items() if value == IN_MEMORY):
            raise InputError(f"{name} was given as a DataFrame, which {self.folder} does not hold.")
        # A setting may name a file relative to where the run was started.
        with chdir(request["directory"] if Path(request["directory"]).is_dir() else Path.cwd()):
            return load_assumptions(product, request["assumptions"], request["overrides"])

    def points(self, product: Product, assumptions: Assumptions) -> Points:
        """What the run's model-point file holds now."""
        request, path = self.manifest["request"], self.manifest["inputs"]["points"]["path"]
        if path is None:
            raise InputError(f"The points were given as a DataFrame, which {self.folder} does not hold.")
        sheet = request["points"].rpartition(Path(path).name)[2]
        source = (
            product.sample_points.with_name(request["sample"])
            if request["sample"]
            else path + sheet * sheet.startswith("#")
        )
        return read_points(source, product, assumptions, keep=[request["group_by"]] if request["group_by"] else [])


def value_key(record: Mapping[str, Any], name: str, basis: str) -> Any:
    """What identifies a parameter's value in a manifest: the value, or for a table the hash of its content."""
    tables, values = record["inputs"]["tables"], record["parameters"][name]
    if name in tables:
        return tables[name].get(basis if basis in record["bases"] else BEST_ESTIMATE)
    return values.get(basis, values[BEST_ESTIMATE])


def _shown(values: Mapping[str, Any]) -> str:
    texts = {basis: "blank" if value is None else str(value) for basis, value in values.items()}
    return "; ".join(text if basis == BEST_ESTIMATE else f"{basis} {text}" for basis, text in texts.items())


@dataclass
class Differences:
    """What is not the same in two manifests. Formulas and parameters map their names to a description."""

    formulas: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    points: str = ""
    others: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[str]:
        yield from (f"Formula {name}: {change}" for name, change in self.formulas.items())
        yield from (f"Assumption {name}: {change}" for name, change in self.parameters.items())
        yield from [f"Points: {self.points}"] if self.points else []
        yield from self.others


def _parameter_change(old: Mapping[str, Any], new: Mapping[str, Any], name: str) -> str:
    if name not in old["parameters"] or name not in new["parameters"]:
        return "added" if name in new["parameters"] else "removed"
    if all(value_key(old, name, basis) == value_key(new, name, basis) for basis in (*old["bases"], *new["bases"])):
        return ""
    before, after = _shown(old["parameters"][name]), _shown(new["parameters"][name])
    return f"the content of {after} changed" if before == after else f"from {before} to {after}"


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Differences:
    """Compare two manifests of one product."""
    found = Differences()
    before, after = old["formulas"]["cells"], new["formulas"]["cells"]
    for name in (name for name in before | after if before.get(name) != after.get(name)):
        found.formulas[name] = "added" if name not in before else "removed" if name not in after else "changed"
    for name in old["parameters"] | new["parameters"]:
        if change := _parameter_change(old, new, name):
            found.parameters[name] = change
    if old["inputs"]["points"]["sha256"] != new["inputs"]["points"]["sha256"]:
        files = old["request"]["points"], new["request"]["points"]
        is_one_file = old["inputs"]["points"]["path"] == new["inputs"]["points"]["path"]
        found.points = f"the content of {files[0]} changed" if is_one_file else f"from {files[0]} to {files[1]}"
    old_files, new_files = old["inputs"]["assumptions"], new["inputs"]["assumptions"]
    found.others += [
        f"File {path}: changed" for path, digest in old_files.items() if new_files.get(path, digest) != digest
    ]
    found.others += [
        f"Version of {name}: from {version} to {new['versions'][name]}"
        for name, version in old["versions"].items()
        if new["versions"].get(name, version) != version
    ]
    return found
