"""The results of a run, in memory and as a folder."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fairmark.errors import FairmarkWarning
from fairmark.outputs.folder import REPORT, result_folder
from fairmark.outputs.record import parameter_table, request_facts
from fairmark.outputs.report import write_report
from fairmark.outputs.summary import findings, percent_columns
from fairmark.outputs.tables import write_csv, write_parquet

if TYPE_CHECKING:
    from fairmark.engine.job import Job
    from fairmark.kit.feed import Totals

WORKBOOK = "results.xlsx"


@dataclass(frozen=True, eq=False)
class Results:
    """A valuation. Each table is written to the file of the same name."""

    summary: pd.DataFrame
    points: pd.DataFrame = field(repr=False)
    projection: pd.DataFrame = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)
    exhibits: dict[str, pd.DataFrame] = field(repr=False)
    """The product's further tables."""
    rejected: pd.DataFrame | None = field(repr=False)
    """The points left out, where the run was allowed to skip them."""
    job: "Job" = field(repr=False)
    totals: "Totals" = field(repr=False)
    parameters_read: frozenset[str] = field(default=frozenset(), repr=False)
    """The parameters that a formula read, both bare and as basis.name."""

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        rejected = {} if self.rejected is None else {"rejected": self.rejected}
        return (
            {"summary": self.summary, "points": self.points, "projection": self.projection} | self.exhibits | rejected
        )

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """The workbook's tables: the results, then what a reader needs beside them."""
        about = [
            *(("Warning", warning) for warning in self.warnings),
            *(findings(self) | request_facts(self.manifest)).items(),
            *(("Check that holds", name) for name in self.manifest["checks"]),
        ]
        notes = {"notes": pd.DataFrame(about, columns=["subject", "note"])}
        return {"summary": self.summary} | notes | self.tables | {"assumptions": parameter_table(self.job)}

    def write(self, folder: str | Path, *, xlsx: bool = False, parquet: bool = False) -> Path:
        """Write the tables and the report as a folder, which appears whole or not at all.

        `xlsx` adds a workbook of all the tables, and `parquet` each table in that form.
        """
        with result_folder(Path(folder), self.manifest) as staged:
            for name, table in self.tables.items():
                write_csv(table, staged / f"{name}.csv")
                if parquet:
                    write_parquet(table, staged / f"{name}.parquet")
            write_report(self, staged / REPORT)
            if xlsx:
                from fairmark.outputs.workbook import write_workbook

                percent = {name: percent_columns(self, name) for name in self.tables}
                for warning in write_workbook(staged / WORKBOOK, self._sheets(), percent, ["summary"]):
                    warnings.warn(warning, FairmarkWarning, stacklevel=2)
        return Path(folder)
