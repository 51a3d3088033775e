"""What a run returns: its tables and its manifest."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fairmark.engine.job import Job
from fairmark.engine.point_table import LoadedOnUse, PointTable
from fairmark.kit.feed import Totals


@dataclass(frozen=True, eq=False)
class Valuation:
    """The values of a book, by group, by point and by date."""

    summary: pd.DataFrame
    """A DataFrame with a row for each group, and then the total."""
    points: pd.DataFrame = field(repr=False)
    """A DataFrame with a row for each model point. It is put in memory when you first ask for it."""
    projection: pd.DataFrame = field(repr=False)
    """A DataFrame with a row for each group and date."""
    manifest: dict[str, Any] = field(repr=False)
    """The record of what was asked for and what answered it."""
    exhibits: dict[str, pd.DataFrame] = field(repr=False)
    """The product's further tables."""
    rejected: pd.DataFrame | None = field(repr=False)
    """The points left out, where the run was allowed to skip them."""
    job: Job = field(repr=False)
    totals: Totals = field(repr=False)
    parameters_read: frozenset[str] = field(default=frozenset(), repr=False)
    """The parameters that a formula read, both bare and as basis.name."""

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        return {name: self.table(name) for name in self.stored_tables}

    @property
    def stored_tables(self) -> dict[str, pd.DataFrame | PointTable]:
        """Every table as it is held, which leaves the points where they are."""
        rejected = {} if self.rejected is None else {"rejected": self.rejected}
        main = {"summary": self.summary, "points": vars(self)["points"], "projection": self.projection}
        return main | self.exhibits | rejected

    def table(self, name: str) -> pd.DataFrame:
        """One table, which is empty if the run has none of that name."""
        held = self.stored_tables.get(name, pd.DataFrame())
        return self.points if isinstance(held, PointTable) else held


Valuation.points = LoadedOnUse()  # type: ignore[assignment]
