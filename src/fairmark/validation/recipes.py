"""The published figures, and the recipes that say which cells give them.

A recipe file in published/recipes holds:

    errata = ["..."]                  what the source got wrong, in our words

    [cases.NAME]                      the inputs of one calculation
    product = "gi_runoff"
    points = [{point_id = "a", ...}]  or a file under published/. By default, the sample contract
    triangle = "genins"               in place of points: one of chainladder's triangles, through `fairmark triangle`
    assumptions = "inputs/folder"     optional, under published/
    set = {curve = 0.03}              optional. A value that starts with inputs/ is a file under published/

    [[recipe]]
    figures = "gi_runoff"             a file in published/figures
    tables = ["Table 3"]              optional: only rows of these tables
    statuses = ["reproduced"]         optional: only rows of these statuses
    case = "NAME"
    book = true                       optional: use the cells of the run's book, not of the product
    calibrated = true                 optional: `solved` holds the product's calibrations, by parameter
    cells = {opening_assets = "assets(t - 1)"}

Each entry of `cells` is an expression of the space's cells, `np` and the row's `t`, and gives one number. Its key is
a quantity, or a regular expression whose named groups the expression can use as text. Several recipes may cover a row.
"""

import csv
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fairmark.inputs import packaged_workspace

CALCULATED, INDEPENDENT = "calculated", "independent"
KINDS = (CALCULATED, "repeat", "input", "fitted", INDEPENDENT)
"""What meeting a figure shows. Only the first is evidence from a source that no other figure gives."""


def published_folder() -> Path:
    """Where the figures, recipes and their inputs are."""
    return packaged_workspace().root / "published"


@dataclass(frozen=True)
class Figure:
    """One printed or independently computed number. Without a tolerance it is only listed."""

    source: str
    line: int
    table: str
    quantity: str
    t: int | None
    value: float | None
    tolerance: float | None
    status: str
    note: str
    counts_as: str = ""
    """`repeat` where the source has printed the same number before, and `input` where it only restates an input."""

    @property
    def kind(self) -> str:
        """One of KINDS: its status if that is one, or else what its row says, or else calculated."""
        return self.status if self.status in KINDS else self.counts_as or CALCULATED


@dataclass(frozen=True)
class Task:
    """A figure, and the expression that gives it."""

    figure: Figure
    expression: str
    names: dict[str, str]


@cache
def figures(source: str) -> tuple[Figure, ...]:
    """The rows of one file of figures."""
    with (published_folder() / "figures" / f"{source}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(
            Figure(
                source=source,
                line=line,
                table=row.get("table") or row["model"],
                quantity=row["quantity"],
                t=int(row["t"]) if row["t"] else None,
                value=float(row["value"]) if row["value"] else None,
                tolerance=float(row["tolerance"]) if row["tolerance"] else None,
                status=row.get("status", INDEPENDENT),
                note=row["note"],
                counts_as=row.get("counts_as", ""),
            )
            for line, row in enumerate(csv.DictReader(file), start=2)
        )


def sources() -> dict[str, str]:
    """The title of each file of figures."""
    return tomllib.loads((published_folder() / "sources.toml").read_text("utf-8"))


def recipe_names() -> list[str]:
    """The recipe files."""
    return sorted(path.stem for path in (published_folder() / "recipes").glob("*.toml"))


def read_recipes(name: str) -> dict[str, Any]:
    """One recipe file."""
    return tomllib.loads((published_folder() / "recipes" / f"{name}.toml").read_text("utf-8"))


def errata() -> dict[str, list[str]]:
    """What each source got wrong, for those that have any errata."""
    files = {file["recipe"][0]["figures"]: file for file in map(read_recipes, recipe_names())}
    return {source: files[source]["errata"] for source in sources() if files.get(source, {}).get("errata")}


def tasks(recipe: dict[str, Any]) -> Iterator[Task]:
    """The figures that one recipe covers."""
    for figure in figures(recipe["figures"]):
        if figure.table in recipe.get("tables", [figure.table]) and figure.status in recipe.get(
            "statuses", [figure.status]
        ):
            for pattern, expression in recipe["cells"].items():
                if match := re.fullmatch(pattern, figure.quantity):
                    yield Task(figure, expression, match.groupdict())
                    break
