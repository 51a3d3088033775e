"""The function around a formula that remembers its values: all of them, or only those that will be read again.

Values that differ only in their last argument, which is nearly always t, share a window. That of t = 0 is always kept.
"""

from collections import deque
from collections.abc import Callable
from functools import cache
from typing import Any

from numpy import ndarray

from fairmark.kit.uniform import simplified

FEW = 3
"""A window must have held under one in so many of the values. Fewer show too little of how they are read."""

# Each is compiled for each number of parameters. Unlike *args or functools.cache, a plain call takes no C stack.
KEEP_ALL = """
def wrap(formula, values, windows):
    def cell({parameters}):
        if {key} in values:
            return values[{key}]
        value = values[{key}] = {call}
        return value
    return cell
"""

WATCH = """
def wrap(formula, values, windows):
    def cell({parameters}):
        if {key} not in values:
            values[{key}] = {call}
        if {last}:
            windows[{others}].watch({last})
        return values[{key}]
    return cell
"""

KEEP_RECENT = """
def wrap(formula, values, windows):
    def cell({parameters}):
        if {key} in values:
            return values[{key}]
        value = values[{key}] = {call}
        if type(value) is ndarray and {last} and {others} in windows:
            windows[{others}].admit({key}, values)
        return value
    return cell
"""


class Window:
    """The latest values of a cell, of which `size` are kept."""

    __slots__ = "_kept", "_places", "size"

    def __init__(self) -> None:
        self.size = 1
        self._places: dict[Any, int] = {}
        self._kept: deque[Any] = deque()

    def watch(self, key: Any) -> None:
        """Widen the window to reach a value that is read."""
        places = self._places
        if key not in places:
            places[key] = len(places)
        elif len(places) - places[key] > self.size:
            self.size = len(places) - places[key]

    def is_narrow(self) -> bool:
        """Whether most of the values that were watched could have been forgotten."""
        return len(self._places) > FEW * self.size

    def admit(self, key: Any, values: dict[Any, Any]) -> None:
        """Forget the oldest value for a new one. A value that had to be calculated again widens the window instead."""
        self._kept.append(key)
        if key in self._places:
            self.size += 1
        self._places[key] = 0
        if len(self._kept) > self.size:
            values.pop(self._kept.popleft(), None)

    def clear(self) -> None:
        """Be ready for the next block."""
        self._places.clear()
        self._kept.clear()


@cache
def wrapper(template: str, count: int, simplify: bool) -> Callable[..., Any]:
    """What makes a cell from a formula with so many parameters, a dict for its values, and its windows."""
    names = [f"arg_{number}" for number in range(count)]
    listed, others = ", ".join(names), ", ".join(names[:-1])
    call = f"simplified(formula({listed}))" if simplify else f"formula({listed})"
    source = template.format(
        parameters=listed, key=f"({listed})", others=f"({others})", last=f"arg_{count - 1}", call=call
    )
    scope: dict[str, Any] = {"simplified": simplified, "ndarray": ndarray}
    exec(source, scope)
    wrap: Callable[..., Any] = scope["wrap"]
    return wrap
