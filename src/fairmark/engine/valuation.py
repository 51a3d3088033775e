"""What a run returns: its tables and its manifest."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fairmark.engine.job import Job
from fairmark.kit.feed import Totals


@dataclass(frozen=True, eq=False)
class Valuation:
    """The values of a book, by group, by point and by date."""

    summary: pd.DataFrame
    points: pd.DataFrame = field(repr=False)
    projection: pd.DataFrame = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)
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
        rejected = {} if self.rejected is None else {"rejected": self.rejected}
        return (
            {"summary": self.summary, "points": self.points, "projection": self.projection} | self.exhibits | rejected
        )
