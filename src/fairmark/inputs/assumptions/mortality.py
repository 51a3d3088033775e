"""A mortality table, select and ultimate, held for fast look-up."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.faults import Floats, Integers, Values, slipped
from fairmark.inputs.formats.table import AssumptionTable

ULTIMATE = -1
OLD_AGE = 70
COLLAPSE = 0.5
ADULT_AGE, MIDDLE_AGE, HIGH_RATE = 15, 55, 0.1
AGE_BASES = {
    "last": r"\bALB\b|(?i:\bage[ _-]last\b|\blast birthday)",
    "nearest": r"\bANB\b|(?i:\bage[ _-]near(?:est)?\b|\bnearest (?:birthday|age))",
    "next": r"\bAXB\b|(?i:\bage[ _-]next\b|\bnext birthday)",
}


def stated_age_basis(title: str) -> str:
    """The age basis that a title states, if it states just one. Words outrank letters: ANB may be next or nearest."""
    for text in (title.lower(), title):
        if found := [basis for basis, pattern in AGE_BASES.items() if re.search(pattern, text)]:
            return found[0] if len(found) == 1 else ""
    return ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MortalityTable(AssumptionTable):
    """Annual death rates by attained age and completed policy years."""

    first_age: int
    last_age: int
    select_years: int
    collapse_age: int | None
    """The first old age whose rate is under half of the one before, which no real mortality is."""
    ages: Integers
    durations: Integers
    values: Floats
    entries: Integers
    """The entry of `values` for each duration and age, with a last row for the ultimate rates. The columns at each
    end, for ages outside the table, and any gaps hold -1."""
    age_basis: str = ""
    """last, nearest or next, where the table's title or description says which birthday its ages are at."""

    @classmethod
    def of(
        cls,
        file: str,
        ages: Integers,
        durations: Integers,
        values: Floats,
        lines: Integers | None = None,
        warnings: tuple[str, ...] = (),
        age_basis: str = "",
    ) -> Self:
        """The table of these rates, each at an attained age and a duration from 0, or ULTIMATE."""
        ultimate = durations == ULTIMATE
        if not ultimate.any():
            raise InputError(Problem("the table has no ultimate rates. Add them.", file))
        first, last, select_years = int(ages.min()), int(ages[ultimate].max()), int(durations.max()) + 1
        if len(gaps := np.setdiff1d(np.arange(ages[ultimate].min(), last), ages[ultimate])):
            line = None if lines is None else int(lines[ultimate & (ages > gaps[0])][0])
            raise InputError(Problem(f"there is no rate for age {gaps[0]}. Give every age up to {last}.", file, line))
        entries = np.full((select_years + 1, int(ages.max()) - first + 3), -1)
        entries[durations, ages - first + 1] = np.arange(len(ages))
        entries = np.where(entries < 0, entries[ULTIMATE], entries)
        by_age = entries[ULTIMATE][entries[ULTIMATE] >= 0]
        falls = (values[by_age[1:]] < COLLAPSE * values[by_age[:-1]]) & (ages[by_age[1:]] >= OLD_AGE)
        return cls(
            file=file,
            lines=lines,
            warnings=warnings,
            first_age=first,
            last_age=last,
            select_years=select_years,
            collapse_age=int(ages[by_age[1:]][falls][0]) if falls.any() else None,
            ages=ages,
            durations=durations,
            values=values,
            entries=entries,
            age_basis=age_basis,
        )

    def _entry(self, age: ArrayLike, duration: ArrayLike) -> Integers:
        width = self.entries.shape[1]
        column = np.clip(np.asarray(age, dtype=np.int64) - (self.first_age - 1), 0, width - 1)
        row = np.clip(np.asarray(duration, dtype=np.int64), 0, self.select_years)
        entry: Integers = self.entries.take(row * width + column)
        return entry

    def rate(self, age: ArrayLike, duration: ArrayLike) -> Floats:
        """The select rate if there is one, else the ultimate rate; NaN outside the table."""
        return np.append(self.values, np.nan)[self._entry(age, duration)]

    def line(self, age: int, duration: int) -> int | None:
        entry = int(self._entry(age, duration))
        return None if self.lines is None or entry < 0 else int(self.lines[entry])

    def doubts(self) -> Iterator[str]:
        """Warnings about rates that no real mortality has."""
        ages = np.sort(self.ages[self.durations == ULTIMATE])
        ages = ages[ages >= ADULT_AGE]
        rates = self.rate(ages, self.select_years)
        if self.collapse_age is not None:
            before, after = self.rate([self.collapse_age - 1, self.collapse_age], self.select_years)
            yield (
                f"{self.file}: the mortality rate falls from {before:.6g} to {after:.6g} at age {self.collapse_age}, "
                "which looks like an error in the table. Correct it if any life can reach that age."
            )
        lone = np.flatnonzero(slipped(rates) & (ages < OLD_AGE))
        high = np.flatnonzero((ages <= MIDDLE_AGE) & (rates > HIGH_RATE) & (rates < 1) & (rates != rates[:1]))
        for at in (lone if len(lone) else high)[:1]:
            line = self.line(ages[at], self.select_years)
            place = f"{self.file}, line {line}" if line else self.file
            doubt = (
                f"between {rates[at - 1]:.6g} and {rates[at + 1]:.6g}. Check its decimal point."
                if len(lone)
                else f"so {rates[at]:.0%} die in that year. If the rates are percentages, head the column q (%)."
            )
            yield f"{place}: the mortality rate at age {ages[at]} is {rates[at]:.6g}, {doubt}"
        yield from islice(self._select_doubts(), 1)

    def _select_doubts(self) -> Iterator[str]:
        """Lone select rates far from those of the ages at entry on both sides, or of the years on both sides."""
        entry_ages, years = np.arange(ADULT_AGE, self.last_age + 1), np.arange(self.select_years + 1)
        entries = self._entry(entry_ages[:, None] + years, years)
        rates = np.append(self.values, np.nan)[entries]
        is_select = (entries >= 0) & (self.durations[entries] != ULTIMATE)
        by_age = np.array([slipped(column) for column in np.where(is_select, rates, np.nan).T]).T
        by_year = np.array([slipped(row) for row in rates], dtype=bool).reshape(rates.shape)
        for row, year in np.argwhere((by_age | by_year) & is_select).tolist():
            beside = rates[[row - 1, row + 1], year] if by_age[row, year] else rates[row, [year - 1, year + 1]]
            line = self.line(entry_ages[row] + year, year)
            yield (
                f"{f'{self.file}, line {line}' if line else self.file}: the select mortality rate at entry age "
                f"{entry_ages[row]} in policy year {year + 1} is {rates[row, year]:.6g}, between {beside[0]:.6g} and "
                f"{beside[1]:.6g}. Check its decimal point."
            )

    def content(self) -> dict[str, Values]:
        durations = np.where(self.durations == ULTIMATE, np.array("ultimate", object), self.durations.astype(object))
        return {"age": self.ages, **({"duration": durations} if self.select_years else {}), "q": self.values}

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        """A copy with its rates shocked, within 0 and 1. A rate of 1, which closes the table, stays."""
        return replace(self, values=np.where(self.values == 1, 1.0, np.clip(self.values * multiply + add, 0, 1)))
