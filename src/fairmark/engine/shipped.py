"""The formulas as they are shipped, read without modelx, which takes longer to open them than to value a small book.

The tests show that this reading is modelx's own for every shipped space. It is used only while the packaged model has
the hash in shipped.sha256, and a run's formulas are the packaged ones. After any edit, modelx reads the model.
"""

import builtins
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from importlib import import_module
from types import FunctionType
from typing import Any, TypeVar

from fairmark.engine.direct import DirectModel, Formulas
from fairmark.engine.live import KEPT_OPEN, calling_directly, lend
from fairmark.engine.model_text import ROOT, ModelText
from fairmark.engine.stamp import is_as_shipped, packaged_model
from fairmark.kit.feed import Feed

Found = TypeVar("Found")


class _Formula:
    """A cell's function, with as much of a modelx formula's interface as direct calls need."""

    def __init__(self, function: FunctionType, lines: list[str]) -> None:
        self.func, self._lines = function, lines
        self.parameters = function.__code__.co_varnames[: function.__code__.co_argcount]

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.func)

    @property
    def source(self) -> str:
        first = self.func.__code__.co_firstlineno
        last = next((n for n in range(first, len(self._lines)) if self._lines[n].startswith("def ")), None)
        return "\n".join(self._lines[first - 1 : last])


@cache
def _read(folder: str) -> dict[str, Any]:
    """The cells and references that one packaged space defines."""
    source = packaged_model().files[f"{folder}/{ROOT}".lstrip("/")].decode()
    names: dict[str, Any] = {}
    exec(source.replace("from modelx.serialize.jsonvalues import *", ""), names)
    lines = source.split("\n")
    found: dict[str, Any] = {}
    for name, value in names.items():
        if isinstance(value, FunctionType):
            found[name] = _Formula(value, lines)
        elif isinstance(value, tuple) and value[0] == "Module":
            found[name] = import_module(value[1])
        elif not name.startswith("_") and not isinstance(value, tuple):
            found[name] = value
    return found


@cache
def _lineage(folder: str) -> type:
    """A class with the bases of a space, since modelx orders them as Python does."""
    return type(folder, tuple(map(_lineage, packaged_model().bases(folder))), {})


def _formulas(space: str) -> Formulas:
    names = dict(_read(""))
    for owner in reversed(_lineage(space).__mro__[:-1]):
        names |= {name: value for name, value in _read(owner.__name__).items() if name != "_formula"}
    cells = {name: value for name, value in names.items() if isinstance(value, _Formula)}
    references = {name: value for name, value in names.items() if name not in cells} | {"__builtins__": vars(builtins)}
    return Formulas(space, cells, references, _read(space).get("_formula"))


@lru_cache(KEPT_OPEN)
def _is_shipped(text: ModelText) -> bool:
    return is_as_shipped() and text.is_part_of(packaged_model())


@cache
def _model(space: str) -> DirectModel:
    return DirectModel(_formulas(space))


def shipped_model(text: ModelText, space: str) -> DirectModel | None:
    """A top-level space as plain functions, if nobody has edited the model."""
    return _model(space) if _is_shipped(text) else None


def calculate(text: ModelText, space: str, feed: Feed, work: Callable[[Any], Found], steps: int = 0) -> Found:
    """Do some work on a space with its data. After any fault the live model does it again, and says what is wrong."""
    if model := shipped_model(text, space):
        with suppress(Exception), calling_directly(), model.valuing(feed) as direct:
            return work(direct)
    with lend(text, space, feed, steps) as live:
        return work(live)
