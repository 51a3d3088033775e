"""What the window and the kernel say to each other. Each travels as a JSON list."""

from typing import NamedTuple

BEST_ESTIMATE, NO_STRESS = "best_estimate", "none"


class View(NamedTuple):
    """Whose numbers are shown. With no point and no book, it is the total of the points held."""

    point: str | None = None
    book: bool = False
    basis: str = BEST_ESTIMATE
    stress: str = NO_STRESS
    scenario: int | None = None
    """Counted from 1. None is the mean."""


class Place(NamedTuple):
    """A cell, and with its arguments one of its values."""

    space: str
    """The dotted path within the model."""
    cell: str
    args: str | None = None
    """As written in a call, with the step left as the letter t. None leaves the choice to the kernel."""
    t: int = 0
    item: str = ""
    """The basis and the stress, as written in the square brackets of an ItemSpace."""
