"""Cash flows held beside their points, so that they follow the points into blocks, workers and trails."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fairmark.inputs.formats.faults import Floats, Integers, Values
from fairmark.inputs.formats.options import MAX_STEPS
from fairmark.inputs.model_points.points import Points

BASE = "none"
"""The stress of the unstressed flows."""

SPAN = MAX_STEPS + 1
SHOWN_LINES = 3


@dataclass(frozen=True)
class Contents:
    """What the whole file holds, which every block must agree on."""

    lines: tuple[str, ...]
    """The amounts given for each step, such as claims or capital."""
    columns: tuple[str, ...]
    """The declared columns given for each point, such as cv."""
    stresses: tuple[str, ...]
    scenarios: int
    headers: Mapping[tuple[str, int], tuple[str, ...]]
    """The headers behind each line: by step in a wide file, and otherwise under step 0."""
    settings: Mapping[str, Any]
    """The parameters that decided how the file was read."""


@dataclass(frozen=True, eq=False, repr=False)
class Flows:
    """The rows of some points. Each point's rows lie together, from its `first`, in arrays that copies share."""

    contents: Contents
    first: Integers
    count: Integers
    last_step: Integers
    turnover: Floats
    """Each point's unstressed amounts, all counted as positive."""
    keys: dict[str, Values]
    """The stress, scenario, step and line in the file of each row."""
    amounts: dict[str, Floats]

    def take(self, points: Integers) -> "Flows":
        """The flows of some of the points. No row is copied."""
        chosen = {name: getattr(self, name)[points] for name in ("first", "count", "last_step", "turnover")}
        return replace(self, **chosen)

    def _rows(self) -> Integers:
        shifts = self.first - (np.cumsum(self.count) - self.count)
        return np.asarray(np.repeat(shifts, self.count) + np.arange(self.count.sum()))

    def __getstate__(self) -> dict[str, Any]:
        """A worker is sent its own block's rows, and no others."""
        rows = self._rows()
        return {
            "contents": self.contents,
            "first": np.cumsum(self.count) - self.count,
            "count": self.count,
            "last_step": self.last_step,
            "turnover": self.turnover,
            "keys": {name: values[rows] for name, values in self.keys.items()},
            "amounts": {name: values[rows] for name, values in self.amounts.items()},
        }

    @cached_property
    def _by_step(self) -> tuple[Integers, Integers, Integers]:
        """The rows by stress and step, their places in a grid of points by scenarios, and where each step starts."""
        rows = self._rows()
        places = np.repeat(np.arange(len(self.count)) * self.contents.scenarios, self.count)
        places += self.keys["scenario"][rows]
        slots = self.keys["stress"][rows].astype(np.uint16) * np.uint16(SPAN) + self.keys["step"][rows].astype(
            np.uint16
        )
        order = np.argsort(slots, kind="stable")
        counts = np.bincount(slots, minlength=len(self.contents.stresses) * SPAN)
        return rows[order], places[order], np.append(0, np.cumsum(counts))

    def _found(self, line: str, stress: str, t: int) -> tuple[Integers, Integers]:
        if line not in self.amounts or stress not in self.contents.stresses or not 0 < t < SPAN:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        rows, places, starts = self._by_step
        slot = self.contents.stresses.index(stress) * SPAN + t
        return rows[starts[slot] : starts[slot + 1]], places[starts[slot] : starts[slot + 1]]

    def at(self, line: str, stress: str, t: int) -> Floats:
        """A line's amounts in step t, as points by scenarios. They are nil where the file has none."""
        rows, places = self._found(line, stress, t)
        shape = len(self.count), self.contents.scenarios
        if not len(rows):
            return np.broadcast_to(0.0, shape)
        return np.bincount(places, self.amounts[line][rows], shape[0] * shape[1]).astype(np.float64).reshape(shape)

    def place(self, line: str, stress: str, t: int) -> str:
        """Where the file has those amounts, in words."""
        if line not in self.amounts:
            return f"which has no {line}, so it is nil"
        rows, _ = self._found(line, stress, t)
        if not len(rows):
            return f"which has no step {t} for this point, so it is nil"
        if (rows_of_line := rows[self.amounts[line][rows] != 0]).size:
            rows = rows_of_line
        numbers = np.sort(self.keys["line"][rows])
        more = f" and {len(numbers) - SHOWN_LINES:,} more" if len(numbers) > SHOWN_LINES else ""
        headers = self.contents.headers.get((line, t)) or self.contents.headers.get((line, 0), ())
        return (
            f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:SHOWN_LINES]))}{more}, "
            f"column{'s' * (len(headers) > 1)} {' and '.join(headers)}"
        )


@dataclass(eq=False, repr=False, kw_only=True)
class FlowPoints(Points):
    """Points with their cash flows. A point's line is that of its first row, or of its first fault."""

    flows: Flows

    def take(self, indices: Any, lean: bool = False) -> "FlowPoints":
        """Some of the points, with their flows."""
        taken = super().take(indices, lean)
        assert isinstance(taken, FlowPoints)
        chosen = np.arange(*indices.indices(len(self))) if isinstance(indices, slice) else np.asarray(indices)
        taken.flows = self.flows.take(np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64))
        return taken

    def source_of(self, cell: str, args: Any) -> str:
        """For the audit trail, where a cell that reads the flows found its value. It is blank for any other cell."""
        return f"{self.file}, {self.flows.place(*args)}" if cell in ("flow", "scenario_flow") else ""
