"""Tracing a number to its inputs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.api.saved import Run, job_of
from fairmark.api.shared import Folders, PathLike, Settings, TableLike, progress_bar, warn
from fairmark.audit import explain as tracing
from fairmark.audit.as_json import json_text
from fairmark.audit.files import require_own_files, write_files
from fairmark.audit.text import dependent_lines, precedent_lines, workbook_lines
from fairmark.audit.trail import Node, Trail, inputs, precedents, within
from fairmark.engine.live import no_collection
from fairmark.engine.schedule import Compute
from fairmark.errors import InputError

COLUMNS = ["id", "value", "cell", "t", "space", "meaning", "source"]


def _table(nodes: Iterable[Node]) -> pd.DataFrame:
    rows = [
        (node.id, node.value, node.cell.name, node.t, node.cell.space, node.cell.doc, node.source or "")
        for node in nodes
    ]
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype({"t": "Int64"})


@dataclass(frozen=True, eq=False, repr=False)
class AuditTrail:
    """A number with all that it rests on. Printing it gives what the command prints.

    Attributes:
        trail: The graph itself, whose nodes link to their precedents.
    """

    trail: Trail
    depth: int | None = None
    of_dependents: bool = False
    as_json: bool = False

    @property
    def _root(self) -> Node:
        if len(self.trail.roots) != 1:
            raise InputError(f"{self.trail.asked} has {len(self.trail.roots):,} values here. They are in `nodes`.")
        return self.trail.roots[0]

    @property
    def value(self) -> Any:
        """The number that was asked about."""
        return self._root.value

    @property
    def formula(self) -> str:
        """The text of its formula."""
        return self._root.cell.formula

    @property
    def precedents(self) -> pd.DataFrame:
        """The values that its formula read. Pass any `id` as `cell` to go on from there."""
        return _table(dict.fromkeys(other for root in self.trail.roots for other in root.precedents))

    @property
    def inputs(self) -> pd.DataFrame:
        """Every input that it rests on, with the file and line in `source`."""
        return _table(inputs(within(self.trail.roots, precedents)))

    @property
    def nodes(self) -> pd.DataFrame:
        """Every value within `depth` links, with its distance in `depth`. With `dependents`, those that use it."""
        onward = self.trail.dependents.__getitem__ if self.of_dependents else precedents
        found = within(self.trail.roots, onward, self.depth)
        return _table(found).assign(depth=list(found.values()))

    @property
    def warnings(self) -> list[str]:
        """What a reader of these values should know."""
        return list(self.trail.warnings)

    def to_json(self) -> str:
        """The graph as JSON, as `--json` prints it."""
        return json_text(self.trail, self.depth, self.of_dependents)

    def __repr__(self) -> str:
        if self.as_json:
            return self.to_json()
        lines = dependent_lines if self.of_dependents else precedent_lines
        return "\n".join([*lines(self.trail, self.depth), *workbook_lines(self.trail)])

    def _repr_html_(self) -> str:
        from fairmark.notebook.trail import trail_html

        return trail_html(self.trail, self.depth, self.of_dependents)


def explain(
    product: Run,
    points: TableLike | None = None,
    *,
    point: str | int | None = None,
    cell: str | None = None,
    depth: int | None = None,
    dependents: bool = False,
    scenario: int | None = None,
    group: str | int | None = None,
    json: bool = False,
    html: PathLike | None = None,
    xlsx: PathLike | None = None,
    formulas: bool = False,
    assumptions: Folders | None = None,
    overrides: Settings | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
    workers: int = 1,
    progress: bool = False,
) -> AuditTrail:
    """Trace a number, formula by formula, to its inputs.

    The other options are those of `run`.

    Args:
        product: A product's name, or else a run, as its results or its folder. A run brings its own inputs.
        point: The point's id. It may be left out if there is only one.
        cell: The call to explain, such as `"mvm(3)"`. By default `bel(0)`, or `mvm(0)` for a group.
        depth: The levels to show. By default 3 when it is displayed, and all in `nodes` and in JSON.
        dependents: Show where `cell` is used instead. It may then name a parameter or a column.
        scenario: Show this scenario, counted from 1, and not the mean.
        group: Explain a group of `group_by`, or `"total"`, in place of a point.
        json: Make the result print as JSON.
        html: A file to write a page to, in which you can click through every value.
        xlsx: A file to write a workbook to.
        formulas: Put live formulas in that workbook.

    Returns:
        The number as `value`, with the DataFrames `precedents`, `inputs` and `nodes`.
    """
    if formulas and not xlsx:
        raise InputError("--formulas needs a workbook to write. Add --xlsx FILE.")
    for name, value, least in (("depth", depth, 0), ("scenario", scenario, 1)):
        if value is not None and value < least:
            raise InputError(f"--{name} must be at least {least}, and {value} was given.")
    more = {"margin": margin, "group_by": group_by, "skip_invalid": skip_invalid}
    job = job_of(product, points, workspace, assumptions=assumptions, overrides=overrides, **more)
    if margin is not None:
        job = replace(job, assumptions=job.assumptions.replace("margin", margin, source=f"--margin {margin}"))
    page, workbook = (Path(path) if path else None for path in (html, xlsx))
    require_own_files(job, {"--html": page, "--xlsx": workbook})
    one, several = (None if name is None else str(name) for name in (point, group))
    with no_collection():
        with progress_bar(progress, job.product.name) as report:
            compute, full = Compute(workers, progress=report), bool(page or workbook)
            request = tracing.Request(one, several, cell, scenario, full, dependents, compute, formulas)
            trail = tracing.explain(job, request)
        write_files(trail, page, workbook)
    warn([*trail.warnings, *(trail.plan.untranslated if json and trail.plan else ())])
    return AuditTrail(trail, depth, dependents, json)
