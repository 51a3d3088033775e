"""The terminal: results on standard output, progress and warnings on standard error."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fairmark.outputs.figures import amount as amount

if TYPE_CHECKING:
    from fairmark.outputs.results import Results

SHOWN_GROUPS = 30
QUIET_SECONDS = 2.0
_WIDE = 10_000


def say(text: str = "") -> None:
    """Print a line of results."""
    print(text)


def warn(messages: Iterable[str]) -> None:
    """Print warnings."""
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table whose first columns are text and whose others are figures. No figure is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(headings):
        table.add_column(Text(name), justify="left" if position < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text("".join(c if c.isprintable() else " " for c in cell)) for cell in row))
    Console(width=_WIDE).print(table)


def show_notes(notes: Mapping[str, str]) -> None:
    """Print findings, one to a line."""
    for name, note in notes.items():
        say(f"{name}: {note}")


VALUE_HEADINGS = ("Points", "BEL", "MVM", "Fair value", "MVM stand-alone", "Profit NPV")


def value_cells(row: Mapping[Any, Any], scale: float) -> list[str]:
    """One row of a summary, under `VALUE_HEADINGS`."""
    names = ("bel", "mvm", "fair_value", "mvm_standalone", "profit_npv")
    return [f"{row['points']:,}", *(amount(row[name], scale) for name in names)]


def _profit_note(total: Mapping[Any, Any]) -> str:
    margin = [] if math.isnan(total["profit_margin"]) else [f"margin on premium {total['profit_margin']:.1%}"]
    years = total["payback_years"]
    payback = "no payback" if math.isnan(years) else f"payback after {years:.3g} years" if years else "no strain"
    return "; ".join([*margin, payback, f"IRR {total['irr_note'] or format(total['irr'], '.2%')}"])


def show_results(results: "Results") -> None:
    """Print a run's summary."""
    manifest, rows = results.manifest, results.summary.to_dict("records")
    total, hidden = rows[-1], len(rows) - 1 - SHOWN_GROUPS
    scale = max(abs(total["bel"]), abs(total["fair_value"]))
    own = [name for name in results.totals.shown_values if name in results.job.product.settings.get("headline", ())]
    rejected = [f"{manifest['rejected']:,}"] if results.rejected is not None else []
    say(f"{manifest['title']} ({manifest['product']}), margin by {manifest['margin']}\n")
    show_table(
        [
            "Group",
            *VALUE_HEADINGS,
            *(name.replace("_", " ").capitalize() for name in own),
            *["Rejected"][: len(rejected)],
        ],
        (
            [row["group"], *value_cells(row, scale), *(amount(row[name], scale) for name in own), *rejected]
            for row in [*rows[:-1][:SHOWN_GROUPS], total]
        ),
    )
    say(f"{hidden:,} more groups are in summary.csv.\n" if hidden > 0 else "")
    reporting = manifest["parameters"]["reporting_basis"]["best_estimate"]
    show_notes({f"Profit on the {reporting} basis": _profit_note(total)} | manifest["notes"])


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A callback that draws a bar once a run proves long."""
    started = time.monotonic()
    bars: list[Any] = []

    def update(done: int, total: int) -> None:
        if not bars and done < total and time.monotonic() - started > QUIET_SECONDS:
            from rich.progress import Progress

            console = Console(stderr=True)
            bars.append(Progress(console=console, transient=console.is_terminal, redirect_stdout=False))
            bars[0].add_task(title, total=total)
            bars[0].start()
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield update
    finally:
        for bar in bars:
            bar.stop()
