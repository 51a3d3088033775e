"""A quicker way into modelx's dependency graph, which gains an edge at every call of a cell."""

from types import MethodType
from typing import Any

_NO_ATTRIBUTES: dict[str, Any] = {}


def _add_edge(graph: Any, source: Any, reader: Any) -> None:
    """networkx's add_edge without its attributes, which modelx never sets and which take most of its time."""
    after, before = graph._succ, graph._pred
    if (readers := after.get(source)) is None:
        readers, before[source], graph._node[source] = after.setdefault(source, {}), {}, _NO_ATTRIBUTES
    elif reader in readers:
        return
    if (sources := before.get(reader)) is None:
        sources, after[reader], graph._node[reader] = before.setdefault(reader, {}), {}, _NO_ATTRIBUTES
    readers[reader] = sources[source] = _NO_ATTRIBUTES


def quicken(model: Any) -> None:
    """Use it for one model. The graph that it builds is the same."""
    for graph in (model._impl.tracegraph, model._impl.refgraph):
        graph.add_edge = MethodType(_add_edge, graph)
