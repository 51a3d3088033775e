"""Valuing each product's samples before and after an upgrade."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from fairmark.engine.job import Job, make_job
from fairmark.engine.run import evaluate_job, run_job
from fairmark.errors import FairmarkError
from fairmark.inputs import Workspace
from fairmark.kit import ROUNDING
from fairmark.outputs.figures import amount
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.formulas import STRESSED
from fairmark.upgrading.notice import workspace_warnings
from fairmark.upgrading.rewriting import calling
from fairmark.upgrading.spaces import Member, Model, file_of, short

CONTRACT, BOOK = "contract", "book"


@dataclass(frozen=True)
class Value:
    """The totals of one sample, or why it has none."""

    bel: float = math.nan
    mvm: float = math.nan
    error: str = ""
    warnings: list[str] = field(default_factory=list)


Values: TypeAlias = dict[tuple[str, str], tuple[Value, Value]]
"""Before and after, by product and sample."""


def samples_of(root: Path) -> Iterator[tuple[str, str]]:
    """Each product that a run values, with each of its samples. A book is one that `fairmark demo` shows."""
    workspace = Workspace(root)
    for name in workspace.products():
        try:
            product = workspace.product(name)
        except FairmarkError:
            yield name, CONTRACT  # valuing it says what is wrong
            continue
        if "command" not in product.settings:
            yield from [(name, CONTRACT)] * product.sample_points.is_file()
            yield from [(name, BOOK)] * ("demo" in product.own_settings and product.sample_book is not None)


def _job(root: Path, name: str, sample: str) -> Job:
    """A contract as `fairmark run` values it, or a book as `fairmark demo` does."""
    if sample == CONTRACT:
        return make_job(name, workspace=root)
    product = Workspace(root).product(name)
    return make_job(name, product.sample_book, overrides=product.settings["demo"].get("set"), workspace=root)


def value_of(root: Path, name: str, sample: str) -> Value:
    """Value one sample in full."""
    try:
        job = _job(root, name, sample)
        results = run_job(job)
    except FairmarkError as error:
        return Value(error=str(error))
    total, said = results.summary.iloc[-1], workspace_warnings(job.product.workspace, job.model)
    return Value(total["bel"], total["mvm"], warnings=[each for each in results.warnings if each not in said])


def has_moved(before: float, after: float) -> bool:
    """Whether two figures differ by more than rounding. A blank has not moved."""
    return abs(before - after) > ROUNDING * max(abs(before), 1)


def _bel_with(job: Job, formulas: Mapping[str, str]) -> float:
    """The BEL with some cells, each named as Space.cell, given other formulas."""
    model, files = Model.of(job.model), dict(job.model.files)
    for item, source in formulas.items():
        space, _, name = item.partition(".")
        folder = job.model.file_of(space).rpartition("/")[0]
        model.spaces[folder].members[name] = Member(name, source, is_cell=True)
        files[file_of(folder)] = model.spaces[folder].text(folder, model.children(folder))
    try:
        return float(evaluate_job(replace(job, model=replace(job.model, files=files)), ["bel(0)"])[0].to_numpy().sum())
    except FairmarkError:
        return math.nan


def with_misfits(root: Path, values: Values, findings: list[Finding]) -> list[Finding]:
    """Where a BEL has moved, say which old formulas give a wrong one in the new model even as they were shipped."""
    conflicts = {each.item: each for each in findings if each.kind == Kind.CONFLICT and each.original[:4] == "def "}
    moved = {name: sample for (name, sample), (old, new) in values.items() if has_moved(old.bel, new.bel)}
    misfits: dict[str, str] = {}
    for name, sample in moved.items() if conflicts else ():
        job = _job(root, name, sample)
        cells = {
            f"{short(folder)}.{cell}" for folder, own in Model.of(job.model).spaces.items() for cell in own.members
        }
        shipped = {item: each.shipped for item, each in conflicts.items() if item in cells}
        right = _bel_with(job, shipped) if shipped.keys() - misfits else math.nan
        for item in (item for item in shipped if item not in misfits):
            rates = {old: new for old, new in STRESSED.items() if f"{new}(" in conflicts[item].yours}
            old = calling(Member(item, conflicts[item].original, is_cell=True), rates)
            if has_moved(right, found := _bel_with(job, shipped | {item: old.source})):
                misfits[item] = (
                    f"Do not use it as it stands: even without your change, the old formula gives the sample {sample} "
                    f"of {name} a BEL of {amount(found)} where the new one gives {amount(right)}."
                )
    return [
        replace(each, message=f"{each.message} {misfits[each.item]}".strip())
        if each.item in misfits and each.kind == Kind.CONFLICT
        else each
        for each in findings
    ]
