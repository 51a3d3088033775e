"""A direct model into which compiled loops put the values that a block will be asked for."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmark.engine.compiled.graph import FLOAT, Node, Untraceable
from fairmark.engine.compiled.loops import Terms
from fairmark.engine.compiled.sweeps import Sweeps
from fairmark.engine.compiled.symbols import NUMBERS, Vector
from fairmark.engine.compiled.tracing import Tracer
from fairmark.engine.direct import CellKey, SharingModel
from fairmark.kit.spaces import names_in

ALLOWANCE, ALLOWANCE_BY_DATE = 600, 15
"""Vectors that the model may calculate itself in a block. It needs more only if much of the projection is untraced."""


class _Counted(dict[Any, Any]):
    """The values of a cell, which count against the model's allowance."""

    def __init__(self, model: "CompiledModel") -> None:
        self._model = model

    def __setitem__(self, key: Any, value: Any) -> None:
        if type(value) is np.ndarray and value.shape[:1] == (points := len(self._model.feed.points),):
            self._model.vectors += value.size / points
            if self._model.vectors > self._model.allowance:
                raise Untraceable
        super().__setitem__(key, value)


class CompiledModel(SharingModel):
    """A model that holds no projection, so that its blocks can be large."""

    vectors, allowance = 0.0, ALLOWANCE
    _traced: Collection[str] = ()
    """The names of the cells that this block has traced."""

    @cached_property
    def read_by_rules(self) -> list[str]:
        """The identities, and each cell without arguments that a warning names and that needs a projection."""
        cells = self.formulas.cells
        named = {read for name in cells if name.startswith("warn_") for read in names_in(cells[name].func.__code__)}
        named = named.difference(self._dependence.light) | {name for name in cells if name.startswith("check_")}
        return [name for name, formula in cells.items() if name in named and not formula.parameters]

    def make_cell(self, key: CellKey, names: dict[str, Any], *_: Any) -> Any:
        if key not in self.values and self.formulas.cells[key[1]].func.__annotations__.get("return") is not float:
            self.values[key] = _Counted(self)
        return super().make_cell(key, names)

    def has_calculated(self, name: str) -> bool:
        return name in self._traced or super().has_calculated(name)

    def forget(self) -> None:
        self.vectors = 0
        super().forget()

    def work_out(self, ask: Callable[[Any], Any], lines: Sequence[str], groups: NDArray[np.int64]) -> dict[str, Any]:
        """Hold every value that a function asks of the space, and return the sums of some lines by date and group.

        The points of a group must stand side by side.
        """
        if "bel" in self._dependence.wide:  # tracing would fail, and only after much work
            raise Untraceable
        space, groups = self.space(()), np.cumsum(np.diff(groups, prepend=groups[0]) != 0)
        tracer = Tracer(self.formulas.cells, self._dependence.light, len(groups), vars(space)["horizon"]())
        self.allowance = ALLOWANCE + ALLOWANCE_BY_DATE * tracer.dates
        series = [_whole_series(tracer.seen(space).series(line), tracer) for line in lines]
        ask(tracer.seen(space))
        self._traced = tracer.traced
        if not tracer.has_long_series():
            raise Untraceable
        held = [value.node for value in tracer.values.values() if isinstance(value, Vector)]
        vectors = {node: np.empty(len(groups), node.dtype) for node in held}
        summed = list(dict.fromkeys(series))
        sums = np.zeros((len(summed), tracer.dates, groups[-1] + 1))
        for rows, slabs, values in Sweeps(tracer.dates, summed, list(vectors)).tiles(np.arange(len(groups))):
            for vector, value in zip(vectors.values(), values, strict=True):
                vector[rows] = value
            if summed:
                first, last = groups[rows][[0, -1]]
                sums[:, :, first : last + 1] += slabs @ (groups[rows, None] == np.arange(first, last + 1)).astype(float)
        for (cell, args), value in tracer.values.items():
            if isinstance(value, (Vector, np.ndarray, *NUMBERS)):
                key = args[0] if len(args) == 1 else args
                cell.values.update({key: vectors[value.node] if isinstance(value, Vector) else value})  # not counted
        return {line: sums[summed.index(node), :-1] for line, node in zip(lines, series, strict=True)}


def _whole_series(terms: Any, tracer: Tracer) -> Node:
    if not isinstance(terms, Terms) or [dates for dates, _ in terms.stretches] != [range(tracer.dates - 1)]:
        raise Untraceable
    return tracer.cast(terms.stretches[0][1], FLOAT)
