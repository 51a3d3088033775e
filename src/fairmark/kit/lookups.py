"""Named look-ups in tables, and the conversion of a rate between a year and a step."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from fairmark.inputs import Table


def look_up(table: NDArray[Any], *positions: ArrayLike) -> NDArray[Any]:
    """The entry at each point's position, counted from 0 on each axis. Past the last column, that column holds.

    A table with rows and only one position has a row for each point.
    """
    return np.asarray(table.take(place_in(table, *positions)))


def place_in(table: NDArray[Any], *positions: Any) -> Any:
    """Where `look_up` finds each entry, counting along the table's rows."""
    place = np.minimum(positions[-1], table.shape[-1] - 1)
    if table.ndim == 2:
        rows = positions[0] if len(positions) == 2 else np.arange(len(table))
        place = np.multiply(rows, table.shape[1]) + place
    return place


def each_table(table: "Table | None") -> "tuple[Table, ...]":
    """The distinct tables that the points take: none for a blank, and several where a table differs by point."""
    return () if table is None else tuple(getattr(table, "parts", [table]))


def step_function(table: "Table", key: str, column: str, keys: ArrayLike) -> NDArray[Any]:
    """A column's value at each of the keys, where a row holds from its own key until the next row's.

    A table that differs by point gives a row of values for each point.
    """
    if by_point := getattr(table, "step_function", None):
        return np.asarray(by_point(key, column, keys))
    order = np.argsort(table[key])
    return np.asarray(table[column][order[np.searchsorted(table[key][order], keys, side="right") - 1]])


def _is_one(steps: Any) -> bool:
    return getattr(steps, "ndim", 0) == 0 and steps == 1


def step_rate(yearly: Any, steps_per_year: Any) -> Any:
    """The rate of exit in a step that amounts to a yearly rate, at a constant force."""
    return yearly if _is_one(steps_per_year) else 1 - (1 - yearly) ** (1 / steps_per_year)


def yearly_rate(rate: Any, steps_per_year: Any) -> Any:
    """The yearly rate of exit to which a step's rate amounts."""
    if getattr(rate, "ndim", 0) and np.ndim(steps_per_year) == 0 and steps_per_year == 12:
        two_months = np.square(1 - rate)  # products take a third of the time of a power
        four_months = two_months * two_months
        return 1 - four_months * four_months * four_months
    return rate if _is_one(steps_per_year) else 1 - (1 - rate) ** steps_per_year
