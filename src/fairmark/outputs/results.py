"""The results of a run, in memory and as a folder."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairmark.engine.job import Job
from fairmark.engine.run import run_job
from fairmark.engine.schedule import Compute
from fairmark.engine.valuation import Valuation
from fairmark.errors import FairmarkWarning
from fairmark.outputs.folder import REPORT, result_folder
from fairmark.outputs.record import parameter_table, request_facts
from fairmark.outputs.report import write_report
from fairmark.outputs.summary import findings, percent_columns
from fairmark.outputs.tables import write_csv, write_parquet

WORKBOOK = "results.xlsx"


def result_names(xlsx: bool, parquet: bool, skip_invalid: bool) -> list[str]:
    """The files that a run is known to write before it starts. Its exhibits add to them."""
    tables = ["summary", "points", "projection", *(["rejected"] if skip_invalid else [])]
    endings = ["csv", "parquet"] if parquet else ["csv"]
    return [REPORT, *([WORKBOOK] if xlsx else []), *(f"{table}.{ending}" for table in tables for ending in endings)]


@dataclass(frozen=True, eq=False)
class Results(Valuation):
    """A valuation. Each table is written to the file of the same name."""

    @classmethod
    def of(cls, job: Job, compute: Compute | None = None) -> "Results":
        """Value a job in full."""
        return cls(**vars(run_job(job, compute)))

    def _repr_html_(self) -> str:
        from fairmark.notebook.results import results_html

        return results_html(self)

    def _sheets(self, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """The workbook's tables: the results, then what a reader needs beside them."""
        about = [
            *(("Warning", warning) for warning in self.warnings),
            *(findings(self) | request_facts(self.manifest)).items(),
            *(("Check that holds", name) for name in self.manifest["checks"]),
        ]
        notes = {"notes": pd.DataFrame(about, columns=["subject", "note"])}
        return {"summary": self.summary} | notes | tables | {"assumptions": parameter_table(self.job)}

    def _write_workbook(self, path: Path) -> None:
        from fairmark.outputs.workbook import too_long, write_workbook

        # Of a table that no sheet can hold, only the length is told.
        tables = {name: pd.DataFrame(index=range(len(table))) for name, table in self.stored_tables.items()}
        shown = {name: self.table(name) for name in tables if name not in too_long(tables)}
        percent = {name: percent_columns(self, name) for name in shown}
        for warning in write_workbook(path, self._sheets(tables | shown), percent, ["summary"]):
            warnings.warn(warning, FairmarkWarning, stacklevel=3)

    def write(self, folder: str | Path, *, xlsx: bool = False, parquet: bool = False) -> Path:
        """Write the tables and the report as a folder, which appears whole or not at all.

        `xlsx` adds a workbook of all the tables, and `parquet` each table in that form.
        """
        with result_folder(Path(folder), self.manifest) as staged:
            for name, table in self.stored_tables.items():
                write_csv(table, staged / f"{name}.csv")
                if parquet:
                    write_parquet(table, staged / f"{name}.parquet")
            write_report(self, staged / REPORT)
            if xlsx:
                self._write_workbook(staged / WORKBOOK)
        return Path(folder)
