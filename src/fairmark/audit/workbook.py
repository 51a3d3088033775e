"""A trail as a workbook: the grids, then the other values, the formulas, the inputs and the checks."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.audit.grid import Grid, lay_out
from fairmark.audit.trail import Node, Trail, inputs
from fairmark.audit.values import shown
from fairmark.outputs.workbook import add_sheet, open_workbook
from fairmark.version import __version__


def _entry(value: Any) -> Any:
    return shown(value) if isinstance(value, list | dict) else value


def _grid(grid: Grid) -> pd.DataFrame:
    steps = range(grid.steps)
    columns: dict[str, Any] = {"t": steps}
    for heading, nodes in grid.columns.items():
        values = {t: _entry(node.value[t] if node.t is None else node.value) for t, node in nodes.items()}
        columns[_marked(heading, next(iter(nodes.values())))] = [values.get(t) for t in steps]
    return pd.DataFrame(columns)


def _marked(name: str, node: Node) -> str:
    return name + " ~" * node.stochastic


def _table(headings: str, rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=headings.split(), dtype=object)


def write_workbook(trail: Trail, path: Path) -> None:
    """Write the workbook."""
    grids, others = lay_out(trail)
    cells = sorted({node.cell for node in trail.nodes if node.cell.formula}, key=lambda cell: (cell.name, cell.space))
    values = [(_marked(node.id, node), _entry(node.value), node.cell.doc) for node in others if not node.source]
    formulas = [(cell.name, cell.space, cell.doc, cell.formula) for cell in cells]
    leaves = [(node.id, _entry(node.value), node.source) for node in inputs(trail.nodes)]
    checks = [(check.id, "passed" if check.holds else "FAILED", check.cell.doc) for check in trail.checks]
    about = [
        ("Product", trail.title),
        ("For", trail.subject),
        *((root.id, _entry(root.value)) for root in trail.roots[:1]),
        *([("Scenarios", trail.scenario_note)] if trail.scenario_note else []),
        *(("Warning", warning) for warning in trail.warnings),
        ("Made by", f"Fairmark {__version__}"),
    ]
    with open_workbook(path) as book:
        for grid in grids:
            add_sheet(book, grid.title, _grid(grid))
        add_sheet(book, "Values", _table("cell value meaning", values))
        add_sheet(book, "Formulas", _table("cell space meaning formula", formulas))
        add_sheet(book, "Inputs", _table("input value source", leaves))
        add_sheet(book, "Checks", _table("check result meaning", checks))
        add_sheet(book, "About", _table("item detail", about))
