"""Pages in the house style: one offline file each, with no script, in which users' text stays text.

    write_page(path, "Title", [Section("Heading", ["A paragraph.", Table.of(frame), charts.line(...)])])

For a page of another shape, keep a template beside your module that extends "outputs/templates/base.html", and
pass its path under the package to `render`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fairmark.outputs.charts import Chart
from fairmark.outputs.figures import decimals_for, fixed, percentage, words
from fairmark.outputs.folder import whole_file
from fairmark.version import __version__

SHOWN_ROWS = 60


def _cells(column: "pd.Series[Any]", percent: bool, scale: float | None) -> list[str]:
    if pd.api.types.is_float_dtype(column):
        decimals = decimals_for(column if scale is None else [max(scale, 10)])
        return [percentage(value) if percent else fixed(value, decimals) for value in column]
    if pd.api.types.is_integer_dtype(column) and "year" not in str(column.name):
        return ["" if pd.isna(value) else f"{value:,}" for value in column]
    return ["" if pd.isna(value) else str(value) for value in column]


@dataclass(frozen=True)
class Table:
    """Rows of text. The columns numbered in `text` stand to the left, and the others are figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text: Collection[int] = (0,)
    total: bool = False
    """Whether the last row is a total."""
    note: str = ""

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        *,
        percent: Collection[str] = (),
        scales: Mapping[Any, float] | None = None,
        total: bool = False,
        limit: int = SHOWN_ROWS,
        file: str = "the CSV file",
    ) -> "Table":
        """A frame with its figures rounded. Past `limit` rows, a note points to `file`; a total always shows.

        A column's decimals suit its own figures, or else an amount of the size that `scales` gives for it.
        """
        hidden = len(frame) - total - limit
        if hidden > 0:
            frame = frame.iloc[[*range(limit), *[-1] * total]]
        columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
        cells = [_cells(column, column.name in percent, (scales or {}).get(column.name)) for column in columns]
        return cls(
            [words(str(name)) for name in frame.columns],
            list(zip(*cells, strict=True)),
            [position for position, column in enumerate(columns) if not pd.api.types.is_numeric_dtype(column)],
            total,
            f"{hidden:,} more rows are in {file}." if hidden > 0 else "",
        )


@dataclass(frozen=True)
class Notice:
    """Something that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Facts:
    """Short statements by heading. With `large`, they stand out as a row of headline figures."""

    items: Mapping[str, str]
    large: bool = False


@dataclass(frozen=True)
class Code:
    """Text whose spacing matters, such as a formula."""

    text: str


@dataclass(frozen=True)
class Link:
    """A link to another file, by its relative path."""

    text: str
    path: str


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A string is a paragraph, and charts that follow each other share a row."""

    title: str
    items: "Sequence[Item]"


Item = str | Table | Chart | Notice | Facts | Code | Link | Section


@cache
def environment() -> jinja2.Environment:
    """The template engine. It escapes everything, and a name that a template lacks is an error."""
    engine = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent.parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    engine.globals["version"] = __version__
    engine.filters["kind"] = lambda item: "text" if isinstance(item, str) else type(item).__name__
    return engine


def render(template: str, **values: Any) -> str:
    """Fill the template at a path under the package."""
    return environment().get_template(template).render(values)


def page(title: str, items: Sequence[Item], subtitle: str = "") -> str:
    """A whole page. Items may stand outside any section, as a notice at the top does."""
    return render("outputs/templates/base.html", title=title, subtitle=subtitle, items=items)


def write_html(path: Path, html: str) -> None:
    """Write a page, whole or not at all."""
    with whole_file(path) as staged:
        staged.write_text(html, encoding="utf-8", errors="backslashreplace")


def write_page(path: Path, title: str, items: Sequence[Item], subtitle: str = "") -> None:
    """Make a page and write it."""
    write_html(path, page(title, items, subtitle))
