"""Mortality improvement: a flat rate, a table by age, or one by age and calendar year."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.life_tables import AGE_NAMES, SEX_NAMES, open_table, year_columns
from fairmark.inputs.assumptions.xtbml import Document, is_xml
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Floats, Integers, Values
from fairmark.inputs.formats.options import MAX_AGE, ReadOptions
from fairmark.inputs.formats.reader import File, TableSource
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable, read_table

IMPROVEMENT_RANGE = (-0.2, 0.2)
HIGH_MEAN = 0.06
FIRST_YEAR, LAST_YEAR = 1600, 2299
AGE = Column("age", "integer", minimum=0, maximum=MAX_AGE, aliases=AGE_NAMES[1:], key="yes")
YEAR = Column("year", "integer", "", FIRST_YEAR, LAST_YEAR, "absent", aliases=("calendar_year",), key="yes")
SEX = Column("sex", "sex", default="absent", aliases=("gender",), key="yes")
RATE_NAMES = ("improvement", "improvement_rate", "rate", "mortality_improvement", "value")
AND_UNDER = "(?i)^(?:\u2264|<=) ?| ?(?:and|&) (?:under|younger)$"
AND_OVER = "(?i)^(?:\u2265|>=) ?| ?(?:[+]|(?:and|&) (?:over|older))$"
YOUNGEST_AGE_HOLDS = re.compile(r"\bScale (?:MP|BB)\b")
"""The Society of Actuaries prints the first row of these scales as for that age and under."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ImprovementScale(AssumptionTable):
    """The share by which the death rate at an age in a calendar year is below that of the year before."""

    ages: Integers
    """Every age from the first to the last; none for a flat rate."""
    years: Integers
    """Every year from the first to the last; none if the rates are the same in every year."""
    values: Floats
    """The rates, age after age, and within an age year after year."""
    holds_younger: bool = True
    holds_older: bool = True
    """Whether the first and the last age's rates also serve the ages beyond."""

    @property
    def flat(self) -> bool:
        return not len(self.ages)

    def rate(self, age: ArrayLike, year: ArrayLike) -> Floats:
        """The rate at each age in each year. The last year's holds for ever. NaN where the scale has none."""
        age, year = np.broadcast_arrays(np.asarray(age, dtype=np.int64), np.asarray(year, dtype=np.int64))
        entry, outside = np.zeros(age.shape, dtype=np.int64), np.zeros(age.shape, dtype=bool)
        if len(self.ages):
            entry = (age.clip(self.ages[0], self.ages[-1]) - self.ages[0]) * max(len(self.years), 1)
            outside |= (age < self.ages[0]) & (not self.holds_younger) | (age > self.ages[-1]) & (not self.holds_older)
        if len(self.years):
            entry = entry + year.clip(self.years[0], self.years[-1]) - self.years[0]
            outside |= year < self.years[0]
        return np.where(outside, np.nan, self.values[entry])

    def content(self) -> dict[str, Values]:
        ages = {"age": self.ages.repeat(max(len(self.years), 1))} if len(self.ages) else {}
        years = {"year": np.tile(self.years, max(len(self.ages), 1))} if len(self.years) else {}
        return {**ages, **years, "improvement": self.values}

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        return replace(self, values=self.values * multiply + add)


def _doubts(file: str, rates: Floats) -> tuple[str, ...]:
    if rates.mean() > HIGH_MEAN:
        return (f"{file}: mortality improves by {rates.mean():.1%} a year. If that is in percent, add the % sign.",)
    if len(rates) > 1 and rates.max() <= 0 > rates.min():
        return (f"{file}: no rate is above 0, so mortality worsens. If it is meant to improve, change their signs.",)
    return ()


@lru_cache(maxsize=64)
def flat_improvement(rate: float) -> ImprovementScale:
    file, values, none = f"flat {rate:.15g}", np.array([rate]), np.empty(0, np.int64)
    return ImprovementScale(file=file, ages=none, years=none, values=values, warnings=_doubts(file, values))


def _scale(
    file: str, ages: Integers, years: Integers | None, rates: Floats, lines: Integers | None, holds: tuple[bool, bool]
) -> ImprovementScale:
    """The scale of these rates. One that has run down to nil at its last age stays there."""
    all_ages = np.arange(ages.min(), ages.max() + 1)
    all_years = np.empty(0, np.int64) if years is None else np.arange(years.min(), years.max() + 1)
    width = max(len(all_years), 1)
    entries = (ages - all_ages[0]) * width + (0 if years is None else years - all_years[0])
    counts = np.bincount(entries, minlength=len(all_ages) * width)
    if len(wrong := np.flatnonzero(counts != 1)):
        when = "" if years is None else f" in {all_years[wrong[0] % width]}"
        what = "is more than one rate" if counts[wrong[0]] else "is no rate"
        remedy = f"Give one for every age{'' if years is None else ' and year'} from the first to the last."
        raise InputError(Problem(f"there {what} for age {all_ages[wrong[0] // width]}{when}. {remedy}", file))
    order = np.argsort(entries)
    return ImprovementScale(
        file=file,
        lines=None if lines is None else lines[order],
        warnings=_doubts(file, rates),
        ages=all_ages,
        years=all_years,
        values=rates[order],
        holds_younger=holds[0],
        holds_older=holds[1] or not rates[order][-width:].any(),
    )


