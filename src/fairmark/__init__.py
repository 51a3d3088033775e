"""Value insurance liabilities from model-point files, with every formula a modelx cell."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairmark.errors import CheckError, FairmarkError, FairmarkWarning, FormulaError, InputError
from fairmark.version import __version__

if TYPE_CHECKING:
    from fairmark.api import evaluate, load, load_book, run
    from fairmark.outputs.results import Results

__all__ = [
    "CheckError",
    "FairmarkError",
    "FairmarkWarning",
    "FormulaError",
    "InputError",
    "Results",
    "__version__",
    "evaluate",
    "load",
    "load_book",
    "run",
]


def __getattr__(name: str) -> Any:
    """Import the engine on first use, so that the command's help does not wait for pandas and modelx."""
    if name in __all__:
        return getattr(import_module("fairmark.api"), name)
    raise AttributeError(f"module 'fairmark' has no attribute {name!r}")
