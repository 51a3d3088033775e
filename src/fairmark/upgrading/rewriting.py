"""The few changes that an upgrade makes within a user's formula. All else in its text stays as it was."""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fairmark.upgrading.notice import REVIEW
from fairmark.upgrading.spaces import Member

READERS = ("field", "given", "parameter", "choices")
"""These take the name of an input, which is not that of a cell even where the two are spelled alike."""


def _spans(member: Member, names: Mapping[str, str]) -> Iterator[tuple[int, int, str]]:
    """The line and column of each use of some cells, with the name that stands there."""
    nodes = list(ast.walk(member.tree))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    inputs = {arg for call in calls if ast.unparse(call.func).endswith(READERS) for arg in call.args}
    inputs |= {node.slice for node in nodes if isinstance(node, ast.Subscript)}
    inputs |= {each for node in nodes if isinstance(node, ast.Compare) for each in node.comparators}
    for node in nodes:
        if isinstance(node, ast.Name) and node.id in names and node.id in member.names:
            yield node.lineno, node.col_offset, node.id
        elif isinstance(node, ast.Attribute) and node.attr in names and ast.unparse(node.value) not in ("np", "kit"):
            yield node.end_lineno or 0, (node.end_col_offset or 0) - len(node.attr.encode()), node.attr
        elif isinstance(node, ast.Constant) and node not in inputs and str(node.value).partition(":")[0] in names:
            yield node.lineno, node.col_offset + 1, str(node.value).partition(":")[0]


def calling(member: Member, names: Mapping[str, str]) -> Member:
    """A formula that reads other cells in place of some."""
    if not member.is_cell or not member.mentions & names.keys():
        return member
    lines = member.source.encode().split(b"\n")
    for number, column, name in sorted(_spans(member, names), reverse=True):
        line = lines[number - 1]
        lines[number - 1] = line[:column] + line[column:].replace(name.encode(), names[name].encode(), 1)
    return replace(member, source=b"\n".join(lines).decode())


def renamed(member: Member, name: str) -> Member:
    """A member under another name."""
    source = re.sub(rf"^(def\s+)?{member.name}\b", rf"\g<1>{name}", member.source, count=1)
    return replace(member, name=name, source=source)


def marked(member: Member, reason: str) -> Member:
    """A formula with the comment that makes every run warn of it. One written on a single line is spread out."""
    first = member.tree.body[0]
    if REVIEW in member.source or not member.is_cell:
        return member
    if isinstance(first, ast.Assign) and isinstance(first.value, ast.Lambda):
        formula = f"def {member.name}({ast.unparse(first.value.args)}):\n    return {ast.unparse(first.value.body)}"
        properties = [ast.unparse(node) for node in member.tree.body[1:] if isinstance(node, ast.Assign)]
        return marked(replace(member, source="\n\n".join([formula, *properties])), reason)
    if not isinstance(first, ast.FunctionDef):
        return member
    start, lines = first.body[min(bool(member.doc), len(first.body) - 1)], member.source.split("\n")
    indent = lines[start.lineno - 1].encode()[: start.col_offset].decode()
    if indent.strip():
        return marked(replace(member, source=ast.unparse(member.tree)), reason)
    lines.insert(start.lineno - 1, f"{indent}{REVIEW} {reason}")
    return replace(member, source="\n".join(lines))
