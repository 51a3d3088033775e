"""Files in, checked inputs out: the workspace, parameters, assumption tables and model points."""

import sys

from fairmark.inputs.assumptions.curve import Curve
from fairmark.inputs.assumptions.improvement import ImprovementScale
from fairmark.inputs.assumptions.loading import Assumptions, load_assumptions
from fairmark.inputs.assumptions.mortality import MortalityTable
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, Parameter, Source
from fairmark.inputs.assumptions.patterns import Patterns
from fairmark.inputs.assumptions.scenarios import ScenarioSet
from fairmark.inputs.assumptions.smith_wilson import smith_wilson_prices
from fairmark.inputs.classes.classify import classify
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Fault
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import read_sheet
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable, Table, read_table
from fairmark.inputs.model_points.points import Points
from fairmark.inputs.point_readers import read_inputs, read_points
from fairmark.inputs.workspace import Product, Workspace, find_workspace, packaged_workspace

__all__ = [
    "BEST_ESTIMATE",
    "AssumptionTable",
    "Assumptions",
    "Column",
    "Curve",
    "Fault",
    "ImprovementScale",
    "MortalityTable",
    "Parameter",
    "Patterns",
    "Points",
    "Product",
    "ReadOptions",
    "ScenarioSet",
    "Sheet",
    "Source",
    "Table",
    "Workspace",
    "classify",
    "find_workspace",
    "load_assumptions",
    "packaged_workspace",
    "read_inputs",
    "read_points",
    "read_sheet",
    "read_table",
    "smith_wilson_prices",
]


def _keep_released_modules() -> None:
    """Let a module of a folder be imported from this package too, as fairmark.inputs.points."""
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{__name__}.") and name.count(".") == 3:
            sys.modules.setdefault(f"{__name__}.{name.rpartition('.')[2]}", module)
    vars(sys.modules[f"{__name__}.assumptions"]).update(Assumptions=Assumptions, load_assumptions=load_assumptions)


_keep_released_modules()
