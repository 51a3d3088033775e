"""A trail as one offline page. The nodes go in as compact data, and templates/audit.js draws what is in view."""

import json
from pathlib import Path
from typing import Any

from markupsafe import Markup

from fairmark.audit.grid import lay_out
from fairmark.audit.trail import Cell, Trail, inputs
from fairmark.outputs.pages import render, write_html

_STEP = "\n"
"""Marks the place of t in a line's id. An id has no line break of its own, as its arguments are written by repr."""


def _data(trail: Trail) -> dict[str, Any]:
    numbers = {node: number for number, node in enumerate(trail.nodes)}
    cells: dict[Cell, int] = {}
    lines: dict[tuple[str, int, bool], int] = {}
    nodes, number_of = [], numbers.__getitem__
    for node in trail.nodes:
        line = (node.at(_STEP), cells.setdefault(node.cell, len(cells)), node.stochastic)
        entry = (lines.setdefault(line, len(lines)), node.t, node.value, list(map(number_of, node.precedents)))
        nodes.append((*entry, node.source) if node.source else entry)
    grids, others = lay_out(trail)
    lists = {"Values": others, "Inputs": inputs(trail.nodes), "Checks": trail.checks}
    return {
        "cells": [{"space": cell.space, "formula": cell.formula, "doc": cell.doc} for cell in cells],
        "lines": list(lines),
        "nodes": nodes,
        "grids": [
            {
                "title": grid.title,
                "headings": list(grid.columns),
                "columns": [
                    [numbers[column[t]] if t in column else None for t in range(max(column) + 1)]
                    for column in grid.columns.values()
                ],
            }
            for grid in grids
        ],
        "lists": [{"title": title, "nodes": [numbers[node] for node in held]} for title, held in lists.items() if held],
        "root": numbers[trail.roots[0]] if trail.roots else 0,
    }


def write_page(trail: Trail, path: Path) -> None:
    """Write the page."""
    # With no < in it, users' text cannot end the element that holds the data.
    data = json.dumps(_data(trail), allow_nan=False, check_circular=False, separators=(",", ":"))
    data = data.replace("<", r"\u003c")
    values = {"title": f"Audit trail: {trail.title}", "subtitle": trail.subject, "trail": trail, "data": Markup(data)}
    write_html(path, render("audit/templates/audit.html", **values))
