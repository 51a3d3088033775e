"""Why a valuation moved between two runs, in steps that add up.

A folder holds hashes and parameters, and neither formulas, tables nor points. So the walk uses what the workspace and
the files still offer. It starts at A's recorded values and ends at B's, and whatever cannot be had from one side is
changed in the first or the last step, under its own name.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fairmark.analysis.recorded import Differences, Recorded, differences, value_key
from fairmark.engine.job import Job, PathLike, product_model
from fairmark.engine.run import READER_OPTIONS, run_job
from fairmark.engine.schedule import Compute
from fairmark.errors import FairmarkError, InputError
from fairmark.inputs import BEST_ESTIMATE, Assumptions, load_assumptions
from fairmark.kit import ROUNDING

MEASURES = ["bel", "mvm", "fair_value", "profit_npv"]
FORMULAS, POINTS = "formulas", "points"
T = TypeVar("T")


@dataclass(frozen=True)
class Values:
    """The total of one valuation, and its points on their own."""

    total: "pd.Series[float]"
    points: pd.DataFrame

    @classmethod
    def of(cls, summary: pd.DataFrame, points: pd.DataFrame) -> "Values":
        """Take them from a run's tables."""
        return cls(summary[MEASURES].astype(float).iloc[-1], points.set_index("point_id")[MEASURES].astype(float))

    def is_close(self, other: "Values") -> bool:
        """Whether two totals differ by rounding alone."""
        return bool(np.allclose(self.total, other.total, rtol=0, atol=ROUNDING * self.total.abs().max()))


@dataclass
class Comparison:
    """The differences between two runs, the table of steps, and what could not be told apart."""

    differences: Differences
    steps: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: list[str] = field(default_factory=list)


def _if_at_hand(find: Callable[[], T]) -> T | None:
    try:
        return find()
    except FairmarkError:
        return None


class Side:
    """One run, with those of its inputs that are still as it used them."""

    def __init__(self, record: Recorded, workspace: PathLike | None) -> None:
        self.record, self.manifest = record, record.manifest
        self.values = Values.of(record.table("summary", *MEASURES), record.table("points", *MEASURES))
        self.parts: dict[str, Any] = {}
        self.product = product = _if_at_hand(lambda: record.product(workspace))
        if product is None:
            return
        self.assumptions = _if_at_hand(lambda: record.assumptions(product)) or load_assumptions(product)
        with suppress(FairmarkError):
            model = product_model(product)
            if model.formula_digests() == self.manifest["formulas"]["cells"]:
                self.parts[FORMULAS] = model
        with suppress(FairmarkError):
            points = record.points(product, self.assumptions)
            options = (name for name in READER_OPTIONS if name in self.assumptions)
            as_read = all(self.assumptions.as_used()[name] == self.manifest["parameters"][name] for name in options)
            if as_read and points.digest == self.manifest["inputs"]["points"]["sha256"]:
                self.parts[POINTS] = points

    def parameter(self, name: str, base: Assumptions, holders: list[Assumptions]) -> dict[str, Any] | None:
        """A parameter's value on each basis: from the manifest, or for a table from wherever its hash is found."""
        keys = {basis: value_key(self.manifest, name, basis) for basis in base.bases}
        if not base.parameters[name].is_table:
            return keys
        tables = [held.value(name, basis) for held in holders if name in held for basis in held.bases]
        known = {table.digest: table for table in tables if table is not None} | {None: None}
        used = self.manifest["parameters"][name]
        for basis, key in keys.items():
            if key not in known and isinstance(flat_rate := used.get(basis, used[BEST_ESTIMATE]), float):
                known[key] = flat_rate
        return {basis: known[key] for basis, key in keys.items()} if set(keys.values()) <= set(known) else None


def _job(host: Side, parts: dict[str, Any]) -> Job:
    assert host.product is not None
    assumptions = host.assumptions
    for name in (name for name in parts if name not in (FORMULAS, POINTS)):
        for basis, value in parts[name].items():
            if assumptions.value(name, basis) != value:
                assumptions = assumptions.replace(name, value, basis)
    skip = host.manifest["request"]["skip_invalid"] or bool(parts[POINTS].problem_count)
    return Job(host.product, parts[FORMULAS], assumptions, parts[POINTS], skip_invalid=skip)


