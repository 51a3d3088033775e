"""Finding the assumptions that a value or market evidence implies."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.analysis import calibration
from fairmark.api.saved import Run, folder_of, job_of
from fairmark.api.shared import Folders, PathLike, Settings, TableLike, files_read, warn
from fairmark.engine.job import Job
from fairmark.engine.manifest import describe_job
from fairmark.engine.run import require_valued
from fairmark.errors import InputError
from fairmark.manifest import new_manifest
from fairmark.outputs.figures import amount
from fairmark.outputs.folder import check_destination, result_folder
from fairmark.outputs.pages import Table
from fairmark.outputs.tables import write_csv

FILE = "calibration.csv"


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a calibration found.

    Attributes:
        table: A DataFrame of `title`, `parameter` and `value`. Market evidence has a row for each piece instead.
        manifest: The record of what was asked for and what answered it.
    """

    table: pd.DataFrame
    manifest: dict[str, Any] = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    def write(self, folder: PathLike) -> Path:
        """Write the table as a folder."""
        with result_folder(Path(folder), self.manifest) as staged:
            write_csv(self.table, staged / FILE)
        return Path(folder)

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment(self.manifest["title"], [rounded(self.table)], self.warnings)


def rounded(table: pd.DataFrame) -> Table:
    """A calibration's table for reading, with six decimals for a rate."""
    rows = [
        [cell if isinstance(cell, str) else f"{cell:.6f}" if abs(cell) < 10 else amount(cell) for cell in row]
        for row in table.itertuples(index=False)
    ]
    return Table(list(table.columns), rows, range(table.select_dtypes(exclude="number").shape[1]))


def _solved(job: Job, price: float | None, match: Settings | None) -> tuple[pd.DataFrame, list[str]]:
    require_valued(job)
    found = [] if price is None else [calibration.rate_for_price(job, price)]
    found += [calibration.rate_to_match(job, match)] if match else []
    found = found or calibration.solve(job)
    if not found:
        raise InputError(f"Say what to calibrate {job.product.name} to: --price AMOUNT, or --match NAME=VALUE.")
    table = pd.DataFrame([(f.title, f.parameter, f.value) for f in found], columns=["title", "parameter", "value"])
    return table, list(dict.fromkeys(warning for each in found for warning in each.warnings))


def calibrate(
    name: Run,
    points: TableLike | None = None,
    *,
    price: float | None = None,
    match: Settings | None = None,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
) -> Calibration:
    """Find the assumptions that a value or market evidence implies.

    With neither `price` nor `match`, it solves the calibrations that the product declares. The other options are those
    of `run`.

    Args:
        name: A product, market evidence such as `cat_bonds`, or a run as its results or its folder.
        price: Find the cost-of-capital rate at which the book's fair value is this price.
        match: Find the cost-of-capital rate that gives the margin which the book has under these settings.

    Returns:
        The DataFrame `table`, with each parameter and its value.
    """
    job = job_of(name, points, workspace, assumptions=assumptions, overrides=overrides)
    if out is not None:
        check_destination(Path(out), [*files_read(job), folder_of(name, job)], [FILE])
    if price is not None and not math.isfinite(price):
        raise InputError(f"--price {price} is not an amount. Give the price of the whole book.")
    is_evidence = job.product.settings.get("command", "").startswith("calibrate") and price is None and not match
    table, doubts = calibration.evidence(job) if is_evidence else _solved(job, price, match)
    found = Calibration(table, new_manifest("calibration", **describe_job(job), warnings=doubts))
    if out is not None:
        found.write(out)
    warn(doubts)
    return found
