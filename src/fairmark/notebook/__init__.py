"""Results as a notebook shows them: the tables and charts of the reports, with no script and with text escaped."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from markupsafe import Markup

from fairmark.outputs import pages

SCOPE = "div.fairmark"
SHOWN_WARNINGS, FONT_PIXELS = 8, 14
_PAGE_SELECTORS = (":root", "html", "body")


@cache
def _style() -> Markup:
    """The reports' rules for the screen, each confined to our own element so that the notebook keeps its look."""
    sheets = Path(pages.__file__).parent / "templates" / "style.css", Path(__file__).parent / "style.css"
    text = "\n".join(path.read_text("utf-8") for path in sheets)
    text = re.sub(r"([\d.]+)rem\b", lambda size: f"{float(size[1]) * FONT_PIXELS:.3g}px", text)  # rem is the notebook's
    rules = re.findall(r"(?m)^([^@\s][^{\n]*)(\{[^{}]*\})", text)

    def confined(selector: str) -> str:
        return SCOPE if selector in _PAGE_SELECTORS else f"{SCOPE} {selector}"

    return Markup("".join(",".join(confined(one.strip()) for one in head.split(",")) + body for head, body in rules))


def fragment(title: str, items: Sequence[pages.Item], warnings: Sequence[str] = (), subtitle: str = "") -> str:
    """The HTML of one output. Warnings stand above the figures."""
    hidden = len(warnings) - SHOWN_WARNINGS
    texts = [*warnings[:SHOWN_WARNINGS], *[f"{hidden:,} more are in .warnings."] * (hidden > 0)]
    shown = [*map(pages.Notice, texts), *items]
    return pages.render("notebook/fragment.html", style=_style(), title=title, subtitle=subtitle, items=shown)
