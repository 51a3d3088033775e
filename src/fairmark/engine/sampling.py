"""A few points that stand for a book, on which edited formulas are tried."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.direct import DirectModel, Formulas
from fairmark.engine.live import calling_directly, shared_model
from fairmark.engine.model_text import ModelText
from fairmark.engine.shipped import calculate, shipped_model
from fairmark.inputs import Points
from fairmark.inputs.classes.matching import numbered
from fairmark.inputs.classes.placing import by_class, classes_of
from fairmark.kit.feed import Feed

Rows: TypeAlias = NDArray[np.int64]
Found = TypeVar("Found")

SPREAD = 100
"""Points taken at even intervals, from all the classes that are tried."""
LABELS = 12
"""A column of text gives a point for each of so many values."""
CLASSES = 4
"""So many of the largest classes are tried, and any other that alone has some kind of point."""
VALUES = 2_000_000
"""The most points times scenarios in one sample."""


def _number_columns(points: Points) -> list[str]:
    first = points.take([0], lean=True)
    return [name for name in points.names[1:] if first[name].dtype.kind in "fi" and points.given(name).any()]


def _kinds(points: Points, numbers: list[str]) -> Iterator[NDArray[np.bool_]]:
    """The points with and without an amount in each column of numbers, and those with each label of any other."""
    for name in points.names[1:]:
        if name in numbers:
            yield from (points.given(name) & (points[name] != 0), points[name] == 0)
        elif points.given(name).any():
            codes, examples = numbered(points.declared_cells(name))
            yield from (codes == code for code in range(min(len(examples), LABELS)))


def samples(points: Points, scenarios: int, families: Rows | None) -> list[Rows]:
    """The first and last point of every kind, with each column's extremes, in a piece for each class tried."""
    classes = classes_of(points)
    classes = np.zeros(len(points), dtype=np.int8) if classes is None else classes
    tried = np.zeros(int(classes.max()) + 1, dtype=bool)
    tried[np.argsort(-np.bincount(classes), kind="stable")[:CLASSES]] = True
    rows, numbers = [], _number_columns(points)
    for kind in (kind for kind in _kinds(points, numbers) if kind.any()):
        at_hand = kind & tried[classes]
        tried[classes[(at_hand if at_hand.any() else kind).argmax()]] = True
        rows += np.flatnonzero(kind & tried[classes])[[0, -1]].tolist()
    pieces = by_class(points, np.flatnonzero(tried[classes]))
    each = max(min(SPREAD, VALUES // scenarios) // len(pieces), 2)
    for held in pieces:
        rows += [held[find(points[name][held])] for name in numbers for find in (np.argmin, np.argmax)]
        rows += held[np.linspace(0, len(held) - 1, each).astype(np.int64)].tolist()
    return by_class(points, np.unique(rows) if families is None else np.flatnonzero(np.isin(families, families[rows])))


def trying(text: ModelText, space: str, feed: Feed, work: Callable[[Any], Found], steps: int = 0) -> Found:
    """Do some work on a space by calling its formulas directly, or in the live model if one of them needs that."""
    if not shipped_model(text, space):
        with suppress(Exception):
            model = DirectModel(Formulas.of(shared_model(text).spaces[space]))
            with calling_directly(), model.valuing(feed) as direct:
                return work(direct)
    return calculate(text, space, feed, work, steps)
