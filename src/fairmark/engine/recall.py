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
        value = {call}
        if type(value) is not ndarray or not {last} or {others} not in windows:
            values[{key}] = value
        elif (window := windows[{others}]).size or {key} in window.places:
            values[{key}] = value
            window.admit({key}, values)
        else:
            window.places[{key}] = 0
        return value
    return cell
"""


class Window:
    """The latest values of a cell, of which `size` are kept.

    Most are read just once, and none of those is kept. The next value can then take its place in the processor's cache.
    """

    __slots__ = "_kept", "places", "size"

    def __init__(self) -> None:
        self.size = 0
        self.places: dict[Any, int] = {}
        self._kept: deque[Any] = deque()

    def watch(self, key: Any) -> None:
        """Widen the window to reach a value that is read."""
        places = self.places
        if key not in places:
            places[key] = len(places)
        elif len(places) - places[key] > self.size:
            self.size = len(places) - places[key]

    def is_narrow(self) -> bool:
        """Whether most of the values that were watched could have been forgotten."""
        return len(self.places) > FEW * max(self.size, 1)

    def admit(self, key: Any, values: dict[Any, Any]) -> None:
        """Forget the oldest value for a new one. A value that had to be calculated again widens the window instead."""
        self._kept.append(key)
        if key in self.places:
            self.size += 1
        self.places[key] = 0
        if len(self._kept) > self.size:
            values.pop(self._kept.popleft(), None)

    def clear(self) -> None:
        """Be ready for the next block."""
        self.places.clear()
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
