"""Valuing each product's samples before and after an upgrade."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fairmark.engine.job import make_job
from fairmark.engine.run import run_job
from fairmark.errors import FairmarkError
from fairmark.inputs import Workspace
from fairmark.upgrading.notice import workspace_warnings

CONTRACT, BOOK = "contract", "book"


@dataclass(frozen=True)
class Value:
    """The totals of one sample, or why it has none."""

    bel: float = math.nan
    mvm: float = math.nan
    error: str = ""
    warnings: list[str] = field(default_factory=list)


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


def value_of(root: Path, name: str, sample: str) -> Value:
    """Value a contract as `fairmark run` does, or a book as `fairmark demo` does."""
    try:
        product = Workspace(root).product(name)
        points, settings = (
            (product.sample_book, product.settings["demo"].get("set")) if sample == BOOK else (None, None)
        )
        job = make_job(name, points, overrides=settings, workspace=root)
        results = run_job(job)
    except FairmarkError as error:
        return Value(error=str(error))
    total, said = results.summary.iloc[-1], workspace_warnings(product.workspace, job.model)
    return Value(total["bel"], total["mvm"], warnings=[each for each in results.warnings if each not in said])
