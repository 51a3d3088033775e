"""Reading a result folder back, and taking a run as a folder or as an object alike."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairmark.analysis.differences import differences
from fairmark.analysis.recorded import Recorded
from fairmark.api.shared import PathLike, TableLike, warn
from fairmark.engine.job import Job, make_job
from fairmark.errors import InputError, nearest
from fairmark.inputs import find_workspace
from fairmark.outputs.folder import MANIFEST, read_manifest
from fairmark.outputs.ownership import contents_of
from fairmark.outputs.results import Results
from fairmark.outputs.tables import read_csv

_TEXT = ("group", "point_id", "segment", "origin", "shock", "step", "margin", "assumptions", "note", "irr_note")
_COUNTS = ("t", "year", "points", "rejected", "line")
# Numbers are never written in these forms, so a column with one of them holds labels, such as 007 or 1.10.
_LABEL = r"^(-?0\d+|\+.*|-?\d+\.\d*0|\d{16,})$"
_RUN_TABLES = ("summary", "points", "projection", "rejected")


@dataclass(frozen=True, eq=False)
class SavedResults:
    """A result folder in memory. Each table is also an attribute: a run has `summary`, `points` and `projection`.

    Attributes:
        folder: Where it was read from.
        tables: Every table as a DataFrame, by the name of its file without the ending.
        manifest: The record of what was asked for and what answered it.
        warnings: The warnings of the command that wrote the folder, and one for each table edited since.
    """

    folder: Path
    tables: dict[str, pd.DataFrame] = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)
    warnings: list[str] = field(repr=False)

    @property
    def kind(self) -> str:
        """What wrote the folder, such as `run`, `sensitivities` or `comparison`."""
        return str(self.manifest.get("kind"))

    @property
    def rejected(self) -> pd.DataFrame | None:
        """The points left out, where the run was allowed to skip them."""
        return self.tables.get("rejected")

    @property
    def exhibits(self) -> dict[str, pd.DataFrame]:
        """A run's further tables, which depend on its product."""
        return {name: table for name, table in self.tables.items() if name not in _RUN_TABLES}

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: dict[str, pd.DataFrame] = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"The folder has no table {name}. {nearest(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self.tables)]

    def _repr_html_(self) -> str:
        from fairmark.notebook.results import saved_html

        return saved_html(self)


Run: TypeAlias = str | Path | Results | SavedResults


def _labels(path: Path) -> set[str]:
    """The columns that would change if they were read as numbers."""
    headers = list(pd.read_csv(path, nrows=0).columns)
    options = {
        "read_options": pyarrow.csv.ReadOptions(column_names=headers, skip_rows_after_names=1),
        "parse_options": pyarrow.csv.ParseOptions(newlines_in_values=True),
        "convert_options": pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.string())),
    }
    with pyarrow.csv.open_csv(path, **options) as batches:
        return {
            name for rows in batches for name in headers if pc.any(pc.match_substring_regex(rows[name], _LABEL)).as_py()
        }


def _read_table(path: Path) -> pd.DataFrame:
    """A table with its labels as they were written, and its amounts as floats even where all are whole."""
    try:
        table = read_csv(path, (*_TEXT, *_labels(path)))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the command that wrote it again.") from None
    whole = [name for name in table.select_dtypes("integer").columns if name not in _COUNTS]
    if path.stem == "points":  # it also carries the user's own columns, such as a year of issue
        whole = [name for name in whole if name.startswith(("bel", "mvm", "fair_value")) or not table[name].any()]
    return table.astype(dict.fromkeys(whole, float))


def read_results(folder: PathLike) -> SavedResults:
    """Read a result folder that any command wrote.

    No formula is run, so it is safe on a folder from someone else. A table that has been edited since it was written
    gets a warning.

    Args:
        folder: The folder, which holds `manifest.json`.

    Returns:
        Its tables as DataFrames, and its manifest. `compare`, `rerun`, `combine` and `explain` take a run read so.
    """
    path = Path(folder).expanduser()
    manifest, found = read_manifest(path), contents_of(path)
    present = {*found.unchanged, *found.changed, *found.unknown}
    listed, told = manifest.get("files"), manifest.get("warnings", [])
    if not isinstance(listed, list) or not isinstance(told, list):
        raise InputError(f"{path / MANIFEST} is damaged. Run the command that wrote it again.")
    files = [name for name in map(str, listed) if name.endswith(".csv")]
    if missing := [name for name in files if name not in present]:
        raise InputError(f"{path} has lost {', '.join(missing)}. Run the command that wrote it again.")
    tables = {name.removesuffix(".csv"): _read_table(path / name) for name in files}
    edited = [name for name in found.changed if name in (*files, MANIFEST)]
    doubts = [*map(str, told), *(f"{path / name} has changed since Fairmark wrote it." for name in edited)]
    warn(doubts)
    return SavedResults(path.resolve(), tables, manifest, doubts)


def recorded(run: Run, name: str, workspace: PathLike | None = None) -> Recorded:
    """A run in any form. `name` stands for the folder of one that is only in memory."""
    if isinstance(run, Results):
        return Recorded(Path(name), run.manifest, workspace, run.table, run.job)
    if isinstance(run, SavedResults):
        return replace(Recorded.of(run.folder, run.manifest, workspace), table_held=run.tables.__getitem__)
    if not isinstance(run, str | Path):
        raise InputError(f"A run is a result folder or the results of fairmark.run, not a {type(run).__name__}.")
    return Recorded.read(Path(run), workspace)


def _job_as_run(record: Recorded) -> Job:
    """The job of a folder. It is refused unless it would give the folder's own figures."""
    if (note := record.workspace_note()) and not record.has_its_formulas():
        raise InputError(note)
    product = record.product()
    job, manifest = record.job(product, record.assumptions(product))
    changes = differences(record.manifest, manifest)
    if changes.formulas or changes.parameters or changes.points:
        raise InputError(
            f"{record.folder} rests on formulas or inputs that have changed since. {next(iter(changes))}. "
            "Run the valuation again, or name the product and its inputs."
        )
    warn(filter(None, [note]))
    request = record.manifest["request"]
    return replace(job, layers=tuple(request["assumptions"]), overrides=request["overrides"])


def job_of(product: Run, points: TableLike | None, workspace: PathLike | None, **options: Any) -> Job:
    """The job of a product's name with its input options, or else the job that a run valued."""
    if isinstance(product, str | Path) and (
        str(product) in find_workspace(workspace).products() or not os.path.isfile(Path(product) / MANIFEST)  # noqa: PTH113
    ):
        return make_job(str(product), points, workspace=workspace, **options)
    given = ["points"] * (points is not None)
    given += ["overrides (--set)" if name == "overrides" else name for name, value in options.items() if value]
    given += ["workspace"] * (workspace is not None and isinstance(product, Results))
    if given:
        raise InputError(f"A run has its own inputs. Leave out {', '.join(given)}, or name the product in its place.")
    if isinstance(product, Results):
        return replace(product.job, strict=False) if product.job.strict else product.job
    return _job_as_run(recorded(product, "the run", workspace))


def folder_of(product: Run, job: Job) -> Path | None:
    """The result folder that `job_of` took a job from, if any. It is an input, and so may not be replaced."""
    if isinstance(product, SavedResults):
        return product.folder
    return None if isinstance(product, Results) or str(product) == job.product.name else Path(product)
