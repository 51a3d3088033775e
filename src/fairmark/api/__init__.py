"""The public functions, which `fairmark` gathers. Each command calls one, and prints what it returns."""

from typing import Any

import fairmark


def __getattr__(name: str) -> Any:
    """Every public name can be imported from here too."""
    if name in fairmark.__all__:
        return getattr(fairmark, name)
    raise AttributeError(f"module 'fairmark.api' has no attribute {name!r}")
