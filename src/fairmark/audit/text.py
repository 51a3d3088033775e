"""A trail for the terminal: a tree of precedents or of dependents, with each value opened once."""

import textwrap
from collections.abc import Callable, Iterable, Iterator

from fairmark.audit.table_reads import ENTRY
from fairmark.audit.trail import Item, Node, Trail, inputs, precedents, within
from fairmark.audit.values import shown, spans
from fairmark.printable import printable, quoted

DEPTH = 3
MOST_ALIKE = 6
SHOWN_ALIKE = 2
WIDEST_VALUE = 110
DEEPEST_INDENT = 40
CUT, REPEATED = " +", " ^"


def _stated(node: Node) -> str:
    text = shown(node.value)
    value = "~" * node.stochastic + (text if len(text) <= WIDEST_VALUE else f"{text[:WIDEST_VALUE]}...")
    return printable(f"{node.id} = {value}" + (f"  <- {node.source}" if node.source else ""))


def _tree(tops: list[Item], below: Callable[[Item], list[Item]], depth: int) -> Iterator[tuple[str, Item, str]]:
    """Indent, item and mark. An item is opened once, where it stands nearest to the top."""
    nearest, opened = within(tops, below, depth), set()
    waiting = [(top, 0) for top in reversed(tops)]
    while waiting:
        item, level = waiting.pop()
        opens = item not in opened and nearest[item] == level < depth
        mark = "" if opens or not below(item) else CUT if nearest[item] == depth else REPEATED
        yield "  " * (min(level, DEEPEST_INDENT) + 1) + f"({level}) " * (level > DEEPEST_INDENT), item, mark
        if opens:
            opened.add(item)
            waiting += [(other, level + 1) for other in reversed(below(item))]


def _family(node: Node) -> str:
    """What the entries of one table share, or the values of one cell at every step and on every basis."""
    return f"{node.input}[]" if node.cell is ENTRY else node.line.removeprefix(node.owner)


def _families(nodes: Iterable[Node], key: Callable[[Node], str] = _family) -> dict[str, list[Node]]:
    families: dict[str, list[Node]] = {}
    for node in nodes:
        families.setdefault(key(node), []).append(node)
    return families


def _input_lines(root: Node) -> Iterator[str]:
    """Every input under a node. A long run of table entries or of sums is shortened to its ends."""
    for family in _families(inputs(within([root], precedents))).values():
        if len(family) > MOST_ALIKE:
            yield from (_stated(family[0]), f"  ... {len(family) - 2:,} more ...", _stated(family[-1]))
        else:
            yield from map(_stated, family)


def _a_few(node: Node) -> list[Node]:
    """A node's precedents, with only the first of a long run of one cell or table."""
    families = _families(node.precedents, lambda other: other.cell.name if other.t is None else other.line).values()
    return [other for family in families for other in family[: SHOWN_ALIKE if len(family) > MOST_ALIKE else None]]


def precedent_lines(trail: Trail, depth: int | None) -> Iterator[str]:
    """The root with its formula, its precedents to a depth, and all its inputs. A depth given shows every branch."""
    root, cut = trail.roots[0], []
    levels, below = (DEPTH, _a_few) if depth is None else (depth, precedents)
    yield from (printable(f"{trail.title}, {trail.subject}"), "", _stated(root), "")
    yield from (f"Formula, in the space {root.cell.space}:", textwrap.indent(root.cell.formula, "    "))
    if root.precedents and levels:
        yield from ("", "Precedents:")
        for indent, node, mark in _tree([root], below, levels):
            hidden = 0 if mark else len(node.precedents) - len(below(node))
            yield f"{indent}{_stated(node)}{mark}" + f"  ({hidden:,} more like those below)" * (hidden > 0)
            cut += [node] * (mark == CUT or hidden > 0)
    if leaves := [f"  {line}" for line in _input_lines(root)]:
        yield from ("", "Inputs that it rests on:", *leaves)
    yield ""
    yield from textwrap.wrap(trail.scenario_note, WIDEST_VALUE)
    if cut:
        example = next((node for node in cut if node.t is not None), cut[0])
        yield "+ has precedents of its own, and ^ is opened elsewhere in the tree."
        yield f"Go deeper with --depth {levels + 2}, or start from any line, as with --cell {quoted(example.id)}."


def _summary(name: str, family: list[Node]) -> str:
    first, spaces = family[0], len({node.owner for node in family})
    if len(family) == 1:
        return _stated(first)
    if first.cell is ENTRY:
        return f"{len(family):,} entries of the table {first.input}"
    steps = "" if first.t is None else f" for t = {spans(node.t or 0 for node in family)}"
    return f"{first.line if spaces == 1 else name}{steps}" + f", on {spaces} bases and stresses" * (spaces > 1)


def dependent_lines(trail: Trail, depth: int | None) -> Iterator[str]:
    """The cells that use the roots, a line to a cell, and the results that they reach."""
    yield from (printable(f"{trail.title}, {trail.subject}"), "")
    levels, readers = DEPTH if depth is None else depth, trail.dependents
    if not any(readers[root] for root in trail.roots):
        yield f"No formula uses {trail.asked} in a valuation under these settings."
        return
    reached = within(trail.roots, readers.__getitem__)
    names = {node: _family(node) for node in reached}
    families = _families(reached, names.__getitem__)
    users = {
        name: list(dict.fromkeys(names[user] for node in family for user in readers[node] if names[user] != name))
        for name, family in families.items()
    }
    yield f"Where {trail.asked} is used:"
    tree = list(_tree(list(_families(trail.roots)), users.__getitem__, levels))
    yield from (f"{indent}{_summary(name, families[name])}{mark}" for indent, name, mark in tree)
    results = dict.fromkeys(node.line for node in trail.results if node in reached)
    yield from ("", *textwrap.wrap(f"Results that it reaches: {', '.join(results) or 'none'}.", WIDEST_VALUE), "")
    yield from textwrap.wrap(trail.scenario_note, WIDEST_VALUE)
    if any(mark for _, _, mark in tree):
        yield f"+ is used further, and ^ is opened elsewhere in the tree. Go further with --depth {levels + 2}."


def workbook_lines(trail: Trail) -> Iterator[str]:
    """What is live and what is fixed in the workbook of formulas, if there is one."""
    if not (plan := trail.plan):
        return
    (first, _, value), last = plan.results[0], plan.results[-1][0]
    yield f"In the workbook, result is {f'{first} = {shown(value)}' if first == last else f'{first} to {last}'}."
    yield from textwrap.wrap(plan.scenario_note, WIDEST_VALUE)
    live = ", ".join(plan.names.get(one, f"{one.name} (a table)") for one in plan.live)
    yield from textwrap.wrap(printable(f"Live inputs: {live or 'none'}."), WIDEST_VALUE, subsequent_indent="  ")
    if plan.fixed:
        yield "Fixed inputs:"
        yield from (printable(f"  {one.name}: {why}") for one, why in plan.fixed.items())
    if plan.untranslated:
        yield "Fixed values, which could not be translated:"
        yield from (printable(f"  {line}") for line in plan.untranslated)