def _steps(names: list[str], old: Values, new: Values) -> Iterator[tuple[str, "pd.Series[float]"]]:
    """The move from one valuation to the next. Where the points differ, it is split by what became of each."""
    if POINTS not in names:
        yield " and ".join(names), new.total - old.total
        return
    kept = old.points.index.intersection(new.points.index)
    removed, added = old.points.drop(kept), new.points.drop(kept)
    moves = new.points.loc[kept] - old.points.loc[kept]
    changed = int((moves.abs().max(axis=1) > ROUNDING * old.points.loc[kept].abs().max(axis=1)).sum())
    others = "".join(f" and {name}" for name in names if name != POINTS)
    yield f"points removed ({len(removed):,})", 0 - removed.sum()
    yield f"points changed ({changed:,}){others}", moves.sum()
    yield f"points added ({len(added):,})", added.sum()
    rest = (new.total - new.points.sum()) - (old.total - old.points.sum())
    if rest.abs().max() > ROUNDING * new.total.abs().max():
        yield "diversification", rest


def _walk(
    a: Side, b: Side, changed: list[str], compute: Compute, warnings: list[str]
) -> list[tuple[list[str], Values]]:
    """Each valuation after A's, with the names of what changed on the way to it."""
    host = next((side for side in (b, a) if FORMULAS in side.parts), None)
    if host is None:
        warnings.append("Neither run's formulas are still at hand, so this compares only what the folders hold.")
        return [(changed, b.values)]
    holders = [side.assumptions for side in (b, a) if side.product is not None]
    names = [FORMULAS, *(name for name in host.assumptions.parameters if name not in READER_OPTIONS), POINTS]
    old, new = dict(a.parts), dict(b.parts)
    for side, parts in ((a, old), (b, new)):
        found = {
            name: side.parameter(name, host.assumptions, holders)
            for name in names
            if name in side.manifest["parameters"]
        }
        parts |= {name: values for name, values in found.items() if values is not None}
    if lost := [
        name for name in names if name not in old | new and (name == POINTS or name in b.manifest["parameters"])
    ]:
        warnings.append(
            f"No longer at hand for either run: {', '.join(lost)}. This compares only what the folders hold."
        )
        return [(changed, b.values)]
    first, last = ([name for name in changed if name not in parts] for parts in (old, new))
    for side, missing in ((a, first), (b, last)):
        if missing and missing != [FORMULAS]:
            warnings.append(
                f"No longer at hand as {side.record.folder} used them: {', '.join(missing)}. "
                "Their effect is found from the values that the folder holds, in one step."
            )
    parts, waiting, walked = new | old, [], []
    for group in [first, *([name] for name in changed if name not in first + last)]:
        parts |= {name: new[name] for name in group if name in new}
        waiting += group
        with suppress(InputError):  # half way, settings may not fit together: the step then joins the next
            results = run_job(_job(host, parts), compute)
            walked.append((waiting, Values.of(results.summary, results.points)))
            waiting = []
    return [*walked, (list(dict.fromkeys(waiting + last)), b.values)]


def compare(
    folder_a: Path, folder_b: Path, workspace: PathLike | None = None, compute: Compute | None = None
) -> Comparison:
    """Step from run A to run B through formulas, each changed assumption, and the points."""
    records = Recorded.read(folder_a), Recorded.read(folder_b)
    if len(products := {record.manifest["product"] for record in records}) > 1:
        raise InputError(f"The runs are of different products, {' and '.join(sorted(products))}. Compare runs of one.")
    a, b = (Side(record, workspace) for record in records)
    found = Comparison(differences(a.manifest, b.manifest))
    shared = [
        name
        for name in found.differences.parameters
        if name in a.manifest["parameters"] and name in b.manifest["parameters"]
    ]
    points_differ = (
        found.differences.points
        or READER_OPTIONS & set(shared)
        or not a.values.points.index.equals(b.values.points.index)
    )
    changed = [*[FORMULAS] * bool(found.differences.formulas), *(name for name in shared if name not in READER_OPTIONS)]
    changed += [POINTS] * bool(points_differ)
    walked = _walk(a, b, changed, compute or Compute(), found.warnings) if changed else [([], b.values)]
    rows, at = [("run A", a.values.total)], a.values
    for names, values in walked:
        if not names and at.is_close(values):
            continue
        if not names:
            found.warnings.append(
                "Part of the move is unexplained: the same inputs and formulas now give other values."
            )
        rows += _steps(names or ["unexplained"], at, values)
        at = values
    rows.append(("run B", b.values.total))
    found.steps = pd.DataFrame([values for _, values in rows]).reset_index(drop=True)
    found.steps.insert(0, "step", [name for name, _ in rows])
    for side in (a, b):
        found.warnings += [f"{side.record.folder}: {warning}" for warning in side.manifest["warnings"]]
    return found
