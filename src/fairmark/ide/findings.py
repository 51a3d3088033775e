"""What the toolbar says of the live model: the book's main figures, and each rule or check that fails."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fairmark.engine.blocks import measure
from fairmark.engine.faults import row_name
from fairmark.engine.live import cells_named
from fairmark.errors import FairmarkError
from fairmark.ide.holding import Holding

FIGURES = {"BEL": ("bel", 0), "MVM": ("mvm", 0), "Profit": ("profit_npv",)}


def _broken(holding: Holding, space: Any) -> Iterator[str]:
    """The checks and rules of a space that do not hold. A run stops at all of them but the `warn_` rules."""
    feed = holding.book_feed if space is holding.book else holding.feed
    for name in (name for prefix in ("check_", "require_", "warn_") for name in cells_named(space, prefix)):
        with holding.calculating(space):
            answer = space.cells[name]()
        holds = getattr(answer, "holds", answer)
        if len(rows := np.flatnonzero(np.logical_not(holds))):
            others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            whom = f" for {row_name(feed, int(rows[0]))}{others}" if np.ndim(holds) else ""
            meaning = (space.cells[name].doc or "").strip().partition("\n")[0]
            reason = f": {answer.message}" if holds is not answer else f". It should hold that: {meaning}"
            yield f"{space.name}.{name} {'warns' if name.startswith('warn_') else 'fails'}{whom}{reason}"


def findings(holding: Holding) -> dict[str, Any]:
    """The figures are those of the total row of a run. There are none if a formula fails."""
    figures: dict[str, float] = {}
    faults: list[str] = []
    try:
        holding.hold(None)
        faults += _broken(holding, holding.product)
        if (book := holding.book) is not None:
            holding.sum_book()
            with holding.calculating(book):
                figures = {
                    title: float(measure(book, name, holding.book_feed, 1, *args)[0])
                    for title, (name, *args) in FIGURES.items()
                }
            faults += _broken(holding, book)
    except FairmarkError as error:
        faults.insert(0, str(error))
    return {"figures": figures, "whose": holding.whose(book=True), "faults": faults}