def read_improvement(source: TableSource, options: ReadOptions, sex: str = "") -> ImprovementScale:
    """`sex` is M or F to pick that sex out of a file that holds both."""
    if isinstance(source, File) and is_xml(source):
        return _from_xtbml(Document(source))
    expected = [*AGE.headers, *YEAR.headers, *SEX.headers, *RATE_NAMES, "male", "female"]
    sheet, sex, choice = open_table(source, options, sex, expected)
    choice.finish(sheet.file)
    across = [sheet.headers[position] for position in year_columns(sheet)]
    if across and sheet.headers[0] == "column 1":
        sheet.headers[0] = AGE.name
    holds = _open_ends(sheet)
    rates = [_rate(header) for header in across] or [_rate_column(sheet, sex)]
    if not across and (position := locate(sheet, [YEAR]).get(YEAR.name)) is not None:
        sheet.rewrite(position, AND_OVER)
    table = read_table(sheet, [AGE, SEX, *([] if across else [YEAR]), *rates])
    rows = np.flatnonzero((table["sex"] == sex) | ~table.given("sex") | (not sex))
    if not len(rows) or len(set(table["sex"][rows])) > 1:
        wanted = f"has no rows for sex {sex}" if sex else "holds both sexes, and this parameter takes one table"
        raise sheet.error(f"the file {wanted}. Give the table for the sex that is needed.")
    values = np.concatenate([table[column.name][rows] for column in rates])
    years = np.repeat([int(header[:4]) for header in across], len(rows)) if across else None
    if not across and table.given("year").any():
        years = table["year"][rows]
    rows = np.tile(rows, len(rates))
    scale = _scale(choice.named(sheet.file), table["age"][rows], years, values, sheet.lines[rows], holds)
    return replace(scale, warnings=(*table.warnings, *scale.warnings))


def _rate(header: str) -> Column:
    return Column(header, "rate", minimum=IMPROVEMENT_RANGE[0], maximum=IMPROVEMENT_RANGE[1])


def _rate_column(sheet: Sheet, sex: str) -> Column:
    own = SEX_NAMES.get(sex, ())
    for names in ([n for r in RATE_NAMES for s in own for n in (f"{r}_{s}", f"{s}_{r}")], own, RATE_NAMES):
        if (position := sheet.find(*names, *(f"{name}_percent" for name in names))) is not None:
            return _rate(sheet.headers[position])
    raise sheet.error(
        f"no column holds the improvement{f' of sex {sex}' if sex else ''}. The headers are "
        f"{', '.join(sheet.headers[:12])}. Head it improvement; or male and female; or 2025, 2026, ... for the years."
    )


def _open_ends(sheet: Sheet) -> tuple[bool, bool]:
    """Whether the file's ages say "and under" and "and over". These marks are taken off."""
    position = locate(sheet, [AGE]).get(AGE.name)
    if position is None:
        return False, False
    ages = set(sheet.text(position))
    under, over = (any(re.search(mark, age) for age in ages) for mark in (AND_UNDER, AND_OVER))
    sheet.rewrite(position, f"{AND_UNDER}|{AND_OVER}")
    return under, over


def _from_xtbml(document: Document) -> ImprovementScale:
    if not re.search(r"(?i)projection|improvement", document.content or "projection"):
        raise document.refusal(f"it describes itself as {document.content}. Give a projection scale, such as soa:2583.")
    (table,) = document.choose([[table] for table in document.tables])
    document.choice.finish(document.file.name)
    if table.axes not in (["age"], ["age", "year"], ["year", "age"]) or not table.entries:
        raise document.refusal(f"its table is by {' and '.join(table.axes)}. Give rates by age, or by age and year.")
    outer, inner, rates = (np.array(column) for column in zip(*table.entries, strict=True))
    ages, years = (inner, None) if len(table.axes) == 1 else sorted((outer, inner), key=np.max)
    if not 0 <= ages.min() <= ages.max() <= MAX_AGE:
        raise document.refusal(f"its ages run from {ages.min()} to {ages.max()}. Give ages from 0 to {MAX_AGE}.")
    if years is not None and not FIRST_YEAR <= years.min() <= years.max() <= LAST_YEAR:
        raise document.refusal(f"its years run from {years.min()} to {years.max()}. Give calendar years, as CSV.")
    if not np.abs(rates).max() <= IMPROVEMENT_RANGE[1]:
        raise document.refusal(f"{np.abs(rates).max():g} is not a yearly improvement. Give 1% as 0.01.")
    holds = bool(YOUNGEST_AGE_HOLDS.search(document.title)), False
    scale = _scale(document.name, ages, years, rates, None, holds)
    if re.search(r"(?i)trend f", document.title):
        doubt = f"{document.name} holds trend factors, which have their own formula. They are used as yearly rates."
        return replace(scale, warnings=(*scale.warnings, doubt))
    return scale
