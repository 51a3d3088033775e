"""The cells with which a product looks for edits to its own formulas, so as to take a shorter way if there are none.

Where there is no such edit, no input can change what they find. Translating them would only fix the inputs that they
read, or give every basis more sheets that no result needs.
"""

from typing import Any

from fairmark.engine.edits import find_edits
from fairmark.engine.faults import written_in
from fairmark.engine.model_text import ModelText

_TOTALS = ("LifeFlows", "LifeValue")
_BESIDE = ("LifeDecrements", "LifeDates", "LifeVariants")
_JOINING = {"liability_cf", "survival_rate", "pols_exposed", "pols_if", "pols_death", "pols_lapse", "pols_maturity"}


def _has_plain_totals(space: Any, edited: set[str]) -> bool:
    """Whether a life product's totals are the shipped sums of its contract's cells."""
    life = getattr(space.model.spaces.get("Life"), "spaces", {})
    if "follows_contract" not in space.cells or not all(name in life for name in (*_TOTALS, *_BESIDE)):
        return False
    cells = {name: set(life[name].cells) for name in (*_TOTALS, *_BESIDE)}
    if edited & _JOINING.union(*cells.values()):
        return False
    totals, waiting = _JOINING.union(*(cells[name] for name in _TOTALS)), ["follows_contract"]
    for name in waiting:
        if name not in space.cells or written_in(space.cells[name]) not in (*cells, "Valuation"):
            return False
        waiting += totals.intersection(space.cells[name].formula.func.__code__.co_names).difference(waiting)
    return True


def shortcuts(space: Any, text: ModelText) -> set[str]:
    """Those of the cells that, where they are true, stay true whatever the inputs are."""
    if not text.aliases:  # the edits of a flat model cannot be told
        return set()
    edited = {edit.cell for edit in find_edits(text)}
    holds = {"follows_contract": _has_plain_totals(space, edited), "has_closed_form": not edited}
    return {name for name, is_safe in holds.items() if is_safe}
