"""The cells with which a product looks for edits to its own formulas, so as to take a shorter way if there are none.

Where there is no such edit, no input can change what they find. Translating them would only fix the inputs that they
read, or give every basis more sheets that no result needs.
"""

from typing import Any

from fairmark.engine.edits import cells_behind, find_edits
from fairmark.engine.model_text import ModelText

_GIVEN = ("death_prob", "lapse_prob", "forward_rate", "reinsured_share", "reinsurance_premium_pp")
"""With the contract's cells, what the totals are made from. Whatever these give, the totals follow them."""


def shortcuts(space: Any, text: ModelText) -> set[str]:
    """The cells that, where they are true, stay true whatever the inputs are.

    As in a run, they are those that `while_unedited` lists, so long as no edit lies between them and the contract.
    """
    if not text.aliases:  # the edits of a flat model cannot be told
        return set()
    edited = {edit.cell for edit in find_edits(text)}
    found = set() if edited else {"has_closed_form"}
    if "while_unedited" in space.cells:
        given = {*space.contract_cells(), *_GIVEN}
        found |= {name for name in space.while_unedited() if edited.isdisjoint(cells_behind(space, name, given))}
    return found
