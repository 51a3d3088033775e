"""The record of a run: enough to repeat it, and to say what has changed since."""

import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from fairmark.engine.job import Job
from fairmark.engine.screening import Screened
from fairmark.inputs import Assumptions
from fairmark.inputs.classes.currency import reporting_currency
from fairmark.manifest import new_manifest

LIBRARIES = ("modelx", "numpy", "pandas", "scipy")


def _plain(value: Any) -> Any:
    """An override as JSON can hold it. A table given in memory is recorded by its hash alone."""
    if hasattr(value, "item") and not getattr(value, "ndim", 0):
        value = value.item()
    if isinstance(value, Path):
        return str(value.resolve())
    return value if isinstance(value, str | int | float | None) else f"<{type(value).__name__}>"


def table_digests(assumptions: Assumptions) -> dict[str, dict[str, str]]:
    """The hash of each table's content, by parameter and basis. Unlike a file's, it does not depend on the form."""
    return {
        name: {
            basis: table.digest for basis in assumptions.bases if (table := assumptions.value(name, basis)) is not None
        }
        for name, parameter in assumptions.parameters.items()
        if parameter.is_table
    }


def describe_job(job: Job) -> dict[str, Any]:
    """What was asked for, and the hash of everything that answered it."""
    workspace, path = job.product.workspace, job.points.path
    return {
        "product": job.product.name,
        "title": job.product.title,
        "versions": {"python": platform.python_version()} | {name: metadata.version(name) for name in LIBRARIES},
        "request": {
            "workspace": None if workspace.packaged else str(workspace.root.resolve()),
            "directory": str(Path.cwd()),
            "points": job.points.file,
            "sample": path.name if path and path.parent == job.product.sample_points.parent else None,
            "assumptions": list(job.layers),
            "overrides": {name: _plain(value) for name, value in job.overrides.items()},
            "group_by": job.group_by,
            "skip_invalid": job.skip_invalid,
        },
        "formulas": {"sha256": job.model.digest, "cells": job.model.formula_digests()},
        "inputs": {
            "points": {"path": path and str(path.resolve()), "sha256": job.points.digest, "rows": len(job.points)},
            "assumptions": dict(job.assumptions.files),
            "tables": table_digests(job.assumptions),
            "keys": job.assumptions.keys(),
        },
        "bases": list(job.assumptions.bases),
        "parameters": job.assumptions.as_used(),
        "parameter_rows": job.assumptions.rows_as_used(),
        "parameter_columns": dict(placing.headers) if (placing := job.classified.placing) else {},
        "seed": job.assumptions.value("seed") if "seed" in job.assumptions else None,
    }


def make_manifest(
    job: Job, book: Screened, steps_per_year: int, checks: list[str], notes: dict[str, str], warnings: list[str]
) -> dict[str, Any]:
    """The manifest of a valuation."""
    return new_manifest(
        "run",
        **describe_job(job),
        margin=job.assumptions.value("margin"),
        steps_per_year=steps_per_year,
        currency=reporting_currency(job.classified, job.assumptions),
        points=len(book.points),
        rejected=len(job.points) - len(book.points),
        warnings=warnings,
        checks=dict.fromkeys(checks, True),
        notes=notes,
    )
