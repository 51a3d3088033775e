"""column_map.csv: the user's own headers and codes for model-point columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import pyarrow as pa

from fairmark import scratch
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import Table
from fairmark.inputs.model_points.derived import date_columns
from fairmark.inputs.workspace import Product

LAYOUT = (
    Column("column", "text", aliases=("name", "to", "fairmark", "fairmark_column", "target"), key="yes"),
    Column("header", "text", aliases=("your_header", "from", "source", "file_column")),
    Column("codes", "text", default="none"),
)
LINE_NUMBER = "(line number)"


@dataclass(frozen=True)
class OwnColumn:
    """The header that a user's file has for a column, and what its codes stand for."""

    header: str
    codes: dict[str, str] = field(default_factory=dict)


def _names(product: Product) -> dict[str, str]:
    return {squash(column.name): column.name for column in (*product.columns, *date_columns(product.columns))}


def read_column_map(table: Table, product: Product, further: Iterable[str] = ()) -> dict[str, OwnColumn]:
    """The rows for this product's columns and the further ones. One map may serve all the products of a workspace."""
    names, workspace = {squash(name): name for name in further} | _names(product), product.workspace
    mapped, problems = {}, []
    for row in table.rows():
        name, pairs = squash(row["column"]), [pair.partition("=") for pair in re.split(r"\s*\|\s*", row["codes"] or "")]
        if row["codes"] and not all(code.strip() and value.strip() for code, _, value in pairs):
            problems.append(
                Problem(f"{row['codes']} is not a list of codes. Write it like 0=M|1=F.", table.file, row["line"])
            )
        elif name in names:
            mapped[names[name]] = OwnColumn(
                row["header"], {code.strip(): value.strip() for code, _, value in pairs if code}
            )
        elif not any(name in _names(workspace.product(other)) for other in workspace.products()):
            message = f"{product.name} has no column {row['column']}. {nearest(row['column'], names.values())}"
            problems.append(Problem(message, table.file, row["line"]))
    if problems:
        raise InputError(problems)
    return mapped


def add_line_numbers(sheet: Sheet, own: Mapping[str, OwnColumn]) -> None:
    """Give the sheet a column of its line numbers, if the map takes one as the id."""
    if any(column.header == LINE_NUMBER for column in own.values()) and sheet.find(LINE_NUMBER) is None:
        sheet.headers.append(LINE_NUMBER)
        sheet.cells.append(pa.array(sheet.lines))


def decoded(sheet: Sheet, position: int, codes: Mapping[str, str]) -> Sheet:
    """A copy of the sheet with one column's codes replaced by what they stand for."""

    def spelt(cells: pa.Array) -> pa.Array:
        coded = cells.dictionary_encode()
        return pa.array([codes.get(t, t) for t in coded.dictionary.to_pylist()], pa.string()).take(coded.indices)

    texts = scratch.converted(spelt, sheet.strings(position))
    cells = [texts if place == position else old for place, old in enumerate(sheet.cells)]
    return replace(sheet, cells=cells, stored_numbers={p: v for p, v in sheet.stored_numbers.items() if p != position})
