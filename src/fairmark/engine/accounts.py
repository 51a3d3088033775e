"""Accounting for every input: the columns that nothing read, and the examples on which a user's book still rests."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fairmark.engine.job import Job
from fairmark.errors import InputError, Problem
from fairmark.inputs import BEST_ESTIMATE, AssumptionTable, Patterns, Product, load_assumptions, packaged_workspace
from fairmark.inputs.classes.entries import Entry
from fairmark.inputs.classes.matching import Matcher
from fairmark.inputs.classes.placing import takes_general
from fairmark.inputs.formats.faults import listed
from fairmark.inputs.formats.headers import squash


def _is_known(job: Job) -> bool:
    return job.product.name in packaged_workspace().products()


def _is_as_packaged(job: Job, path: Path) -> bool:
    """Whether a file of the workspace is as Fairmark ships it, or as `fairmark new` writes it."""
    from fairmark.scaffold import TEMPLATE

    shipped = packaged_workspace().root / path.relative_to(job.product.workspace.root)
    shipped = shipped if shipped.is_file() else TEMPLATE / path.name
    return shipped.is_file() and path.is_file() and shipped.read_bytes() == path.read_bytes()


def _samples(product: Product) -> list[Path]:
    return [sample.resolve() for sample in (product.sample_points, product.sample_book) if sample]


def is_sample(job: Job) -> bool:
    """Whether the points are a sample contract or book that Fairmark ships, and not a user's file in its place."""
    path = job.points.path
    if path is None or not _is_known(job):
        return False
    shipped = _samples(packaged_workspace().product(job.product.name))
    if path in _samples(job.product):
        return any(each.is_file() and each.read_bytes() == path.read_bytes() for each in shipped)
    return path in shipped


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


def _file_of(entry: Entry) -> str:
    """The file that holds a value. That of a table of the user's is its own, and not the one that names it."""
    is_named = isinstance(entry.as_used, str) and not entry.as_used.startswith(("soa:", "package:"))
    return entry.value.file if isinstance(entry.value, AssumptionTable) and is_named else entry.source.file


def _unedited(job: Job, names: list[str]) -> list[str]:
    """Those of some parameters that the user has not set in the workspace's own files either."""
    workspace, packaged = job.product.workspace, packaged_workspace()
    general = {name: job.assumptions.statement(name).general[BEST_ESTIMATE] for name in names}
    if not names or workspace.root.resolve() == packaged.root.resolve():
        return names
    if not _is_known(job):
        return [name for name in names if _is_as_packaged(job, workspace.root / _file_of(general[name]))]
    shipped = load_assumptions(packaged.product(job.product.name))
    return [
        name
        for name in names
        if name in shipped and _content(shipped.statement(name).general[BEST_ESTIMATE]) == _content(general[name])
    ]


def _rests_on(job: Job, matcher: Matcher, name: str, terms: dict[str, Any]) -> bool:
    """Whether any point takes the best estimate of a parameter that has no conditions."""
    assumptions, points = job.assumptions, matcher.points
    general = assumptions.statement(name).general[BEST_ESTIMATE]
    rows = matcher.valid & takes_general(points.placing, name)
    if general.value is None:
        return False
    if (other := terms.get("unless", "")) in assumptions and assumptions.value(other) is not None:
        return False
    if other in assumptions:
        rows &= takes_general(points.placing, other)
    return bool((rows & matcher.meeting_any(terms["where"])).any() if "where" in terms else rows.any())


def _shipped_patterns(job: Job, matcher: Matcher, name: str, column: str) -> list[str]:
    """The patterns that points name and that are Fairmark's, under which a user's file lays its own."""
    shipped = load_assumptions(packaged_workspace().product(job.product.name)) if _is_known(job) else None
    examples = shipped.value(name).by_name if shipped is not None and name in shipped else {}
    untouched = job.assumptions.untouched
    tables = [table for table in job.assumptions.statement(name).tables(BEST_ESTIMATE) if isinstance(table, Patterns)]
    return [
        pattern
        for pattern in matcher.attribute(column).cells.to_pylist()
        if pattern in examples
        and any(
            (held := table.by_name.get(pattern)) is not None
            and held.file.startswith((examples[pattern].file, *untouched))
            and len(held.shares) == len(examples[pattern].shares)
            and np.array_equal(held.shares, examples[pattern].shares)
            for table in tables
        )
    ]


def _illustrations(job: Job) -> Iterator[str]:
    assumptions, matcher = job.assumptions, Matcher(job.classified)
    roles = {
        name: assumptions.roles.illustrative[name]
        for name in assumptions.parameters
        if name in assumptions.roles.illustrative
    }
    general = {name: assumptions.statement(name).general[BEST_ESTIMATE] for name in roles if "rows" not in roles[name]}
    untouched = assumptions.untouched
    copied = [name for name, entry in general.items() if _file_of(entry) in untouched]
    names = {*copied, *_unedited(job, [name for name, entry in general.items() if entry.shipped])}
    used = {n: entry.as_used for n, entry in general.items() if n in names and _rests_on(job, matcher, n, roles[n])}
    for name, terms in roles.items():
        if "rows" in terms and (patterns := _shipped_patterns(job, matcher, name, terms["rows"])):
            used[name] = listed(patterns)
    if used:
        values = ", ".join(f"{name} ({f'{v:.6g}' if isinstance(v, float) else v})" for name, v in used.items())
        start = f"To start a folder of them, run: fairmark basis {job.product.name} DIR"
        edit = "A file that is still just as fairmark basis wrote it holds shipped values."
        yield (
            f"The result rests on shipped values that are only illustrative: {values}. Give your own with "
            f"--assumptions or --set. {edit if untouched else start}"
        )


def account_for_inputs(job: Job) -> list[str]:
    """At most two warnings about a user's own points: what was not read, and what the user has yet to give."""
    if is_sample(job):
        return []
    is_own_sample = not _is_known(job) and job.points.path in _samples(job.product)
    return [*_unread_columns(job), *(() if is_own_sample else _illustrations(job))]


def idle_columns(job: Job, read: Collection[str]) -> list[str]:
    """A warning of the columns that give a parameter which no formula read, and that served no other purpose."""
    if (placing := job.classified.placing) is None:
        return []
    used = {squash(column) for column in (*job.assumptions.choosing_columns(), job.group_by or "")}
    given = placing.headers.items()
    headers = {header for name, header in given if squash(header) not in used and not np.isnan(placing.own[name]).all()}
    if not (idle := sorted(headers - {header for name, header in given if name in read})):
        return []
    return [
        f"{job.points.file}: under these settings no formula reads the parameter of the "
        f"column{'s' * (len(idle) > 1)} {listed(idle)}. List any that is only a label in carried_columns."
    ]


def with_other_sex(read: Collection[str]) -> set[str]:
    """Some parameters, and the other sex's table of each. A basis gives both, though a book may hold one sex."""
    stems = {name.removesuffix("_male").removesuffix("_female") for name in read if name.endswith(("_male", "_female"))}
    return {*read, *(f"{stem}_{sex}" for stem in stems for sex in ("male", "female"))}


def refuse_warnings(job: Job, warnings: Sequence[str]) -> None:
    """Stop a strict job that has any warning."""
    if job.strict and warnings:
        count = f"{len(warnings):,} warning{'s' * (len(warnings) > 1)}"
        reasons = [Problem(f"A strict run allows no warning, and this one has {count}."), *map(Problem, warnings)]
        raise InputError(reasons)
