"""Users' text in a form that a terminal shows and does not obey."""

import re
import shlex
import sys

# Control characters, line and paragraph separators, and the marks that reverse the direction of the text.
_CONTROLS = r"\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069"
_IN_LINE, _IN_TEXT = re.compile(rf"[\t\n{_CONTROLS}]"), re.compile(f"[{_CONTROLS}]")


def printable(text: object, *, lines: bool = False) -> str:
    """Text with each control character spelled out, as JSON spells it. With `lines`, line breaks and tabs stay."""
    return (_IN_TEXT if lines else _IN_LINE).sub(lambda found: f"\\u{ord(found[0]):04x}", str(text))


def quoted(argument: object) -> str:
    """An argument of a command in a hint, in double quotes if it needs any, since single quotes fail in cmd.exe.

    Elsewhere than on Windows, text that the shell would act on even within double quotes gets single ones.
    """
    text = printable(argument)
    if re.fullmatch(r"[\w./:+-]+", text):
        return text
    if sys.platform != "win32" and re.search(r'[$`!"\\]', text):
        return shlex.quote(text)
    return '"' + text.replace('"', '\\"') + '"'
