"""The terminal: results on standard output, progress and warnings on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.markup import escape
from rich.table import Table
from rich.text import Text

from fairmark.outputs.figures import amount as amount
from fairmark.outputs.figures import words
from fairmark.outputs.folder import REPORT
from fairmark.outputs.summary import VALUE_HEADINGS, findings, scale_of, value_cells
from fairmark.printable import printable

if TYPE_CHECKING:
    from fairmark.outputs.results import Results

SHOWN_GROUPS = 30
QUIET_SECONDS = 2.0
_WIDE = 10_000


def say(text: str = "") -> None:
    """Print a line of results. Here and below, control characters are spelled out."""
    print(printable(text, lines=True))


def warn(messages: Iterable[str]) -> None:
    """Print warnings."""
    for message in messages:
        print(f"Warning: {printable(message)}", file=sys.stderr)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table whose first columns are text and whose others are figures. No figure is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(headings):
        table.add_column(Text(printable(name)), justify="left" if position < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=_WIDE).print(table)


def show_notes(notes: Mapping[str, str]) -> None:
    """Print findings, one to a line."""
    for name, note in notes.items():
        say(printable(f"{name}: {note}"))


def show_title(manifest: Mapping[str, Any]) -> None:
    """Print what was valued."""
    say(f"{manifest['title']} ({manifest['product']}), margin by {manifest['margin']}\n")


def show_folder(folder: Path) -> None:
    """Print where the results and their page are."""
    say(f"Results: {folder}\nReport: {folder / REPORT}")


def show_results(results: "Results") -> None:
    """Print a run's summary."""
    manifest, rows, scale = results.manifest, results.summary.to_dict("records"), scale_of(results)
    own = [name for name in results.job.product.settings.get("headline", ()) if name in results.summary]
    headings = ["Group", *VALUE_HEADINGS, *map(words, own)]
    cells = [
        [row["group"], *value_cells(row, scale), *(amount(row[name], scale) for name in own)]
        for row in [*rows[:-1][:SHOWN_GROUPS], rows[-1]]
    ]
    if results.rejected is not None:
        headings.append("Rejected")
        cells[-1].append(f"{len(results.rejected):,}")
    show_title(manifest)
    show_table(headings, cells)
    hidden = len(rows) - len(cells)
    say(f"{hidden:,} more groups are in summary.csv.\n" if hidden else "")
    show_notes(findings(results))


@contextmanager
def progress_bar(title: str, runs: int = 1) -> Iterator[Callable[[int, int], None]]:
    """A callback that draws a bar once a run, or so many in turn, proves long."""
    started = time.monotonic()
    bars: list[Any] = []
    finished = 0

    def update(points_done: int, points: int) -> None:
        nonlocal finished
        done, total = finished * points + points_done, runs * points
        finished = min(finished + (points_done == points), runs - 1)
        if not bars and done < total and time.monotonic() - started > QUIET_SECONDS:
            from rich.progress import Progress

            console = Console(stderr=True)
            is_seen = console.is_terminal
            bars.append(Progress(console=console, auto_refresh=is_seen, transient=is_seen, redirect_stdout=False))
            bars[0].add_task(escape(printable(title)), total=total)
            bars[0].start()
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield update
    finally:
        for bar in bars:
            bar.stop()
