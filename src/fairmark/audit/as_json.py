"""A trail as JSON."""

import json
from typing import Any

from fairmark.audit.trail import Node, Trail, precedents, within

INDENTED_UP_TO = 2000
"""Indenting is slow, and nobody reads more nodes than this by eye."""


def _record(node: Node, kept: dict[Node, int]) -> dict[str, Any]:
    linked = [other.id for other in node.precedents if other in kept]
    record = {
        "cell": node.cell.name,
        "args": node.args,
        "space": node.cell.space,
        "formula": node.cell.formula,
        "value": node.value,
        "precedents": linked,
        "source": node.source,
    }
    if len(linked) < len(node.precedents):
        record["omitted"] = len(node.precedents) - len(linked)
    if node.stochastic:
        record["stochastic"] = True
    return record


def json_text(trail: Trail, depth: int | None, dependents: bool) -> str:
    """The graph below the roots, or above them. Links to nodes that are left out are dropped, and counted."""
    kept = within(trail.roots, trail.dependents.__getitem__ if dependents else precedents, depth)
    nodes = {node.id: _record(node, kept) for node in kept}
    graph: dict[str, Any] = {"root": next(iter(nodes), None), "subject": trail.subject, "scenario": trail.scenario}
    if dependents:
        graph["roots"] = [root.id for root in trail.roots]
        for node in kept:
            nodes[node.id]["dependents"] = [other.id for other in trail.dependents[node] if other in kept]
    indent = 2 if len(nodes) <= INDENTED_UP_TO else None
    return json.dumps(graph | {"nodes": nodes}, indent=indent, allow_nan=False, check_circular=False)
