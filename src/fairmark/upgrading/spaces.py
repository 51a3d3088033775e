"""A model's text as spaces and their members, which can be compared and moved without running any of it."""

import ast
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from fairmark.engine.model_text import ROOT, ModelText
from fairmark.errors import InputError

DOC = "__doc__"
_RULE = "# " + "-" * 75
_HEAD = """\
# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""


@dataclass(frozen=True)
class Member:
    """A cell with its properties, a reference, or a setting of a space."""

    name: str
    source: str
    is_cell: bool = False
    target: str | None = None
    """For a reference to a space or a cell, its path from the top of the model. `source` then holds only its mode."""

    @cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self.source)

    @cached_property
    def meaning(self) -> str:
        """What it does, whatever its layout, docstring and comments."""
        tree = ast.parse(self.source)
        if self.is_cell:
            for owner in (tree, tree.body[0]):
                if isinstance(owner, ast.Module | ast.FunctionDef):
                    owner.body = [node for node in owner.body if not _is_text(node)]
        return f"{self.target} {ast.dump(tree)}"

    @cached_property
    def names(self) -> frozenset[str]:
        """The names that it takes from its own space."""
        nodes = list(ast.walk(self.tree))
        local = {node.arg for node in nodes if isinstance(node, ast.arg)}
        local |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        return frozenset({node.id for node in nodes if isinstance(node, ast.Name)} - local)

    @cached_property
    def strings(self) -> frozenset[str]:
        """Its texts, which may name a parameter, a column or a line such as "profit:fair_value"."""
        values = (node.value for node in ast.walk(self.tree) if isinstance(node, ast.Constant))
        return frozenset(value.partition(":")[0] for value in values if isinstance(value, str))

    @cached_property
    def mentions(self) -> frozenset[str]:
        """Every name by which it may read a cell, here or on another basis."""
        attributes = {node.attr for node in ast.walk(self.tree) if isinstance(node, ast.Attribute)}
        return self.names | self.strings | attributes

    @property
    def doc(self) -> str:
        first = self.tree.body[0]
        return (ast.get_docstring(first) or "") if isinstance(first, ast.FunctionDef) else ""

    def text(self, folder: str = "") -> str:
        """As it is written in the file of a space."""
        if self.target is None:
            return self.source
        dots, parts = _relative(folder, self.target, own_name=False)
        path = ", ".join(map(json.dumps, (dots + ".", *parts))) + "," * (not parts)
        return f'{self.name} = ("Interface", ({path}), {self.source})'


def alike(one: Member | None, other: Member | None) -> bool:
    """Whether two members do the same, or are both absent."""
    if one is None or other is None:
        return one is other
    return one == other or one.meaning == other.meaning


def _is_text(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _relative(folder: str, target: str, own_name: bool) -> tuple[str, list[str]]:
    """A dot for each folder to go up, and the path down from there. With `own_name` it starts above the space."""
    here, there = [part for part in folder.split("/") if part], [part for part in target.split("/") if part]
    shared = 0
    while shared < min(len(here) - own_name, len(there)) and here[shared] == there[shared]:
        shared += 1
    return "." * (len(here) - shared), there[shared:]


def _reference(name: str, source: str, value: ast.expr, folder: str) -> Member:
    if not (isinstance(value, ast.Tuple) and ast.unparse(value).startswith("('Interface', ('.")):
        return Member(name, source)
    _, (dots, *parts), mode = ast.literal_eval(value)
    here = [part for part in folder.split("/") if part]
    return Member(name, json.dumps(mode), target="/".join([*here[: len(here) + 1 - len(dots)], *map(str, parts)]))


@lru_cache(maxsize=512)
def _read(content: bytes, folder: str) -> tuple[tuple[Member, ...], tuple[Member, ...]]:
    """The settings and the members in a space's file."""
    text = content.decode("utf-8-sig")
    lines, settings, members = text.split("\n"), list[Member](), list[Member]()
    body = ast.parse(text).body
    for node, following in zip(body, [*(node.lineno for node in body[1:]), len(lines) + 1], strict=True):
        source = "\n".join(lines[node.lineno - 1 : node.end_lineno])
        name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else getattr(node, "name", DOC)
        if isinstance(node, ast.FunctionDef):
            after = "\n".join(lines[node.end_lineno : following - 1])
            source += "".join(f"\n{comment}" for comment in re.findall(r"(?m)^[ \t]+#.*", after))
        if isinstance(node, ast.ImportFrom):
            continue
        if members and name in (DOC, "_allow_none", "_is_cached"):
            gap = "\n" if name == DOC else "\n\n"
            members[-1] = replace(members[-1], source=members[-1].source + gap + source)
        elif name in (DOC, "_formula", "_bases", "_allow_none", "_spaces", "_name"):
            settings.append(Member(name, source, is_cell=isinstance(node, ast.FunctionDef)))
        elif isinstance(node, ast.Assign) and not isinstance(node.value, ast.Lambda):
            members.append(_reference(name, source, node.value, folder))
        else:
            members.append(Member(name, source, is_cell=True))
    return tuple(settings), tuple(members)


