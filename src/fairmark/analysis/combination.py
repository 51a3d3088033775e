"""Joining the result folders of several runs into one company view."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairmark.analysis.differences import value_key
from fairmark.analysis.recorded import Recorded
from fairmark.engine.job import PathLike
from fairmark.engine.live import lend
from fairmark.engine.model_text import ModelText
from fairmark.engine.totals import TOTAL
from fairmark.errors import InputError, Problem
from fairmark.inputs import BEST_ESTIMATE, Column, find_workspace, read_sheet, read_table
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.reader import TableSource
from fairmark.kit.arrays import correlation_matrix
from fairmark.kit.feed import Feed, Totals
from fairmark.kit.rules import Refusal
from fairmark.manifest import new_manifest

SPACE = "Combination"
BALANCES = ("bel", "mvm", "capital")
COST = "capital_cost_today"
APART = (
    "Under a regulatory preset, life and non-life business do not diversify (Regulation 2015/35, Article 38). "
    "They are added, and the correlations between them are not used."
)


class Run(Recorded):
    """A result folder, of which only the total's projection is needed."""

    @cached_property
    def projection(self) -> pd.DataFrame:
        """The total's rows, which run from today until nothing is left."""
        rows = self.table("projection", "t", "liability_cf", *BALANCES).loc[lambda table: table["group"] == TOTAL]
        if not len(rows) or list(rows["t"]) != list(range(len(rows))) or rows[list(BALANCES)].iloc[-1].any():
            raise InputError(f"{self.folder / 'projection.csv'} is cut short or has gaps. Run the valuation again.")
        return rows

    def on_steps(self, line: str, steps_per_year: int, dates: int) -> NDArray[np.float64]:
        """A column on steps as fine as its own or finer. A year's capital is held, and charged for, all through it."""
        values = self.projection[line].to_numpy() if line in self.projection else np.zeros(1)
        parts = steps_per_year // self.manifest["steps_per_year"]
        fine = np.repeat(values, parts) / (parts if line == COST else 1)
        if line == "liability_cf":
            fine[np.arange(len(fine)) % parts > 0] = 0
        return np.pad(fine, (0, max(dates - len(fine), 0)))[:dates]


@dataclass(frozen=True)
class Combined:
    """The company view: tables by file name, and their manifest."""

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]


def _correlations(path: TableSource, runs: Sequence[Run]) -> tuple[list[str], NDArray[np.float64], str]:
    """Each run's name in the file, which is its folder's or else its product's; their matrix; and the file's hash."""
    sheet = read_sheet(path, None, [name for run in runs for name in (run.name, run.manifest["product"])])
    key, *headers = sheet.headers
    columns = [Column(key, "text"), *(Column(name, "rate", minimum=-1, maximum=1) for name in headers)]
    table = read_table(sheet, columns, key=[key])
    if sorted(table[key]) != sorted(headers):
        raise sheet.error(f"the rows are {', '.join(table[key])}, and the columns differ. Name both alike.")
    names = [run.name if run.label or run.name in headers else run.manifest["product"] for run in runs]
    for run, name in zip(runs, names, strict=True):
        if name not in headers or names.count(name) > 1:
            remedy = f"Add a row and a column named {run.name}."
            if run.place is None and names.count(name) > 1:
                remedy = "Give the runs as a dictionary, each under a name of its own."
            raise InputError(Problem(f"the run {run.folder} has no row of its own. {remedy}", sheet.file))
    try:
        whole = correlation_matrix(table, headers, key)
    except Refusal as refusal:
        raise InputError(str(refusal)) from None
    chosen = [headers.index(name) for name in names]
    return names, whole[np.ix_(chosen, chosen)], sheet.digest


def _differ(runs: Sequence[Run], *parameters: str) -> bool:
    """Whether the runs give these parameters different values. Tables go by their content, not their names."""
    return len({tuple(value_key(run.manifest, name, BEST_ESTIMATE) for name in parameters) for run in runs}) > 1


def _warnings(names: Sequence[str], runs: Sequence[Run], reads_distribution: Sequence[bool]) -> list[str]:
    found = []
    for name, run, is_risk in zip(names, runs, reads_distribution, strict=True):
        found += [f"{name}: {warning}" for warning in run.manifest["warnings"]]
        if COST in run.projection or run.manifest["margin"] == "none" or all(reads_distribution):
            continue
        how = "combined only with margins of its kind" if is_risk else "added with no diversification"
        found.append(
            f"{name}: the margin {run.manifest['margin']} is not a cost of capital, so it is {how}. "
            "To diversify it with the rest, run with --margin cost_of_capital or a preset."
        )
    if _differ(runs, "curve", "curve_shift", "curve_compounding"):
        found.append("The runs use different risk-free curves. Each keeps its own.")
    if _differ(runs, "confidence_level", "margin_confidence_level"):
        found.append("The runs use different confidence levels, so the company's figures stand for no single level.")
    return found


