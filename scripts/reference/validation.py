"""The counts and the errata of the validation page, from published/."""

import re
import textwrap

from fairmark.validation import counting
from fairmark.validation.recalculate import Outcome
from fairmark.validation.recipes import errata, figures, sources
from fairmark.validation.report import count_table
from reference.markdown import page, table

ERRATA = "## Errata\n"
COUNTS = re.compile(r"(?s)(<!-- counts -->\n).*(<!-- end of counts -->)")


def counts_if_met() -> str:
    """The counts when every figure is met, which the tests require. No cell is run here."""
    met = (Outcome(figure, computed=figure.value) for source in sources() for figure in figures(source))
    counts = counting.counts(counting.figure_table(met))
    shown = count_table(counts)
    rows = ([name if name == "total" else f"`{name}`", *cells] for name, *cells in shown.rows)
    return page([textwrap.fill(counting.headline(counts.iloc[-1]), 120), table(shown.headings, rows)])


def validation_page(old: str) -> str:
    """The page, with its counts and its last section written afresh."""
    opening = COUNTS.sub(lambda found: f"{found[1]}\n{counts_if_met()}\n{found[2]}", old.partition(ERRATA)[0])
    listed = (f"### {sources()[name]}\n\n" + "\n".join(f"- {one}" for one in each) for name, each in errata().items())
    return page([opening, ERRATA, *listed])
