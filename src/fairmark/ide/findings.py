"""What the toolbar says of the live model: the book's main figures, and each rule or check that fails."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fairmark.engine.blocks import measure
from fairmark.engine.faults import row_name
from fairmark.engine.live import cells_named
from fairmark.errors import FairmarkError
from fairmark.ide.holding import Holding
from fairmark.ide.tracing import first_sentence

FIGURES: dict[str, tuple[str, tuple[int, ...]]] = {
    "BEL": ("bel", (0,)),
    "MVM": ("mvm", (0,)),
    "Profit": ("profit_npv", ()),
}


def _figures(holding: Holding) -> dict[str, float]:
    if (book := holding.book) is None:
        return {}
    holding.sum_book()
    with holding.calculating(book):
        return {title: float(measure(book, name, holding.book_feed, 1, *t)[0]) for title, (name, t) in FIGURES.items()}


def _fault(holding: Holding, space: Any, name: str) -> str:
    """Why a check or a rule does not hold, if it does not."""
    try:
        with holding.calculating(space):
            answer = space.cells[name]()
    except FairmarkError as error:
        return str(error)
    holds = getattr(answer, "holds", answer)
    if not len(rows := np.flatnonzero(np.logical_not(holds))):
        return ""
    others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    is_by_point = np.ndim(holds) and space is holding.product
    whom = f" for {row_name(holding.feed, int(rows[0]))}{others}" if is_by_point else ""
    reason = (
        f": {answer.message}" if holds is not answer else f". It should hold that: {first_sentence(space.cells[name])}"
    )
    return f"{space.name}.{name} {'warns' if name.startswith('warn_') else 'fails'}{whom}{reason}"


def _faults(holding: Holding) -> Iterator[str]:
    """Those that stop a run come before the warnings."""
    for prefix in ("check_", "require_", "warn_"):
        for space in (space for space in (holding.product, holding.book) if space is not None):
            yield from filter(None, (_fault(holding, space, name) for name in cells_named(space, prefix)))


def _is_read(holding: Holding, name: str) -> bool:
    """Whether a cell has been calculated on any basis. Just after its edit, only the results can have asked for it."""
    spaces = [holding.product, *holding.product.itemspaces.values(), holding.book]
    return any(len(space.cells[name]) for space in spaces if name in space.cells)


def findings(holding: Holding, edited: str = "") -> dict[str, Any]:
    """The figures are those of the total row of a run. There are none if a formula fails."""
    holding.hold(None)
    try:
        figures, faults = _figures(holding), list(dict.fromkeys(_faults(holding)))
    except FairmarkError as error:
        figures, faults = {}, [str(error)]
    if edited and figures and not holding.whole_file and not _is_read(holding, edited):
        faults.append(f"None of these figures, and no check, reads {edited} on these points and settings.")
    return {"figures": figures, "whose": holding.whose(book=True), "faults": faults}
