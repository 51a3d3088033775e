"""Matching headers whatever their case and spacing, and finding the header row under titles."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

HEADER_SEARCH_ROWS = 100
PERCENT_ENDINGS = ("percent", "percentage", "pct")
UNIT_NOTE = re.compile(r"\s*[(\[]\s*(?:[$£€¥]|USD|EUR|GBP|CHF|years?|yrs)\s*[)\]]$", re.IGNORECASE)
SCALE_NOTE = re.compile(r"(?i)[$£€'\u2019]\s?000|\b000s\b|\b(?:thousands|millions)\b|[$£€] ?(?:k|m|mn|bn)\b")
RATE_NOTE = re.compile(
    r"(?i)\bin (?:%|per ?cent)|(?:[(\[:,]|^) ?(?:%|per ?cent\b)|\bper (?:mille|thousand|1,?000\b)|\u2030"
)
NUMBER = re.compile(r"[-+]?[\d.,]*\d%?")


@lru_cache(maxsize=4096)
def squash(header: str) -> str:
    """A header without case, spacing, punctuation or a currency: `Sum Assured (£)` and `sum_assured` are the same."""
    text = UNIT_NOTE.sub("", unicodedata.normalize("NFKC", header).strip())
    return re.sub(r"[\W_]+", "", text.casefold().replace("%", "percent"))


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str]) -> tuple[int, int]:
    """The position of the header among a file's first rows, and how many of the expected names it holds.

    It is the first row with the most expected names. With none, it is the first that is about as wide as the table.
    """
    wanted = {squash(name) for name in expected}
    hits = [len(wanted.intersection(squash(cell) for cell in row if cell)) for row in rows]
    filled = [sum(1 for cell in row if cell.strip()) for row in rows]
    if any(hits):
        best = [position for position, count in enumerate(hits) if count == max(hits)]
        return next((position for position in best if filled[position] > 1), best[0]), max(hits)
    widest = max(filled, default=0)
    for position, row in enumerate(rows):
        if filled[position] >= max(min(widest, 2), widest - 1, 1) and not row[0].strip().endswith(":"):
            return position, 0
    return 0, 0


def doubts_above(file: str, rows: Sequence[Sequence[str]], header: int) -> list[str]:
    """Warnings about the rows above the header, which are not read: they may be data, or give a scale."""
    above = [[cell.strip() for cell in row if cell.strip()] for row in rows[:header]]
    width = sum(1 for cell in rows[header] if cell.strip())
    warnings = []
    full = [row for row in above if len(row) >= max(width - 1, 2) and not row[0].endswith(":")]
    if like_data := sum(any(map(NUMBER.fullmatch, row)) for row in full):
        warnings.append(
            f"{file}: {like_data} rows above the header look like data, and were not read. Move the header up."
        )
    if scale := next((found[0] for row in above for cell in row if (found := SCALE_NOTE.search(cell))), None):
        warnings.append(
            f"{file}: a title mentions {scale}, but amounts are read as they stand, and so are the results."
        )
    return warnings
