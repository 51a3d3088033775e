"""Repeating a run from its manifest."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairmark.analysis.differences import Differences, differences
from fairmark.analysis.recorded import Recorded
from fairmark.engine.job import PathLike
from fairmark.engine.run import run_job
from fairmark.engine.schedule import Compute
from fairmark.errors import FairmarkError, InputError, Problem
from fairmark.kit import ROUNDING, TOLERANCE

TABLES = ("summary", "points", "projection")


@dataclass(frozen=True)
class Repeat:
    """What has changed in a run's inputs and formulas, and where its results now differ."""

    changes: Differences
    mismatches: list[str]
    note: str = ""
    """Which workspace the run used, where its formulas were not run."""
    summary: pd.DataFrame | None = None


def _mismatches(name: str, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    """The first difference in each column of a table. Columns that a later release adds do not count."""
    if len(old) != len(new):
        yield f"{name}.csv: {len(old):,} rows, now {len(new):,}"
        return
    scale = float(new["bel"].abs().max())
    for column in old:
        if column not in new:
            yield f"{name}.csv: the column {column} is gone"
            continue
        before, after = old[column].to_numpy(), new[column].to_numpy()
        if pd.api.types.is_numeric_dtype(new[column]):
            figures = pd.to_numeric(old[column], errors="coerce").to_numpy(float)
            is_amount = np.nanmax(np.abs(after), initial=0) > 1 or "profit" in str(column)
            same = np.isclose(figures, after, ROUNDING, TOLERANCE * scale if is_amount else ROUNDING, equal_nan=True)
        else:
            same = (before == after) | (column not in ("group", "point_id"))
        if not same.all():
            row = int(same.argmin())
            yield f"{name}.csv, line {row + 2}, {column}: {before[row]}, now {after[row]}"


def rerun(folder: Path, workspace: PathLike | None = None, compute: Compute | None = None) -> Repeat:
    """Repeat the run of a result folder."""
    return repeat(Recorded.read(folder, workspace), compute)


def repeat(record: Recorded, compute: Compute | None = None) -> Repeat:
    """Value a run's request again with the files as they are now."""
    note = record.workspace_note()
    if note and not record.has_its_formulas():
        raise InputError(note)
    try:
        product = record.product()
        job, manifest = record.job(product, record.assumptions(product))
    except InputError as error:
        raise InputError([*([Problem(note)] if note else []), *error.problems], error.count + bool(note)) from None
    changes = differences(record.manifest, manifest)
    try:
        tables = run_job(job, compute).tables
    except FairmarkError as error:
        return Repeat(changes, [f"The run now fails: {error}"], note)
    mismatches = [line for name in TABLES for line in _mismatches(name, record.table(name), tables[name])]
    return Repeat(changes, mismatches, note, tables["summary"])
