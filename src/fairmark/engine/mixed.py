"""A live space for points of several classes. The space holds one class at a time, so a cell is calculated for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairmark.engine.job import Job
from fairmark.engine.screening import Screened
from fairmark.errors import InputError, nearest
from fairmark.inputs.classes.placing import by_class
from fairmark.kit.feed import Feed, attach
from fairmark.kit.spaces import shape_of

BY_POINT = ("Vector", "VectorOrBlank", "Whole", "Mask", "Labels", "Paths")


def _joined(name: str, shape: str, rows: Sequence[NDArray[np.int64]], values: Sequence[Any]) -> Any:
    """One value for all the points, in the file's order, from that of each class."""
    order = np.argsort(np.concatenate(rows))
    if name == "horizon":
        return max(values)
    if name == "result_points":
        return pd.concat(values).iloc[order]
    if name == "result_projection":
        return pd.concat(values).groupby(level=0).sum()
    is_by_point = name in ("field", "parameter") or any(word in BY_POINT for word in shape.split())
    is_plain = [isinstance(value, int | float | str | np.generic) for value in values]
    if not any(isinstance(value, np.ndarray) for value in values) and all(value == values[0] for value in values):
        return values[0]
    if all(
        plain or (isinstance(value, np.ndarray) and (is_by_point or shape == "float"))
        for plain, value in zip(is_plain, values, strict=True)
    ):
        spread = [np.broadcast_to(v, (len(held), *np.shape(v)[1:])) for held, v in zip(rows, values, strict=True)]
        return np.concatenate(spread)[order]
    raise InputError(f"{name} differs from class to class, and is no value by point. Use space.of_point(ID).{name}")


class _MixedCell:
    """A cell that gives a value for every point when it is called. All else, such as its formula, is the cell's."""

    def __init__(self, cell: Any, calculate: Callable[..., Any]) -> None:
        vars(self).update(_cell=cell, _calculate=calculate)

    def __call__(self, *args: Any, **named: Any) -> Any:
        return self._calculate(*args, **named)

    def __getitem__(self, key: Any) -> Any:
        return self(*key) if isinstance(key, tuple) else self(key)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cell, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._cell, name, value)


@dataclass(frozen=True, repr=False)
class _Classes:
    space: Any
    rows: list[NDArray[np.int64]]
    feeds: list[Feed]
    key: Any = None

    def hold(self, number: int) -> Any:
        attach(self.space.model, self.space.name, self.feeds[number])
        return self.live

    @property
    def live(self) -> Any:
        return self.space if self.key is None else self.space[self.key]


class MixedSpace:
    """Stands for a product's space. Its cells give every point its own value, and an edit reaches every class."""

    _classes: _Classes

    def __init__(self, classes: _Classes) -> None:
        vars(self)["_classes"] = classes

    @classmethod
    def of(cls, space: Any, job: Job, book: Screened) -> "MixedSpace":
        rows = by_class(book.points, np.arange(len(book.points)))
        feeds = [Feed(job.assumptions, book.points.take(held), book.book_size) for held in rows]
        classes = _Classes(space, rows, feeds)
        classes.hold(0)
        return cls(classes)

    def of_point(self, point: str) -> Any:
        """The modelx space itself, holding a point's class until the next call of this object."""
        for number, feed in enumerate(self._classes.feeds):
            if (feed.points.ids == str(point)).any():
                return self._classes.hold(number)
        raise InputError(f"There is no point {point}. {nearest(str(point), self._classes.feeds[0].points.ids[:1000])}")

    @property
    def cells(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._classes.space.cells}

    def __getitem__(self, key: Any) -> "MixedSpace":
        return MixedSpace(replace(self._classes, key=key))

    def __call__(self, *key: Any) -> "MixedSpace":
        return self[key]

    def __getattr__(self, name: str) -> Any:
        classes = self._classes
        if name not in classes.space.cells:
            return getattr(classes.live, name)

        def calculate(*args: Any, **named: Any) -> Any:
            values = [classes.hold(number).cells[name](*args, **named) for number in range(len(classes.feeds))]
            if shape_of(classes.space.cells[name]) == "Space":
                return self[tuple(values[0].argvalues)] if values[0] is not classes.space else self
            return _joined(name, shape_of(classes.space.cells[name]), classes.rows, values)

        return _MixedCell(classes.live.cells[name], calculate)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._classes.live, name, value)

    def __repr__(self) -> str:
        return f"<{self._classes.space.name}, for {len(self._classes.feeds):,} classes of points>"
