"""What a run would say of the edited formulas, found by running them on a few of the points held.

The live model calculates whatever it is given. Only a run refuses a formula that mixes points or has the wrong shape.
"""

from dataclasses import replace

from fairmark.engine.edits import edits_read, find_edits, unread_edit_warnings
from fairmark.engine.model_text import ModelText
from fairmark.engine.schedule import Compute
from fairmark.engine.totals import gather
from fairmark.errors import CheckError, FairmarkError
from fairmark.ide.holding import Holding
from fairmark.ide.selection import with_families
from fairmark.kit.editing import typed_values

POINTS = 200


def _rehearse(holding: Holding, text: ModelText) -> list[str]:
    selection, whole = holding.selection, holding.selection.screened
    rows = with_families(selection.rows[:POINTS], whole)
    families = None if whole.families is None else whole.families[rows]
    few = replace(whole, points=whole.points.take(rows), steps=whole.steps[rows], families=families)
    try:
        gathered = gather(replace(selection.job, model=text), few, Compute())
    except CheckError:
        return []  # the live model has shown it
    except FairmarkError as error:
        return [str(error)]
    read = gathered.edits_read | edits_read(holding.book, gathered.edits)
    return unread_edit_warnings((holding.product, holding.book), gathered.edits, read)


def objections(holding: Holding) -> list[str]:
    """The run's refusal or its warnings. It is made again only when the formulas have changed."""
    if typed := typed_values(holding.model):
        return [f"A value is typed over {', '.join(typed)}. No other basis or stress sees it, so margins may be wrong."]
    if holding.book is None or not find_edits(text := holding.text()):
        return []
    if text.digest not in holding.objections:
        holding.objections[text.digest] = _rehearse(holding, text)
    return holding.objections[text.digest]
