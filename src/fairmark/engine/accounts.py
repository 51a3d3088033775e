"""Accounting for every input: the columns that nothing read, and the examples on which a user's book still rests."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fairmark.engine.job import Job
from fairmark.errors import InputError, Problem
from fairmark.inputs import BEST_ESTIMATE, AssumptionTable, Patterns, load_assumptions, packaged_workspace
from fairmark.inputs.classes.entries import Entry
from fairmark.inputs.classes.matching import Matcher
from fairmark.inputs.classes.placing import takes_general
from fairmark.inputs.classes.where import Where
from fairmark.inputs.formats.faults import Mask, listed
from fairmark.inputs.formats.headers import squash


def _is_as_packaged(job: Job, path: Path) -> bool | None:
    """Whether a file of the workspace is as Fairmark ships it. None if it ships no such file."""
    shipped = packaged_workspace().root / path.relative_to(job.product.workspace.root)
    return shipped.read_bytes() == path.read_bytes() if shipped.is_file() else None


def is_sample(job: Job) -> bool:
    """Whether the points are the product's sample contract or sample book, and not a user's file in its place."""
    path = job.points.path
    if path is not None and path.parent == (packaged_workspace().root / "model_points").resolve() and _is_known(job):
        product = packaged_workspace().product(job.product.name)
        return path in [sample.resolve() for sample in (product.sample_points, product.sample_book) if sample]
    samples = [sample.resolve() for sample in (job.product.sample_points, job.product.sample_book) if sample]
    if path is None or path not in samples:
        return False
    return job.product.workspace.packaged or _is_as_packaged(job, path) is not False


def _unread_columns(job: Job) -> Iterator[str]:
    points = job.classified
    known = {*job.assumptions.labels, squash(job.group_by or "")}
    if not (unread := [header for header in points.unread if squash(header) not in known]):
        return
    defaults = [
        f"{column.name} = {column.default}" for column in job.product.columns if column.name in points.defaulted
    ]
    absent = f" The file lacks columns that took a default: {', '.join(defaults)}." if defaults else ""
    yield (
        f"{points.file}: nothing reads the column{'s' * (len(unread) > 1)} {listed(unread)}.{absent} Give your own "
        "headers in column_map.csv, use a column in a where, or list mere labels in carried_columns."
    )


def _content(entry: Entry) -> Any:
    return entry.value.digest if isinstance(entry.value, AssumptionTable) else entry.value


def _unedited(job: Job, names: list[str]) -> list[str]:
    """Those of some parameters that the user has not set in the workspace's own files either."""
    workspace, packaged = job.product.workspace, packaged_workspace()
    general = {name: job.assumptions.statement(name).general[BEST_ESTIMATE] for name in names}
    if not names or workspace.root.resolve() == packaged.root.resolve():
        return names
    if job.product.name not in packaged.products():
        return [name for name in names if _is_as_packaged(job, workspace.root / general[name].source.file)]
    shipped = load_assumptions(packaged.product(job.product.name))
    return [
        name
        for name in names
        if name in shipped and _content(shipped.statement(name).general[BEST_ESTIMATE]) == _content(general[name])
    ]


def _meeting_any(matcher: Matcher, conditions: Sequence[str]) -> Mask:
    """The points that meet any of some conditions. None meets one on a column that the product lacks."""
    found = np.zeros(len(matcher.points), dtype=bool)
    for text in conditions:
        where = Where.parse(text)
        with suppress(InputError):
            found |= matcher.holds(where, np.arange(len(found)))
    return found


def _rests_on(job: Job, matcher: Matcher, name: str, terms: dict[str, Any]) -> bool:
    """Whether any point takes the shipped best estimate of a parameter."""
    assumptions, points = job.assumptions, matcher.points
    general = assumptions.statement(name).general[BEST_ESTIMATE]
    rows = matcher.valid & takes_general(points.placing, name)
    if general.value is None or not general.shipped:
        return False
    if (other := terms.get("unless")) in assumptions and assumptions.value(other) is not None:
        return False
    if other in assumptions:
        rows &= takes_general(points.placing, other)
    return bool((rows & _meeting_any(matcher, terms["where"])).any() if "where" in terms else rows.any())


def _shipped_patterns(job: Job, matcher: Matcher, name: str, column: str) -> list[str]:
    """The patterns that points name and that are Fairmark's, under which a user's file lays its own."""
    shipped = load_assumptions(packaged_workspace().product(job.product.name)) if _is_known(job) else None
    examples = shipped.value(name).by_name if shipped is not None and name in shipped else {}
    tables = [table for table in job.assumptions.statement(name).tables(BEST_ESTIMATE) if isinstance(table, Patterns)]
    return [
        pattern
        for pattern in matcher.attribute(column).cells.to_pylist()
        if pattern in examples
        and any(
            (held := table.by_name.get(pattern)) is not None
            and held.file.startswith(examples[pattern].file)
            and len(held.shares) == len(examples[pattern].shares)
            and np.array_equal(held.shares, examples[pattern].shares)
            for table in tables
        )
    ]


def _is_known(job: Job) -> bool:
    return job.product.name in packaged_workspace().products()


def _illustrations(job: Job) -> Iterator[str]:
    assumptions, matcher = job.assumptions, Matcher(job.classified)
    roles = {
        name: assumptions.roles.illustrative[name]
        for name in assumptions.parameters
        if name in assumptions.roles.illustrative
    }
    names = [name for name, terms in roles.items() if "rows" not in terms and _rests_on(job, matcher, name, terms)]
    used = {name: assumptions.statement(name).general[BEST_ESTIMATE].as_used for name in _unedited(job, names)}
    for name, terms in roles.items():
        if "rows" in terms and (patterns := _shipped_patterns(job, matcher, name, terms["rows"])):
            used[name] = listed(patterns)
    if used:
        values = ", ".join(f"{name} ({f'{v:.6g}' if isinstance(v, float) else v})" for name, v in used.items())
        yield (
            f"The result rests on shipped values that are only illustrative: {values}. Give your own with "
            f"--assumptions or --set. To start a folder of them, run: fairmark basis {job.product.name} DIR"
        )


def account_for_inputs(job: Job) -> list[str]:
    """At most two warnings about a user's own points: what was not read, and what the user has yet to give."""
    return [] if is_sample(job) else [*_unread_columns(job), *_illustrations(job)]


def refuse_warnings(job: Job, warnings: Sequence[str]) -> None:
    """Stop a strict job that has any warning."""
    if job.strict and warnings:
        count = f"{len(warnings):,} warning{'s' * (len(warnings) > 1)}"
        reasons = [Problem(f"A strict run allows no warning, and this one has {count}."), *map(Problem, warnings)]
        raise InputError(reasons)
