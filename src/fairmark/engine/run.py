"""A whole run: screen the points, value them in blocks, and have the book turn the sums into results."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairmark import scratch
from fairmark.engine.accounts import account_for_inputs, idle_columns, refuse_warnings, with_other_sex
from fairmark.engine.bypassed import bypass_warnings
from fairmark.engine.calls import CellCall
from fairmark.engine.direct import SpaceView
from fairmark.engine.edits import edits_read, unread_edit_warnings
from fairmark.engine.faults import not_finite
from fairmark.engine.ignored import ignored_text_warnings
from fairmark.engine.job import Job
from fairmark.engine.keys import refuse_other_keys
from fairmark.engine.live import parameters_read
from fairmark.engine.manifest import make_manifest
from fairmark.engine.measuring import Breach, breaches, measure, node_of, run_checks
from fairmark.engine.original import record_warnings
from fairmark.engine.point_table import PointTable
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import CHUNK, Screened, screen
from fairmark.engine.shipped import calculate, shipped_model
from fairmark.engine.steps import step_as_year_warnings, steps_note, yearly_edit_warnings
from fairmark.engine.totals import Gathered, gather
from fairmark.engine.valuation import Valuation
from fairmark.errors import CheckError, InputError
from fairmark.inputs import BEST_ESTIMATE, Points
from fairmark.inputs.classes.currency import RATES
from fairmark.inputs.classes.entries import Relative
from fairmark.inputs.formats.headers import squash
from fairmark.kit.feed import Feed, Totals, book_feed
from fairmark.kit.spaces import heading, shape_of
from fairmark.upgrading.notice import workspace_warnings

# The readers use these, so no formula does.
READER_OPTIONS = {"decimal_mark", "encoding", "date_order", "valuation_date", "carried_columns"}


def _summary(book: Any, feed: Feed, rejected: pd.DataFrame | None) -> pd.DataFrame:
    totals, rows = feed.totals, len(feed.totals.groups)
    columns: dict[str, Any] = {"group": totals.groups, "points": totals.counts}
    columns |= {name: measure(book, name, feed, rows, 0) for name in ("bel", "mvm", "fair_value", "mvm_standalone")}
    for name in book.summary_measures():
        is_cell = name.partition(":")[0] in book.cells
        columns[heading(name)] = measure(book, name, feed, rows) if is_cell else totals.values[name]
    if rejected is not None:
        columns["rejected"] = len(rejected)
    return pd.DataFrame(columns)


def _projection(book: Any, feed: Feed) -> pd.DataFrame:
    groups, dates = feed.totals.groups, feed.totals.horizon + 1
    columns: dict[str, Any] = {"group": np.repeat(groups, dates), "t": np.tile(np.arange(dates), len(groups))}
    for name in book.projection_lines():
        values = np.array([np.broadcast_to(value, len(groups)) for value in book.series(name)], dtype=float)
        for t in np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist():
            node = node_of(book, name, t)
            if shape_of(node.obj) != "VectorOrBlank" or np.isinf(values[t]).any():
                raise not_finite(node, feed)
        columns[heading(name)] = values.T.ravel() + 0.0  # adding 0 turns -0 into 0
    return pd.DataFrame(columns)


def _tables(feed: Feed, rejected: pd.DataFrame | None, book: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    return _summary(book, feed, rejected), _projection(book, feed)


def _points(book: Any, feed: Feed, job: Job, screened: Screened) -> PointTable:
    values = feed.totals.points
    columns = {"point_id": screened.points.label_cells("point_id")} | {
        name: values[name] for name in ("bel", "mvm", "fair_value")
    }
    allocated = np.broadcast_to(book.mvm_allocated(), len(screened.points))
    columns |= {"mvm_allocated": scratch.kept(allocated)} | values
    if job.group_by:
        columns["group"] = screened.points.label_cells(job.group_by)
    for name, carried in screened.points.carried_cells().items():
        columns[f"input_{name}" if name in columns else name] = carried
    return PointTable(columns)


def _worded(found: dict[str, Breach]) -> list[str]:
    def whom(breach: Breach) -> str:
        others = f" and {breach.count - 1:,} more" if breach.count > 1 else ""
        return f"For {breach.first}{others}, " if breach.count else ""

    return [whom(breach) + message for message, breach in sorted(found.items())]


def input_warnings(job: Job) -> list[str]:
    """What the readers had to say, after any notice that the product carries."""
    notice = [job.product.settings["notice"]] if "notice" in job.product.settings else []
    older = workspace_warnings(job.product.workspace, job.model)
    if not shipped_model(job.model, job.product.space):
        older += record_warnings(job.product.workspace, job.model) + ignored_text_warnings(job.model)
    return [*older, *notice, *job.assumptions.warnings, *job.classified.warnings, *account_for_inputs(job)]


def unread_warnings(job: Job, read: set[str]) -> list[str]:
    """A warning for each parameter that the user set and no formula read."""
    heard = {squash(name) for name in read | READER_OPTIONS | {RATES}}
    names = (name for name in job.overrides if squash(name).removeprefix(squash(BEST_ESTIMATE)) not in heard)
    return [f"{name} was set, but no formula reads it under these settings, so it has no effect." for name in names]


def _stale_basis_warnings(job: Job) -> list[str]:
    """A margin that is the gap between two bases takes in any change made to just one of them."""
    assumptions = job.assumptions
    if "margin" not in assumptions or assumptions.value("margin") != "risk_adjusted_basis":
        return []
    names = [name for basis, name in assumptions.left_behind if basis == "risk_adjusted"]
    for name in job.classified.placing.own if job.classified.placing else ():
        general = assumptions.statement(name).general.get("risk_adjusted")
        names += [name] if general is not None and not isinstance(general.value, Relative) else []
    kept = {name: assumptions.as_used()[name] for name in names}
    return [
        f"{name} was set for the best estimate only. The risk-adjusted basis keeps "
        f"{values.get('risk_adjusted', values[BEST_ESTIMATE])}, and the margin is the gap between the two. "
        f'To move it too, add --set risk_adjusted.{name}=VALUE, where VALUE may be "times 1.1".'
        for name, values in kept.items()
    ]


def require_valued(job: Job) -> None:
    """Refuse a space, such as the company projection, that has a command of its own and no liability to value."""
    if command := job.product.settings.get("command"):
        raise InputError(f"{job.product.name} is not valued by a run. Use: fairmark {command}")


def _on_own_class(job: Job, totals: Totals, read: set[str], tables: list[pd.DataFrame], rejected: Any) -> None:
    """Put in the rows of each group that the book must value on other assumptions than the total, such as its curve."""
    if totals.leaders is None or totals.leaders.placing is None:
        return
    feeds = [book_feed(job.assumptions, totals, len(totals.groups) - 1)]
    groups: list[list[str]] = [[]]
    classes = totals.leaders.placing.classes
    for row in np.unique(classes, return_index=True)[1].tolist():
        feed = book_feed(job.assumptions, totals, row)
        alike = [not read & (feed.assumptions.differences(other.assumptions) or set()) for other in feeds]
        if not any(alike):
            feeds, groups = [*feeds, feed], [*groups, []]
        groups[alike.index(True) if any(alike) else -1] += [
            totals.groups[n] for n in np.flatnonzero(classes == classes[row])
        ]
    for feed, names in zip(feeds[1:], groups[1:], strict=True):
        found = calculate(job.model, job.product.book, feed, partial(_tables, feed, rejected), totals.horizon)
        for table, own in zip(tables, found, strict=True):
            rows = table["group"].isin(names)
            table.loc[rows] = own.loc[rows]


def _require_own_rates(job: Job, book: Any) -> None:
    """Refuse to add up classes in a workspace whose book takes one value of what differs between them."""
    placing = job.classified.placing
    if placing is None or not placing.is_mixed or "has_classes" in book.cells:
        return
    if names := sorted(parameters_read(book) & {*placing.choices, *placing.own}):
        raise InputError(
            f"The formulas of this workspace take one {' and one '.join(names)} for the whole book. Value each class "
            "in a run of its own, or bring the workspace up to date with: fairmark upgrade"
        )


class _Report(NamedTuple):
    """All that the book says of a run."""

    summary: pd.DataFrame
    projection: pd.DataFrame
    points: Any
    exhibits: dict[str, pd.DataFrame]
    checks: list[str]
    warnings: list[str]
    notes: dict[str, str]
    steps_per_year: int
    read: set[str]


def _overrides_unseen(product: Any, book: Any) -> list[str]:
    from fairmark.kit.editing import overrides_unseen

    return overrides_unseen(product, book)


def _report(job: Job, screened: Screened, gathered: Gathered, feed: Feed, book: Any) -> _Report:
    summary, projection = _tables(feed, screened.rejected, book)
    _require_own_rates(job, book)
    points = _points(book, feed, job, screened)
    exhibits = {name: pd.DataFrame(book.cells[name]()) for name in book.exhibits()}
    product = None if isinstance(book, SpaceView) else book.model.spaces[job.product.space]  # the first is unedited
    unseen = [] if product is None else _overrides_unseen(product, book)
    try:
        checks = [f"{book.name}.{name}" for name in run_checks(book, feed)]
    except CheckError as failure:
        raise CheckError(" ".join([str(failure), *unseen])) from None
    warnings = _worded(breaches(book, feed)) + unseen
    notes, steps_per_year = steps_note(job.assumptions) | dict(book.notes()), book.steps_per_year()
    if product is not None:
        used = gathered.edits_read | edits_read(book, gathered.edits)
        warnings += unread_edit_warnings((product, book), gathered.edits, used)
    read = parameters_read(book)
    return _Report(summary, projection, points, exhibits, checks, warnings, notes, steps_per_year, read)


def run_job(job: Job, compute: Compute | None = None) -> Valuation:
    """Value a job in full."""
    require_valued(job)
    screened = screen(job)
    doubts = input_warnings(job)
    refuse_warnings(job, doubts)
    gathered = gather(job, screened, compute or Compute())
    refuse_other_keys(job, screened, gathered.edits)
    feed = Feed(job.assumptions, gathered.totals)
    book = calculate(
        job.model, job.product.book, feed, partial(_report, job, screened, gathered, feed), feed.totals.horizon
    )
    checks = [f"{job.product.space}.{name}" for name in gathered.checks] + book.checks
    warnings, read = doubts + _worded(gathered.breaches) + book.warnings, gathered.read | screened.read | book.read
    _on_own_class(job, gathered.totals, book.read, [book.summary, book.projection], screened.rejected)
    warnings += unread_warnings(job, with_other_sex(read)) + idle_columns(job, read) + _stale_basis_warnings(job)
    if gathered.edits_read:
        warnings += bypass_warnings(job, screened, gathered.edits_read, read)
        warnings += yearly_edit_warnings(job.model, job.product.space, job.assumptions, screened)
        warnings += step_as_year_warnings(gathered.edits_read, job.assumptions)
    if screened.rejected is not None and len(screened.rejected):
        left_out = f"{len(screened.rejected):,} of {len(job.points):,} points"
        warnings.append(f"{left_out} were rejected, and no total includes them. See rejected.csv.")
    refuse_warnings(job, warnings)
    manifest = make_manifest(job, screened, book.steps_per_year, checks, book.notes, warnings)
    return Valuation(
        book.summary,
        book.points,
        book.projection,
        manifest,
        book.exhibits,
        screened.rejected,
        job,
        gathered.totals,
        frozenset(read),
    )


def _of_inputs(job: Job, screened: Screened, found: dict[str, Breach]) -> list[str]:
    """The warnings of a job that values nothing in full."""
    warnings = input_warnings(job) + _worded(found)
    skipped = len(job.points) - len(screened.points)
    refuse_warnings(job, warnings + [f"{skipped:,} points were rejected."] * bool(skipped))
    return warnings


def evaluate_job(job: Job, cells: Sequence[str], compute: Compute | None = None) -> tuple[pd.DataFrame, list[str]]:
    """Evaluate some cells for every point, and warn of the inputs alone. A stochastic cell gives its mean."""
    calls = tuple(CellCall.parse(text) for text in ([cells] if isinstance(cells, str) else cells))
    if not calls:
        raise InputError('Name at least one cell, such as cells=["bel(0)"].')
    screened = screen(job)
    gathered = gather(job, screened, compute or Compute(), calls)
    refuse_other_keys(job, screened, gathered.edits)
    values = pd.DataFrame(
        gathered.totals.points,
        index=pd.Index(screened.points.label_cells("point_id").to_pandas(), name="point_id"),
        copy=False,
    )
    return values, _of_inputs(job, screened, gathered.breaches)


def check_job(job: Job) -> tuple[Points, list[str]]:
    """The points that are fit to value, and all that can be said of the inputs without valuing them."""
    screened = screen(job)
    gathered = gather(job, screened, Compute(block_size=CHUNK), (CellCall.parse("steps_left"),))
    refuse_other_keys(job, screened, gathered.edits)
    return screened.points, _of_inputs(job, screened, gathered.breaches)
