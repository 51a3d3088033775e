"""The data of a run, for a cell that reads it directly and not through `field` or `parameter`."""

from typing import Any

from fairmark.audit.spreadsheet.inputs import Inputs
from fairmark.audit.spreadsheet.ledger import LEDGER
from fairmark.inputs import BEST_ESTIMATE, Assumptions

DATA_SHAPES = ("Assumptions", "Feed")


def _is_labels(thing: Any) -> bool:
    if isinstance(thing, dict | list | tuple | set | frozenset):
        return all(map(_is_labels, thing.values() if isinstance(thing, dict) else thing))
    return thing is None or isinstance(thing, str)


class _Watched:
    """Passes on labels, and the attributes known to rest on no input. Any other may, so it fixes every input."""

    harmless: tuple[str, ...] = ()

    def __init__(self, real: Any, inputs: Inputs) -> None:
        self._real, self._inputs = real, inputs

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._real, name)
        if name not in self.harmless and not _is_labels(found):
            self._inputs.hold_all(f"may feed {name}, which is read")
            LEDGER.get().frames[-1].pasted = f"{name} has no spreadsheet form"
        return found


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
    def flows(self) -> Any:
        LEDGER.get().frames[-1].pasted = "it is read from the file of cash flows"
        return self._real.flows

    @property
    def points(self) -> _Points:
        return _Points(self._real.points, self._inputs)

    @property
    def assumptions(self) -> _Assumptions:
        return _Assumptions(self._real.assumptions, self._inputs)


def watched(real: Any, inputs: Inputs) -> Any:
    """The stand-in for the assumptions or for the block of points."""
    return (_Assumptions if isinstance(real, Assumptions) else _Feed)(real, inputs)