@dataclass
class Space:
    """One space, or the model itself. Its bases are given by their folders."""

    settings: dict[str, Member]
    members: dict[str, Member]
    bases: list[str] = field(default_factory=list)

    def copy(self) -> "Space":
        return Space(dict(self.settings), dict(self.members), list(self.bases))

    def text(self, folder: str, children: list[str]) -> bytes:
        """Its file, laid out as modelx writes one."""
        bases = [dots + ".".join(parts) for dots, parts in (_relative(folder, base, True) for base in self.bases)]
        given = {name: member.source + "\n" * member.is_cell for name, member in self.settings.items()}
        parts = [given.get(DOC), "from modelx.serialize.jsonvalues import *", given.get("_name")]
        if folder:
            parts += [given.get("_formula", "_formula = None"), f"_bases = {json.dumps(bases, indent=4)}"]
        parts += [given.get("_allow_none", "_allow_none = None"), f"_spaces = {json.dumps(children, indent=4)}"]
        cells = [member.source + "\n" for member in self.members.values() if member.is_cell]
        references = [member.text(folder) for member in self.members.values() if not member.is_cell]
        parts += [f"{_RULE}\n# Cells", *cells] if cells else []
        parts += [f"{_RULE}\n# References", *references] if references else []
        return (_HEAD + "\n\n".join(filter(None, parts)) + ("" if references else "\n\n")).encode()


@dataclass
class Model:
    """Spaces by their folders. The model's own settings and references are under the folder ""."""

    spaces: dict[str, Space]
    _lineages: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, text: ModelText) -> "Model":
        """As in a run, every folder with a file is a space, whether or not its parent lists it."""
        spaces = {}
        for folder in ("", *sorted(text.folders)):
            settings, members = _read(text.files[file_of(folder)], folder)
            spaces[folder] = Space(
                {member.name: member for member in settings if member.name not in ("_bases", "_spaces")},
                {member.name: member for member in members},
                text.bases(folder) if folder else [],
            )
        return cls(spaces)

    def children(self, folder: str) -> list[str]:
        return sorted(short(inner) for inner in self.spaces if inner and inner.rpartition("/")[0] == folder)

    def rebase(self, folder: str, bases: list[str]) -> None:
        """Give a space other bases."""
        self.spaces[folder].bases = bases
        self._lineages.clear()

    def lineage(self, folder: str) -> list[str]:
        """A space and all that it inherits from, in the order in which a cell is looked for. It is Python's order."""
        if folder not in self._lineages:
            bases, found = self.spaces[folder].bases, [folder]
            self._lineages[folder] = []  # so that a space which inherits from itself is noticed
            lines = [*map(self.lineage, bases), bases] if bases else []
            while lines:
                heads = (line[0] for line in lines if all(lines) and not any(line[0] in each[1:] for each in lines))
                if (head := next(heads, None)) is None:
                    raise InputError(
                        f"The bases of {short(folder)} ({', '.join(map(short, bases))}) fit no one order with "
                        "those of the new spaces. List each base before the spaces that it inherits from."
                    )
                found.append(head)
                lines = [rest for line in lines if (rest := [each for each in line if each != head])]
            self._lineages[folder] = found
        return self._lineages[folder]

    def owner(self, folder: str, name: str) -> str | None:
        """The space from which a space takes a member."""
        return next((each for each in self.lineage(folder) if name in self.spaces[each].members), None)

    def owners(self, folder: str) -> dict[str, str]:
        """The same, for every member that it has."""
        return {name: each for each in reversed(self.lineage(folder)) for name in self.spaces[each].members}

    def members(self, folder: str) -> dict[str, Member]:
        """Every member of a space, inherited or its own."""
        return {name: self.spaces[each].members[name] for name, each in self.owners(folder).items()}

    def leaves(self) -> Iterator[str]:
        """The spaces that are used as they stand: those that nothing inherits from, and those that take a basis."""
        inherited = {base for space in self.spaces.values() for base in space.bases}
        for folder, space in self.spaces.items():
            formula = space.settings.get("_formula")
            if folder and (folder not in inherited or (formula and formula.source != "_formula = None")):
                yield folder


def file_of(folder: str) -> str:
    return f"{folder}/{ROOT}".lstrip("/")


def short(folder: str) -> str:
    """The name of a space."""
    return folder.rpartition("/")[2]


def reached(members: Mapping[str, Member], start: Iterable[str]) -> set[str]:
    """Some members, with all that they may read."""
    found, waiting = set[str](), list(start)
    while waiting:
        if (name := waiting.pop()) in members and name not in found:
            found.add(name)
            waiting += members[name].mentions
    return found
