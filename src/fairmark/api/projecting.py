"""Projections that are not valuations: a general insurer's accounts, and the cash flows of another modelx model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fairmark.api.shared import Folders, PathLike, Settings, TableLike, files_read, names, progress_bar, warn
from fairmark.company import report
from fairmark.company.projection import Company, project
from fairmark.engine.job import make_job
from fairmark.errors import InputError
from fairmark.importing import imported
from fairmark.importing.catalogue import find_source
from fairmark.outputs.folder import check_destination


@dataclass(frozen=True, eq=False, repr=False)
class CompanyProjection(Company):
    """A general insurer's accounts, under still and moving rates.

    Attributes:
        tables: The DataFrames `summary`, `accounts`, `experiments`, `breaches` and `scenarios`, by name.
        manifest: The record of what was asked for and what answered it.
    """

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    def write(self, folder: PathLike) -> Path:
        """Write the tables and the report as a folder."""
        report.write(self, Path(folder))
        return Path(folder)

    def __repr__(self) -> str:
        return repr(self.tables["summary"])

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment(self.job.product.title, report.page_items(self), self.warnings)


def project_company(
    points: TableLike | None = None,
    *,
    year: int | None = None,
    product: str = "gi_company",
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
) -> CompanyProjection:
    """Project a general insurer's accounts, as `fairmark company` does.

    The other options are those of `run`.

    Args:
        points: A row for each company, as a file or a DataFrame. By default, the sample.
        year: The year whose distribution is shown. By default, the last.
        product: A product of your own that extends the company.

    Returns:
        The accounts and the experiments, as DataFrames in `tables`.
    """
    job = make_job(product, points, assumptions=assumptions, overrides=overrides, workspace=workspace)
    if job.product.settings.get("command") != "company":
        raise InputError(f"{product} is not a company. Use: fairmark run {product}")
    if out is not None:
        check_destination(Path(out), files_read(job))
    done = CompanyProjection(**vars(project(job, year)))
    if out is not None:
        done.write(out)
    warn(done.warnings)
    return done


@dataclass(frozen=True, eq=False)
class ImportedFlows(imported.Imported):
    """The cash flows of another model.

    Attributes:
        flows: A DataFrame of `point_id`, `t` and `outgo`. Each point's first row is step 1.
        steps_per_year: The number of steps in a year.
        notes: How the model was run, by heading.
        warnings: What the flows leave out.
    """


def import_model(
    model: PathLike,
    *,
    points: str | int | Sequence[str | int] | None = None,
    limit: int | None = None,
    keep: str | Sequence[str] | None = None,
    steps_per_year: int | None = None,
    out: PathLike | None = None,
    workers: int = 1,
    progress: bool = False,
) -> ImportedFlows:
    """Run a lifelib model or another modelx model and take its cash flows, as `fairmark import` does.

    The model's code is run, so name only one that you trust.

    Args:
        model: `lifelib:LIBRARY/MODEL`, or the path of a modelx model.
        points: Only these points, such as `"1,4,7-9"` or a list of ids.
        limit: Only this many of the first points.
        keep: Model-point columns to write beside the flows, to group by.
        steps_per_year: 1 or 4, for a model of your own that is not monthly.
        out: A folder to write to. `run("cash_flows")` then takes its `cash_flows.csv` and its folder `assumptions`.
        workers: The number of local processes to run the model with.
        progress: Draw a progress bar once the work proves long.

    Returns:
        The DataFrame `flows`.
    """
    source = find_source(str(model))
    request = imported.Request(names(points), limit, names(keep), steps_per_year, workers)
    if out is not None:
        written = [f"{imported.ASSUMPTIONS}/{name}.csv" for name in ("parameters", "warnings")]
        check_destination(Path(out), [source.path], [imported.FLOWS, *written])
    with progress_bar(progress, source.path.stem) as shown:
        flows = ImportedFlows(**vars(imported.import_model(source, request, shown)))
    if out is not None:
        flows.write(Path(out))
    warn(flows.warnings)
    return flows
