"""Repeating a run, and explaining the change between two."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.analysis import comparison
from fairmark.analysis import rerun as repeating
from fairmark.analysis.recorded import Recorded
from fairmark.api.saved import Run, recorded
from fairmark.api.shared import PathLike, progress_bar, warn
from fairmark.engine.schedule import Compute
from fairmark.manifest import new_manifest
from fairmark.outputs import charts, pages
from fairmark.outputs.folder import REPORT, check_destination, result_folder
from fairmark.outputs.tables import write_csv
from fairmark.printable import printable

TITLES = {"bel": "BEL", "mvm": "MVM", "fair_value": "Fair value", "profit_npv": "Profit NPV"}
NO_DIFFERENCE = "None: the formulas and inputs are the same."
SHOWN_MISMATCHES = 6


def _inputs(records: tuple[Recorded, ...]) -> list[Path]:
    return [path for record in records for path in record.inputs()]


@dataclass(frozen=True, eq=False)
class Comparison:
    """An analysis of change.

    Attributes:
        steps: A DataFrame whose first and last rows are the two runs' totals, with the steps that add up between them.
        differences: Each formula, assumption and file that differs, in words.
        warnings: What could not be told apart, and the two runs' own warnings.
    """

    steps: pd.DataFrame
    differences: list[str]
    warnings: list[str]
    _records: tuple[Recorded, Recorded] = field(repr=False)

    def _sections(self) -> list[pages.Item]:
        moves = {name: list(zip(self.steps["step"], self.steps[name], strict=True)) for name in TITLES}
        drawn = [charts.waterfall(TITLES[name], rows[0], rows[1:-1], rows[-1][0]) for name, rows in moves.items()]
        return [
            pages.Section("Steps", [pages.Table.of(self.steps, total=True, limit=len(self.steps)), *drawn]),
            pages.Section("Differences", self.differences or [NO_DIFFERENCE]),
        ]

    def write(self, folder: PathLike) -> Path:
        """Write the steps and the report as a folder."""
        a, b = self._records
        runs = {"a": a.place, "b": b.place}
        manifest = new_manifest("comparison", runs=runs, differences=self.differences, warnings=self.warnings)
        with result_folder(Path(folder), manifest, _inputs(self._records)) as staged:
            write_csv(self.steps, staged / "steps.csv")
            items = [*map(pages.Notice, self.warnings), *self._sections()]
            pages.write_page(staged / REPORT, "Analysis of change", items, f"From {a.folder} (A) to {b.folder} (B)")
        return Path(folder)

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment("Analysis of change", self._sections(), self.warnings)


def compare(
    run_a: Run,
    run_b: Run,
    *,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    progress: bool = False,
) -> Comparison:
    """Explain why the values moved from one run of a product to another.

    Results in memory keep their formulas, assumptions and points, so every step can be told apart even if the files
    have changed since. The other options are those of `run`.

    Args:
        run_a: The earlier run, as its results or its folder.
        run_b: The later run.
        workspace: A workspace whose formulas you trust, for a folder that was made in another.

    Returns:
        The DataFrame `steps`, and the list of `differences`.
    """
    records = recorded(run_a, "run A", workspace), recorded(run_b, "run B", workspace)
    if out is not None:
        check_destination(Path(out), _inputs(records), ["steps.csv", REPORT])
    with progress_bar(progress, "compare") as report:
        found = comparison.compare_records(records, Compute(workers, client or scheduler, progress=report))
    compared = Comparison(found.steps, list(found.differences), found.warnings, records)
    if out is not None:
        compared.write(out)
    warn(compared.warnings)
    return compared


@dataclass(frozen=True, eq=False, repr=False)
class Rerun:
    """The outcome of repeating a run. It is true if the results are the same.

    Attributes:
        mismatches: The first difference in each column of the results, in words.
        changes: Each formula, assumption, file and library version that has changed since the run.
        summary: A DataFrame of the new summary, or None if the run now fails.
    """

    mismatches: list[str]
    changes: list[str]
    summary: pd.DataFrame | None

    @property
    def same(self) -> bool:
        """Whether the results are the same."""
        return not self.mismatches

    def __bool__(self) -> bool:
        return self.same

    def __repr__(self) -> str:
        hidden = len(self.mismatches) - SHOWN_MISMATCHES
        shown = [*self.mismatches[:SHOWN_MISMATCHES], *[f"... and {hidden} more columns"] * (hidden > 0)]
        parts = ["\n  ".join(["The results are the same." if self.same else "The results differ.", *shown])]
        if self.changes:
            parts.append("\n  ".join(["Changed since the run:", *map(printable, self.changes)]))
        elif self.mismatches:
            parts.append("The inputs and formulas are as they were, so the folder's own files may have been edited.")
        return printable("\n".join(parts), lines=True)


def rerun(
    run: Run,
    *,
    workspace: PathLike | None = None,
    workers: int = 1,
    scheduler: Any = None,
    client: Any = None,
    progress: bool = False,
) -> Rerun:
    """Repeat a run with the files as they are now, and say whether the results are the same.

    Results in memory keep any points and tables that were given as DataFrames. A folder does not, so it cannot repeat
    such a run. The other options are those of `run`.

    Args:
        run: The run, as its results or its folder.
        workspace: A workspace whose formulas you trust, for a folder that was made in another.

    Returns:
        Whether the results are the `same`, with the `mismatches` and the `changes` behind them.
    """
    record = recorded(run, "the run", workspace)
    with progress_bar(progress, "rerun") as report:
        repeat = repeating.repeat(record, Compute(workers, client or scheduler, progress=report))
    warn(filter(None, [repeat.note]))
    return Rerun(repeat.mismatches, list(repeat.changes), repeat.summary)
