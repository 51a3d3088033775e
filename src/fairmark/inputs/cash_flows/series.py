"""The rows put in order, and checked as series: one for each point, stress and scenario."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairmark.inputs.cash_flows.flows import SPAN
from fairmark.inputs.cash_flows.rows import STRESSES, Rows
from fairmark.inputs.cash_flows.signs import FLOWS
from fairmark.inputs.cash_flows.steps import Calendar
from fairmark.inputs.formats.faults import Floats, Integers, Values, shown

_RUN_KEYS = ("point", "stress", "scenario")
_STRESS_NAMES = ["base", *list(STRESSES)[1:]]


@dataclass
class Series:
    """The rows in order of point, stress, scenario, line and step, and the row at which each series starts."""

    rows: Rows
    keys: dict[str, Values]
    amounts: dict[str, Floats]
    starts: Integers
    repeats: Integers
    """The rows whose step the row before also has."""

    @classmethod
    def of(cls, rows: Rows) -> "Series":
        """Join the pieces, letting each go as soon as it is copied."""
        keys = {name: np.concatenate(rows.keys.pop(name)) for name in list(rows.keys)}
        rank = keys["point"].astype(np.int64)
        sizes = {"stress": len(STRESSES), "scenario": len(rows.scenarios), "kind": len(rows.kinds), "step": SPAN}
        for name, size in sizes.items():
            rank *= max(size, 1)
            rank += keys[name]
        order: Integers | slice = slice(None) if (rank[1:] >= rank[:-1]).all() else np.argsort(rank, kind="stable")
        rank = rank[order]
        repeats = np.flatnonzero(rank[1:] == rank[:-1]) + 1
        rank //= SPAN
        starts = np.flatnonzero(np.append(len(rank) > 0, rank[1:] != rank[:-1]))
        del rank
        for name in keys:
            keys[name] = keys[name][order]
        amounts = {line: np.concatenate(rows.amounts.pop(line))[order] for line in sorted(rows.amounts)}
        return cls(rows, keys, amounts, starts, repeats)

    @property
    def ends(self) -> Integers:
        """The last row of each series."""
        return np.asarray(np.append(self.starts[1:], len(self.keys["step"]))[: len(self.starts)] - 1)

    @property
    def stresses(self) -> list[int]:
        """The numbers of the stresses that any point has, with the base first."""
        return sorted({0, *np.unique(self.keys["stress"][self.starts]).tolist()})

    def last_steps(self) -> Integers:
        """Each point's last step, in any of its series."""
        last = np.zeros(len(self.rows.points.ids), np.int64)
        np.maximum.at(last, self.keys["point"][self.starts], self.keys["step"][self.ends])
        return last

    def by_point(self, values: Floats) -> Floats:
        """The sum of each point's unstressed rows. Over scenarios it is the mean."""
        sums = np.add.reduceat(values, self.starts) * (self.keys["stress"][self.starts] == 0)
        by_point = np.bincount(self.keys["point"][self.starts], sums, len(self.rows.points.ids))
        return by_point.astype(np.float64) / max(len(self.rows.scenarios), 1)

    def _under(self, stress: int, scenario: int) -> str:
        named = [f" under the stress {_STRESS_NAMES[stress]}"] if stress else []
        named += [f" in scenario {shown(self.rows.scenarios[scenario])}"] if len(self.rows.scenarios) else []
        return "".join(named)

    def check_repeats(self, calendar: Calendar) -> None:
        """Two rows for one step could be meant to be added, or one to replace the other."""
        keys, layout = self.keys, self.rows.layout

        def word(position: int) -> str:
            row = self.repeats[position]
            under, earlier = self._under(keys["stress"][row], keys["scenario"][row]), keys["line"][row - 1]
            remedy = "Add the rows together, or tell them apart by point_id, stress or scenario."
            if layout.is_dated and not layout.is_wide:
                remedy = f"The steps are {calendar.unit}: shorten them with --set steps_per_year=12, or add the rows."
            return f"step {keys['step'][row]}{under} is repeated: it is also on line {earlier}. {remedy}"

        self.rows.faults.add(keys["point"][self.repeats], keys["line"][self.repeats], layout.step_header, word)

    def check_complete(self) -> None:
        """Every point needs every stress in every scenario. One that is absent would be taken as no flows at all."""
        stresses, scenarios, faults = self.stresses, max(len(self.rows.scenarios), 1), self.rows.faults
        point, stress, scenario = (self.keys[name][self.starts].astype(np.int64) for name in _RUN_KEYS)
        size = len(STRESSES) * scenarios
        held = np.unique(point * size + stress * scenarios + scenario)
        counts = np.bincount(held // size, minlength=len(self.rows.points.ids))
        for short in np.flatnonzero(counts < len(stresses) * scenarios).tolist():
            if short not in faults.found:
                own = held[slice(*np.searchsorted(held, [short * size, (short + 1) * size]))] % size
                faults.found[short] = int(self.rows.points.lines[short]), *self._lack(own, stresses, scenarios)

    def _lack(self, own: Integers, stresses: Sequence[int], scenarios: int) -> tuple[str, str]:
        """The column and message for the first series that a point lacks."""
        counts, keys = np.bincount(own // scenarios, minlength=len(STRESSES)), self.rows.layout.keys
        stress = next(stress for stress in stresses if counts[stress] < scenarios)
        if not counts[stress] and not stress:
            return keys.get("stress", ""), "it has no unstressed rows. Add them, with the stress blank or base."
        if not counts[stress]:
            return keys["stress"], (
                f"it has no rows under the stress {_STRESS_NAMES[stress]}, which other points have. "
                "Add them. If the stress does not move this point, repeat its unstressed flows."
            )
        scenario = int(np.setdiff1d(np.arange(scenarios), own[own // scenarios == stress] % scenarios)[0])
        return keys["scenario"], f"it has no rows{self._under(stress, scenario)}. Give every point every scenario."

    def absent_lines(self) -> list[str]:
        """What is to be said of a line of flows that a point has unstressed, and lacks under a stress or scenario."""
        point, stress, kind = (self.keys[name][self.starts].astype(np.int64) for name in ("point", "stress", "kind"))
        paid = (np.add.reduceat(np.abs(held), self.starts) for line, held in self.amounts.items() if line in FLOWS)
        if not len(self.rows.kinds) or not len(point):
            return []
        lines, which, counts = np.unique(point * len(self.rows.kinds) + kind, return_inverse=True, return_counts=True)
        is_paid = np.bincount(which, (sum(paid) > 0) & (stress == 0)) > 0
        if not len(short := lines[is_paid & (counts < len(self.stresses) * max(len(self.rows.scenarios), 1))]):
            return []
        first, name = divmod(int(short[0]), len(self.rows.kinds))
        return [
            f"point {shown(self.rows.points.ids[first])} lacks the line {shown(self.rows.kinds[name])} under a stress "
            "or in a scenario, where it is taken as nil. Each of those must hold all of a point's flows."
        ]

    def gaps(self) -> list[str]:
        """What is to be said of steps that are absent from a series, or from the end of a stress or scenario."""
        point, step, ends = self.keys["point"][self.starts], self.keys["step"], self.ends
        is_sound = ~np.isin(point, list(self.rows.faults.found))
        has_gap = (step[ends] > ends - self.starts + 1) & is_sound & (not self.rows.layout.is_dated)
        is_short = (step[ends] < self.last_steps()[point]) & is_sound & ~has_gap
        is_short &= "kind" not in self.rows.layout.keys and not self.rows.layout.is_wide
        found = []
        for marked in (mask for mask in (has_gap, is_short) if mask.any()):
            first = int(marked.argmax())
            start, count = self.starts[first], len(np.unique(point[marked]))
            own = step[start : ends[first] + 1]
            absent = np.setdiff1d(np.arange(1, own[-1] + 2), own)[0]
            under = self._under(self.keys["stress"][start], self.keys["scenario"][start])
            others = f" Steps are absent for {count - 1:,} more of the points." if count > 1 else ""
            name = shown(self.rows.points.ids[point[first]])
            found.append(f"point {name} has no step {absent}{under}, which is taken as nil.{others}")
        return found
