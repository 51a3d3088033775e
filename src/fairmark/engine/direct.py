"""A live space's formulas, called directly: the same code objects, with no dependency graph.

modelx spends most of a large run in recording which value read which. A block of a batch run needs only the values, so
here each cell is a plain function that remembers its results. What a formula cannot do here, such as reach into another
space, raises an error, and the live model then values the block.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from types import FunctionType, SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from fairmark.engine.recall import KEEP_ALL, KEEP_RECENT, WATCH, Window, wrapper
from fairmark.engine.sharing import Dependence
from fairmark.kit.feed import Feed
from fairmark.kit.uniform import NUMPY, simplified

CellKey: TypeAlias = tuple[tuple[Any, ...], str]
"""The arguments of a space, which are none for the product's own, and the name of a cell."""

BUFFER_VALUES = 1024
"""numpy copies an operand that repeats along a row, if the row is shorter than this. Its own 8,192 slows scenarios."""


def _may_be_uniform(formula: Any) -> bool:
    """Whether a cell's values are worth testing. That costs little for a mask or a number, or for a cell not of t."""
    shape = str(formula.func.__annotations__.get("return"))
    return "t" not in formula.parameters or "Mask" in shape or "float" in shape


def _may_fill_memory(formula: Any) -> bool:
    """Whether a cell can have many values that are arrays."""
    return bool(formula.parameters) and formula.func.__annotations__.get("return") not in (float, int, bool, str)


@dataclass(eq=False)
class Formulas:
    """What every block needs of a product's space. With `shortcuts`, uniform vectors skip needless arithmetic."""

    name: str
    cells: dict[str, Any]
    references: dict[str, Any]
    formula: Any
    """The space's own formula, whose parameters are those of a basis and a stress."""
    shortcuts: bool = False

    def __post_init__(self) -> None:
        signature = self.formula.signature.parameters if self.formula else {}
        self.parameters, self.defaults = tuple(signature), tuple(each.default for each in signature.values())
        self.parts = {
            name: (formula.func, len(formula.parameters), self.shortcuts and _may_be_uniform(formula))
            for name, formula in self.cells.items()
        }
        if self.shortcuts:
            self.references = {name: NUMPY if value is np else value for name, value in self.references.items()}

    @cached_property
    def dependence_as_shipped(self) -> Dependence:
        """What each cell rests on, if none has been edited."""
        return Dependence(self.cells, self.parameters, is_shipped=True)

    @classmethod
    def of(cls, live: Any) -> "Formulas":
        """Those of a live space."""
        references = {name: value for name, value in live.refs.items() if not hasattr(value, "_impl")}
        return cls(live.name, {name: cell.formula for name, cell in live.cells.items()}, references, live.formula)


class DirectSpace:
    """A product on one basis and stress. Its attributes are the names that its formulas see."""

    def __init__(self, model: "DirectModel", arguments: tuple[Any, ...]) -> None:
        names, formulas = vars(self), model.formulas
        names.update(formulas.references, _space=self, _name=formulas.name, _direct=model, Data=model.data)
        names.update(zip(formulas.parameters, arguments, strict=False))
        names["parent"] = model.space(()) if arguments else model

    def __getitem__(self, arguments: Any) -> "DirectSpace":
        model: DirectModel = vars(self)["_direct"]
        return model.space(arguments if isinstance(arguments, tuple) else (arguments,))

    def __contains__(self, name: str) -> bool:
        return name in vars(self)


class DirectModel:
    """A product that values one block after another, and keeps every value of the block."""

    def __init__(self, formulas: Formulas, cells: Collection[str] | None = None) -> None:
        self.formulas, self.parent, self._names = formulas, self, formulas.cells if cells is None else cells
        self.data = SimpleNamespace(assumptions=lambda _: self.feed.assumptions, block=lambda _: self.feed)
        self.feed: Feed
        self.spaces: dict[tuple[Any, ...], DirectSpace] = {}
        """The spaces that this block has used."""
        self._made: dict[tuple[Any, ...], DirectSpace] = {}
        self.values: dict[CellKey, dict[Any, Any]] = {}

    @contextmanager
    def valuing(self, feed: Feed) -> Iterator["SpaceView"]:
        """The product's own space on a block, whose values are then freed."""
        self.feed = feed
        try:
            yield SpaceView(self, self.space(()))
        finally:
            self.forget()

    def forget(self) -> None:
        """Free the block's values."""
        for values in self.values.values():
            values.clear()
        self.spaces = {}
        del self.feed

    def space(self, arguments: tuple[Any, ...]) -> DirectSpace:
        """The product on a basis and stress, or with no arguments its own space."""
        if arguments:
            arguments += self.formulas.defaults[len(arguments) :]
        if arguments not in self.spaces:
            if arguments not in self._made:
                self._made[arguments] = DirectSpace(self, arguments)
            self.bind(arguments, vars(self._made[arguments]))
            self.spaces[arguments] = self._made[arguments]
        return self.spaces[arguments]

    def bind(self, arguments: tuple[Any, ...], names: dict[str, Any]) -> None:
        """Give a space its cells for this block."""
        if names.keys().isdisjoint(self._names):
            names.update({name: self.make_cell((arguments, name), names) for name in self._names})

    def make_cell(self, key: CellKey, names: dict[str, Any], template: str = KEEP_ALL, windows: Any = None) -> Any:
        """A function that remembers the values of one formula, in which the names are those of one space."""
        function, count, simplify = self.formulas.parts[key[1]]
        values = self.values.setdefault(key, {})
        cell = wrapper(template, count, simplify)(FunctionType(function.__code__, names), values, windows)
        cell.__defaults__, cell.values = function.__defaults__, values
        return cell

    def values_of(self, name: str) -> Iterator[tuple[DirectSpace, dict[Any, Any]]]:
        """Each space that calculates a cell, with the values that it holds."""
        return ((space, self.values[key, name]) for key, space in self.spaces.items() if (key, name) in self.values)

    def has_calculated(self, name: str) -> bool:
        """Whether this block has read a cell in any space."""
        return any(values for _, values in self.values_of(name))

    def parameters_read(self) -> set[str]:
        """The parameters that formulas have read, both bare and as basis.name."""
        read = ((vars(space)["basis"], name) for space, values in self.values_of("parameter") for name in values)
        return {text for basis, name in read for text in (name, f"{basis}.{name}")}

    def arrays(self) -> Iterator[Any]:
        """Every value that is held."""
        return (value for values in self.values.values() for value in values.values())


