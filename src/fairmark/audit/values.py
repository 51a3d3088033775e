"""A cell's value for one point or group: as plain data that JSON can hold, and in words."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fairmark.errors import InputError
from fairmark.kit.rules import Rule

LARGEST_ARRAY = 5000
SHOWN_ENTRIES = 6
DIGITS = 7
_STOCHASTIC = ("Paths", "Draws")
_BY_ROW = ("Vector", "VectorOrBlank", "Whole", "Mask", "Labels", "Timeline", "Any", "_empty")


@cache
def main_shape(annotation: str) -> str:
    """The array type in an annotation such as "Vector | float", or else the annotation as it is."""
    words = [] if "[" in annotation else re.findall(r"\w+", annotation)
    return next((shape for shape in (*_STOCHASTIC, *_BY_ROW, "Array") if shape in words), annotation)


def plain(value: Any) -> Any:
    """A value as JSON holds it. NaN is null, and an array too large to read is described."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value) + 0.0  # adding 0 turns -0 into 0
    if isinstance(value, np.ndarray) and value.size > LARGEST_ARRAY:
        span = f", from {value.min():.6g} to {value.max():.6g}" if value.dtype.kind in "if" else ""
        return f"an array of {' by '.join(f'{length:,}' for length in value.shape)}{span}"
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, pd.DataFrame):
        value = value.reset_index().to_dict("list")
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(name): plain(entry) for name, entry in value.items()}
    return [plain(entry) for entry in value] if isinstance(value, list | tuple) else str(value)


def points_first(value: Any, shape: str) -> tuple[Any, str]:
    """A value and its shape. A vector with a row for each scenario, as the variant "simulated" has, becomes paths."""
    return (value.T, "Paths") if shape == "Vector" and getattr(value, "ndim", 0) == 2 else (value, shape)


@dataclass(frozen=True)
class Lens:
    """Picks one row, of the `rows` that cells hold, and the mean or one scenario."""

    row: int = 0
    rows: int = 1
    scenario: int | None = None

    def see(self, value: Any, shape: str) -> tuple[Any, bool]:
        """The plain value, and whether it varies by scenario."""
        if isinstance(value, Rule):
            value, shape = value.holds, "Mask"
        if not isinstance(value, np.ndarray) or not value.ndim:
            return plain(value), False
        value, shape = points_first(value, shape)
        stochastic = shape in _STOCHASTIC
        if stochastic:
            value = self._one_of_scenarios(value)
        if value.ndim and len(value) in (1, self.rows) and (shape in _BY_ROW or shape == "Paths"):
            value = value[self.row if len(value) > 1 else 0]
        return plain(value), stochastic

    def _one_of_scenarios(self, value: Any) -> Any:
        count = value.shape[-1]
        if self.scenario is None or count == 1:
            return value.mean(axis=-1)
        if self.scenario > count:
            raise InputError(f"--scenario {self.scenario}: there are {count:,} scenarios. Choose from 1 to {count}.")
        return value[..., self.scenario - 1]


def shown(value: Any) -> str:
    """A plain value for reading: seven significant figures, and an amount to the cent at least."""
    if isinstance(value, float) and 1e-5 <= abs(value) < 1e15:
        decimals = max(DIGITS - 1 - math.floor(math.log10(abs(value))), 2)
        return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
    if isinstance(value, float):
        return f"{value:.{DIGITS}g}"
    if isinstance(value, list | dict):
        entries = list(value.items() if isinstance(value, dict) else enumerate(value))
        parts = [f"{f'{key}: ' * isinstance(key, str)}{shown(entry)}" for key, entry in entries[:SHOWN_ENTRIES]]
        more = [f"... {len(entries):,} in all"] if len(entries) > SHOWN_ENTRIES else []
        return f"[{'; '.join(parts + more)}]"
    return "(blank)" if value is None or value == "" else str(value)


def spans(numbers: Iterable[int]) -> str:
    """Whole numbers with their runs shortened, such as "2 to 9, 12"."""
    ordered = np.unique(np.fromiter(numbers, dtype=np.int64))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(parts if len(parts) <= SHOWN_ENTRIES else [*parts[: SHOWN_ENTRIES - 1], "...", parts[-1]])
