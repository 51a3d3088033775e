"""An audit trail in a notebook."""

from collections.abc import Iterator

from fairmark.audit.text import DEPTH, dependent_lines
from fairmark.audit.trail import Node, Trail, inputs, precedents, within
from fairmark.audit.values import shown
from fairmark.notebook import fragment
from fairmark.outputs import charts
from fairmark.outputs.pages import Code, Facts, Item, Section, Table

SHOWN_NODES, SHOWN_INPUTS = 40, 20
_INDENT = "\N{NO-BREAK SPACE}" * 3


def _value(node: Node) -> str:
    return "~" * node.stochastic + shown(node.value)


def _tree(root: Node, depth: int | None) -> Table:
    """The precedents, each under the nearest value that reads it. By default, as many levels as fit."""
    levels = within([root], precedents, DEPTH if depth is None else depth)
    while depth is None and len(levels) > SHOWN_NODES and (deepest := max(levels.values())) > 1:
        levels = {node: level for node, level in levels.items() if level < deepest}
    rows, waiting, seen = [], [root], {root}
    while waiting:
        node = waiting.pop()
        rows.append([_INDENT * levels[node] + node.id, _value(node), node.source or node.cell.doc.partition("\n\n")[0]])
        below = [other for other in node.precedents if levels.get(other) == levels[node] + 1 and other not in seen]
        seen.update(below)
        waiting += reversed(below)
    most = SHOWN_NODES if depth is None else len(rows)
    note = f"{len(rows) - most:,} more are in .nodes. " * (len(rows) > most)
    note += "To go on from any row, give its name as cell. To see more levels, raise depth."
    return Table(["Cell", "Value", "Meaning or source"], rows[:most], (0, 2), note=note)


def _inputs(root: Node) -> Table:
    leaves = inputs(within([root], precedents))
    rows = [[leaf.id, _value(leaf), leaf.source or ""] for leaf in leaves[:SHOWN_INPUTS]]
    note = f"{len(leaves) - len(rows):,} more are in .inputs." * (len(leaves) > len(rows))
    return Table(["Input", "Value", "Source"], rows, range(3), note=note)


def _charts(trail: Trail) -> Iterator[charts.Chart]:
    """The first two lines of numbers by step among the root and what it read, as far as the trail holds them."""
    lines: dict[str, dict[int, float]] = {}
    for node in within(trail.roots, precedents):
        if node.t is not None and isinstance(node.value, float):
            lines.setdefault(node.line, {})[node.t] = node.value
    for name in [name for name, values in lines.items() if len(set(values.values())) > 2][:2]:
        steps = sorted(lines[name])
        yield charts.line(name, steps, {name: [lines[name][t] for t in steps]}, x_title="Step t", unit="number")


def trail_html(trail: Trail, depth: int | None, dependents: bool) -> str:
    """The value, its formula, its precedents and its inputs. Or else, where it is used."""
    items: list[Item]
    if dependents:
        items = [Code("\n".join(list(dependent_lines(trail, depth))[2:]).strip())]
    else:
        root = trail.roots[0]
        items = [
            Facts({root.id: _value(root)}, large=True),
            *filter(None, [trail.scenario_note]),
            Section(f"Formula, in the space {root.cell.space}", [Code(root.cell.formula)]),
            Section("Precedents", [_tree(root, depth), *_charts(trail)]),
            Section("Inputs that it rests on", [_inputs(root)]),
        ]
    return fragment(f"Audit trail: {trail.title}", items, trail.warnings, trail.subject)