class SharingModel(DirectModel):
    """A direct model that takes the short cuts. Its first block is watched, to find the values that need not be kept.

    A space takes from the earlier ones each cell that it does not change. The settings are compared in a model of
    their own, so that one which no result needs does not count as read.
    """

    def __init__(self, formulas: Formulas, is_shipped: bool) -> None:
        super().__init__(replace(formulas, shortcuts=True))
        self._dependence = (
            formulas.dependence_as_shipped if is_shipped else Dependence(formulas.cells, formulas.parameters)
        )
        self._known = {name: simplified(value) for name, value in self._dependence.known.items()}
        self._aside = DirectModel(self.formulas, self._dependence.light)
        self._settings: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._bound: list[tuple[Any, ...]] = []
        """Each space in turn, with how it differed from those before. While that repeats, its cells can stay."""
        self._is_watching = True
        self._windows: dict[CellKey, dict[Any, Window]] = {}
        """The cells that are watched, and afterwards those that keep only their latest values."""
        self._assumptions: Any = None

    @contextmanager
    def valuing(self, feed: Feed) -> Iterator["SpaceView"]:
        if feed.assumptions is not self._assumptions:
            self._assumptions = feed.assumptions
            for values in self.values.values():
                values.clear()
        with self._aside.valuing(feed), super().valuing(feed) as space, np.errstate():
            np.setbufsize(BUFFER_VALUES)  # until errstate ends
            yield space

    def forget(self) -> None:
        """Free the block's values, but for those that cannot depend on its points."""
        if self._is_watching:
            narrow = {key: {at: it for at, it in of.items() if it.is_narrow()} for key, of in self._windows.items()}
            self._windows = {key: windows for key, windows in narrow.items() if windows}
            self._is_watching, self._bound = False, []
        for windows in self._windows.values():
            for window in windows.values():
                window.clear()
        for (_, name), values in self.values.items():
            if values and name not in self._dependence.lasting:
                values.clear()
        self.spaces, self._settings = {}, {}
        del self.feed

    def _settings_of(self, arguments: tuple[Any, ...]) -> dict[str, Any]:
        if arguments not in self._settings:
            names = vars(self._aside.space(arguments))
            found = self._settings[arguments] = {name: names[name] for name in self.formulas.parameters}
            for name in self._dependence.settings:
                try:
                    found[name] = names[name]()
                except Exception as error:  # no result may need it, and one that does will fail in either space
                    found[name] = str(error)
        return self._settings[arguments]

    def bind(self, arguments: tuple[Any, ...], names: dict[str, Any]) -> None:
        dependence, own = self._dependence, self._settings_of(arguments)
        found = {earlier: dependence.differences(own, self._settings_of(earlier)) for earlier in self.spaces}
        place, likeness = len(self.spaces), (arguments, found)
        if self._bound[place : place + 1] == [likeness]:
            return
        self._bound[place:] = [likeness]
        cells: dict[str, Any] = {}
        left = [name for name in self.formulas.cells if name not in dependence.bits]
        for earlier, bits in found.items():
            cells |= {name: vars(self.spaces[earlier])[name] for name in left if not dependence.rests_on[name] & bits}
            left = [name for name in left if name not in cells]
        names.update({name: cells.get(name) or self._own_cell((arguments, name), names) for name in self._names})

    def _own_cell(self, key: CellKey, names: dict[str, Any]) -> Any:
        if key[1] in self._known:
            return lambda *_, known=self._known[key[1]]: known
        if (
            self._is_watching
            and key[1] not in self._dependence.lasting
            and _may_fill_memory(self.formulas.cells[key[1]])
        ):
            return self.make_cell(key, names, WATCH, self._windows.setdefault(key, defaultdict(Window)))
        windows = self._windows.get(key)
        return self.make_cell(key, names, KEEP_RECENT if windows else KEEP_ALL, windows)


class CellView:
    """A direct cell, with as much of a live cell's interface as the valuing of a block needs."""

    def __init__(self, name: str, formula: Any, function: Callable[..., Any]) -> None:
        self.name, self.formula, self.parameters, self._function = name, formula, formula.parameters, function

    def __call__(self, *args: Any) -> Any:
        return self._function(*args)

    def node(self, *args: Any) -> Any:
        """A value with its cell."""
        return SimpleNamespace(value=self._function(*args), obj=self)


class SpaceView:
    """A direct space, with as much of a live space's interface as the valuing of a block needs."""

    def __init__(self, model: DirectModel, space: DirectSpace) -> None:
        self.direct, self.name, self.Data = model, model.formulas.name, model.data
        self._names = vars(space)

    @cached_property
    def cells(self) -> dict[str, CellView]:
        return {name: CellView(name, it, self._names[name]) for name, it in self.direct.formulas.cells.items()}

    def __getattr__(self, name: str) -> CellView:
        return self.cells[name]

    def __getitem__(self, basis: str) -> "SpaceView":
        return SpaceView(self.direct, self.direct.space((basis,)))
