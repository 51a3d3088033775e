"""`fairmark compare`."""

from pathlib import Path
from typing import Annotated

import typer

from fairmark.cli import options
from fairmark.printable import printable

TITLES = {"bel": "BEL", "mvm": "MVM", "fair_value": "Fair value", "profit_npv": "Profit NPV"}


def compare(
    run_a: Annotated[Path, typer.Argument(help="The earlier result folder.")],
    run_b: Annotated[Path, typer.Argument(help="The later result folder.")],
    out: options.Out = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    workspace: options.RecordedWorkspace = None,
) -> None:
    """Explain why the values moved from one run to another."""
    from fairmark.analysis import comparison
    from fairmark.analysis.recorded import Recorded
    from fairmark.engine.schedule import Compute
    from fairmark.manifest import new_manifest
    from fairmark.outputs import charts, pages, terminal
    from fairmark.outputs.folder import REPORT, check_destination, result_folder
    from fairmark.outputs.tables import write_csv

    out = out or options.RESULTS / "comparison"
    inputs = [path for run in (run_a, run_b) for path in Recorded.read(run, workspace).inputs()]
    check_destination(out, inputs, ["steps.csv", REPORT])
    with terminal.progress_bar("compare") as progress:
        found = comparison.compare(run_a, run_b, workspace, Compute(workers, scheduler, progress=progress))
    steps, changes = found.steps, list(found.differences) or ["None: the formulas and inputs are the same."]
    runs = {"a": str(run_a.resolve()), "b": str(run_b.resolve())}
    moves = {name: list(zip(steps["step"], steps[name], strict=True)) for name in TITLES}
    waterfalls = [charts.waterfall(TITLES[name], rows[0], rows[1:-1], rows[-1][0]) for name, rows in moves.items()]
    manifest = new_manifest("comparison", runs=runs, differences=list(found.differences), warnings=found.warnings)
    with result_folder(out, manifest, inputs) as staged:
        write_csv(steps, staged / "steps.csv")
        sections = [
            pages.Section("Steps", [pages.Table.of(steps, total=True, limit=len(steps)), *waterfalls]),
            pages.Section("Differences", changes),
        ]
        items: list[pages.Item] = [*map(pages.Notice, found.warnings), *sections]
        pages.write_page(staged / "report.html", "Analysis of change", items, f"From {run_a} (A) to {run_b} (B)")
    terminal.warn(found.warnings)
    terminal.say("\n  ".join(["Differences", *map(printable, changes)]) + "\n")
    rows, scale = steps.to_dict("records"), steps["fair_value"].abs().max()
    shown = ([row["step"], *(terminal.amount(row[name], scale) for name in TITLES)] for row in rows)
    terminal.show_table(["Step", *TITLES.values()], shown)
    terminal.say(f"\nReport: {out / 'report.html'}")
