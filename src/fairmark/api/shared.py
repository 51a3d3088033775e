"""What the public functions have in common: the types of their options, their warnings and their progress bar."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from fairmark.engine.job import Job
from fairmark.errors import TELL, FairmarkWarning
from fairmark.printable import printable

PathLike: TypeAlias = str | Path
TableLike: TypeAlias = str | Path | pd.DataFrame
Folders: TypeAlias = str | Path | Sequence[str | Path]
Settings: TypeAlias = Mapping[str, Any]


def _levels_to_caller() -> int:
    """How far up the stack the user's own line is, from the function that calls this."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fairmark":
        frame, level = frame.f_back, level + 1
    return level


def warn(messages: Iterable[str]) -> None:
    """Give each message as a FairmarkWarning at the user's line. Within a command it is printed instead."""
    for message in messages:
        if show := TELL.get(None):
            show(message)
        else:
            warnings.warn(printable(message), FairmarkWarning, stacklevel=_levels_to_caller())


def progress_bar(wanted: bool, title: str, runs: int = 1) -> AbstractContextManager[Callable[[int, int], None] | None]:
    """The terminal's progress bar, or nothing."""
    if not wanted:
        return nullcontext()
    from fairmark.outputs import terminal

    return terminal.progress_bar(title, runs)


def files_read(job: Job) -> list[str | Path | None]:
    """The inputs of a job, which nothing that it writes may replace."""
    return [job.points.path, *job.assumptions.files]


def names(given: object) -> tuple[str, ...]:
    """An option that may be repeated, given as nothing, as one value or as several."""
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)
