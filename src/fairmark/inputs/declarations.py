"""The workspace's files that declare columns: columns.csv and table_columns.csv."""

import re
from functools import lru_cache
from pathlib import Path

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.columns import COLUMN_TYPES, NUMBER_TYPES, Column
from fairmark.inputs.formats.reader import File, open_file
from fairmark.inputs.formats.table import read_table

LAYOUT = (
    Column("table", "text", default="absent", key="yes"),
    Column("name", "text", key="yes"),
    Column("type", "text"),
    Column("minimum", default="none"),
    Column("maximum", default="none"),
    *(Column(name, "text", default="none") for name in ("unit", "default", "meaning", "aliases", "from_dates", "key")),
)


def _fault(column: Column) -> str:
    if column.type not in COLUMN_TYPES:
        return f"{column.type} is not a type of column. {nearest(column.type, COLUMN_TYPES)}"
    if column.key not in ("", "yes", "repeated"):
        return f"key is {column.key}. Write yes or repeated, or leave it blank."
    if column.from_dates and not re.fullmatch(r"(years|months) \w+ \w+", column.from_dates):
        return f"from_dates is {column.from_dates}. Write it like: years date_of_birth issue_date."
    if column.type in NUMBER_TYPES:
        try:
            column.filler(0)
        except ValueError:
            return f"the default {column.default} is not a number. Write a number, none or absent."
    return ""


def read_declarations(path: Path, name: str) -> dict[str, dict[str, Column]]:
    """The declared columns by table, which is "" for model points, then by name."""
    return _declared(open_file(path, name))


@lru_cache(maxsize=32)
def _declared(file: File) -> dict[str, dict[str, Column]]:
    declared: dict[str, dict[str, Column]] = {}
    problems = []
    for row in read_table(file, LAYOUT).rows():
        line, table = row.pop("line"), row.pop("table") or ""
        fields = {field: value for field, value in row.items() if value is not None}
        fields["aliases"] = tuple(fields.get("aliases", "").split())
        fields["key"] = fields.get("key", "").replace("no", "")
        column = Column(**fields)
        if fault := _fault(column):
            problems.append(Problem(fault, file.name, line, column=column.name))
        declared.setdefault(table, {})[column.name] = column
    if problems:
        raise InputError(problems)
    return declared
