"""What a run says of an older workspace, and of formulas that an upgrade has left for their owner to review."""

import re

from fairmark.engine.model_text import ModelText
from fairmark.inputs.workspace import Workspace
from fairmark.printable import quoted
from fairmark.upgrading.record import numbers, version_of
from fairmark.version import __version__

REVIEW = "# To review:"
"""Starts a comment within a formula. Every run warns until the user deletes that line."""

_MARKED = re.compile(rf"^def (\w+)\((?:(?!^def ).)*?^[ \t]+{REVIEW}", re.MULTILINE | re.DOTALL)


def workspace_warnings(workspace: Workspace, model: ModelText) -> list[str]:
    """At most two warnings about the formulas of a run."""
    if workspace.packaged:
        return []
    found, version = [], version_of(workspace)
    if numbers(version) < numbers(__version__):
        found.append(
            f"This workspace has the formulas of Fairmark {version}, and {__version__} has corrections to them. To get "
            f"those and keep your own edits, run: fairmark upgrade --workspace {quoted(workspace.root)}"
        )
    marked = [
        f"{path.split('/')[-2]}.{cell}"
        for path, text in model.files.items()
        if "/" in path and REVIEW.encode() in text
        for cell in _MARKED.findall(text.decode(errors="replace"))
    ]
    if marked:
        found.append(
            f"These formulas of yours were written for an earlier release, and may not fit this one: "
            f'{", ".join(marked)}. Check each, and then delete its comment that starts "{REVIEW}".'
        )
    return found
