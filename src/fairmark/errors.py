"""The errors that users see. Each reads as a whole message, and carries the command's exit status."""

import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from fairmark.printable import printable

SHOWN_PROBLEMS = 20


@dataclass(frozen=True)
class Problem:
    """One fault in an input: where it is, then the value and the remedy in `message`."""

    message: str
    file: str = ""
    line: int | None = None
    point: str = ""
    column: str = ""

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line is not None else ""
        point = f"point {self.point}" if self.point else ""
        place = ", ".join(printable(part) for part in (self.file, line, point, self.column) if part)
        return printable(f"{place}: {self.message}" if place else self.message, lines=True)


class FairmarkError(Exception):
    """Base of every error that Fairmark raises on purpose."""

    exit_status = 1

    def __str__(self) -> str:
        return printable(super().__str__(), lines=True)


class InputError(FairmarkError, ValueError):
    """Bad input or usage. `count` is the number of faults in all, where `problems` holds only the first."""

    exit_status = 2

    def __init__(self, problems: str | Problem | Iterable[Problem], count: int = 0) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        self.count = max(count, len(self.problems))
        super().__init__(self.problems, self.count)

    def __str__(self) -> str:
        shown = [str(problem) for problem in self.problems[:SHOWN_PROBLEMS]]
        if self.count > len(shown):
            shown.append(f"... and {self.count - len(shown):,} more ({self.count:,} in all).")
        return "\n".join(shown)


class FormulaError(FairmarkError):
    """A formula raised an error, is circular, or gave a number that is not finite."""


class CheckError(FairmarkError):
    """An identity that every valuation must meet does not hold."""


class FairmarkWarning(UserWarning):
    """Something about a result that its reader should know."""


def _as_warning(message: str) -> None:
    warnings.warn(message, FairmarkWarning, stacklevel=6)


TELL: ContextVar[Callable[[str], None]] = ContextVar("tell", default=_as_warning)
"""How to tell the user of something that happens while a result is written. The command prints it."""


def nearest(name: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: its nearest match, or else the choices."""
    return _nearest(name, tuple(choices))


@lru_cache(maxsize=64)
def _nearest(name: str, known: tuple[str, ...]) -> str:
    folded = {choice.casefold(): choice for choice in known}
    if matches := get_close_matches(name.casefold(), folded, n=1):
        return f"Did you mean {folded[matches[0]]}?"
    more = ", ..." if len(known) > SHOWN_PROBLEMS else ""
    return f"Choose from {', '.join(known[:SHOWN_PROBLEMS])}{more}."
