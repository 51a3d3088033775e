"""One triangle as the `Triangle` space reads it, and the findings on it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fairmark.errors import Problem
from fairmark.inputs.formats.faults import Floats, Integers, Mask, Values, shown
from fairmark.triangles.cells import ONLY_SEGMENT
from fairmark.triangles.labels import YEAR
from fairmark.triangles.periods import WORDS, Timeline
from fairmark.triangles.request import METHODS, Tail


@dataclass(frozen=True)
class Finding:
    """A refusal or a warning about one segment. `kind` is the same for all that have one cause."""

    segment: str
    kind: str
    problem: Problem

    @classmethod
    def at(cls, file: str, cell: Any, kind: str, message: str, exact: bool = True) -> "Finding":
        """A finding at a cell of the file, or if not `exact` only at its line."""
        name = cell["segment"]
        message = message if name == ONLY_SEGMENT else f"segment {shown(name)}, {message}"
        return cls(name, kind, Problem(message, file, int(cell["line"]), column=cell["header"] if exact else ""))


@dataclass(eq=False)
class Segment:
    """Cumulative claims, origins by ages, with what the actuary says of them. NaN marks what is not said."""

    name: str
    file: str
    timeline: Timeline
    ids: Values
    amounts: Floats
    known: Mask
    ages: Integers
    """The age under which each origin's latest amount stands."""
    months: Integers
    """From the start of each origin to the valuation date."""
    first_months: int
    origin_months: int
    cells: pd.DataFrame
    """The file's cells, each with its `row` and `age`."""
    cover_months: int = 0
    currency: str = ""
    incurred: "Segment | None" = None
    """Beside a paid triangle, the incurred one."""
    premium_basis: str = ""
    last: int = 0
    tail_choice: Tail | None = None
    tail: Floats = field(default_factory=lambda: np.empty(0))
    fitted_factors: Floats = field(default_factory=lambda: np.empty(0))
    """chainladder's averages of all the link ratios."""
    mack_se: float | None = None
    """chainladder's error of the total with no tail, where it can read the triangle as it stands."""

    def __post_init__(self) -> None:
        origins, ages = self.amounts.shape
        self.methods: Values = np.full(origins, METHODS[0], dtype=object)
        self.premiums: Floats = np.full(origins, np.nan)
        self.loss_ratios: Floats = np.full(origins, np.nan)
        self.selected_ultimates: Floats = np.full(origins, np.nan)
        self.selected_reserves: Floats = np.full(origins, np.nan)
        self.selected_factors: Floats = np.full(ages - 1, np.nan)
        self.excluded: Mask = np.zeros((origins, ages - 1), dtype=bool)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def paid(self) -> Floats:
        """The name under which older workspaces read the amounts."""
        return self.amounts

    @property
    def factors(self) -> Floats:
        """chainladder's averages, as a copy that a formula may change."""
        return self.fitted_factors.copy()

    @property
    def step_months(self) -> int:
        return self.timeline.step_months

    @property
    def ends_by_choice(self) -> bool:
        """Whether the actuary has said that there is no tail."""
        return self.tail_choice is not None and self.tail_choice.size == 1

    @property
    def projected(self) -> "Segment":
        """The triangle that gives the ultimate cost."""
        return self if self.incurred is None else self.incurred

    @property
    def triangles(self) -> list["Segment"]:
        """The paid triangle, and the incurred one if there is one."""
        return [self] if self.incurred is None else [self, self.incurred]

    def sharing_tail(self, size: float | str) -> list["Segment"]:
        """The triangles that a tail is meant for, if the actuary names neither. Under 1, it is the projected one's."""
        return self.triangles if isinstance(size, str) or size >= 1 else [self.projected]

    @property
    def lines(self) -> Integers:
        """The line of each origin's first cell."""
        return np.asarray(self.cells.groupby("row")["line"].min())

    def months_at(self, age: int) -> int:
        """The months from the start of an origin to an age."""
        return self.first_months + age * self.step_months

    def heading(self, age: int) -> str:
        """An age as the file's own lag, or in months if its development is dated."""
        line = self.timeline
        return f"{self.months_at(age) / (line.lag_months or 1) - line.lag_offset:g}"

    def cut(self, last: int) -> None:
        """Drop the ages after one."""
        self.amounts, self.known = self.amounts[:, : last + 1], self.known[:, : last + 1]
        self.excluded, self.selected_factors = self.excluded[:, :last], self.selected_factors[:last]
        self.ages = np.minimum(self.ages, last)

    def finding(self, kind: str, message: str, row: int = 0, age: int = 0) -> Finding:
        """A finding placed at a cell, or at the nearest that its origin has."""
        own = np.flatnonzero(self.cells["row"].to_numpy() == row)
        distances = abs(self.cells["age"].to_numpy()[own] - age) + YEAR * self.cells["value"].isna().to_numpy()[own]
        cell, exact = self.cells.iloc[own[distances.argmin()]], distances.min() == 0
        period = f"{WORDS[self.step_months][:-1]} {age + 1} of payment"
        place = f"origin {shown(self.ids[row])}, " + (f"development {shown(cell['label'])}" if exact else period)
        return Finding.at(self.file, cell, kind, f"{place}: {message}", exact)


@dataclass
class Reading:
    """What a file holds, how it was read, and what was wrong with it."""

    cumulative: bool
    time: int
    """The valuation date."""
    segments: list[Segment] = field(default_factory=list)
    refusals: list[Finding] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
