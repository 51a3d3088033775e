"""The names that formulas use in annotations. An array's name tells the run and the audit what its axes mean."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairmark.inputs import Assumptions, Curve, ImprovementScale, MortalityTable, Patterns, ScenarioSet, Table
from fairmark.kit.arrays import Lives
from fairmark.kit.feed import Feed, Totals
from fairmark.kit.returns import Returns
from fairmark.kit.rules import Rule

Vector: TypeAlias = NDArray[np.float64]
"""One number for each point, or for each group in a book."""

VectorOrBlank: TypeAlias = Vector
"""A measure that does not always exist. Only such a cell may report NaN, which files show as a blank."""

Whole: TypeAlias = NDArray[np.int64]
"""One whole number for each point."""

Mask: TypeAlias = NDArray[np.bool_]
"""True or false for each point."""

Labels: TypeAlias = NDArray[Any]
"""One text for each point."""

Paths: TypeAlias = NDArray[np.float64]
"""Points by scenarios."""

Draws: TypeAlias = NDArray[np.float64]
"""One number for each scenario, the same for every point."""

Timeline: TypeAlias = NDArray[np.float64]
"""Points by dates, from t = 0."""

Array: TypeAlias = NDArray[Any]
"""Any other shape, which the cell's docstring gives."""

Names: TypeAlias = tuple[str, ...]
Exhibit: TypeAlias = dict[str, Any]
Frame: TypeAlias = pd.DataFrame
Space: TypeAlias = Any

__all__ = [
    "Any",
    "Array",
    "Assumptions",
    "Curve",
    "Draws",
    "Exhibit",
    "Feed",
    "Frame",
    "ImprovementScale",
    "Labels",
    "Lives",
    "Mask",
    "MortalityTable",
    "Names",
    "Paths",
    "Patterns",
    "Returns",
    "Rule",
    "ScenarioSet",
    "Space",
    "Table",
    "Timeline",
    "Totals",
    "Vector",
    "VectorOrBlank",
    "Whole",
]
