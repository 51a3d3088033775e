"""The step that a number or a date stands for."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.formats.faults import Integers, Mask, Values
from fairmark.inputs.formats.options import MAX_YEARS

STEP_NAMES = {1: "years", 4: "quarters", 12: "months"}
UNITS = {"year": 1, "yr": 1, "y": 1, "quarter": 4, "qtr": 4, "q": 4, "month": 12, "mth": 12, "m": 12}
CALENDAR_YEARS = range(1900, 2400)
NEAR_DAYS = 4
"""A date so near its step's payment date counts as on it, as when a payment is moved off a weekend."""


@dataclass(frozen=True)
class Calendar:
    """The run's steps."""

    steps_per_year: int
    timing: str
    valuation_date: date | None

    @classmethod
    def of(cls, assumptions: Assumptions) -> "Calendar":
        steps, timing = assumptions.value("steps_per_year"), assumptions.value("payment_timing")
        return cls(int(steps), timing, assumptions.options.valuation_date)

    @property
    def unit(self) -> str:
        return STEP_NAMES.get(self.steps_per_year, "steps")

    @property
    def last_step(self) -> int:
        return MAX_YEARS * self.steps_per_year

    def _ends(self) -> Values:
        """The valuation date, then the end of each step. From a month's last day, every step ends on one."""
        day = np.datetime64(self.valuation_date, "D")
        month = day.astype("datetime64[M]")
        months = month + np.arange(self.last_step + 1) * np.timedelta64(12 // self.steps_per_year, "M")
        last_days = (months + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
        ends: Values = np.minimum(months.astype("datetime64[D]") + (day - month), last_days)
        return last_days if day == last_days[0] else ends

    def steps_of(self, days: Values) -> tuple[Integers, Mask]:
        """The step that holds each date, and whether the date is far from where `payment_timing` puts its flows.

        A date between two steps goes to the one that pays on it: the later under `start`, and otherwise the earlier.
        """
        ends = self._ends().astype(np.int64)
        numbers = days.astype("datetime64[D]").astype(np.int64)
        steps = np.searchsorted(ends, numbers, side="right" if self.timing == "start" else "left")
        inside = np.clip(steps, 1, self.last_step)
        share = {"start": 0.0, "middle": 0.5}.get(self.timing, 1.0)
        paid = ends[inside - 1] + share * (ends[inside] - ends[inside - 1])
        return steps.astype(np.int64), np.abs(numbers - paid) > NEAR_DAYS

    def too_early(self, is_dated: bool) -> str:
        """Why a step below 1 cannot be valued, with {} for the cell."""
        if not is_dated:
            return "{} is before the first step. Steps count from 1: if yours count from 0, add 1 to each."
        return (
            f"{{}} is not after the valuation date, {self.valuation_date}. Remove what has been paid. "
            "For flows that are due on that date and at the start of each later step, add --set payment_timing=start."
        )

    def too_late(self) -> str:
        """Why a step past the last cannot be valued, with {} for the cell."""
        return (
            f"{{}} is more than {MAX_YEARS} years away, in steps of {self.unit}. If the steps are shorter, "
            "add --set steps_per_year=12, or 4. If it is a calendar year, give a date or count the steps from 1."
        )
