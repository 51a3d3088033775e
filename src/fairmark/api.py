"""The Python interface. Every function takes the same input options."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fairmark.engine.job import Job, Layers, PointSource, make_job
from fairmark.engine.live import read_model
from fairmark.engine.mixed import MixedSpace
from fairmark.engine.run import check_job, evaluate_job
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.errors import FairmarkWarning
from fairmark.kit.feed import Feed, attach
from fairmark.outputs.results import Results
from fairmark.printable import printable


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(printable(message), FairmarkWarning, stacklevel=3)


def _left_out(job: Job, valued: int) -> list[str]:
    skipped = len(job.points) - valued
    return [f"{skipped:,} of {len(job.points):,} points were rejected and left out."] if skipped else []


def run(
    product: str,
    points: PointSource = None,
    *,
    assumptions: Layers = None,
    overrides: Mapping[str, Any] | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    block_size: int | None = None,
    **options: Any,
) -> Results:
    """Value a book.

    `points` is a path or a DataFrame, and by default the product's sample contract. `assumptions` is a folder, or
    several, laid over the workspace's. `overrides` sets parameters by `name` or `basis.name`. `scheduler` or `client`
    is a Dask scheduler's address or a Dask client. The further options are `workspace`, `skip_invalid` and `strict`,
    which raises InputError in place of any warning.
    """
    job = make_job(
        product, points, assumptions=assumptions, overrides=overrides, margin=margin, group_by=group_by, **options
    )
    results = Results.of(job, Compute(workers, client or scheduler, block_size))
    _warn(results.warnings)
    return results


def evaluate(
    product: str,
    points: PointSource = None,
    cells: Sequence[str] = ("bel(0)",),
    *,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    block_size: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Some cells for every point: a row for each point, and a column for each cell as it was named.

    Only what those cells need is calculated, so the identities are not checked. The options are those of `run`.
    """
    job = make_job(product, points, **options)
    values, doubts = evaluate_job(job, cells, Compute(workers, client or scheduler, block_size))
    _warn(doubts + _left_out(job, len(values)))
    return values


def _open(job: Job, space: str, feed: Feed) -> Any:
    model = read_model(job.product.workspace.model_dir, "Fairmark")
    attach(model, space, feed)
    return model.spaces[space]


def load(product: str, points: PointSource = None, **options: Any) -> Any:
    """The product's live modelx space, in a model of its own, with all the points as one block.

    The options are the input options of `run`. Close the model with `space.model.close()`. Points that differ in a
    table or a curve cannot share a block. A stand-in for the space then calculates each cell class by class.
    """
    job = make_job(product, points, **options)
    valid, doubts = check_job(job)
    _warn(doubts + _left_out(job, len(valid)))
    if valid.is_mixed:
        space = read_model(job.product.workspace.model_dir, "Fairmark").spaces[job.product.space]
        return MixedSpace.of(space, job, screen(job))
    return _open(job, job.product.space, Feed(job.assumptions, valid))


def load_book(product: str, points: PointSource = None, **options: Any) -> Any:
    """The live `Book` space of a run, whose cells give a value for each group. The options are those of `run`."""
    results = run(product, points, **options)
    return _open(results.job, results.job.product.book, Feed(results.job.assumptions, results.totals))
