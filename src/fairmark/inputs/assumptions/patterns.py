"""Payment patterns: long or wide, incremental or cumulative, in shares, percentages or amounts."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Floats, Integers, Values, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_YEARS, ReadOptions
from fairmark.inputs.formats.reader import TableSource, read_sheet
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable, read_table

NAME = Column("pattern", "text", default="absent", aliases=("name", "pattern_name"), key="repeated")
YEAR_NAMES = ("t", "development_year", "dev_year", "development", "dev", "period", "lag")
YEAR = Column("year", "integer", minimum=0, maximum=MAX_YEARS, aliases=YEAR_NAMES, key="yes")
SHARES = ("share", "incremental", "proportion", "incremental_share")
CUMULATIVE = ("cumulative", "cumulative_share", "cum", "cumulative_paid")
PERCENT = ("percent", "percentage", "pct", "percent_paid")
VALUES = (
    Column("share", "rate", aliases=SHARES[1:]),
    Column("cumulative", "rate", aliases=CUMULATIVE[1:]),
    Column("percent", "rate", aliases=PERCENT[1:]),
    Column("amount", aliases=("amounts",)),
)
EXACT = 1e-9
LARGEST_ROUNDING = 0.02


class Pattern(NamedTuple):
    shares: Floats
    lines: Integers
    file: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Patterns(AssumptionTable):
    """`shares` has a row for each of `names`, year 1 first. Each adds up to 1, and is padded with zeros."""

    by_name: dict[str, Pattern]
    names: tuple[str, ...]
    lengths: Integers
    shares: Floats

    @classmethod
    def of(cls, file: str, by_name: dict[str, Pattern], warnings: tuple[str, ...]) -> Self:
        lengths = np.array([len(pattern.shares) for pattern in by_name.values()])
        return cls(
            file=file,
            lines=np.concatenate([pattern.lines for pattern in by_name.values()]),
            warnings=warnings,
            by_name=by_name,
            names=tuple(by_name),
            lengths=lengths,
            shares=np.array([np.pad(p.shares, (0, lengths.max() - len(p.shares))) for p in by_name.values()]),
        )

    def over(self, shipped: "Patterns") -> Self:
        """These patterns, and those of `shipped` that have other names."""
        return self.of(self.file, shipped.by_name | self.by_name, self.warnings)

    def line(self, name: str, year: int) -> int | None:
        """The line of a year's share, in the file `file_of(name)`."""
        lines = self.by_name[name].lines
        return int(lines[year - 1]) if 1 <= year <= len(lines) else None

    def file_of(self, name: str) -> str:
        return self.by_name[name].file

    def content(self) -> dict[str, Values]:
        pattern, year = np.nonzero(np.arange(self.shares.shape[1]) < self.lengths[:, None])
        return {"pattern": np.array(self.names)[pattern], "year": year + 1, "share": self.shares[pattern, year]}

    def rows(self) -> list[dict[str, Any]]:
        return [row | {"file": self.file_of(row["pattern"])} for row in super().rows()]

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        if add or multiply != 1:
            raise InputError("A pattern adds up to 1, so it cannot be shifted or scaled. Give another pattern file.")
        return self


class Quoted(NamedTuple):
    """One pattern as its file gives it. `kind` is "" where no header says what the values are."""

    name: str
    kind: str
    years: Integers
    values: Floats
    lines: Integers


def read_patterns(source: TableSource, options: ReadOptions) -> Patterns:
    sheet = read_sheet(source, options, [name for column in (NAME, YEAR, *VALUES) for name in column.headers])
    found = locate(sheet, [NAME, YEAR, *VALUES])
    value = next((column for column in VALUES if column.name in found), None)
    if YEAR.name not in found and NAME.name in found and any(header.isdecimal() for header in sheet.headers):
        quoted = _years_across(sheet)
    elif value is not None:
        quoted = _long(sheet, value)
    elif NAME.name not in found and YEAR.name in found and len(sheet.headers) > 1:
        quoted = _patterns_across(sheet, found[YEAR.name])
    else:
        raise sheet.error(
            f"the headers {', '.join(sheet.headers[:12])} do not describe a pattern. "
            "Use pattern, year and one of share, cumulative, percent and amount."
        )
    by_name, problems, warnings = {}, [], list(sheet.warnings)
    for pattern in quoted:
        try:
            by_name[pattern.name] = _checked(pattern, sheet.file, warnings)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return Patterns.of(sheet.file, by_name, tuple(warnings))


