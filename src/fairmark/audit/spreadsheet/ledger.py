"""The record of which inputs must be fixed, kept while formulas run."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from fairmark.audit.spreadsheet.terms import Term

SCENARIO = 1
"""The bit of `Frame.reads` that marks a value of one scenario. The inputs have the higher bits."""

SHAPES, BRANCHES = "sets a size or a position", "chooses a branch"


class Unavailable(Exception):
    """A way through a formula, which the real calculation does not take, cannot be followed."""


class OtherCount(Exception):
    """A way through a formula on which a loop would run another number of times."""


class NeedsDraws(Exception):
    """A formula reached for random numbers, or for a file of scenarios."""


@dataclass(slots=True)
class Frame:
    """One run of one formula. It takes the branches in `script` first, and after those the ones that really hold."""

    cell: str
    t: int | None = None
    fixed: int = 0
    """The inputs that were fixed when the cell was first run, so that every run of it meets the same decisions."""
    script: tuple[tuple[Term, bool], ...] = ()
    taken: dict[Term, bool] = field(default_factory=dict)
    reads: int = 0
    held: int = 0
    """The inputs that must stay as they are for the formula's terms to be right."""
    has_pasted: bool = False
    pasted: str = ""
    """Why some number in the formula has lost its term, if one has."""


@dataclass
class Ledger:
    """The formulas that are running, and why each input that has been held was held."""

    frames: list[Frame] = field(default_factory=lambda: [Frame("")])
    continuous: int = 0
    """The inputs that are not whole numbers."""
    fixed: int = 0
    reasons: dict[int, str] = field(default_factory=dict)

    def hold(self, inputs: int, why: str, in_cell: bool = True) -> None:
        """Fix some inputs."""
        frame = self.frames[-1]
        frame.held |= inputs
        while new := inputs & ~self.fixed:
            self.reasons[new & -new] = f"it {why} in {frame.cell}" if in_cell else f"it {why}"
            self.fixed |= new & -new

    def paste(self, inputs: int, what: str) -> str:
        """Fix the inputs of a value that has no formula, and say why it has none."""
        self.hold(inputs, "feeds a fixed value")
        self.frames[-1].has_pasted = True
        return f"{what} has no spreadsheet form"

    def is_live(self, inputs: int) -> bool:
        """Whether some of the inputs can still move by any small amount."""
        return bool(inputs & self.continuous & ~self.fixed)

    def decide(self, condition: Any) -> bool:
        """The way that a branch goes. One that a live amount decides is noted, so that both ways can be tried."""
        if not isinstance(condition, Term):
            return bool(condition)
        frame = self.frames[-1]
        if condition not in frame.taken:
            if not condition.inputs & self.continuous & ~frame.fixed:
                self.hold(condition.inputs, BRANCHES)
                return bool(condition.value)
            turn = len(frame.taken)
            met, way = frame.script[turn] if turn < len(frame.script) else (condition, bool(condition.value))
            if (met.form, met.inputs, met.value) != (condition.form, condition.inputs, condition.value):
                raise Unavailable
            frame.taken[condition] = way
        return frame.taken[condition]


LEDGER: ContextVar[Ledger] = ContextVar("ledger")
