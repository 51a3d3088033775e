"""Payment patterns: long or wide, by year, quarter or month, incremental or cumulative, in shares or amounts."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Floats, Integers, Mask, Values, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_YEARS, ReadOptions
from fairmark.inputs.formats.reader import TableSource, read_sheet
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable, Table, read_table

NAME = Column("pattern", "text", default="absent", aliases=("name", "pattern_name"), key="repeated")
YEAR_NAMES = ("t", "development_year", "dev_year", "development", "dev", "period", "lag")
YEAR = Column("year", "integer", minimum=0, maximum=MAX_YEARS, aliases=YEAR_NAMES, key="yes")
QUARTER_NAMES = ("development_quarter", "dev_quarter", "quarters", "qtr")
QUARTER = Column("quarter", "integer", minimum=0, maximum=4 * MAX_YEARS, aliases=QUARTER_NAMES, key="yes")
MONTH_NAMES = ("development_month", "dev_month", "months", "development_months", "age_months")
MONTH = Column("month", "integer", minimum=0, maximum=12 * MAX_YEARS, aliases=MONTH_NAMES, key="yes")
PERIODS = (YEAR, QUARTER, MONTH)
IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12}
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
    periods_per_year: int = 1

    def yearly(self) -> Floats:
        return np.add.reduceat(self.shares, np.arange(0, len(self.shares), self.periods_per_year))


def _padded(rows: list[Floats]) -> Floats:
    padded = np.zeros((len(rows), max(map(len, rows))))
    for place, row in zip(padded, rows, strict=True):
        place[: len(row)] = row
    return padded


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Patterns(AssumptionTable):
    """`shares` has a row for each of `names`, year 1 first. Each adds up to 1, and is padded with zeros.

    `period_shares` is the same by each pattern's own periods, of which it has `periods_per_year`.
    """

    by_name: dict[str, Pattern]
    names: tuple[str, ...]
    lengths: Integers
    shares: Floats
    periods_per_year: Integers
    period_counts: Integers
    period_shares: Floats

    @classmethod
    def of(cls, file: str, by_name: dict[str, Pattern], warnings: tuple[str, ...]) -> Self:
        yearly = [pattern.yearly() for pattern in by_name.values()]
        return cls(
            file=file,
            lines=np.concatenate([pattern.lines for pattern in by_name.values()]),
            warnings=warnings,
            by_name=by_name,
            names=tuple(by_name),
            lengths=np.array([len(shares) for shares in yearly]),
            shares=_padded(yearly),
            periods_per_year=np.array([pattern.periods_per_year for pattern in by_name.values()]),
            period_counts=np.array([len(pattern.shares) for pattern in by_name.values()]),
            period_shares=_padded([pattern.shares for pattern in by_name.values()]),
        )

    @property
    def is_yearly(self) -> bool:
        return bool((self.periods_per_year == 1).all())

    def over(self, shipped: "Patterns") -> Self:
        """These patterns, and those of `shipped` that have other names."""
        return self.of(self.file, shipped.by_name | self.by_name, self.warnings)

    def line(self, name: str, year: int) -> int | None:
        """The line of a period's share, in the file `file_of(name)`."""
        lines = self.by_name[name].lines
        return int(lines[year - 1]) if 1 <= year <= len(lines) else None

    def file_of(self, name: str) -> str:
        return self.by_name[name].file

    def content(self) -> dict[str, Values]:
        pattern, period = np.nonzero(np.arange(self.period_shares.shape[1]) < self.period_counts[:, None])
        when = (
            {"year": period + 1} if self.is_yearly else {"month": (period + 1) * 12 // self.periods_per_year[pattern]}
        )
        return {"pattern": np.array(self.names)[pattern], **when, "share": self.period_shares[pattern, period]}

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
    periods: Integers
    values: Floats
    lines: Integers
    unit: str = "year"


def read_patterns(source: TableSource, options: ReadOptions) -> Patterns:
    sheet = read_sheet(source, options, [name for column in (NAME, *PERIODS, *VALUES) for name in column.headers])
    found = locate(sheet, [NAME, *PERIODS, *VALUES])
    periods = [column for column in PERIODS if column.name in found]
    value = next((column for column in VALUES if column.name in found), None)
    if not periods and NAME.name in found and any(header.isdecimal() for header in sheet.headers):
        quoted = _years_across(sheet)
    elif value is not None:
        quoted = _long(sheet, periods or [YEAR], value)
    elif NAME.name not in found and len(periods) == 1 and len(sheet.headers) > 1:
        quoted = _patterns_across(sheet, periods[0], found[periods[0].name])
    else:
        raise sheet.error(
            f"the headers {', '.join(sheet.headers[:12])} do not describe a pattern. "
            "Use pattern, year (or quarter or month) and one of share, cumulative, percent and amount."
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


def _long(sheet: Sheet, periods: list[Column], value: Column) -> list[Quoted]:
    periods = [replace(column, default="none") for column in periods] if len(periods) > 1 else periods
    table = read_table(sheet, [NAME, *periods, value])
    only = sheet.path.stem if sheet.path else "pattern"
    names = table["pattern"] if table.given("pattern").any() else np.full(len(table), only)
    quoted = []
    for name in dict.fromkeys(names):
        rows = names == name
        unit, numbers = _numbered(table, [column.name for column in periods], rows, str(name))
        quoted.append(Quoted(str(name), value.name, numbers, table[value.name][rows], table.lines[rows], unit))
    return quoted


def _numbered(table: Table, units: list[str], rows: Mask, name: str) -> tuple[str, Integers]:
    """The unit of one pattern's periods, and their numbers. Beside a year, quarters or months may count within it."""
    used = [unit for unit in units if table.given(unit)[rows].any()] or units[:1]
    filled = np.all([table.given(unit)[rows] for unit in used], axis=0)
    if not filled.all() or used[-2:] == ["quarter", "month"]:
        message = f"the pattern {shown(name)} must give every row in the same one of {', '.join(units)}."
        raise InputError(Problem(message, table.file, int(table.lines[rows][filled.argmin()])))
    unit = used[-1]
    numbers = table[unit][rows]
    if len(used) > 1 and numbers.max() <= IN_A_YEAR[unit]:
        numbers = numbers + (table["year"][rows] - 1) * IN_A_YEAR[unit]
    return unit, numbers


def _patterns_across(sheet: Sheet, period: Column, position: int) -> list[Quoted]:
    names = [name for place, name in enumerate(sheet.headers) if place != position and not sheet.blank(place).all()]
    table = read_table(sheet, [period, *(Column(name, "rate", default="none") for name in names)])
    masks = {name: table.given(name) for name in names}
    return [Quoted(n, "", table[period.name][m], table[n][m], table.lines[m], period.name) for n, m in masks.items()]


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
    name, kind, unit = shown(quoted.name), quoted.kind, quoted.unit
    if not len(quoted.periods):
        raise InputError(Problem(f"the pattern {name} has no shares. Fill them in, or remove it.", file))
    order = np.argsort(quoted.periods)
    periods, values, lines = quoted.periods[order], quoted.values[order], quoted.lines[order]

    def refusal(message: str, row: int = -1) -> InputError:
        return InputError(Problem(f"the pattern {name} {message}", file, int(lines[row])))

    if periods[0] == 0 and values[0] == 0 and len(periods) > 1:
        periods, values, lines = periods[1:], values[1:], lines[1:]
    if periods[0] <= 0:
        raise refusal(f"has a payment in {unit} 0. Number the {unit}s from 1, the first {unit} of payments.", 0)
    step = int(np.gcd.reduce([12, *periods])) if unit == "month" else 1
    if len(gaps := np.flatnonzero(periods != step * np.arange(1, len(periods) + 1))):
        every = f"every {unit} from 1" if step == 1 else f"a row for every {step} months"
        raise refusal(f"has no {unit} {step * (gaps[0] + 1)}. Give {every}, with 0 where nothing is paid.", gaps[0])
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
    return Pattern(shares / total, lines, file, IN_A_YEAR[unit] // step)


def _seems_cumulative(values: Floats) -> bool:
    """Whether the values of a wide table end at 1 or 100, without adding up to it."""
    return bool(values[-1] in (1, 100) and abs(values.sum() / values[-1] - 1) > EXACT)


def _remedy(values: Floats, total: float) -> str:
    if abs(total * 100 - 1) <= LARGEST_ROUNDING:
        return "If these are shares of 1, take the percent out of the header."
    if _seems_cumulative(values):
        return "If it is cumulative, head the column cumulative."
    return "Correct it; or to have it scaled to its total, give a column headed amount."
