"""report.html: a valuation as one page, and the demo's page for all products."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fairmark.outputs.charts import Chart
from fairmark.outputs.figures import amount, largest, words
from fairmark.outputs.folder import REPORT
from fairmark.outputs.pages import Facts, Item, Link, Notice, Section, Table, write_page
from fairmark.outputs.product_charts import own_charts, standard_charts, total_rows
from fairmark.outputs.record import alerts, record_sections
from fairmark.outputs.summary import VALUE_HEADINGS, findings, percent_columns, scale_of, value_cells

if TYPE_CHECKING:
    from fairmark.outputs.results import Results

SHOWN_GROUPS, SHOWN_COLUMNS = 40, 7
VALUES = ("points", "bel", "mvm", "fair_value", "mvm_standalone", "diversification_benefit", "margin_confidence")
VALUES_NOTE = (
    "BEL is the best-estimate liability, and MVM the market value margin after diversification within the row. "
    "Stand-alone MVM is the sum of the points' own margins."
)
# The shared measures of summary.csv by topic, each with what a reader needs to know of them.
TOPICS = {
    "Profit": (
        ("profit_npv", "profit_margin", "payback_years", "irr", "irr_note"),
        "Payback is blank if it never comes.",
    ),
    "Solvency": (
        ("distress_mvm", "required_capital"),
        "Required capital is the change in BEL plus the change in margin over a bad first year. "
        "Distress MVM is the margin left at its end.",
    ),
    "The shortcut to the margin": (
        ("mvm_projected", "mvm_shortcut", "shortcut_ratio"),
        "The margin on capital measured in full at each date, and on capital run off with its driver.",
    ),
}


def _is_large(column: "pd.Series[Any]") -> bool:
    """Whether a column's figures are too large to be anything but amounts."""
    return pd.api.types.is_float_dtype(column) and largest(column) >= 1_000


def _by_group(results: "Results", summary: pd.DataFrame, columns: Sequence[str]) -> Table:
    """Some columns of the summary, with any count of rejected points beside the total."""
    shown = summary[["group", *columns]]
    if results.rejected is not None:
        shown = shown.assign(rejected=pd.array([None] * (len(shown) - 1) + [len(results.rejected)], dtype="Int64"))
    amounts = [name for name in columns if name in (*VALUES, "profit_npv") or _is_large(summary[name])]
    return Table.of(
        shown,
        percent=percent_columns(results, "summary"),
        scales=dict.fromkeys(amounts, scale_of(results)) | {"payback_years": 0},
        total=True,
        limit=SHOWN_GROUPS,
        file="summary.csv",
    )


def _values(results: "Results") -> list[Item]:
    summary, scale = results.summary, scale_of(results)
    headline = ["bel", "mvm", "fair_value", *results.job.product.settings.get("headline", ())]
    figures = {words(name): amount(summary[name].iloc[-1], scale) for name in headline if name in summary}
    if results.rejected is not None:
        figures["Points rejected"] = f"{len(results.rejected):,}"
    summary = summary.assign(diversification_benefit=summary["mvm_standalone"] - summary["mvm"])
    table = _by_group(results, summary, [name for name in VALUES if name in summary])
    return [
        Facts(figures, large=True),
        replace(table, note=f"{table.note} {VALUES_NOTE}".strip()),
        Facts(findings(results)),
    ]


def _exhibit(results: "Results", name: str) -> Section:
    """An exhibit, or the whole book's part of one that is too long to show for every group."""
    exhibit, file = results.exhibits[name], f"{name}.csv"
    shown = total_rows(exhibit) if len(exhibit) > SHOWN_GROUPS else exhibit
    table = Table.of(shown, percent=percent_columns(results, name), limit=SHOWN_GROUPS, file=file)
    return Section(words(name), [*[f"The groups' rows are in {file}."] * (len(shown) < len(exhibit)), table])


def _measures(results: "Results") -> list[Item]:
    """The rest of the summary by topic, then the product's exhibits."""
    summary = results.summary
    filled = [name for name in summary.columns if (summary[name].notna() & (summary[name] != "")).any()]
    placed = {"group", "rejected", *VALUES, *(name for names, _ in TOPICS.values() for name in names)}
    topics = TOPICS | {"The product's own measures": (tuple(name for name in filled if name not in placed), "")}
    sections: list[Item] = []
    for title, (names, text) in topics.items():
        if columns := [name for name in names if name in filled]:
            parts = np.array_split(columns, math.ceil(len(columns) / SHOWN_COLUMNS))
            tables = [_by_group(results, summary, part.tolist()) for part in parts]
            sections.append(Section(title, [*filter(None, [text]), *tables]))
    return sections + [_exhibit(results, name) for name, exhibit in results.exhibits.items() if not exhibit.empty]


def _checks(results: "Results") -> Section:
    rows = [[*name.split(".", 1), "holds" if held else "FAILS"] for name, held in results.manifest["checks"].items()]
    text = "Each is an identity in the model, tested on every point or group. A run stops if one fails."
    return Section("Checks", [text, Table(["Space", "Cell", "Result"], rows, range(3))])


def _subtitle(results: "Results") -> str:
    manifest = results.manifest
    points = f"{manifest['points']:,} model point{'s' * (manifest['points'] != 1)}"
    return f"{points} from {Path(manifest['request']['points']).name}, with the margin by {manifest['margin']}"


def _charts(results: "Results") -> list[Chart]:
    return [*standard_charts(results), *own_charts(results)]


def write_report(results: "Results", path: Path) -> None:
    """Write the page of one valuation."""
    items = [
        *alerts(results.job, results.manifest),
        Section("Values", _values(results)),
        Section("Projection of the whole book", _charts(results)),
        Section("Further measures", _measures(results)),
        _checks(results),
        *record_sections(results.job, results.manifest),
    ]
    write_page(path, results.manifest["title"], items, _subtitle(results))


def overview(runs: Sequence["Results"]) -> Table:
    """The total of each of several valuations."""
    rows = [
        [run.manifest["product"], run.manifest["margin"], *value_cells(run.summary.iloc[-1], scale_of(run))]
        for run in runs
    ]
    return Table(["Product", "Margin", *VALUE_HEADINGS], rows, (0, 1))


def write_demo_report(runs: Sequence["Results"], path: Path) -> None:
    """Write one page for all the products, whose own results stand in folders beside it."""
    items: list[Item] = [overview(runs)]
    for run in runs:
        link = Link("The full report, with checks, assumptions and manifest", f"{run.manifest['product']}/{REPORT}")
        shown = [*map(Notice, run.warnings), f"{_subtitle(run)}.", *_values(run), *_charts(run), link]
        items.append(Section(run.manifest["title"], shown))
    write_page(path, "Fairmark demo", items, "Every product's sample book. The books are synthetic.")
