"""Running a model that keeps lifelib's conventions, point by point, here or in workers."""

import gc
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import modelx as mx
import numpy as np
import pandas as pd

from fairmark.errors import FairmarkError, FormulaError, InputError
from fairmark.importing.catalogue import Source
from fairmark.inputs.formats.faults import Floats

CONVENTIONS = (
    "An imported model needs a table Data.model_point_table(), and a space Projection that takes a point_id or a "
    "position idx, and whose result_cf() has a column net_cf."
)
COLLECT_EVERY = 20


@dataclass(frozen=True)
class Projected:
    """One point's net_cf, with income positive, from its first row."""

    net_cf: Floats
    first_t: int
    columns: tuple[str, ...]


class Model:
    """An open model. Reading one runs its code."""

    def __init__(self, source: Source) -> None:
        self.source, self._done = source, 0
        current, known = mx.cur_model(), set(mx.get_models())
        try:
            self._live = mx.read_model(source.path, name=f"Imported_{uuid.uuid4().hex}")
        except Exception as error:
            for name in set(mx.get_models()) - known:
                mx.get_models()[name].close()
            raise InputError(f"{source.name} cannot be read as a modelx model: {_reason(error)}") from None
        finally:
            if current is not None:
                mx.cur_model(current.name)

    def close(self) -> None:
        self._live.close()

    @property
    def _projection(self) -> Any:
        space = self._live.spaces.get("Projection")
        if space is None or len(space.parameters or ()) != 1 or "result_cf" not in space.cells:
            raise InputError(f"{self.source.name} has no such Projection. {CONVENTIONS}")
        return space

    @property
    def net_cf_doc(self) -> str:
        cells = self._projection.cells
        return str(cells["net_cf"].doc or "") if "net_cf" in cells else ""

    def points(self) -> pd.DataFrame:
        """The model points in the model's order, indexed by their ids."""
        spaces = (self._live.spaces.get("Data"), self._projection)
        table = next((space.model_point_table for space in spaces if hasattr(space, "model_point_table")), None)
        try:
            table = table() if callable(table) else table
        except Exception as error:
            raise InputError(f"{self.source.name}: its model points cannot be read: {_reason(error)}") from None
        if not isinstance(table, pd.DataFrame) or not len(table):
            raise InputError(f"{self.source.name} has no model points. {CONVENTIONS}")
        return table

    def keys(self, table: pd.DataFrame) -> list[Any]:
        """What Projection takes for each point: its position, or its label."""
        return list(range(len(table))) if self._projection.parameters == ("idx",) else table.index.tolist()

    def project(self, key: Any, point: str) -> Projected:
        """One point's flows. Its values are then let go, so that memory does not grow with the number of points."""
        space, where = self._projection, f"{self.source.name}, point {point}"
        try:
            frame = space[key].result_cf()
        except Exception as error:
            raise FormulaError(f"{where}: result_cf() failed: {_reason(error)}") from None
        del space[key]
        self._done += 1
        if self._done % COLLECT_EVERY == 0:
            gc.collect()
        return _checked(frame, where)


def _reason(error: Exception) -> str:
    """A fault in the user's terms. Of modelx's long report, that is the error and the cell that raised it."""
    lines = [line for line in str(error).splitlines() if line.strip()]
    if lines[:1] == ["Error raised during formula execution"] and (trace := mx.get_traceback()):
        return f"{lines[1]} (in the cell {trace[-1][0].obj.name})"
    return f"{type(error).__name__}: {lines[0] if lines else ''}"


def _checked(frame: Any, where: str) -> Projected:
    if not isinstance(frame, pd.DataFrame) or list(frame.columns).count("net_cf") != 1:
        raise InputError(f"{where}: result_cf() has no column net_cf. {CONVENTIONS}")
    try:
        times = np.asarray(frame["t"] if "t" in frame.columns else frame.index, dtype=float)
        net_cf = frame["net_cf"].to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{where}: result_cf() must be indexed by t, and its net_cf must be numbers.") from None
    if len(skipped := np.flatnonzero(np.diff(times) != 1)):
        after = f"t = {times[skipped[0] + 1]:g} follows t = {times[skipped[0]]:g}"
        raise InputError(f"{where}: in result_cf(), {after}. Give one row for each step, in order.")
    if len(bad := np.flatnonzero(~np.isfinite(net_cf))):
        raise InputError(f"{where}: net_cf is {net_cf[bad[0]]} at t = {times[bad[0]]:g}. Correct the model.")
    return Projected(net_cf, int(times[0]) if len(times) else 0, tuple(map(str, frame.columns)))


@contextmanager
def open_model(source: Source) -> Iterator[Model]:
    """The model, for as long as the context lasts."""
    model = Model(source)
    try:
        yield model
    finally:
        model.close()


_IN_WORKER: dict[str, Model] = {}


def _project_in_worker(source: Source, run: str, key: Any, point: str) -> Projected:
    """A worker reads the model once for each import, since its files may have changed since the last."""
    if run not in _IN_WORKER:
        while _IN_WORKER:
            _IN_WORKER.popitem()[1].close()
        _IN_WORKER[run] = Model(source)
    return _IN_WORKER[run].project(key, point)


def project_all(model: Model, keys: Sequence[Any], points: Sequence[str], workers: int) -> Iterator[Projected]:
    """The flows of each point, in the order given."""
    if workers == 1 or len(keys) == 1:
        yield from map(model.project, keys, points)
        return
    from loky import BrokenProcessPool

    from fairmark.engine.workers import start_processes

    pool, count = start_processes(workers), len(keys)
    try:
        yield from pool.map(_project_in_worker, [model.source] * count, [uuid.uuid4().hex] * count, keys, points)
    except BaseException as error:
        pool.shutdown(kill_workers=True)
        if isinstance(error, BrokenProcessPool):
            raise FairmarkError("A worker died, perhaps for lack of memory. Lower --workers.") from None
        raise
