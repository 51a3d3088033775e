"""What each point takes from the assumptions. It travels with the points into blocks, workers and trails."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fairmark import scratch
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE
from fairmark.inputs.formats.faults import Floats, Integers

if TYPE_CHECKING:
    from fairmark.inputs.model_points.points import Points

PARTS = 1 << 16
"""A point's choice is its row times this, plus its part of a keyed table. Row 0 is the one with no conditions."""


@dataclass(frozen=True, eq=False)
class Placing:
    """The points of one class share all that their formulas cannot take as a vector, and only they share a block."""

    classes: Integers
    choices: Mapping[str, Mapping[str, Integers]]
    """By parameter and basis."""
    own: Mapping[str, Floats]
    """The best estimates that a column gives, by parameter. They are not a number where the cell is blank."""
    headers: Mapping[str, str]
    """The header of each of those columns."""
    rates: Floats | None
    """The reporting currency that a unit of the point's buys."""
    rate_lines: Integers | None
    is_mixed: bool
    """Whether the whole file has several classes."""
    as_read: "Points | None"
    """All the points before any amount was converted. A lean copy does not keep them."""
    rows: Integers
    """The position of each point among those."""

    def take(self, chosen: Integers, lean: bool) -> "Placing":
        return replace(
            self,
            classes=scratch.taken(self.classes, chosen),
            choices={
                name: {b: scratch.taken(held, chosen) for b, held in bases.items()}
                for name, bases in self.choices.items()
            },
            own={name: scratch.taken(values, chosen) for name, values in self.own.items()},
            rates=None if self.rates is None else scratch.taken(self.rates, chosen),
            rate_lines=None if self.rate_lines is None else scratch.taken(self.rate_lines, chosen),
            as_read=None if lean else self.as_read,
            rows=scratch.taken(self.rows, chosen),
        )


def takes_general(placing: Placing | None, name: str) -> Any:
    """Which points take a parameter's best estimate from no column, and from no row with conditions."""
    if placing is None:
        return True
    mask = placing.choices.get(name, {}).get(BEST_ESTIMATE, 0) < PARTS
    return mask & np.isnan(placing.own[name]) if name in placing.own else mask


def classes_of(points: "Points") -> Integers | None:
    """The class of each point, or None if all are of one."""
    return points.placing.classes if points.placing is not None and points.is_mixed else None


def by_class(points: "Points", rows: Integers) -> list[Integers]:
    """Some rows, class by class, and otherwise in the order given."""
    if (classes := classes_of(points)) is None:
        return [rows] if len(rows) else []
    rows = rows[np.argsort(classes[rows].astype(np.uint16), kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(classes[rows])) + 1) if len(rows) else []
