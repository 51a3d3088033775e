"""What a user can say about a file of triangles, and about the tail to add."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from fairmark.errors import InputError, nearest

PERIODS = {"years": 12, "half_years": 6, "quarters": 3, "months": 1}
"""The months in each kind of period."""

DEVELOPMENT_KINDS = ("lag", "calendar", *PERIODS)
METHODS = ("chain_ladder", "bornhuetter_ferguson", "cape_cod")
PREMIUM_BASES = ("earned", "full")
TAIL_CURVES = ("exponential", "inverse_power")
SMALLEST_TAIL, LARGEST_TAIL = 0.5, 10
TAIL_YEARS, MAX_TAIL_YEARS = 10, 50
LARGEST_LOSS_RATIO = 5
MAX_COVER_MONTHS = 120


def require_choice(option: str, given: str | None, choices: Collection[str]) -> None:
    """Refuse an option that is given and is none of its choices."""
    if given is not None and given not in choices:
        raise InputError(f"{option} {given} is not known. {nearest(str(given), choices)}")


def number_of(text: object) -> float:
    """A number or a percentage as an option gives it, or NaN."""
    written = str(text).strip()
    try:
        return float(written[:-1]) / 100 if written.endswith("%") else float(written)
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Layout:
    """The headers and meaning of a file's columns. What is left unsaid is read from the file, if it settles it."""

    origin: str | None = None
    development: str | None = None
    values: str | None = None
    segments: tuple[str, ...] = ()
    cumulative: bool | None = None
    development_as: str | None = None
    as_at: int | str | date | None = None
    missing_as_zero: bool = False
    incurred: str | None = None
    """The column of incurred claims, or a file of them that is laid out like the paid one."""
    premium: str | None = None
    premium_basis: str | None = None
    origin_as: str | None = None
    year_end: int | None = None
    """The month in which years end, if they are fiscal years."""
    cover_months: int | None = None
    """The term of the policies, if the origins are underwriting periods."""
    is_paid: bool = False
    """Whether the amounts are payments, whatever the file's title or name says."""

    def __post_init__(self) -> None:
        require_choice("--development-as", self.development_as, DEVELOPMENT_KINDS)
        require_choice("--origin-as", self.origin_as, PERIODS)
        require_choice("--premium-basis", self.premium_basis, PREMIUM_BASES)
        if self.year_end is not None and not 1 <= self.year_end <= PERIODS["years"]:
            raise InputError(f"--year-end {self.year_end}: give the number of a month, such as 3 for March.")
        if not 0 <= (self.cover_months or 0) <= MAX_COVER_MONTHS:
            raise InputError(f"--cover-months {self.cover_months}: give a term from 0 to {MAX_COVER_MONTHS} months.")


@dataclass(frozen=True)
class Tail:
    """Development past the last age: a factor, or a curve fitted to the factors, paid over some years."""

    size: float | str
    years: int

    @classmethod
    def parse(cls, text: str | None, years: int) -> "Tail | None":
        """The tail that the options describe, if any. A factor of 1 says that development has ended."""
        if not 1 <= years <= MAX_TAIL_YEARS:
            raise InputError(f"--tail-years {years}: give a number of years from 1 to {MAX_TAIL_YEARS}.")
        if text is None or text in TAIL_CURVES:
            return None if text is None else cls(text, years)
        if not SMALLEST_TAIL <= number_of(text) <= LARGEST_TAIL:
            raise InputError(f"--tail {text}: {TAIL_REMEDY}")
        return cls(number_of(text), years)

    def __str__(self) -> str:
        if self.size == 1:
            return "none, by choice"
        size = f"an {self.size} curve" if isinstance(self.size, str) else f"a factor of {self.size:g}"
        return f"{size}, paid over {self.years} years"


TAIL_REMEDY = (
    f"give a factor from 1 to {LARGEST_TAIL}, such as 1.05, or from {SMALLEST_TAIL} to 1 for net recoveries, "
    f"or {' or '.join(TAIL_CURVES)}."
)
