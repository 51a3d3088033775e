"""What the window says of the live model: the book's main figures, each check that fails, and the stresses."""

from contextlib import suppress
from typing import Any

import numpy as np
from modelx.core.errors import FormulaError as ModelxError

from fairmark.engine.faults import row_name
from fairmark.engine.live import cells_named
from fairmark.engine.measuring import measure
from fairmark.errors import FairmarkError
from fairmark.ide.holding import Holding
from fairmark.ide.messages import NO_STRESS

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
    meaning = " ".join((space.cells[name].doc or "").split())
    reason = f": {answer.message}" if holds is not answer else f". It should hold that: {meaning}"
    return f"{space.name}.{name} {'warns' if name.startswith('warn_') else 'fails'}{whom}{reason}"


def _faults(holding: Holding, *prefixes: str) -> list[str]:
    spaces = [space for space in (holding.product, holding.book) if space is not None]
    rules = ((space, name) for prefix in prefixes for space in spaces for name in cells_named(space, prefix))
    return list(dict.fromkeys(filter(None, (_fault(holding, *rule) for rule in rules))))


def findings(holding: Holding) -> dict[str, Any]:
    """The figures are those of the total row of a run. There are none if a formula fails."""
    holding.hold(None)
    try:
        figures, faults, warned = _figures(holding), _faults(holding, "check_", "require_"), _faults(holding, "warn_")
    except FairmarkError as error:
        figures, faults, warned = {}, [str(error)], []
    return {"figures": figures, "whose": holding.whose(book=True), "faults": faults, "warnings": warned}


def stresses(product: Any) -> list[str]:
    """The stresses that the formulas have used. Any other name would make an ItemSpace too, with no stress in it."""
    readers = product.model._impl.tracegraph._succ
    used = {name for key in product._impl.param_spaces if readers.get((product._impl, key)) for name in key[1:2]}
    if "life_stresses" in product.cells:  # its other variants are only steps of a calculation
        with suppress(ModelxError):
            return [name for name in product.life_stresses() if name in used]
    return sorted(used - {NO_STRESS})
