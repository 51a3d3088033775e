"""Merging a TOML file setting by setting, in its own words, so that comments stay."""

import re
import tomllib
from typing import Any

from fairmark.errors import InputError, Problem
from fairmark.upgrading.findings import Finding, Kind

_COMMENTS = r"(?:^[ \t]*#.*\n)*"
_TABLE = re.compile(rf"{_COMMENTS}^\[\[?\s*([A-Za-z_][\w-]*)[\w. -]*\]\]?[ \t]*(?:#.*)?$", re.MULTILINE)
_KEY = re.compile(rf"{_COMMENTS}^[ \t]*([\w-]+)[\w.-]*[ \t]*=", re.MULTILINE)


def read_settings(name: str, content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(Problem(f"this is not valid TOML in UTF-8: {error}.", name)) from None


def _pieces(content: bytes) -> dict[str, str]:
    """The text of each setting at the top, and of each table with all that lies within it."""
    text = content.decode("utf-8-sig").rstrip() + "\n"
    tables = list(_TABLE.finditer(text))
    starts = [*_KEY.finditer(text, 0, tables[0].start() if tables else len(text)), *tables]
    pieces: dict[str, str] = {}
    for start, end in zip(starts, [*(each.start() for each in starts[1:]), len(text)], strict=False):
        gap = "\n" * (start in tables)
        pieces[start[1]] = pieces.get(start[1], "") + gap + text[start.start() * bool(pieces) : end].strip() + "\n"
    return pieces


def merge_settings(name: str, base: bytes, mine: bytes, new: bytes) -> tuple[bytes, list[Finding]]:
    """The user's file, with each setting that Fairmark has changed and they have not."""
    was, own, now = (read_settings(name, content) for content in (base, mine, new))
    old, pieces, shipped = map(_pieces, (base, mine, new))
    wanted, findings = dict(own), []
    for key in (key for key in now | was if now.get(key) not in (was.get(key), own.get(key))):
        if own.get(key) != was.get(key):
            texts = (each.get(key, "(absent)").strip() for each in (pieces, shipped, old))
            findings.append(Finding(Kind.CONFLICT, f"{name}: {key}", "", *texts))
        else:
            pieces[key], wanted[key] = shipped.get(key, ""), now.get(key)
    merged = "".join(sorted(pieces.values(), key=lambda piece: piece.startswith("\n"))).lstrip().encode()
    if read_settings(name, merged) != {key: value for key, value in wanted.items() if value is not None}:
        raise InputError(Problem("its layout is too unusual to merge. Start each setting on a line of its own.", name))
    return merged, findings or [Finding(Kind.KEPT, name, "Your settings.")]