def _projection(space: Any, names: Sequence[str], totals: Totals, stride: int) -> pd.DataFrame:
    """Each run as it stands alone, then the company, at the dates that all the runs share."""
    dates = range(0, totals.horizon + 1, stride)
    alone = {line: totals.series[line][::stride] for line in BALANCES}
    alone["liability_cf"] = np.diff(totals.series["liability_cf"].cumsum(axis=0)[::stride], axis=0, prepend=0)
    shared = {line: np.array([space.cells[line](t) for t in dates]) for line in ("capital", "mvm", "fair_value")}
    by_run = {
        "liability_cf": (alone["liability_cf"], alone["liability_cf"]),
        "bel": (alone["bel"], alone["bel"]),
        "capital": (alone["capital"], shared["capital"]),
        "mvm": (alone["mvm"], shared["mvm"]),
        "fair_value": (alone["bel"] + alone["mvm"], shared["fair_value"]),
        "capital_standalone": (alone["capital"], alone["capital"]),
        "mvm_standalone": (alone["mvm"], alone["mvm"]),
        "mvm_allocated": (shared["mvm"], shared["mvm"]),
    }
    columns = {name: np.append(own.T, part.sum(axis=1)) for name, (own, part) in by_run.items()}
    keys = {"group": np.repeat([*names, TOTAL], len(dates)), "t": np.tile(np.arange(len(dates)), len(names) + 1)}
    return pd.DataFrame(keys | columns)


def combine(runs: Sequence[Run], correlation: TableSource, workspace: PathLike | None = None) -> Combined:
    """Diversify the capital of several runs at every date, and charge each for its part."""
    names, matrix, digest = _correlations(correlation, runs)
    if len({run.setting("valuation_date") for run in runs} - {None}) > 1:
        raise InputError("The runs have different valuation dates, so they are not one company. Run them at one date.")
    if len(currencies := {run.manifest.get("currency") or "" for run in runs} - {""}) > 1:
        raise InputError(
            f"The runs are in different currencies ({', '.join(sorted(map(shown, currencies)))}), which cannot be "
            "added. Run each with a table exchange_rates into the same reporting currency."
        )
    steps = [run.manifest["steps_per_year"] for run in runs]
    finest, stride = max(steps), max(steps) // min(steps)
    longest = max((len(run.projection) - 1) * finest // own for run, own in zip(runs, steps, strict=True))
    horizon = -(-longest // stride) * stride
    series = {
        line: np.column_stack([run.on_steps(line, finest, horizon + 1) for run in runs])
        for line in ("liability_cf", *BALANCES, COST)
    }
    counts = np.array([run.manifest["points"] for run in runs])
    values = {
        "correlations": matrix,
        "margin": np.array([run.manifest["margin"] for run in runs]),
        "business": np.array([run.setting("business") for run in runs]),
        "charges_for_capital": np.array([COST in run.projection for run in runs]),
    }
    totals = Totals(tuple(names), counts, horizon, series, values)
    model = ModelText.read(find_workspace(workspace).model_dir).only([SPACE])
    with lend(model, SPACE, Feed(None, totals), horizon) as space:
        projection = _projection(space, names, totals, stride)
        warnings = _warnings(names, runs, space.reads_distribution())
        if "companies" in space.cells and len(space.companies()) > 1:
            warnings.append(APART)
    today = ["bel", "mvm", "fair_value", "mvm_standalone", "mvm_allocated", "capital", "capital_standalone"]
    summary = projection.loc[projection["t"] == 0, ["group", *today]].reset_index(drop=True)
    summary.insert(1, "points", np.append(counts, counts.sum()))
    if any(rejected := [run.manifest["rejected"] for run in runs]):
        summary["rejected"] = [*rejected, sum(rejected)]
    file = "DataFrame" if isinstance(correlation, pd.DataFrame) else str(correlation)
    manifest = new_manifest(
        "combination",
        runs={
            name: {
                "folder": run.place,
                "margin": run.manifest["margin"],
                "sha256": run.digest("projection"),
            }
            for name, run in zip(names, runs, strict=True)
        },
        correlation={"file": file, "sha256": digest, "matrix": matrix.tolist()},
        formulas={"sha256": model.digest},
        steps_per_year=min(steps),
        warnings=warnings,
    )
    return Combined({"summary": summary, "projection": projection}, manifest)
