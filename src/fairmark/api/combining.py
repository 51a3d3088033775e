"""Joining runs into one company view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.analysis import combination
from fairmark.api.saved import Run, recorded
from fairmark.api.shared import PathLike, TableLike, warn
from fairmark.errors import InputError
from fairmark.outputs import charts, pages
from fairmark.outputs.folder import REPORT, check_destination, result_folder
from fairmark.outputs.results import Results
from fairmark.outputs.tables import write_csv


@dataclass(frozen=True, eq=False)
class Combination:
    """Several runs as one company.

    Attributes:
        tables: Every table as a DataFrame, by the name of its file.
        manifest: The record of the runs and their correlations.
    """

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any] = field(repr=False)
    _inputs: list[Path] = field(repr=False)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each run as it stands alone, and then the company's diversified total."""
        return self.tables["summary"]

    @property
    def projection(self) -> pd.DataFrame:
        """The same at every date that the runs share."""
        return self.tables["projection"]

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    def _items(self) -> list[pages.Item]:
        company = self.projection.query("group == 'total'")
        years = company["t"] / self.manifest["steps_per_year"]
        drawn = [
            charts.line(
                title,
                years,
                {"Diversified": company[name], "Sum of the runs": company[f"{name}_standalone"]},
                x_title="Years",
            )
            for name, title in (("capital", "Capital"), ("mvm", "Market value margin"))
        ]
        return [pages.Table.of(self.summary, total=True), pages.Section("Run-off", drawn)]

    def write(self, folder: PathLike) -> Path:
        """Write the tables and the report as a folder."""
        with result_folder(Path(folder), self.manifest, self._inputs) as staged:
            pages.write_page(staged / REPORT, "Company view", [*map(pages.Notice, self.warnings), *self._items()])
            for name, table in self.tables.items():
                write_csv(table, staged / f"{name}.csv")
        return Path(folder)

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment("Company view", self._items(), self.warnings)


def _records(runs: Sequence[Run] | Mapping[str, Run]) -> list[combination.Run]:
    """Each run, under the name that it was given, or else that of its folder or its product."""
    if isinstance(runs, Mapping):
        named = [(str(name), run) for name, run in runs.items()]
    else:
        named = [("", run) for run in (runs if isinstance(runs, Sequence) and not isinstance(runs, str) else [runs])]
    found = [
        (name, recorded(run, name or (run.manifest["product"] if isinstance(run, Results) else "")))
        for name, run in named
    ]
    if len(found) < 2 or len({record.place or id(record.job_held) for _, record in found}) < len(found):
        raise InputError("Name at least two runs, each once.")
    return [replace(combination.Run(**vars(record)), label=name) for name, record in found]


def combine(
    runs: Sequence[Run] | Mapping[str, Run],
    correlation: TableLike,
    *,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
) -> Combination:
    """Join runs of different products into one diversified company view.

    The other options are those of `run`.

    Args:
        runs: The runs, each as its results or its folder. Each goes by the name of its folder or of its product. To
            choose the names, as two runs of one product need, give a dictionary.
        correlation: The correlation matrix, as a file or a DataFrame, with a row and a column for each of those names.

    Returns:
        The DataFrames `summary` and `projection`.
    """
    records = _records(runs)
    inputs = [Path(record.place) for record in records if record.place]
    if not isinstance(correlation, pd.DataFrame):
        inputs.append(Path(correlation).absolute())
    elif set(correlation.index) == set(correlation.columns):
        correlation = correlation.reset_index(names="run name")
    if out is not None:
        check_destination(Path(out), inputs, ["summary.csv", "projection.csv", REPORT])
    found = combination.combine(records, correlation, workspace)
    combined = Combination(found.tables, found.manifest, inputs)
    if out is not None:
        combined.write(out)
    warn(combined.warnings)
    return combined
