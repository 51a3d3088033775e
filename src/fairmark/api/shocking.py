"""Valuing a book under shocks, or under each margin method."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.analysis.sensitivities import Study
from fairmark.analysis.sensitivities_report import MARGINS, SHOCKS, study_manifest, study_sections, write_study
from fairmark.analysis.shocks import Shocks, read_shocks
from fairmark.api.saved import Run, folder_of, job_of
from fairmark.api.shared import Folders, PathLike, Settings, TableLike, files_read, progress_bar, warn
from fairmark.engine.job import Job
from fairmark.engine.run import require_valued
from fairmark.engine.schedule import Compute
from fairmark.inputs.formats.reader import File
from fairmark.outputs.folder import check_destination
from fairmark.outputs.results import Results


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """A base valuation and its variants.

    Attributes:
        tables: The DataFrames `sensitivities` and `margins`, as far as each was asked for.
        base: The results with no shock.
        manifest: The record of what was asked for and what answered it.
    """

    tables: dict[str, pd.DataFrame]
    base: Results = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)

    @property
    def sensitivities(self) -> pd.DataFrame | None:
        """A row for each shock and group, with the values and their changes. The base's rows come first."""
        return self.tables.get(SHOCKS)

    @property
    def margins(self) -> pd.DataFrame | None:
        """A row for each margin method and group, if they were asked for."""
        return self.tables.get(MARGINS)

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know. What concerns one shock is in its `note`."""
        return list(self.manifest["warnings"])

    def write(self, folder: PathLike) -> Path:
        """Write the tables and the report as a folder."""
        write_study(Path(folder), self.base, self.tables, self.manifest)
        return Path(folder)

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        title = f"{self.manifest['title']}: sensitivities"
        return fragment(title, study_sections(self.base, self.tables), self.warnings)


def _read(job: Job, shocks: TableLike | None) -> Shocks:
    if not isinstance(shocks, pd.DataFrame):
        return read_shocks(job, shocks)
    text = shocks.to_csv(index=any(shocks.index.names))
    return read_shocks(job, File("DataFrame", Path("DataFrame"), text.encode()))


def sensitivities(
    product: Run,
    points: TableLike | None = None,
    *,
    shocks: TableLike | None = None,
    margins: bool = False,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    block_size: int | None = None,
    progress: bool = False,
) -> Sensitivities:
    """Value a book under each of a table of shocks.

    The other options are those of `run`.

    Args:
        product: A product's name, or else a run, as its results or its folder. A run brings its own inputs.
        shocks: A file or DataFrame with the columns `shock`, `parameter`, `action` and `value`. By default, the
            product's own table.
        margins: Set the margin methods side by side, in place of the default shocks.

    Returns:
        The DataFrames `sensitivities` and `margins`, and the `base` run.
    """
    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid}
    job = job_of(product, points, workspace, assumptions=assumptions, overrides=overrides, **more)
    require_valued(job)
    table = None if margins and shocks is None else _read(job, shocks)
    each = table.shocks if table else []
    if out is not None:
        shocked = [table.file.path if table else None, *(name for one in each for name in one.assumptions.files)]
        check_destination(Path(out), [*files_read(job), *shocked, folder_of(product, job)])
    methods = len(job.assumptions.parameters["margin"].choices) if margins else 1
    with progress_bar(progress, job.product.name, runs=methods + len(each)) as report:
        study = Study.of(job, Compute(workers, client or scheduler, block_size, report))
        tables = {SHOCKS: study.shocked(each)} if table else {}
        tables |= {MARGINS: study.margins()} if margins else {}
    found = Sensitivities(tables, study.base, study_manifest(study.base, table))
    if out is not None:
        found.write(out)
    warn(found.warnings)
    return found
