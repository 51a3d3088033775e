"""`fairmark combine`."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options


def combine(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Result folders from fairmark run.")],
    correlation: Annotated[str, typer.Option(metavar="FILE", help="Correlation matrix, by product or folder name.")],
    out: options.Out = None,
    workspace: options.Workspace = None,
) -> None:
    """Join runs of different products into one diversified company view."""
    from fairmark.analysis import combination
    from fairmark.outputs import charts, pages, terminal
    from fairmark.outputs.folder import check_destination, result_folder
    from fairmark.outputs.tables import write_csv

    out, inputs = out or options.RESULTS / "combined", [*map(str, runs), correlation]
    check_destination(out, inputs, ["summary.csv", "projection.csv", "report.html"])
    combined = combination.combine(runs, correlation, workspace)
    summary, company = combined.tables["summary"], combined.tables["projection"].query("group == 'total'")
    years = company["t"] / combined.manifest["steps_per_year"]
    drawn = [
        charts.line(
            title,
            years,
            {"Diversified": company[name], "Sum of the runs": company[f"{name}_standalone"]},
            x_title="Years",
        )
        for name, title in (("capital", "Capital"), ("mvm", "Market value margin"))
    ]
    items: list[pages.Item] = [*map(pages.Notice, combined.manifest["warnings"]), pages.Table.of(summary, total=True)]
    with result_folder(out, combined.manifest, inputs) as staged:
        pages.write_page(staged / "report.html", "Company view", [*items, pages.Section("Run-off", drawn)])
        for name, table in combined.tables.items():
            write_csv(table, staged / f"{name}.csv")
    terminal.warn(combined.manifest["warnings"])
    rows = summary.to_dict("records")
    names, scale = ("bel", "mvm", "fair_value", "mvm_standalone", "capital"), rows[-1]["fair_value"]
    terminal.show_table(
        ["Run", "Points", "BEL", "MVM", "Fair value", "MVM stand-alone", "Capital"],
        ([row["group"], f"{row['points']:,}", *(terminal.amount(row[name], scale) for name in names)] for row in rows),
    )
    terminal.say(f"\nResults: {out}")
