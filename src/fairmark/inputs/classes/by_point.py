"""A table that differs between the points of one block, so that a book of many lapse tables is still one class."""

from dataclasses import dataclass, field, replace
from typing import NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from fairmark.errors import InputError
from fairmark.inputs.formats.faults import Floats, Integers, Values
from fairmark.inputs.formats.table import AssumptionTable, Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableByPoint(AssumptionTable):
    """The distinct tables that some points take, and the one that each takes. `kit.step_function` reads it."""

    name: str
    parts: tuple[Table, ...]
    chosen: Integers
    _read: dict[tuple[str, str, bytes], Floats] = field(default_factory=dict, init=False)

    def content(self) -> dict[str, Values]:
        return {"table": np.array([part.digest for part in self.parts])[self.chosen].astype(object)}

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        return replace(self, parts=tuple(part.adjusted(add, multiply) for part in self.parts))

    def __getitem__(self, column: str) -> NoReturn:
        raise InputError(
            f"{self.name} differs between these points, so it has no one column {column}. Read it with "
            f"kit.step_function, or take {self.name} out of by_point in roles.toml to value each table's points apart."
        )

    def step_function(self, key: str, column: str, keys: ArrayLike) -> Floats:
        """Each point's value of a column at each of the keys. Every stress asks for the same, so it is kept."""
        asked = key, column, np.asarray(keys).tobytes()
        if asked not in self._read:
            rows = []
            for part in self.parts:
                order = part[key].argsort()
                rows.append(part[column][order[part[key][order].searchsorted(keys, side="right") - 1]])
            self._read[asked] = np.array(rows)[self.chosen]
            self._read[asked].flags.writeable = False
        return self._read[asked]
