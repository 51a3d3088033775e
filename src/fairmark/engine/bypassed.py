"""What an edit has left out without breaking any identity: an input, a basis's margin, or the switch of a variant."""

import ast
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from fairmark.engine.accounts import with_other_sex
from fairmark.engine.direct import DirectModel, Formulas
from fairmark.engine.edits import Edit
from fairmark.engine.job import Job
from fairmark.engine.live import calling_directly, shared_model
from fairmark.engine.shipped import shipped_model
from fairmark.engine.stamp import is_as_shipped, packaged_model
from fairmark.inputs import Points
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE
from fairmark.inputs.classes.placing import by_class
from fairmark.kit.feed import Feed
from fairmark.kit.spaces import names_in

SWITCHES = ("variants", "has_units", "has_guarantees", "one_off_factor")
"""The cells through which a formula gives another value in a variant, such as a second life's."""
FEW = 100


def _columns_read(formulas: Formulas, feed: Feed) -> set[str]:
    with calling_directly(), (model := DirectModel(formulas)).valuing(feed) as space:
        space.bel(0)
        return {name for _, values in model.values_of("field") for name in values}


def _lost_columns(job: Job, points: Points, shipped: Formulas) -> list[str]:
    spread = np.unique(np.linspace(0, len(points) - 1, FEW).astype(np.int64))
    feed = Feed(job.assumptions, few := points.take(max(by_class(points, spread), key=len), lean=True))
    with suppress(Exception):  # a formula that needs the live model cannot be followed in this way
        edited = Formulas.of(shared_model(job.model).spaces[job.product.space])
        lost = _columns_read(shipped, feed) - _columns_read(edited, feed)
        if names := sorted(points.header(name) for name in lost if (few.given(name) & few[name].astype(bool)).any()):
            return [f"With your edits the best estimate does not read {', '.join(names)} of {points.file}."]
    return []


def _lost_switches(edits: Iterable[Edit], shipped: Formulas) -> list[str]:
    found = []
    for edit in sorted((edit for edit in edits if edit.cell in shipped.cells), key=str):
        before = set(names_in(shipped.cells[edit.cell].func.__code__)) - {name.id for name in edit.lines_of(ast.Name)}
        found += [
            f"The shipped formula of {edit.cell} reads {switch}(), by which the run values variants of the contract, "
            f"such as a second life or one with no units. {edit} does not, so results may be wrong. Keep that part."
            for switch in SWITCHES
            if switch in before
        ]
    return found


def _lost_margins(job: Job, read: set[str]) -> list[str]:
    in_use = {name.partition(".")[0] for name in read if "." in name} - {BEST_ESTIMATE}
    return [
        f"With your edits no formula reads {name}, so the {basis} basis's value of it, {value}, has no effect. "
        f"To keep that margin, use {name}() in your formula."
        for name, values in job.assumptions.as_used().items()
        for basis, value in values.items()
        if basis in in_use and read.isdisjoint({f"{basis}.{name}", f"{BEST_ESTIMATE}.{name}"})
    ]


def bypass_warnings(job: Job, points: Points, edits: Iterable[Edit], read: set[str]) -> list[str]:
    """The warnings of a run that has read some edits, and these parameters."""
    found, space = _lost_margins(job, with_other_sex(read)), job.product.space
    if (
        is_as_shipped()
        and space in packaged_model().spaces
        and (shipped := shipped_model(packaged_model().only([space]), space))
    ):
        found += _lost_columns(job, points, shipped.formulas) + _lost_switches(edits, shipped.formulas)
    return found
