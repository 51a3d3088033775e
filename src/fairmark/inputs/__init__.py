"""Files in, checked inputs out: the workspace, parameters, assumption tables and model points."""

from fairmark.inputs.assumptions import Assumptions, load_assumptions
from fairmark.inputs.columns import Column
from fairmark.inputs.curve import Curve
from fairmark.inputs.faults import Fault
from fairmark.inputs.mortality import MortalityTable
from fairmark.inputs.options import ReadOptions
from fairmark.inputs.parameters import BEST_ESTIMATE, Parameter, Source
from fairmark.inputs.patterns import Patterns
from fairmark.inputs.points import Points, read_points
from fairmark.inputs.reader import read_sheet
from fairmark.inputs.scenarios import ScenarioSet
from fairmark.inputs.sheet import Sheet
from fairmark.inputs.smith_wilson import smith_wilson_prices
from fairmark.inputs.table import AssumptionTable, Table, read_table
from fairmark.inputs.workspace import Product, Workspace, find_workspace, packaged_workspace

__all__ = [
    "BEST_ESTIMATE",
    "AssumptionTable",
    "Assumptions",
    "Column",
    "Curve",
    "Fault",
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
    "find_workspace",
    "load_assumptions",
    "packaged_workspace",
    "read_points",
    "read_sheet",
    "read_table",
    "smith_wilson_prices",
]
