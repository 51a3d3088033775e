"""A live space's formulas, called directly: the same code objects, with no dependency graph.

modelx spends most of a large run in recording which value read which. A block of a batch run needs only the values, so
here each cell is a plain function that remembers its results. What a formula cannot do here, such as reach into another
space, raises an error, and the live model then values the block.
"""

from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any, TypeAlias

from fairmark.kit.feed import Feed

CellKey: TypeAlias = tuple[tuple[Any, ...], str]
"""The arguments of a space, which are none for the product's own, and the name of a cell."""

FEW = 4
"""So few values of a cell are not worth forgetting, and show too little of how it is read."""

# One wrapper is compiled for each list of parameters. Unlike *args or functools.cache, a plain call takes no C stack.
_KEEP_ALL = """
def wrap(formula, values, reuse):
    get = values.get
    def cell({parameters}):
        value = get({key}, cell)
        if value is cell:
            value = values[{key}] = formula({parameters})
        return value
    return cell
"""
_KEEP_LAST = _KEEP_ALL.replace(
    "value = values[{key}] = formula({parameters})",
    "value = formula({parameters}); values.clear(); values[{key}] = value",
)
_WATCH = _KEEP_ALL.replace(
    "        return value\n",
    "        elif {key} != next(reversed(values)):\n            reuse()\n        return value\n",
)


@cache
def _wrapper(template: str, parameters: tuple[str, ...]) -> Callable[..., Any]:
    names = ", ".join(f"arg_{number}" for number in range(len(parameters)))
    scope: dict[str, Any] = {}
    exec(template.format(parameters=names, key=f"({names})"), scope)
    wrap: Callable[..., Any] = scope["wrap"]
    return wrap


class DirectSpace:
    """A product on one basis and stress. Its attributes are the names that its formulas see."""

    def __init__(self, model: "DirectModel", arguments: tuple[Any, ...]) -> None:
        names = vars(self)
        names.update(model.references, _space=self, _name=model.name, _direct=model, Data=model.data)
        names.update(zip(model.parameters, arguments, strict=False))
        names["parent"] = model.spaces[()] if arguments else model
        for name, formula in model.formulas.items():
            names[name] = model.make_cell((arguments, name), formula, names)

    def __getitem__(self, arguments: Any) -> "DirectSpace":
        model: DirectModel = vars(self)["_direct"]
        return model.space(arguments if isinstance(arguments, tuple) else (arguments,))

    def __contains__(self, name: str) -> bool:
        return name in vars(self)


class DirectModel:
    """A product's formulas. Cells named in `brief` keep only their latest value, and `watch` finds out which can."""

    def __init__(self, live: Any, brief: frozenset[CellKey] = frozenset(), watch: bool = False) -> None:
        self.name, self.parent, self.brief, self.watch = live.name, self, brief, watch
        self.formulas = {name: cell.formula for name, cell in live.cells.items()}
        self.references = {name: value for name, value in live.refs.items() if not hasattr(value, "_impl")}
        signature = live.formula.signature.parameters if live.formula else {}
        self.parameters, self._defaults = tuple(signature), tuple(each.default for each in signature.values())
        self.data = SimpleNamespace(assumptions=lambda _: self.feed.assumptions, block=lambda _: self.feed)
        self.values: dict[CellKey, dict[Any, Any]] = {}
        self.reused: set[CellKey] = set()
        """The cells of which an older value than the latest was read again."""
        self.spaces: dict[tuple[Any, ...], DirectSpace] = {}
        self.home = self.spaces[()] = DirectSpace(self, ())
        self.feed: Feed

    def space(self, arguments: tuple[Any, ...]) -> DirectSpace:
        """The product on a basis and stress."""
        arguments += self._defaults[len(arguments) :]
        if arguments not in self.spaces:
            self.spaces[arguments] = DirectSpace(self, arguments)
        return self.spaces[arguments]

    def make_cell(self, key: CellKey, formula: Any, names: dict[str, Any]) -> Any:
        """A function that remembers the values of one formula, in which the names are those of one space."""
        template = _WATCH if self.watch else _KEEP_LAST if key in self.brief else _KEEP_ALL
        function, values = FunctionType(formula.func.__code__, names), self.values.setdefault(key, {})
        cell = _wrapper(template, formula.parameters)(function, values, lambda: self.reused.add(key))
        cell.__defaults__ = formula.func.__defaults__
        return cell

    def values_of(self, name: str) -> Iterator[tuple[DirectSpace, dict[Any, Any]]]:
        """Each space, with the values that it holds of one cell."""
        return ((space, self.values[arguments, name]) for arguments, space in self.spaces.items())

    def clear(self) -> None:
        """Forget every value."""
        for values in self.values.values():
            values.clear()

    def brief_cells(self) -> frozenset[CellKey]:
        """After a watched block, the cells of many values of which only the latest was ever read again."""
        of_t = {name for name, formula in self.formulas.items() if formula.parameters == ("t",)}
        return frozenset(key for key, held in self.values.items() if key[1] in of_t and len(held) > FEW) - self.reused

    def parameters_read(self) -> set[str]:
        """The parameters that formulas have read, both bare and as basis.name."""
        read = ((vars(space)["basis"], name) for space, values in self.values_of("parameter") for name in values)
        return {text for basis, name in read for text in (name, f"{basis}.{name}")}

    def arrays(self) -> Iterator[Any]:
        """Every value that is held."""
        return (value for values in self.values.values() for value in values.values())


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
        self._model, self.name, self.Data = model, model.name, model.data
        self.cells = {name: CellView(name, formula, vars(space)[name]) for name, formula in model.formulas.items()}

    def __getattr__(self, name: str) -> CellView:
        return self.cells[name]

    def __getitem__(self, basis: str) -> "SpaceView":
        return SpaceView(self._model, self._model.space((basis,)))
