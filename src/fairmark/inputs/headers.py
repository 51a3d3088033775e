"""Matching headers whatever their case and spacing, and finding the header row under titles."""

import re
import unicodedata
from collections.abc import Collection, Sequence

HEADER_SEARCH_ROWS = 100
UNIT_NOTE = re.compile(r"\s*[(\[]\s*(?:[$£€¥]|USD|EUR|GBP|CHF|years?|yrs)\s*[)\]]$", re.IGNORECASE)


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
