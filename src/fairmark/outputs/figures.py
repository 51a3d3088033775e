"""Figures and headings as people read them. Files keep every digit; pages and the terminal round."""

import math
from collections.abc import Iterable

WHOLE_FROM = 100_000
_CAPITALS = {"bel", "mvm", "npv", "irr", "sd", "se", "pv", "cte", "scr", "bscr", "id", "cv"}


def amount(value: float, scale: float | None = None) -> str:
    """An amount as it reads most easily: whole units from 100,000 up, and otherwise two decimals."""
    return fixed(value, 0 if abs(value if scale is None else scale) >= WHOLE_FROM else 2)


def fixed(value: float, decimals: int) -> str:
    """A figure with thousands separators, never as minus zero. A blank measure is empty."""
    return "" if math.isnan(value) else f"{round(float(value), decimals) + 0.0:,.{decimals}f}"


def percentage(value: float, decimals: int = 2) -> str:
    """A rate or share as a percentage."""
    return fixed(100 * value, decimals) + "%" * (not math.isnan(value))


def largest(values: Iterable[float]) -> float:
    """The greatest size among some figures, blanks aside."""
    return max((abs(value) for value in values if math.isfinite(value)), default=0.0)


def decimals_for(values: Iterable[float]) -> int:
    """The decimals that suit a column of figures whose unit is not known."""
    size = largest(values)
    return 0 if size >= WHOLE_FROM else 6 if 1e-6 < size < 0.01 else 4 if 0 < size < 10 else 2


def words(name: str) -> str:
    """A column's name as a heading: profit_npv becomes Profit NPV."""
    text = " ".join(word.upper() if word in _CAPITALS else word for word in name.split("_"))
    return text[:1].upper() + text[1:].replace("standalone", "stand-alone")
