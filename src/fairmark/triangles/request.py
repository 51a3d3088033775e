"""What a user can say about a file of triangles, and about the tail to add."""

import math
from dataclasses import dataclass

from fairmark.errors import InputError, nearest

DEVELOPMENT_KINDS = ("lag", "months", "calendar")
TAIL_CURVES = ("exponential", "inverse_power")
LARGEST_TAIL = 10
MAX_TAIL_YEARS = 50


@dataclass(frozen=True)
class Layout:
    """The headers and meaning of a file's columns. What is left unsaid is read from the file, if it settles it."""

    origin: str | None = None
    development: str | None = None
    values: str | None = None
    segments: tuple[str, ...] = ()
    cumulative: bool | None = None
    development_as: str | None = None
    as_at: int | None = None
    missing_as_zero: bool = False

    def __post_init__(self) -> None:
        if self.development_as not in (None, *DEVELOPMENT_KINDS):
            kind = str(self.development_as)
            raise InputError(f"--development-as {kind} is not known. {nearest(kind, DEVELOPMENT_KINDS)}")


@dataclass(frozen=True)
class Tail:
    """Development past the last age: a factor, or a curve fitted to the factors, paid over some years."""

    size: float | str
    years: int

    @classmethod
    def parse(cls, text: str | None, years: int) -> "Tail | None":
        """The tail that the options describe, if any."""
        if not 1 <= years <= MAX_TAIL_YEARS:
            raise InputError(f"--tail-years {years}: give a number of years from 1 to {MAX_TAIL_YEARS}.")
        if text is None or text in TAIL_CURVES:
            return None if text is None else cls(text, years)
        try:
            factor = float(text)
        except ValueError:
            factor = math.nan
        if not 1 <= factor <= LARGEST_TAIL:
            curves = " or ".join(TAIL_CURVES)
            raise InputError(f"--tail {text}: give a factor from 1 to {LARGEST_TAIL}, such as 1.05, or {curves}.")
        return cls(factor, years) if factor > 1 else None

    def __str__(self) -> str:
        size = f"an {self.size} curve" if isinstance(self.size, str) else f"a factor of {self.size:g}"
        return f"{size}, paid over {self.years} years"
