"""A whole file of triangles: read, reserved, and written as the inputs of a run."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairmark.engine.job import PathLike
from fairmark.engine.live import read_model
from fairmark.errors import InputError, nearest
from fairmark.inputs import Assumptions, ReadOptions, Sheet, find_workspace, load_assumptions
from fairmark.inputs.assumptions.carried import WARNINGS, warnings_table
from fairmark.inputs.formats.faults import listed as in_words
from fairmark.inputs.formats.reader import TableSource
from fairmark.kit.feed import Feed, attach
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import REPORT, result_folder
from fairmark.outputs.pages import write_html
from fairmark.outputs.tables import write_csv
from fairmark.triangles.cells import ONLY_SEGMENT
from fairmark.triangles.diagonals import certain_date
from fairmark.triangles.judgement import Judgement, read_judgement
from fairmark.triangles.labels import month_end
from fairmark.triangles.notes import describe
from fairmark.triangles.older import triangle_model
from fairmark.triangles.page import triangle_page
from fairmark.triangles.request import METHODS, TAIL_YEARS, Layout, Tail, require_choice
from fairmark.triangles.reserving import SPACE, Reserved, feed_of, reserve
from fairmark.triangles.segments import Finding, Segment
from fairmark.triangles.sources import read_sources
from fairmark.triangles.tables import listed, result_tables
from fairmark.upgrading.notice import workspace_warnings

PRODUCT = "gi_runoff"
"""The product whose model points and assumptions are written."""

PARAMETERS = {
    "patterns": "patterns.csv",
    "reserve_errors": "reserve_errors.csv",
    "capital_runoff": "full",
    "payment_timing": "middle",
}
"""What the written assumptions say, as far as the workspace has these parameters."""

LABELS = "segment|origin"
"""The columns of the model points that only name them."""


@dataclass(frozen=True)
class Study:
    """The tables of a result folder, by the name of their file, and its manifest."""

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]
    curve: str
    """The curve that a run will use unless it is given another."""
    feeds: dict[str, Feed]
    model_dir: Path
    results: Sequence[Reserved]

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
            write_html(staged / REPORT, triangle_page(self.results, self.tables, self.manifest))


def _in_brief(doubts: Sequence[Finding]) -> list[str]:
    """The first warning of each kind, with the number of other segments that have it."""
    counts, first = Counter(doubt.kind for doubt in doubts), {doubt.kind: doubt for doubt in reversed(doubts)}
    return [
        str(first[kind].problem) + (f" The same holds in {count - 1:,} more: see warnings.csv." if count > 1 else "")
        for kind, count in counts.items()
    ]


def _choose(segments: Sequence[Segment], tail: Tail | None, method: str, last: int | None) -> None:
    """Put the options that hold for the whole file into each segment."""
    for segment in segments:
        segment.projected.methods[:] = method
        for triangle in segment.triangles:
            triangle.last = last or 0
        for triangle in segment.sharing_tail(tail.size) if tail else ():
            triangle.tail_choice = tail


def _check_inputs_of_methods(segments: Sequence[Segment], layout: Layout, loss_ratio: float | str | None) -> list[str]:
    """Refuse a method that lacks its input in the whole file, and warn of an input that no method uses."""
    used = {str(method) for segment in segments for method in segment.projected.methods}
    if used - {METHODS[0]} and all(np.isnan(segment.projected.premiums).all() for segment in segments):
        raise InputError(f"{min(used - {METHODS[0]})} needs each origin's premium. Name its column with --premium.")
    if METHODS[1] in used and all(np.isnan(segment.projected.loss_ratios).all() for segment in segments):
        raise InputError(f"{METHODS[1]} needs an expected loss ratio. Give it with --loss-ratio, or with --judgement.")
    has_ratio = any(np.isfinite(segment.projected.loss_ratios).any() for segment in segments)
    unused = ["the premium"] * bool(layout.premium and used == {METHODS[0]})
    unused += ["the expected loss ratio"] * ((has_ratio or loss_ratio is not None) and METHODS[1] not in used)
    message = f"The reserve does not rest on {' or '.join(unused)}. To change that, choose another --method."
    return [message] * bool(unused and segments)


def _currency_warnings(results: Sequence[Reserved], assumptions: Assumptions) -> list[str]:
    """A product with no exchange rates would add the currencies up."""
    currencies = sorted({result.segment.currency for result in results})
    if len(currencies) == 1 or "exchange_rates" in assumptions:
        return []
    return [f"The segments are in {in_words(currencies)}. Value each currency apart: a total of them means nothing."]


def _input(sheet: Sheet) -> dict[str, Any]:
    return {"path": sheet.path and str(sheet.path), "sha256": sheet.digest}


def _valuation_inputs(assumptions: Assumptions, day: date | None, warnings: Sequence[str]) -> dict[str, pd.DataFrame]:
    dates = dict.fromkeys(("valuation_date", "reserves_date"), str(day)) if day else {}
    rows = [(name, value) for name, value in (PARAMETERS | dates).items() if name in assumptions]
    rows.append(("carried_columns", LABELS))
    carried = {f"assumptions/{WARNINGS}": warnings_table("fairmark triangle", warnings)} if warnings else {}
    return {"assumptions/parameters": pd.DataFrame(rows, columns=["name", "value"]), **carried}


def study(
    source: TableSource,
    layout: Layout | None = None,
    tail: Tail | None = None,
    *,
    method: str = METHODS[0],
    loss_ratio: float | str | None = None,
    last: int | None = None,
    judgement: "TableSource | None" = None,
    tail_years: int = TAIL_YEARS,
    settings: Mapping[str, str] | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
) -> Study:
    """Reserve every segment of a file.

    `loss_ratio` is a number or a column, `last` the number of diagonals to average, and `judgement` a table of
    decisions, whose tails last `tail_years` unless it or `tail` says. `settings` are the reader's options.
    """
    allowed = [option.name for option in fields(ReadOptions)]
    for name in set(settings or ()) - set(allowed):
        raise InputError(f"--set {name}: here only the reader's options can be set. {nearest(name, allowed)}")
    require_choice("--method", method, METHODS)
    if last is not None and last < 1:
        raise InputError(f"--last {last}: give a number of diagonals, from 1.")
    layout, product = layout or Layout(), find_workspace(workspace).product(PRODUCT)
    assumptions = load_assumptions(product, (), settings)
    decided: Judgement | None = None if judgement is None else read_judgement(judgement, assumptions.options)
    sources = read_sources(source, layout, assumptions.options, loss_ratio)
    reading, refusals = sources.reading, sources.reading.refusals
    _choose(reading.segments, tail, method, last)
    if decided and reading.segments:
        decided.apply(reading.segments, {refusal.segment for refusal in refusals}, tail.years if tail else tail_years)
    unused = _check_inputs_of_methods(reading.segments, layout, loss_ratio)
    model = triangle_model(product.workspace, reading.segments)
    results = reserve(reading, model, assumptions)
    count = f"{len(refusals):,} of {len(refusals) + len(results):,} segments"
    if refusals and not (skip_invalid and results):
        advice = InputError(f"{count} cannot be valued. To value the others and list these, add --skip-invalid.")
        raise InputError([*(advice.problems if results else ()), *(refusal.problem for refusal in refusals)])
    valued = {result.segment.name: feed_of(result.segment, assumptions) for result in results}
    doubts = [doubt for doubt in reading.doubts if doubt.segment in valued]
    warnings = [*sources.warnings, *(decided.sheet.warnings if decided else ()), *unused, *_in_brief(doubts)]
    warnings += _currency_warnings(results, assumptions)
    if refusals:
        warnings.append(f"{count} were refused, and no total includes them. See rejected.csv.")
    tables = result_tables(results, [column.name for column in product.table_columns["reserve_errors"]])
    tables |= {name: listed(found) for name, found in (("warnings", doubts), ("rejected", refusals)) if found}
    tables |= _valuation_inputs(assumptions, certain_date(sources.paid, layout, reading.time), warnings)
    files: dict[str, Any] = {"triangle": sources.paid, "incurred": sources.incurred, "judgement": decided}
    request = asdict(layout) | {"tail": tail and asdict(tail), "settings": dict(settings or {})}
    request |= {"method": method, "loss_ratio": loss_ratio, "last": last, "tail_years": tail_years}
    manifest = new_manifest(
        "triangle",
        versions={name: metadata.version(name) for name in ("chainladder", "modelx", "numpy")},
        request=request | {"as_at": str(layout.as_at) if isinstance(layout.as_at, date) else layout.as_at},
        formulas={"sha256": model.digest, "cells": model.formula_digests()},
        inputs={name: _input(file.sheet) for name, file in files.items() if file},
        judgement=decided.record() if decided else [],
        valuation_date=str(month_end(reading.time)) if sources.paid.timeline.dated else None,
        sigma_rule="mack",
        valued=len(results),
        refused=dict(Counter(refusal.kind for refusal in refusals)),
        warnings=[*warnings, *workspace_warnings(product.workspace, model)],  # a valuation gives that notice itself
        checks={f"{SPACE}.{name}": True for name in results[0].checks},
        notes=describe(sources, results, decided),
    )
    curve = assumptions.value("curve")
    described = f"a flat {100 * curve.values[0]:g}%" if curve.flat else curve.file
    return Study(tables, manifest, described, valued, product.workspace.model_dir, results)
