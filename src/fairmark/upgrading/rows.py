"""Merging the tables that declare parameters, columns and shocks, row by row."""

import csv
import io
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from fairmark.inputs.assumptions.parameter_files import DESCRIPTIONS, WHERE, written_cells
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.reader import File, read_sheet
from fairmark.upgrading.findings import Finding, Kind

PARAMETERS = "parameters.csv"
KEYS = {
    PARAMETERS: ("name", WHERE),
    "columns.csv": ("name",),
    "table_columns.csv": ("table", "name"),
    "shocks.csv": ("shock", "parameter"),
    "margin_presets.csv": ("preset", "business"),
}
"""The columns that tell the rows of each file apart. Any other table is data, and is kept or replaced whole."""
_LISTS = {"allowed": "|", "aliases": " "}
"""Columns that hold a list, to which both sides may add, with the mark that parts its items."""

Key: TypeAlias = tuple[str, ...]
Row: TypeAlias = dict[str, str]
"""The cells of a row that are not blank."""


@dataclass
class Rows:
    """A table by the key of each row. The last part of a key counts the earlier rows that share the rest."""

    headers: list[str] = field(default_factory=list)
    rows: dict[Key, Row] = field(default_factory=dict)

    @classmethod
    def read(cls, name: str, content: bytes | None) -> "Rows":
        """Read it as a run does, whatever its delimiter, encoding and decimal mark. An absent file has no rows."""
        if content is None:
            return cls()
        keys, is_parameters = KEYS[Path(name).name], Path(name).name == PARAMETERS
        sheet = read_sheet(File(name, Path(name), content), expected=(*keys, BEST_ESTIMATE, *DESCRIPTIONS))
        sheet.refuse()
        usual = {squash(each): each for each in (*keys, *DESCRIPTIONS, BEST_ESTIMATE, "risk_adjusted", "prudential")}
        usual |= {"value": BEST_ESTIMATE, "parameter": "name"} if is_parameters else {}
        table, seen = cls([usual.get(squash(header), header) for header in sheet.headers]), Counter[Key]()
        for cells in zip(*(written_cells(sheet, place) for place in range(len(table.headers))), strict=True):
            row = {
                header: repr(cell.number) if "," in cell.text and isinstance(cell.number, float) else cell.text
                for header, cell in zip(table.headers, cells, strict=True)
                if cell.text
            }
            key = tuple(row.get(column, "") for column in keys)
            table.rows[(*key, str(seen[key]))] = row
            seen[key] += 1
        return table

    def text(self) -> bytes:
        headers = list(dict.fromkeys([*self.headers, *(header for row in self.rows.values() for header in row)]))
        writer = csv.DictWriter(text := io.StringIO(), headers, lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows.values())
        return text.getvalue().encode()


def _same(one: str, other: str) -> bool:
    """A spreadsheet may write 1e12 as 1E+12."""
    try:
        return one == other or math.isclose(float(one), float(other), rel_tol=1e-15)
    except ValueError:
        return False


def differing(one: Row, other: Row) -> list[str]:
    """The columns in which two rows differ."""
    return [column for column in one | other if not _same(one.get(column, ""), other.get(column, ""))]


def values_of(row: Row) -> Row:
    """A parameter's value on each basis."""
    return {column: text for column, text in row.items() if column not in (*KEYS[PARAMETERS], *DESCRIPTIONS)}


def shown(row: Row, columns: list[str] | None = None) -> str:
    return ", ".join(f"{column} = {row.get(column, 'blank')}" for column in columns or row)


def label(name: str, key: Key) -> str:
    return f"{name}: {', '.join(filter(None, key[:-1]))}"


def _merged_row(was: Row, mine: Row, now: Row, bases: list[str]) -> tuple[Row, list[str]]:
    """A row with each cell that the user changed, and the columns in which that sets aside a shipped change.

    A parameter's values on its `bases` go together: whoever changed one of them chose it beside the others.
    """
    changed, row, clashes = differing(was, mine), dict(now), []
    for column in dict.fromkeys([*changed, *(bases if {*bases} & {*changed} else ())]):
        old, own, new = (each.get(column, "") for each in (was, mine, now))
        row[column] = own
        if not _same(old, new) and not _same(own, new):
            if (mark := _LISTS.get(column)) and ".." not in own + new:
                added = [item for item in new.split(mark) if item not in old.split(mark)]
                row[column] = mark.join(filter(None, dict.fromkeys([*own.split(mark), *added])))
            else:
                clashes.append(column)
    return {column: text for column, text in row.items() if text}, clashes


def merge_rows(name: str, base: Rows, mine: Rows, new: Rows, moved: Mapping[Key, Row]) -> tuple[Rows, list[Finding]]:
    """The new table with the user's rows and cells. `moved` holds the rows that it now takes from another file."""
    own = [header for header in mine.headers if header not in base.headers and header not in new.headers]
    merged, findings = Rows([*new.headers, *own], dict(new.rows)), []
    bases = list(values_of(dict.fromkeys(base.headers, ""))) if name.endswith(PARAMETERS) else []
    for key in (key for key in base.rows if key not in mine.rows):
        merged.rows.pop(key, None)
        if key in moved and key not in new.rows:
            message = f"You had deleted this row. A shared file now gives it: {shown(moved[key])}."
            findings.append(Finding(Kind.REVIEW, label(name, key), message))
        elif key in new.rows:
            findings.append(Finding(Kind.KEPT, label(name, key), "You had deleted this row, and it stays deleted."))
    for key, row in mine.rows.items():
        was, now = base.rows.get(key), new.rows.get(key) or moved.get(key)
        if was is not None and not differing(was, row):
            continue
        if was is None or now is None:
            merged.rows[key], clashes = row, differing(row, now) if now else []
        else:
            merged.rows[key], clashes = _merged_row(was, row, now, bases)
        if clashes and now:
            texts = (shown(each, clashes) if each else "" for each in (row, now, was))
            findings.append(Finding(Kind.CONFLICT, label(name, key), "", *texts))
        elif was and not now:
            message = f"Fairmark no longer ships this row. Yours stays, and may have no effect: {shown(row)}."
            findings.append(Finding(Kind.REVIEW, label(name, key), message))
        else:
            message = shown(row, differing(was, row)) if was else "Your own row."
            findings.append(Finding(Kind.KEPT, label(name, key), message))
    return merged, findings
