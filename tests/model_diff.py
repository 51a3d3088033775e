"""The difference between two saved models."""

import difflib


def changed_lines(before, after):
    """The lines added (+) and removed (-) in each file that differs, blank ones aside."""
    changed = {}
    for name in before.files.keys() | after.files.keys():
        old, new = (text.files.get(name, b"").decode(errors="replace").splitlines() for text in (before, after))
        if old != new:
            lines = list(difflib.unified_diff(old, new, n=0))[2:]
            changed[name] = [line for line in lines if line[0] in "+-" and line[1:].strip()]
    return changed
