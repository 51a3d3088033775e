"""Value insurance liabilities from model-point files, with every formula a modelx cell.

Each command has a function here, whose keywords are the command's options. Start with `fairmark.run("term_life")`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fairmark.errors import CheckError, FairmarkError, FairmarkWarning, FormulaError, InputError
from fairmark.version import __version__

# No module or package directly within `fairmark` may share one of these names, since importing it would hide the name.
_MODULES = {
    "api.valuing": ("run", "evaluate", "load", "load_book", "check", "CheckedInputs"),
    "outputs.results": ("Results",),
    "api.saved": ("read_results", "SavedResults"),
    "api.explaining": ("explain", "AuditTrail"),
    "api.shocking": ("sensitivities", "Sensitivities"),
    "api.comparing": ("compare", "rerun", "Comparison", "Rerun"),
    "api.combining": ("combine", "Combination"),
    "api.calibrating": ("calibrate", "Calibration"),
    "api.reserving": ("triangle", "Reserves"),
    "api.projecting": ("project_company", "import_model", "CompanyProjection", "ImportedFlows"),
    "api.validating": ("validate", "Validation"),
    "api.starting": ("init", "new", "basis"),
    "upgrading.upgrade": ("upgrade", "Upgrade"),
}
_HOMES = {name: f"fairmark.{module}" for module, names in _MODULES.items() for name in names}

if TYPE_CHECKING:
    from fairmark.api.calibrating import Calibration, calibrate
    from fairmark.api.combining import Combination, combine
    from fairmark.api.comparing import Comparison, Rerun, compare, rerun
    from fairmark.api.explaining import AuditTrail, explain
    from fairmark.api.projecting import CompanyProjection, ImportedFlows, import_model, project_company
    from fairmark.api.reserving import Reserves, triangle
    from fairmark.api.saved import SavedResults, read_results
    from fairmark.api.shocking import Sensitivities, sensitivities
    from fairmark.api.starting import basis, init, new
    from fairmark.api.validating import Validation, validate
    from fairmark.api.valuing import CheckedInputs, check, evaluate, load, load_book, run
    from fairmark.outputs.results import Results
    from fairmark.upgrading.report import Upgrade
    from fairmark.upgrading.upgrade import upgrade
else:

    def __getattr__(name: str) -> object:
        """Import each function on first use, so that the command's help does not wait for pandas and modelx."""
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        raise AttributeError(f"module 'fairmark' has no attribute {name!r}")


__all__ = [
    "AuditTrail", "Calibration", "CheckError", "CheckedInputs", "Combination", "CompanyProjection", "Comparison",
    "FairmarkError", "FairmarkWarning", "FormulaError", "ImportedFlows", "InputError", "Rerun", "Reserves", "Results",
    "SavedResults", "Sensitivities", "Upgrade", "Validation", "__version__",
    "basis", "calibrate", "check", "combine", "compare", "evaluate", "explain", "import_model", "init", "load",
    "load_book", "new", "project_company", "read_results", "rerun", "run", "sensitivities", "triangle", "upgrade",
    "validate",
]  # fmt: skip


def __dir__() -> list[str]:
    return sorted([*__all__, *(name for name in globals() if name.startswith("__") and name not in __all__)])
