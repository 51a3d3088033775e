"""A model's cash flows as the product cash_flows takes them, and the folder that holds them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd

from fairmark.errors import InputError, nearest
from fairmark.importing.catalogue import Source
from fairmark.importing.omissions import omissions
from fairmark.importing.projection import open_model, project_all
from fairmark.inputs.assumptions.carried import warnings_table
from fairmark.inputs.cash_flows.steps import STEP_NAMES
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import result_folder
from fairmark.outputs.tables import write_csv

PRODUCT, FLOWS, ASSUMPTIONS = "cash_flows", "cash_flows.csv", "assumptions"
TIMING = "middle"
TIMING_NOTE = (
    f"{TIMING}. lifelib takes premiums and most expenses at the start of a step and most claims at its end, and net_cf "
    "adds them, so each is valued up to half a step from its true date"
)
_OWN_COLUMNS = ("point_id", "t", "outgo", "stress")


@dataclass(frozen=True)
class Request:
    """Which points of a model to run, and what to write beside their flows."""

    points: Sequence[str] = ()
    limit: int | None = None
    keep: Sequence[str] = ()
    steps_per_year: int | None = None
    workers: int = 1

    def __post_init__(self) -> None:
        for name, value in (("workers", self.workers), ("limit", self.limit)):
            if value is not None and value < 1:
                raise InputError(f"--{name} must be at least 1, and {value} was given.")
        if self.steps_per_year not in (None, *STEP_NAMES):
            raise InputError(f"--steps-per-year must be 1, 4 or 12, and {self.steps_per_year} was given.")


@dataclass(frozen=True, eq=False)
class Imported:
    """The flows, with outgo positive and each point's first row as step 1."""

    source: Source
    flows: pd.DataFrame
    steps_per_year: int
    notes: dict[str, str]
    warnings: list[str]

    def write(self, out: Path) -> None:
        """Write the flows, and the assumptions that go with them."""
        settings = {"steps_per_year": str(self.steps_per_year), "payment_timing": TIMING}
        if carried := [name for name in self.flows.columns if name not in _OWN_COLUMNS]:
            settings["carried_columns"] = "|".join(carried)
        manifest = new_manifest(
            "import",
            versions={name: metadata.version(name) for name in ("lifelib", "modelx")},
            model=self.source.name,
            inputs={"model": str(self.source.path)},
            points=int(self.flows["point_id"].nunique()),
            rows=len(self.flows),
            steps_per_year=self.steps_per_year,
            payment_timing=TIMING,
            notes=self.notes,
            warnings=self.warnings,
        )
        with result_folder(out, manifest) as staged:
            write_csv(self.flows, staged / FLOWS)
            (folder := staged / ASSUMPTIONS).mkdir()
            parameters = pd.DataFrame({"name": list(settings), "best_estimate": list(settings.values())})
            write_csv(parameters, folder / "parameters.csv")
            write_csv(warnings_table("fairmark import", self.warnings), folder / "warnings.csv")


def _ids(source: Source, table: pd.DataFrame) -> list[str]:
    ids = [str(label) for label in (table["point_id"] if "point_id" in table.columns else table.index)]
    if (repeated := pd.Index(ids).duplicated()).any():
        raise InputError(f"{source.name} has the point {ids[repeated.argmax()]} twice. Give each point its own id.")
    return ids


def _chosen(source: Source, ids: list[str], request: Request) -> list[int]:
    """The positions of the points asked for, in the model's order. A range such as 3-7 goes by that order."""
    places, chosen = {name: place for place, name in enumerate(ids)}, set[int]()
    asked = (part.strip() for text in request.points for part in ([text] if text in places else text.split(",")))
    for part in asked:
        ends = [part] if part in places else re.split(r"\s*(?:-|\.\.)\s*", part, maxsplit=1)
        if any(end not in places for end in ends) or places[ends[0]] > places[ends[-1]]:
            raise InputError(f"--points: {source.name} has no point {part}. {nearest(part, ids)}")
        chosen.update(range(places[ends[0]], places[ends[-1]] + 1))
    return sorted(chosen or range(len(ids)))[: request.limit]


def _check_kept(source: Source, table: pd.DataFrame, keep: Sequence[str]) -> None:
    choices = [str(name) for name in table.columns if name not in _OWN_COLUMNS]
    for name in (name for name in keep if name not in choices):
        raise InputError(f"--keep: the model points of {source.name} have no column {name}. {nearest(name, choices)}")


def _steps_per_year(source: Source, request: Request) -> int:
    """Monthly, unless the user says otherwise or the name ends in _A, which is lifelib's mark of an annual model."""
    if source.is_lifelib and request.steps_per_year not in (None, 12):
        raise InputError(f"{source.name} is monthly. Leave out --steps-per-year.")
    return request.steps_per_year or (1 if source.path.stem.endswith("_A") else 12)


def import_model(source: Source, request: Request, progress: Callable[[int, int], None] | None = None) -> Imported:
    """Run a model's points. Every row of each result_cf() counts, wherever its t starts."""
    steps_per_year, projected = _steps_per_year(source, request), []
    with open_model(source) as model:
        table = model.points()
        ids, keys = _ids(source, table), model.keys(table)
        _check_kept(source, table, request.keep)
        rows = _chosen(source, ids, request)
        names = [ids[row] for row in rows]
        for point in project_all(model, [keys[row] for row in rows], names, request.workers):
            projected.append(point)
            if progress:
                progress(len(projected), len(rows))
        warnings = omissions(source.path.stem, model.net_cf_doc, projected[0].columns)
    outgo = [0.0 - point.net_cf if len(point.net_cf) else np.zeros(1) for point in projected]
    counts = [len(amounts) for amounts in outgo]
    columns = {"point_id": np.repeat(np.array(names, dtype=object), counts)}
    columns |= {name: np.repeat(table[name].to_numpy()[rows], counts) for name in request.keep}
    columns |= {"t": np.concatenate([np.arange(1, count + 1) for count in counts]), "outgo": np.concatenate(outgo)}
    if empty := [name for name, point in zip(names, projected, strict=True) if not len(point.net_cf)]:
        warnings.append(f"result_cf() has no rows for {len(empty):,} of the points, such as {empty[0]}. Each is nil.")
    notes = {
        "Points": f"{len(rows):,} of {len(ids):,}",
        "Steps": f"{STEP_NAMES[steps_per_year]}, up to {max(counts):,}",
        "payment_timing": TIMING_NOTE,
    }
    if starts := sorted({point.first_t for point in projected} - {0}):
        late = sum(point.first_t != 0 for point in projected)
        notes["In force"] = f"{late:,} of the points, from as late as t = {starts[-1]}. Each one's first row is step 1"
    return Imported(source, pd.DataFrame(columns), steps_per_year, notes, warnings)
