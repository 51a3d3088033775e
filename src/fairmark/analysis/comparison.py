"""Why a valuation moved between two runs, in steps that add up."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairmark.analysis.analysis_of_change import FORMULAS, POINTS, Side, Stage, Values, analyse_change
from fairmark.analysis.differences import Differences, differences
from fairmark.analysis.recorded import Recorded
from fairmark.engine.job import Job, PathLike
from fairmark.engine.run import READER_OPTIONS
from fairmark.engine.schedule import Compute
from fairmark.errors import InputError
from fairmark.kit import ROUNDING

UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Comparison:
    """The differences between two runs, the table of steps, and what could not be told apart."""

    differences: Differences
    steps: pd.DataFrame
    warnings: list[str]


class _Held(Side):
    """A run in memory, which still holds all that it used."""

    def __init__(self, record: Recorded, job: Job) -> None:
        self.folder, self.manifest = record.folder, record.manifest
        self.values = Values.of(record.table("summary"), record.table("points"))
        self.product, self.assumptions = job.product, job.assumptions
        self.files = {FORMULAS: job.model, POINTS: job.points}


def _changed(found: Differences) -> list[str]:
    """The parts that differ, in the order of the steps. A parameter that one run lacks comes with the formulas."""
    moved = (name for name, change in found.parameters.items() if change not in ("added", "removed"))
    parameters = [name for name in moved if name not in READER_OPTIONS]
    return [*([FORMULAS] if found.formulas else []), *parameters, *([POINTS] if found.points else [])]


def _steps(changed: list[str], old: Values, new: Values) -> Iterator[tuple[str, "pd.Series[float]"]]:
    """The move from one valuation to the next. Where the points differ, it is split by what became of each."""
    if POINTS not in changed and old.has_points_of(new):
        yield " and ".join(changed), new.total - old.total
        return
    kept = old.points.index.intersection(new.points.index)
    removed, added = old.points.drop(kept), new.points.drop(kept)
    moves = new.points.loc[kept] - old.points.loc[kept]
    count = int((moves.abs().max(axis=1) > ROUNDING * old.points.loc[kept].abs().max(axis=1)).sum())
    names = [f"points changed ({count:,})"] if POINTS in changed else []
    yield f"points removed ({len(removed):,})", 0 - removed.sum()
    yield " and ".join(names + [name for name in changed if name != POINTS]), moves.sum()
    yield f"points added ({len(added):,})", added.sum()
    rest = (new.total - new.points.sum()) - (old.total - old.points.sum())
    if rest.abs().max() > ROUNDING * new.total.abs().max():
        yield "diversification", rest


def _table(start: Values, stages: list[Stage]) -> pd.DataFrame:
    """The two runs' totals, with the steps between them. A move with no change behind it is unexplained."""
    rows, at = [("run A", start.total)], start
    for changed, values in stages:
        if changed or not at.is_close(values):
            rows += _steps(changed or [UNEXPLAINED], at, values)
            at = values
    rows.append(("run B", stages[-1].values.total))
    return pd.DataFrame([{"step": name, **amounts.to_dict()} for name, amounts in rows])


def compare(
    folder_a: Path, folder_b: Path, workspace: PathLike | None = None, compute: Compute | None = None
) -> Comparison:
    """Compare two result folders."""
    return compare_records((Recorded.read(folder_a, workspace), Recorded.read(folder_b, workspace)), compute)


def compare_records(records: tuple[Recorded, Recorded], compute: Compute | None = None) -> Comparison:
    """Step from run A to run B through formulas, each changed assumption, and the points."""
    if len(products := {record.manifest["product"] for record in records}) > 1:
        raise InputError(f"The runs are of different products, {' and '.join(sorted(products))}. Compare runs of one.")
    a, b = (_Held(record, record.job_held) if record.job_held else Side(record) for record in records)
    found = differences(a.manifest, b.manifest)
    changed = _changed(found)
    stages, warnings = analyse_change(a, b, changed, compute or Compute()) if changed else ([Stage([], b.values)], [])
    warnings[:0] = filter(None, (record.workspace_note() for record in records))
    steps = _table(a.values, stages)
    if (steps["step"] == UNEXPLAINED).any():
        warnings.append("Part of the move is unexplained: the same formulas, assumptions and points give other values.")
    warnings += [f"{side.folder}: {warning}" for side in (a, b) for warning in side.manifest["warnings"]]
    return Comparison(found, steps, warnings)
