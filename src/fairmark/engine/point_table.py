"""A run's values by point, which for a large book stay out of memory until a DataFrame is asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairmark import scratch


@dataclass(frozen=True, eq=False)
class PointTable:
    """The columns of points.csv, each a numpy array or Arrow text."""

    columns: dict[str, Any]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def frame(self) -> pd.DataFrame:
        """The whole table, in memory."""
        held = scratch.each(self.columns.items())
        loaded = {name: np.array(cells) if isinstance(cells, np.ndarray) else cells.to_pandas() for name, cells in held}
        return pd.DataFrame(loaded, copy=False)


class LoadedOnUse:
    """The field `points` of a dataclass. It takes a DataFrame or a `PointTable`, and always gives a DataFrame."""

    def __get__(self, holder: Any, kind: Any = None) -> Any:
        if holder is None:
            return self
        held = vars(holder)
        if isinstance(held["points"], PointTable):
            held["points"] = held["points"].frame()
        return held["points"]

    def __set__(self, holder: Any, table: pd.DataFrame | PointTable) -> None:
        vars(holder)["points"] = table
