"""A trail as JSON."""

import json
from collections.abc import Iterator
from functools import cache

from fairmark.audit.trail import Trail, precedents, within
from fairmark.audit.values import plain


def json_lines(trail: Trail, depth: int | None, dependents: bool) -> Iterator[str]:
    """One JSON object, a node to a line. Links to nodes that are left out are dropped, and counted in `omitted`."""
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    kept = within(trail.roots, trail.dependents.__getitem__ if dependents else precedents, depth)
    head = {
        "root": trail.roots[0].id if trail.roots else None,
        **({"roots": [root.id for root in trail.roots]} if dependents else {}),
        "subject": trail.subject,
        "scenario": trail.scenario,
    }
    yield f'{encode(head)[:-1]}, "nodes": {{'
    shared = cache(lambda cell: encode({"cell": cell.name, "space": cell.space, "formula": cell.formula})[:-1])
    for number, node in enumerate(kept, 1):
        linked = [other.id for other in node.precedents if other in kept]
        record = {"args": plain(node.args), "value": node.value, "precedents": linked, "source": node.source}
        if len(linked) < len(node.precedents):
            record["omitted"] = len(node.precedents) - len(linked)
        if node.stochastic:
            record["stochastic"] = True
        if dependents:
            record["dependents"] = [other.id for other in trail.dependents[node] if other in kept]
        yield f"{encode(node.id)}: {shared(node.cell)}, {encode(record)[1:]}{',' * (number < len(kept))}"
    yield "}}"
