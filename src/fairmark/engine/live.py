"""Opening a model's text as a live modelx model, and lending it out with data attached.

modelx is imported where it is used, since a run of the shipped formulas can do without it.
"""

import gc
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from fairmark.engine.direct import SpaceView
from fairmark.engine.faults import translated
from fairmark.engine.graph import quicken
from fairmark.engine.lint import refuse_changes_in_place, refuse_stray_statements
from fairmark.engine.model_text import ModelText
from fairmark.errors import FairmarkError, FormulaError, InputError, Problem
from fairmark.kit import patch_modelx
from fairmark.kit.feed import Feed, attach, forget

KEPT_OPEN = 12
# A chain of cells may be this deep, and deeper by the step. Past that it is taken to be circular, which keeps the
# memory held by a runaway chain in proportion to the block.
BASE_DEPTH, DEPTH_PER_STEP = 6000, 25
# Every link of a chain holds arrays, so a block of many points is allowed less until one point has shown that it ends.
SHORT_DEPTH, SHORT_PER_STEP = 200, 10
DIRECT_FRAMES = 20_000

_LOCK = threading.RLock()  # modelx has one call stack for all its models
_OPEN: dict[str, Any] = {}


def read_model(folder: Path, name: str) -> Any:
    """Read a saved model under the first free form of a name. The user's current model stays current."""
    import modelx as mx
    from modelx.core import mxsys

    patch_modelx()
    with _LOCK, no_collection():
        taken, current = mx.get_models(), mxsys.currentmodel
        free = next(each for number in count(1) if (each := name if number == 1 else f"{name}{number}") not in taken)
        try:
            return mx.read_model(str(folder), name=free)
        except Exception as error:
            refuse_stray_statements(ModelText.read(folder))
            raise FormulaError(f"The model cannot be read: {type(error).__name__}: {error}") from error
        finally:
            mxsys.currentmodel = current


def read_text(text: ModelText, name: str = "FairmarkRun") -> Any:
    """Read a model from its text."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            text.write(Path(folder))
            return read_model(Path(folder), name)
    except OSError as error:
        raise FairmarkError(f"The model could not be copied to a temporary folder: {error}. Free some space.") from None


def close(model: Any) -> None:
    """Close a model, and let go of its data."""
    import modelx as mx

    forget(model)
    if model in mx.get_models().values():
        model.close()


def refuse_typed_values(model: Any) -> None:
    """A value typed over a cell fits one set of points and no basis, so a run cannot honour it."""
    from fairmark.kit.editing import typed_values

    if typed := typed_values(model):
        remedy = (
            "Put the value in the formula or in the assumptions. Then open the model (fairmark ide), "
            "clear the cell with clear_all(), and save."
        )
        raise InputError(Problem(f"A value is typed over the formula of {cell}. {remedy}") for cell in typed)


def shared_model(text: ModelText) -> Any:
    """The open model for this text. The last few are kept, since reading one takes longer than a small run.

    They are not on modelx's list, where an edit would change later results and leave the text's hash as it was.
    """
    model = _OPEN.pop(text.digest, None)
    if model is None:
        refuse_changes_in_place(text)
        model = read_text(text)
        model.close()  # this only takes it off the list
        quicken(model)
        refuse_typed_values(model)
    _OPEN[text.digest] = model
    if len(_OPEN) > KEPT_OPEN:
        close(_OPEN.pop(next(iter(_OPEN))))
    return model


def discard(text: ModelText) -> None:
    """Close the open model for this text, so that its next use reads it afresh."""
    close(_OPEN.pop(text.digest))


@contextmanager
def no_collection() -> Iterator[None]:
    """The dependency graph is many small objects and no garbage, so collecting while it grows only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _own_settings(depth: int) -> Iterator[None]:
    """modelx has one set of settings for all models. Use ours for the block, and then the user's again."""
    import modelx as mx

    theirs = mx.get_recursion(), mx.use_formula_error(), mx.handle_formula_error()
    try:
        mx.set_recursion(depth)
        mx.use_formula_error(True)
        mx.handle_formula_error(False)
        yield
    finally:
        mx.set_recursion(theirs[0])
        mx.use_formula_error(theirs[1])
        mx.handle_formula_error(theirs[2])


@contextmanager
def calculating(feed: Feed, steps: int = 0, short: bool = False) -> Iterator[None]:
    """Calculate with a bounded chain of cells, and with any fault in a formula put in the user's terms."""
    from fairmark.engine.stack import room_for

    with _LOCK, no_collection(), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a result that is not finite is reported by itself
        depth = SHORT_DEPTH + SHORT_PER_STEP * steps if short else BASE_DEPTH + DEPTH_PER_STEP * steps
        with _own_settings(depth), room_for(depth), translated(feed):
            yield


@contextmanager
def calling_directly() -> Iterator[None]:
    """Calculate outside modelx. A circular chain then ends at Python's own limit, which modelx has lifted."""
    with _LOCK, no_collection(), np.errstate(all="ignore"):
        usual = sys.getrecursionlimit()
        sys.setrecursionlimit(DIRECT_FRAMES)
        try:
            yield
        finally:
            sys.setrecursionlimit(usual)


@contextmanager
def lend(text: ModelText, space: str, feed: Feed, steps: int = 0, short: bool = False) -> Iterator[Any]:
    """A live space with data attached, for the length of a block. Values that do not depend on the rows are kept."""
    with _LOCK:
        model = shared_model(text)
        attach(model, space, feed)
        try:
            with calculating(feed, steps, short):
                yield model.spaces[space]
        except KeyboardInterrupt:
            discard(text)  # it may have been stopped half way through a change to its graph
            raise
        finally:
            if text.digest in _OPEN:
                with no_collection():
                    model.Data.block.clear_at(space)


def cells_named(space: Any, prefix: str) -> list[str]:
    """The cells without arguments whose names start with a prefix, such as check_."""
    return [name for name, cell in space.cells.items() if name.startswith(prefix) and not cell.parameters]


def parameters_read(space: Any) -> set[str]:
    """The parameters that formulas have read, both bare and as basis.name."""
    if isinstance(space, SpaceView):
        return space.direct.parameters_read()
    read = set()
    for owner in (space, *space.itemspaces.values()):
        for name in owner.parameter:
            read |= {name, f"{owner.basis}.{name}"}
    return read


def values_held(space: Any) -> Iterator[Any]:
    """Every value of a space, on every basis."""
    for owner in (space, *space.itemspaces.values()):
        for cell in owner.cells.values():
            yield from cell._impl.data.values()


def bytes_held(values: Iterable[Any], rows: int) -> int:
    """The memory in some values that grows with the number of rows."""
    arrays = {}
    for value in values:
        if getattr(value, "shape", ())[:1] == (rows,):
            whole = value if getattr(value.base, "nbytes", None) is None else value.base
            arrays[id(whole)] = whole.nbytes * any(whole.strides)
    return sum(arrays.values())
