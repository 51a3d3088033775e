"""A whole file of triangles: read, reserved, and written as the inputs of a run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairmark.engine.job import PathLike
from fairmark.engine.live import read_model
from fairmark.engine.model_text import ModelText
from fairmark.errors import InputError, nearest
from fairmark.inputs import ReadOptions, find_workspace, load_assumptions
from fairmark.inputs.formats.reader import TableSource
from fairmark.kit.feed import Feed, attach
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import result_folder
from fairmark.outputs.tables import write_csv
from fairmark.triangles.cells import ONLY_SEGMENT, read_cells
from fairmark.triangles.request import Layout, Tail
from fairmark.triangles.reserving import SPACE, TOTAL, Reserved, feed_of, reserve
from fairmark.triangles.segments import Finding, arrange

PRODUCT = "gi_runoff"
"""The product whose model points and assumptions are written."""

PARAMETERS = {"patterns": "patterns.csv", "reserve_errors": "reserve_errors.csv", "capital_runoff": "full"}


@dataclass(frozen=True)
class Study:
    """The tables of a result folder, by the name of their file, and its manifest."""

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]
    curve: str
    """The curve that a run will use unless it is given another."""
    feeds: dict[str, Feed]
    model_dir: Path

    def load(self, segment: str = ONLY_SEGMENT) -> Any:
        """The live `Triangle` space on one segment, in a model of its own. Close it with `space.model.close()`."""
        if segment not in self.feeds:
            raise InputError(f"No segment {segment} was valued. {nearest(segment, self.feeds)}")
        model = read_model(self.model_dir, "Fairmark")
        attach(model, SPACE, self.feeds[segment])
        return model.spaces[SPACE]

    def write(self, folder: PathLike) -> None:
        """Write the folder, whole or not at all."""
        with result_folder(Path(folder), self.manifest) as staged:
            (staged / "assumptions").mkdir()
            for name, table in self.tables.items():
                write_csv(table, staged / f"{name}.csv")


def _names(table: pd.DataFrame) -> "pd.Series[str]":
    return table["segment"] + "/" + table["origin"]


def _errors(years: pd.DataFrame) -> pd.DataFrame:
    """The errors with the payments that the model points will make: none where the reserve is nil."""
    own = years["origin"] != TOTAL
    has_reserve = years.groupby(["segment", "origin"])["reserve"].transform("first") != 0
    payment = years["payment"].where(own & has_reserve, 0.0)
    payment = payment.where(own, payment.groupby([years["segment"], years["year"]]).transform("sum"))
    columns = {"name": _names(years), "year": years["year"], "pool": years["segment"] + f"/{TOTAL}", "payment": payment}
    table = pd.DataFrame(columns | {"one_year_se": years["one_year_se"]})
    return table[(table["year"] == 1) | (table["payment"] != 0) | (table["one_year_se"] != 0)]


def _tables(results: Sequence[Reserved]) -> dict[str, pd.DataFrame]:
    years = pd.concat([result.years for result in results], ignore_index=True)
    reserves = years.loc[years["year"] == 1, ["segment", "origin", "reserve", "mack_se", "one_year_se"]]
    origins = reserves[reserves["origin"] != TOTAL]
    points = {"point_id": _names(origins), "segment": origins["segment"], "origin": origins["origin"]}
    points |= {"unpaid_claims": origins["reserve"], "pattern": origins["segment"], "errors": _names(origins)}
    developed = np.concatenate([result.segment.ages + 1 for result in results])
    patterns = [
        pd.DataFrame({"pattern": each.segment.name, "year": np.arange(len(each.pattern)) + 1, "share": each.pattern})
        for each in results
    ]
    return {
        "reserves": reserves,
        "future_years": years,
        "factors": pd.concat([result.steps for result in results]),
        "model_points": pd.DataFrame(points).assign(years_developed=developed),
        "assumptions/parameters": pd.DataFrame({"name": list(PARAMETERS), "value": list(PARAMETERS.values())}),
        "assumptions/patterns": pd.concat(patterns),
        "assumptions/reserve_errors": _errors(years),
    }


def _listed(findings: Sequence[Finding]) -> pd.DataFrame:
    rows = [(each.segment, each.kind, each.problem.line, each.problem.message) for each in findings]
    return pd.DataFrame(rows, columns=["segment", "kind", "line", "message"])


def _in_brief(doubts: Sequence[Finding]) -> list[str]:
    """The first warning of each kind, with the number of other segments that have it."""
    counts, first = Counter(doubt.kind for doubt in doubts), {doubt.kind: doubt for doubt in reversed(doubts)}
    return [
        str(first[kind].problem) + (f" The same holds in {count - 1:,} more: see warnings.csv." if count > 1 else "")
        for kind, count in counts.items()
    ]


def study(
    source: TableSource,
    layout: Layout | None = None,
    tail: Tail | None = None,
    *,
    settings: Mapping[str, str] | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
) -> Study:
    """Reserve every segment of a file. `settings` are the reader's options, such as decimal_mark."""
    allowed = [option.name for option in fields(ReadOptions)]
    for name in set(settings or ()) - set(allowed):
        raise InputError(f"--set {name}: here only the reader's options can be set. {nearest(name, allowed)}")
    layout, product = layout or Layout(), find_workspace(workspace).product(PRODUCT)
    assumptions = load_assumptions(product, (), settings)
    cells = read_cells(source, layout, assumptions.options)
    reading, model = arrange(cells, layout), ModelText.read(product.workspace.model_dir).only([SPACE])
    results, refusals = reserve(reading, tail, model, assumptions), reading.refusals
    count = f"{len(refusals):,} of {len(refusals) + len(results):,} segments"
    if refusals and not (skip_invalid and results):
        advice = InputError(f"{count} cannot be valued. To value the others and list these, add --skip-invalid.")
        raise InputError([*(advice.problems if results else ()), *(refusal.problem for refusal in refusals)])
    valued = {result.segment.name: feed_of(result.segment, assumptions) for result in results}
    doubts = [doubt for doubt in reading.doubts if doubt.segment in valued]
    tables, warnings = _tables(results), [*cells.sheet.warnings, *_in_brief(doubts)]
    tables |= {name: _listed(found) for name, found in (("warnings", doubts), ("rejected", refusals)) if found}
    if refusals:
        warnings.append(f"{count} were refused, and no total includes them. See rejected.csv.")
    kind = "cumulative" if reading.cumulative else "incremental"
    notes = {
        "Read as": f"{kind} payments up to {reading.as_at}, with development in {cells.development}",
        "Method": "volume-weighted chain ladder, with Mack's rule for the last sigma (not log-linear)",
        "Tail": str(tail or "none, so nothing is paid after the last age"),
    }
    path = cells.sheet.path
    manifest = new_manifest(
        "triangle",
        versions={name: metadata.version(name) for name in ("chainladder", "modelx", "numpy")},
        request=asdict(layout) | {"tail": tail and asdict(tail), "settings": dict(settings or {})},
        formulas={"sha256": model.digest, "cells": model.formula_digests()},
        inputs={"triangle": {"path": path and str(path), "sha256": cells.sheet.digest}},
        sigma_rule="mack",
        valued=len(results),
        refused=dict(Counter(refusal.kind for refusal in refusals)),
        warnings=warnings,
        checks={f"{SPACE}.{name}": True for name in results[0].checks},
        notes=notes,
    )
    curve = assumptions.value("curve")
    described = f"a flat {100 * curve.values[0]:g}%" if curve.flat else curve.file
    return Study(tables, manifest, described, valued, product.workspace.model_dir)
