"""Valuing a book, and checking its inputs."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.api.shared import Folders, PathLike, Settings, TableLike, files_read, progress_bar, warn
from fairmark.engine.job import Job, make_job
from fairmark.engine.live import read_model
from fairmark.engine.mixed import MixedSpace
from fairmark.engine.run import check_job, evaluate_job
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.engine.workers import start_processes
from fairmark.errors import FairmarkWarning, InputError
from fairmark.kit.feed import Feed, attach
from fairmark.outputs.folder import check_destination
from fairmark.outputs.product_charts import declared_charts
from fairmark.outputs.results import Results, result_names


def _left_out(job: Job, valued: int) -> list[str]:
    skipped = len(job.points) - valued
    return [f"{skipped:,} of {len(job.points):,} points were rejected and left out."] if skipped else []


def run(
    product: str,
    points: TableLike | None = None,
    *,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
    xlsx: bool = False,
    parquet: bool = False,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    block_size: int | None = None,
    progress: bool = False,
) -> Results:
    """Value a book of model points.

    Args:
        product: The product's name, such as `term_life`. It is a folder under `assumptions/`.
        points: The model points, as a file or a DataFrame. By default, the product's sample contract.
        assumptions: A folder of your own parameters and tables, or several, laid over the workspace's.
        overrides: Parameters to set, by `name` or `basis.name`. This is the command's `--set`.
        margin: The margin method. By default, the product's.
        group_by: A column of the points. The summary and the projection then have rows for each of its values.
        skip_invalid: Value the good points, and list the others in `rejected`.
        strict: Raise InputError in place of any warning.
        workspace: The workspace. By default the current folder if it is one, and otherwise the packaged copy.
        out: A folder to write the results to. By default nothing is written.
        xlsx: Also write the results as a workbook in `out`.
        parquet: Also write each table as Parquet in `out`.
        workers: The number of local processes to value with.
        scheduler: The address of a Dask scheduler whose workers do the valuing.
        client: A Dask client, in place of `scheduler`.
        block_size: The number of points that are valued at once. By default, what fits memory.
        progress: Draw a progress bar once the work proves long.

    Returns:
        The results, with the DataFrames `summary`, `points` and `projection`.
    """
    if out is None and (xlsx or parquet):
        raise InputError("xlsx and parquet add files to a result folder. Name the folder with out.")
    if workers > 1 and not (client or scheduler):
        start_processes(workers)  # they get ready while the points are read
    more: dict[str, Any] = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "strict": strict}
    # The results keep these for a rerun, which must not see a later change to the caller's own DataFrames.
    overrides = {key: each.copy() if hasattr(each, "iloc") else each for key, each in dict(overrides or {}).items()}
    job = make_job(product, points, assumptions=assumptions, overrides=overrides, workspace=workspace, **more)
    if out is not None:  # what would stop the results from being written is found before a long run, not after it
        check_destination(Path(out), files_read(job), result_names(xlsx, parquet, skip_invalid))
        declared_charts(job.product)
    with progress_bar(progress, product) as report:
        results = Results.of(job, Compute(workers, client or scheduler, block_size, report))
    doubts = results.warnings
    if out is not None:
        with warnings.catch_warnings(record=True, action="always", category=FairmarkWarning) as caught:
            results.write(out, xlsx=xlsx, parquet=parquet)
        doubts += [str(warning.message) for warning in caught]
    warn(doubts)
    return results


def evaluate(
    product: str,
    points: TableLike | None = None,
    cells: Sequence[str] = ("bel(0)",),
    *,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    workspace: PathLike | None = None,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    block_size: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Calculate some cells for every point.

    Only what those cells need is calculated, so this is quicker than a run, but the identities are not checked.
    The other options are those of `run`.

    Args:
        cells: The calls to make, such as `["bel(0)", "claims(1)"]`. A stochastic cell gives its mean.

    Returns:
        A DataFrame with a row for each point, and a column for each cell as it was named.
    """
    more: dict[str, Any] = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "strict": strict}
    job = make_job(product, points, assumptions=assumptions, overrides=overrides, workspace=workspace, **more)
    with progress_bar(progress, product) as report:
        values, doubts = evaluate_job(job, cells, Compute(workers, client or scheduler, block_size, report))
    warn(doubts + _left_out(job, len(values)))
    return values


def _open(job: Job, space: str, feed: Feed) -> Any:
    model = read_model(job.product.workspace.model_dir, "Fairmark")
    attach(model, space, feed)
    return model.spaces[space]


def load(
    product: str,
    points: TableLike | None = None,
    *,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    workspace: PathLike | None = None,
) -> Any:
    """Open the product's live modelx space, with all the points as one block.

    You can call any of its cells, as in `space.bel(0)`, and edit their formulas. Points that differ in a table or a
    curve cannot share a block. A stand-in for the space then calculates each cell class by class. The options are
    those of `run`.

    Returns:
        The space, in a model of its own. Close the model with `space.model.close()`.
    """
    more: dict[str, Any] = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid, "strict": strict}
    job = make_job(product, points, assumptions=assumptions, overrides=overrides, workspace=workspace, **more)
    valid, doubts = check_job(job)
    warn(doubts + _left_out(job, len(valid)))
    if valid.is_mixed:
        space = read_model(job.product.workspace.model_dir, "Fairmark").spaces[job.product.space]
        return MixedSpace.of(space, job, screen(job))
    return _open(job, job.product.space, Feed(job.assumptions, valid))


def load_book(product: str, points: TableLike | None = None, **options: Any) -> Any:
    """Value a book, and open the live `Book` space that turned the points' sums into its results.

    The options are those of `run`.

    Returns:
        The space, whose cells give a value for each group. Close its model with `space.model.close()`.
    """
    results = run(product, points, **options)
    return _open(results.job, results.job.product.book, Feed(results.job.assumptions, results.totals))


@dataclass(frozen=True, eq=False)
class CheckedInputs:
    """Inputs that a run would accept.

    Attributes:
        file: The name of the model points.
        count: The number of points.
        parameters: A DataFrame of every parameter as a run would use it, with its unit and meaning.
        warnings: What a reader should know of these inputs.
    """

    file: str
    count: int
    parameters: pd.DataFrame
    warnings: list[str]

    def __repr__(self) -> str:
        return f"{self.file}: {self.count:,} point{'s' * (self.count != 1)} and the assumptions are valid."

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment(repr(self), [], self.warnings)


def check(
    product: str,
    points: TableLike | None = None,
    *,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    strict: bool = False,
    workspace: PathLike | None = None,
) -> CheckedInputs:
    """Check the inputs of a run, and value nothing.

    A fault raises InputError, whose `problems` give the file, line, point and column of each. The options are those
    of `run`.

    Returns:
        The number of points, the parameters as they would be used, and the warnings.
    """
    from fairmark.outputs.record import parameter_table

    more: dict[str, Any] = {"margin": margin, "group_by": group_by, "strict": strict}
    job = make_job(product, points, assumptions=assumptions, overrides=overrides, workspace=workspace, **more)
    valid, doubts = check_job(job)
    warn(doubts)
    return CheckedInputs(job.points.file, len(valid), parameter_table(job), doubts)
