"""Sensitivities and margins side by side, as a folder and on the terminal."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.analysis.sensitivities import CHANGES, MARGIN_MEASURES, MEASURES
from fairmark.analysis.shocks import Shocks
from fairmark.manifest import new_manifest
from fairmark.outputs import charts, terminal
from fairmark.outputs.figures import amount, percentage, words
from fairmark.outputs.folder import REPORT, result_folder
from fairmark.outputs.pages import Facts, Item, Section, Table, write_page
from fairmark.outputs.record import alerts, record_sections
from fairmark.outputs.results import Results
from fairmark.outputs.summary import scale_of
from fairmark.outputs.tables import write_csv

SHOCKS, MARGINS = "sensitivities", "margins"
READING = (
    "A rise in fair value is a loss to an insurer whose assets do not move.",
    "Profit NPV is struck afresh under each shock. Where opening assets equal fair value, it leaves out that loss.",
)


def _totals(table: pd.DataFrame) -> pd.DataFrame:
    """The whole book's rows, by the name of the shock or method."""
    return table[table["group"] == "total"].set_index(table.columns[0])


def _table(rows: pd.DataFrame, columns: Sequence[str], base: Results) -> Table:
    """The rows that were valued, with any count of rejected points beside each."""
    rejected = {} if base.rejected is None else {"Rejected": f"{len(base.rejected):,}"}

    def cell(name: str, value: float) -> str:
        return percentage(value, 1) if name == "margin_confidence" else amount(value, scale_of(base))

    cells = [
        [str(label), *(cell(name, row[name]) for name in columns), *rejected.values()]
        for label, row in rows.dropna(subset="bel").iterrows()
    ]
    return Table([words(str(rows.index.name)), *map(words, columns), *rejected], cells)


def _tables(name: str, table: pd.DataFrame, base: Results) -> list[Table]:
    rows = _totals(table)
    if name == MARGINS:
        return [_table(rows, MARGIN_MEASURES, base)]
    return [_table(rows.iloc[:1].rename_axis(""), MEASURES, base), _table(rows.iloc[1:], CHANGES, base)]


def _notes(table: pd.DataFrame) -> dict[str, str]:
    return {str(label): note for label, note in _totals(table)["note"].items() if note}


def _charts(name: str, table: pd.DataFrame) -> list[charts.Chart]:
    rows = _totals(table).dropna(subset="bel")
    if name == MARGINS:
        return [charts.bar("MVM by method", rows.index, {"MVM": rows["mvm"]})]
    moved = {change: rows.loc[rows[change] != 0, change] for change in (CHANGES[2], *CHANGES[:2], CHANGES[3])}
    return [
        charts.tornado(words(change), zip(values.index, values, strict=True))
        for change, values in moved.items()
        if len(values)
    ]


def _section(name: str, table: pd.DataFrame, base: Results) -> Section:
    notes = [Facts(_notes(table))] if _notes(table) else []
    items: list[Item] = [*_tables(name, table, base), *notes, *_charts(name, table)]
    if name == MARGINS:
        return Section("Margin methods side by side", items)
    made = [[str(shock), text] for shock, text in _totals(table)["assumptions"].items() if text]
    changed = Section("What each shock changes", [Table(["Shock", "Assumptions"], made, (0, 1))])
    opening = " ".join(["Each starts from the base, with the same points and random numbers.", *READING])
    return Section("Shocks", [opening, *items, changed])


def study_sections(base: Results, tables: Mapping[str, pd.DataFrame]) -> list[Item]:
    """The tables and charts of the whole book."""
    return [_section(name, table, base) for name, table in tables.items()]


def study_manifest(base: Results, shocks: Shocks | None) -> dict[str, Any]:
    """The base's record, with the table of shocks and any other file that a shock reads among the inputs."""
    record = {name: value for name, value in base.manifest.items() if name not in ("format_version", "kind")}
    if shocks:
        files = {path: digest for shock in shocks.shocks for path, digest in shock.assumptions.files.items()}
        files[str(shocks.file.path)] = shocks.file.digest
        record["inputs"] = record["inputs"] | {"assumptions": files}
        record["request"] = record["request"] | {"shocks": str(shocks.file.path)}
        record["warnings"] = [*base.warnings, *shocks.warnings]
    return new_manifest("sensitivities", **record)


def write_study(folder: Path, base: Results, tables: Mapping[str, pd.DataFrame], manifest: dict[str, Any]) -> None:
    """Write the tables and their page."""
    rejected = {} if base.rejected is None else {"rejected": base.rejected}
    with result_folder(folder, manifest) as staged:
        for name, table in {**tables, **rejected}.items():
            write_csv(table, staged / f"{name}.csv")
        items = [*alerts(base.job, manifest), *study_sections(base, tables), *record_sections(base.job, manifest)]
        subtitle = f"The whole book. The base has its margin by {manifest['margin']}"
        write_page(staged / REPORT, f"{manifest['title']}: sensitivities", items, subtitle)


def show_study(base: Results, tables: Mapping[str, pd.DataFrame]) -> None:
    """Print the whole book's rows."""
    terminal.show_title(base.manifest)
    for name, table in tables.items():
        for shown in _tables(name, table, base):
            terminal.show_table(shown.headings, shown.rows)
            terminal.say()
        if notes := _notes(table):
            terminal.show_notes(notes)
            terminal.say()
        if name == SHOCKS:
            terminal.say("\n".join([*READING, ""]))
