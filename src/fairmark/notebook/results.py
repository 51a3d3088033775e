"""A run, or a result folder, in a notebook."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from fairmark.notebook import fragment
from fairmark.outputs import charts
from fairmark.outputs.figures import largest, words
from fairmark.outputs.pages import Facts, Item, Section, Table
from fairmark.outputs.product_charts import YEARS, own_charts, standard_charts, total_rows
from fairmark.outputs.summary import VALUE_HEADINGS, findings, value_cells

if TYPE_CHECKING:
    from fairmark.api.saved import SavedResults
    from fairmark.outputs.results import Results

SHOWN_ROWS = 20


def _summary(summary: pd.DataFrame) -> Table:
    """The first groups and the total."""
    rows = summary.to_dict("records")
    shown, scale = [*rows[:-1][:SHOWN_ROWS], rows[-1]], largest(rows[-1][name] for name in ("bel", "fair_value"))
    note = f"{len(rows) - len(shown):,} more groups are in .summary." * (len(rows) > len(shown))
    cells = [[row["group"], *value_cells(row, scale)] for row in shown]
    return Table(["Group", *VALUE_HEADINGS], cells, total=True, note=note)


def _run_html(manifest: Mapping[str, Any], items: list[Item], warnings: list[str]) -> str:
    count = manifest["points"]
    subtitle = f"{count:,} model point{'s' * (count != 1)}, with the margin by {manifest['margin']}"
    return fragment(manifest["title"], items, warnings, subtitle)


def results_html(results: "Results") -> str:
    """The summary, the findings and the report's charts."""
    drawn = [*standard_charts(results), *own_charts(results)]
    items: list[Item] = [_summary(results.summary), Facts(findings(results)), *drawn]
    return _run_html(results.manifest, items, results.warnings)


def saved_html(saved: "SavedResults") -> str:
    """A run's summary and run-off, or the first rows of each table of any other folder."""
    if saved.kind != "run":
        tables = {name: Table.of(table, limit=SHOWN_ROWS, file=".tables") for name, table in saved.tables.items()}
        sections = [Section(words(name), [table]) for name, table in tables.items()]
        return fragment(words(saved.kind), sections, saved.warnings, str(saved.folder))
    total = total_rows(saved.projection)
    years = total["t"] / saved.manifest["steps_per_year"]
    drawn = [
        charts.line(f"Run-off of the {title}", years, {words(name): total[name] for name in lines}, x_title=YEARS)
        for title, lines in (("liability", ["bel"]), ("margin and capital", ["capital", "mvm"]))
    ]
    return _run_html(saved.manifest, [_summary(saved.summary), *drawn], saved.warnings)
