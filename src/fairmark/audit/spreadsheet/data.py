"""The data of a run, for a cell that reads it directly and not through `field` or `parameter`."""

from typing import Any

from fairmark.audit.spreadsheet.inputs import Inputs
from fairmark.inputs import BEST_ESTIMATE, Assumptions

DATA_SHAPES = ("Assumptions", "Feed")


class _Watched:
    """Passes on the attributes that tell no input's value. Any other fixes every input."""

    harmless: tuple[str, ...] = ()

    def __init__(self, real: Any, inputs: Inputs) -> None:
        self._real, self._inputs = real, inputs

    def __getattr__(self, name: str) -> Any:
        if name not in self.harmless:
            self._inputs.hold_all(f"may feed {name}, which is read")
        return getattr(self._real, name)


class _Assumptions(_Watched):
    harmless = ("parameters", "bases", "as_used")

    def value(self, name: str, basis: str = BEST_ESTIMATE) -> Any:
        return self._inputs.parameter(name, basis, self._real.value(name, basis))

    def __contains__(self, name: str) -> bool:
        return name in self._real


class _Points(_Watched):
    harmless = ("ids", "file", "lines", "names")

    def __getitem__(self, name: str) -> Any:
        return self._inputs.field(name, self._real[name])

    def given(self, name: str) -> Any:
        return self._inputs.given(name, self._real.given(name))

    def __len__(self) -> int:
        return len(self._real)


class _Feed(_Watched):
    @property
    def points(self) -> _Points:
        return _Points(self._real.points, self._inputs)

    @property
    def assumptions(self) -> _Assumptions:
        return _Assumptions(self._real.assumptions, self._inputs)


def watched(real: Any, inputs: Inputs) -> Any:
    """The stand-in for the assumptions or for the block of points."""
    return (_Assumptions if isinstance(real, Assumptions) else _Feed)(real, inputs)
