"""Text and tables as Markdown that reads the same on the site and in a repository's viewer."""

import re
from collections.abc import Iterable, Sequence

WRITTEN_BY = "`python scripts/make_reference.py` writes this page"


def escaped(text: str) -> str:
    """Text on one line, with what Markdown would take for markup escaped outside its code."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"[*\[]|\b_|_\b", r"\\\g<0>", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def code(text: object) -> str:
    """A name or value as code. A blank stays blank."""
    return "" if text in (None, "") else f"`{text}`"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, less any column that is blank in every row."""
    held = list(rows)
    kept = [at for at in range(len(headings)) if any(row[at] for row in held)]
    head, *body = ("| " + " | ".join(row[at].replace("|", r"\|") for at in kept) + " |" for row in (headings, *held))
    return "\n".join([head, "|" + "---|" * len(kept), *body]) if held else ""


def page(parts: Iterable[str]) -> str:
    """Paragraphs as a page."""
    return "\n\n".join(part.strip() for part in parts if part) + "\n"
