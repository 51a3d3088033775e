"""The outcome of validation, as a table for each source, on the terminal and in a notebook."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from fairmark.outputs import terminal
from fairmark.outputs.pages import Item, Notice, Section, Table
from fairmark.validation.counting import LISTED
from fairmark.validation.recipes import sources

if TYPE_CHECKING:
    from fairmark.api.validating import Validation

TEXTS = ("Table", "Quantity", "t", "Case", "Status", "Counts as", "Result")
COUNTS = ("Source", "Calculated", "Repeats", "Inputs", "Fitted", "Independent", "Missed", "Listed only")
SHOWN_ROWS = 20
"""In a notebook, for each source."""


def _number(value: Any) -> str:
    return "" if pd.isna(value) else f"{value + 0.0:,.0f}" if abs(value) >= 1e9 else f"{value + 0.0:,.9g}"


def _table(rows: pd.DataFrame) -> Table:
    cells = [
        [row["table"], row["quantity"], _number(row["t"]), row["case"], row["status"], row["counts_as"], row["result"]]
        + [_number(row[name]) for name in ("printed", "computed", "tolerance")]
        for row in rows.to_dict("records")
    ]
    return Table([*TEXTS, "Printed", "Computed", "Tolerance"], cells, range(len(TEXTS)))


def _notes(rows: pd.DataFrame) -> list[str]:
    noted = rows[rows["status"].isin(["erratum", "not_reproducible"])].to_dict("records")
    notes = [f"{row['table']}, {row['quantity']} ({row['status']}): {row['note']}" for row in noted]
    errors = [f"Case {case}: {error}" for case, error in zip(rows["case"], rows["error"], strict=True) if error]
    return list(dict.fromkeys([*notes, *errors]))


def _by_source(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    titles = sources()
    return ((f"{source}: {titles[str(source)]}", part) for source, part in rows.groupby("source", sort=False))


def count_table(counts: pd.DataFrame) -> Table:
    """The counts for reading."""
    return Table(COUNTS, [[name, *(f"{n:,}" for n in row)] for name, *row in counts.to_numpy().tolist()], total=True)


def _closing(found: "Validation") -> list[str]:
    skipped = found.figures[found.figures["result"] == LISTED]["tolerance"].notna().any()
    advice = 'The figures of triangles are listed only. To test them: pip install "fairmark[triangles]"'
    return [found.headline, *[advice] * bool(skipped)]


def show(found: "Validation") -> None:
    """Print the figures, the errata and the counts."""
    for title, rows in _by_source(found.missed if found.brief else found.figures):
        terminal.say(f"{title}\n")
        table = _table(rows)
        terminal.show_table(table.headings, table.rows, len(table.text))
        terminal.say("\n".join(["", *_notes(rows), ""]))
    if not found.brief:
        errata = [f"- {source}: {erratum}" for source, texts in found.errata.items() for erratum in texts]
        terminal.say("\n".join(["Errata", "", *errata, ""]))
    counts = count_table(found.counts)
    terminal.show_table(counts.headings, counts.rows)
    terminal.say("\n".join(["", *_closing(found)]))


def items(found: "Validation") -> list[Item]:
    """The counts, the first misses of each source, and the errata."""
    shown: list[Item] = [text if found.passed else Notice(text) for text in _closing(found)]
    shown.append(count_table(found.counts))
    for title, rows in _by_source(found.missed):
        more = [f"{len(rows) - SHOWN_ROWS:,} more are in .missed."] * (len(rows) > SHOWN_ROWS)
        shown.append(Section(f"Missed in {title}", [_table(rows.head(SHOWN_ROWS)), *more, *_notes(rows)]))
    return shown + [Section(f"Errata of {source}", texts) for source, texts in found.errata.items() if not found.brief]
