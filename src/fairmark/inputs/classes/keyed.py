"""Tables with further columns that are headed like model-point columns, such as mortality by smoker."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairmark.errors import InputError
from fairmark.inputs.assumptions import curve, improvement, mortality_files, patterns
from fairmark.inputs.assumptions.dated_curves import DATE_NAMES
from fairmark.inputs.assumptions.life_tables import SEX_NAMES, YEAR_NAMES
from fairmark.inputs.assumptions.xtbml import is_xml
from fairmark.inputs.classes.where import Condition, Where
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Values
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import File, TableSource, read_sheet
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable

MOST_PARTS = 10_000
_SEXES = tuple(name for names in SEX_NAMES.values() for name in names)
_MEASURES = (*mortality_files.Q_NAMES, *mortality_files.L_NAMES, *mortality_files.WOMENS_NAMES, *improvement.RATE_NAMES)
_LIFE_COLUMNS = (mortality_files.AGE, mortality_files.ENTRY_AGE, mortality_files.DURATION, mortality_files.SEX)
_LIFE_NAMES = (
    *(*_MEASURES, *_SEXES, *YEAR_NAMES, "y"),
    *(name for measure in _MEASURES for sex in _SEXES for name in (measure + sex, sex + measure)),
)
_LAYOUTS: dict[str, tuple[Sequence[Column], Sequence[str]]] = {
    "mortality": (_LIFE_COLUMNS, _LIFE_NAMES),
    "improvement": (_LIFE_COLUMNS, _LIFE_NAMES),
    "curve": ((curve.TERM, curve.MONTHS, *curve.QUOTES), DATE_NAMES),
    "patterns": ((patterns.NAME, *patterns.PERIODS, *patterns.VALUES), ()),
}
_OF_LIFE_TABLE = re.compile(
    "|".join([mortality_files.DURATION_HEADER, mortality_files.ULTIMATE_HEADER, mortality_files.DERIVED.pattern])
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class KeyedTable(AssumptionTable):
    """A table for each set of keys. A formula never sees it, but only the part that its points take."""

    keys: tuple[str, ...]
    wheres: tuple[Where, ...]
    parts: tuple[AssumptionTable, ...]

    def content(self) -> dict[str, Values]:
        return {
            "where": np.array([str(where) for where in self.wheres]),
            "table": np.array([part.digest for part in self.parts]),
        }

    def rows(self) -> list[dict[str, object]]:
        pairs = zip(self.wheres, self.parts, strict=True)
        return [row | {"where": str(where)} for where, part in pairs for row in part.rows()]

    def mapped(self, change: Callable[[AssumptionTable], AssumptionTable]) -> Self:
        """A copy with each part changed."""
        return replace(self, parts=tuple(map(change, self.parts)))

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        return self.mapped(lambda part: part.adjusted(add, multiply))


def parts_of(table: AssumptionTable) -> tuple[AssumptionTable, ...]:
    """The tables that formulas may get from this one."""
    return table.parts if isinstance(table, KeyedTable) else (table,)


def further_columns(
    source: TableSource, kind: str, columns: Sequence[Column], options: ReadOptions
) -> tuple[Sheet | None, list[str]]:
    """A table's sheet, and the headers that are no part of its layout. A publisher's own form has none."""
    if (kind not in _LAYOUTS and not columns) or (isinstance(source, File) and is_xml(source)):
        return None, []
    declared, names = _LAYOUTS.get(kind, (columns, ()))
    expected = [*(header for column in declared for header in column.headers), *names]
    try:
        sheet = read_sheet(source, options, expected)
    except InputError:  # the table's own reader knows more forms, and words the fault
        return None, []
    own = set(map(squash, expected))

    def is_own(header: str) -> bool:
        name = squash(header)
        is_life = kind in ("mortality", "improvement")
        return name in own or name.removesuffix("percent") in own or (is_life and bool(_OF_LIFE_TABLE.fullmatch(name)))

    return sheet, [header for header in sheet.headers if not is_own(header)]


def is_publishers(sheet: Sheet, further: Collection[str]) -> bool:
    """Whether a sheet has a publisher's layout, of whose further columns a reader takes some: by date, or by place."""
    has_own_values = len(sheet.headers) - len(further) >= 2
    is_dated = not set(map(squash, DATE_NAMES)).isdisjoint(map(squash, sheet.headers))
    return not has_own_values or is_dated or any(re.fullmatch(r"column \d+", header) for header in further)


def read_keyed(sheet: Sheet, keys: Collection[str], read: Callable[[Sheet], AssumptionTable]) -> KeyedTable:
    """Read the rows of each set of keys as a table. A key may be a list or a range, and a blank one is for the rest."""
    sheet.refuse()
    positions = {key: sheet.position(key) for key in keys}
    rows: dict[Where, list[int]] = {}
    known: dict[tuple[str, ...], Where] = {}
    for row, texts in enumerate(zip(*(sheet.text(position) for position in positions.values()), strict=True)):
        if texts not in known:
            known[texts] = Where.of(Condition.of(key, text) for key, text in zip(keys, texts, strict=True) if text)
        rows.setdefault(known[texts], []).append(row)
    if not rows:
        raise sheet.error("there are no rows under the header. Add at least one.")
    if len(rows) > MOST_PARTS:
        raise sheet.error(f"{' and '.join(keys)} make {len(rows):,} tables, and the limit is {MOST_PARTS:,}.")
    parts = []
    for held in rows.values():
        part = sheet.take(np.array(held))
        part.drop(positions.values())
        part.warnings = list(sheet.warnings)
        parts.append(read(part))
    warnings = tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
    return KeyedTable(file=sheet.file, warnings=warnings, keys=tuple(keys), wheres=tuple(rows), parts=tuple(parts))