def _long(sheet: Sheet, value: Column) -> list[Quoted]:
    table = read_table(sheet, [NAME, YEAR, value])
    only = sheet.path.stem if sheet.path else "pattern"
    names = table["pattern"] if table.given("pattern").any() else np.full(len(table), only)
    masks = {str(name): names == name for name in dict.fromkeys(names)}
    return [Quoted(n, value.name, table["year"][m], table[value.name][m], table.lines[m]) for n, m in masks.items()]


def _patterns_across(sheet: Sheet, year: int) -> list[Quoted]:
    names = [header for place, header in enumerate(sheet.headers) if place != year and not sheet.blank(place).all()]
    table = read_table(sheet, [YEAR, *(Column(name, "rate", default="none") for name in names)])
    masks = {name: table.given(name) for name in names}
    return [Quoted(name, "", table["year"][m], table[name][m], table.lines[m]) for name, m in masks.items()]


def _years_across(sheet: Sheet) -> list[Quoted]:
    headers = [header for header in sheet.headers if squash(header).isdecimal()]
    name = replace(NAME, default="", key="yes")
    table = read_table(sheet, [name, *(Column(header, "rate", default="none") for header in headers)])
    years = np.array([int(squash(header)) for header in headers])
    values, given = np.array([table[h] for h in headers]).T, np.array([table.given(h) for h in headers]).T
    return [
        Quoted(str(name), "", years[m], row[m], np.full(m.sum(), line))
        for name, row, m, line in zip(table["pattern"], values, given, table.lines, strict=True)
    ]


def _rounding(values: Floats) -> float:
    """Half a unit in the last digit that any of the values is printed to."""
    places = max(-int(Decimal(f"{value:.14g}").as_tuple().exponent) for value in values)
    return 0.5 * 10.0**-places


def _checked(quoted: Quoted, file: str, warnings: list[str]) -> Pattern:
    """A pattern's incremental shares of 1."""
    name, kind = shown(quoted.name), quoted.kind
    if not len(quoted.years):
        raise InputError(Problem(f"the pattern {name} has no shares. Fill them in, or remove it.", file))
    order = np.argsort(quoted.years)
    years, values, lines = quoted.years[order], quoted.values[order], quoted.lines[order]

    def refusal(message: str, row: int = -1) -> InputError:
        return InputError(Problem(f"the pattern {name} {message}", file, int(lines[row])))

    if years[0] == 0 and values[0] == 0 and len(years) > 1:
        years, values, lines = years[1:], values[1:], lines[1:]
    if years[0] == 0:
        raise refusal("has a payment in year 0. Number the years from 1, the first year of payments.", 0)
    if len(gaps := np.flatnonzero(years != np.arange(1, len(years) + 1))):
        raise refusal(f"has no year {gaps[0] + 1}. Give every year from 1, with 0 where nothing is paid.", gaps[0])
    cumulative = kind == "cumulative" if kind else _seems_cumulative(values)
    if cumulative and not kind:
        warnings.append(f"{file}: the pattern {name} ends at {values[-1]:g}, so it was read as cumulative.")
    total = float(values[-1] if cumulative else values.sum())
    if kind != "amount" and abs(total / 100 - 1) <= LARGEST_ROUNDING:
        warnings.append(f"{file}: the pattern {name} comes to {total:.10g}, so it was read as percentages.")
        values, total = values / 100, total / 100
    shares = np.diff(values, prepend=0) if cumulative else values
    if kind == "amount":
        if total <= 0:
            raise refusal(f"has amounts that add up to {total:.10g}. The total must be above 0.")
    elif abs(total - 1) > EXACT:
        # A cumulative pattern ends at exactly 1 however it is rounded; and shares of one digit are not rounded ones.
        slack = 0.0 if cumulative else _rounding(values)
        if slack > LARGEST_ROUNDING or abs(total - 1) > min(slack * np.count_nonzero(values), LARGEST_ROUNDING) + EXACT:
            raise refusal(f"{'ends at' if cumulative else 'adds up to'} {total:.10g}, not 1. {_remedy(values, total)}")
        warnings.append(f"{file}: the pattern {name} adds up to {total:.10g}, as if rounded, and was scaled to 1.")
    return Pattern(shares / total, lines, file)


def _seems_cumulative(values: Floats) -> bool:
    """Whether the values of a wide table end at 1 or 100, without adding up to it."""
    return bool(values[-1] in (1, 100) and abs(values.sum() / values[-1] - 1) > EXACT)


def _remedy(values: Floats, total: float) -> str:
    if abs(total * 100 - 1) <= LARGEST_ROUNDING:
        return "If these are shares of 1, take the percent out of the header."
    if _seems_cumulative(values):
        return "If it is cumulative, head the column cumulative."
    return "Correct it; or to have it scaled to its total, give a column headed amount."
