"""Conditions on model-point columns, such as `channel=bank & product=T10|T20`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from fairmark.errors import InputError
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.headers import squash

RANGE = ".."
EXAMPLE = "Write it like smoker=S, product=T10|T20 or age_at_entry=18..39, with & between two conditions."


@dataclass(frozen=True)
class Condition:
    """A column holds one of some values, or none of them. A value may be a range that includes both of its ends."""

    column: str
    values: tuple[str, ...]
    negated: bool = False

    @classmethod
    def of(cls, column: str, values: str, negated: bool = False) -> Self:
        """The condition that a column holds one of these values, which | parts."""
        return cls(column.strip(), tuple(value.strip() for value in values.split("|")), negated)

    def __str__(self) -> str:
        return f"{self.column}{'!=' if self.negated else '='}{'|'.join(self.values)}"


@dataclass(frozen=True)
class Where:
    """Conditions that must all hold. Two are equal if they differ only in order, case or spacing."""

    conditions: tuple[Condition, ...] = field(compare=False)
    key: frozenset[tuple[str, frozenset[str], bool]]

    @classmethod
    def of(cls, conditions: Iterable[Condition]) -> Self:
        held = tuple(conditions)
        return cls(held, frozenset((squash(c.column), frozenset(map(str.casefold, c.values)), c.negated) for c in held))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises InputError, which the caller places."""
        parts: list[str] = []
        for part in text.split("&"):
            if "=" in part or not parts or part != part.lstrip():
                parts.append(part)
            else:  # a value such as P&C
                parts[-1] += f"&{part}"
        conditions = []
        for part in parts:
            column, equals, values = part.partition("=")
            if not equals or not squash(column) or "=" in values or column.rstrip().endswith(("<", ">")):
                raise InputError(f"{shown(part.strip())} is not a condition. {EXAMPLE}")
            conditions.append(Condition.of(column.rstrip().removesuffix("!"), values, column.rstrip().endswith("!")))
        if len({squash(condition.column) for condition in conditions}) < len(conditions):
            raise InputError(f"{shown(text)} names a column twice. {EXAMPLE}")
        return cls.of(conditions)

    def __len__(self) -> int:
        return len(self.conditions)

    def __str__(self) -> str:
        return " & ".join(map(str, self.conditions))
