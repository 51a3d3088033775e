"""The Python reference, from the signatures and docstrings of the public names."""

import ast
import dataclasses
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import fairmark
from reference.markdown import WRITTEN_BY, code, escaped, page, table

INTRODUCTION = f"""# Python reference

{WRITTEN_BY} from the docstrings, which `help(fairmark.run)` also shows.
[Fairmark in Python](../python.md) is the guide.

| Type | What you can give |
|---|---|
| `PathLike` | A path, as text or as a `Path` |
| `TableLike` | The path of a file, or a DataFrame |
| `Folders` | The path of a folder, or a list of them |
| `Settings` | A dictionary of values by the parameter's name |
| `Run` | A result folder's path, or what `run` or `read_results` returned |
"""
_SECTION = re.compile(r"(?m)^(Args|Attributes|Returns):\n((?:    .*\n?)+)")


def _parts(thing: Any) -> tuple[list[str], dict[str, str]]:
    """A docstring's paragraphs, and its sections by heading."""
    doc = inspect.cleandoc(thing.__doc__)
    sections = {heading: textwrap.dedent(text) for heading, text in _SECTION.findall(doc)}
    return [escaped(each) for each in _SECTION.sub("", doc).split("\n\n") if each.strip()], sections


def _entries(section: str) -> dict[str, str]:
    return {name: escaped(text) for name, text in re.findall(r"(?m)^(\w+): (.*(?:\n +.*)*)", section)}


def _signature(function: Any) -> str:
    """The signature as it is written, so that the types keep their names."""
    node: Any = ast.parse(inspect.getsource(function)).body[0]
    arguments = re.sub(r"=", " = ", ast.unparse(node.args))
    lines = textwrap.wrap(re.sub(r"(?<!,) ", "\0", arguments), 100, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([f"{node.name}(", *lines, f") -> {ast.unparse(node.returns)}"]).replace("\0", " ")


def _function(name: str, function: Any) -> Iterator[str]:
    paragraphs, sections = _parts(function)
    returned = inspect.signature(function).return_annotation
    yield from (f"### {name}", paragraphs[0], f"```text\n{_signature(function)}\n```", *paragraphs[1:])
    yield table(["Argument", "Meaning"], ([code(n), text] for n, text in _entries(sections.get("Args", "")).items()))
    if text := escaped(sections.get("Returns", "")):
        kind = getattr(returned, "__name__", "")
        link = f" See [`{kind}`](#{_heading(kind).lower().replace(' ', '-')})." * (kind in fairmark.__all__)
        yield f"It returns {text[0].lower()}{text[1:]}{link}"


def _heading(kind: str) -> str:
    """A class's heading, which must differ by more than case from any function's."""
    return f"Class {kind}"


def _field_docs(kind: type) -> Iterator[tuple[str, str]]:
    """The fields that a docstring follows."""
    node: Any = ast.parse(inspect.getsource(kind)).body[0]
    for field, doc in itertools.pairwise(node.body):
        if isinstance(field, ast.AnnAssign) and isinstance(doc, ast.Expr) and isinstance(doc.value, ast.Constant):
            yield ast.unparse(field.target), escaped(str(doc.value.value))


def _class(name: str, kind: type) -> Iterator[str]:
    paragraphs, sections = _parts(kind)
    members = _entries(sections.get("Attributes", ""))
    for owner in (owner for owner in kind.__mro__ if dataclasses.is_dataclass(owner)):
        members |= dict(_field_docs(owner)) if "Attributes" not in sections else {}
        for member, value in vars(owner).items():
            if not member.startswith("_") and (isinstance(value, property) or inspect.isfunction(value)):
                arguments = [] if isinstance(value, property) else list(inspect.signature(value).parameters)[1:]
                call = member if isinstance(value, property) else f"{member}({', '.join(arguments)})"
                members.setdefault(call, " ".join(_parts(value)[0]))
    yield from (f"### {_heading(name)}", *paragraphs)
    yield table(["Member", "Meaning"], ([code(member), text] for member, text in members.items()))


def python_page() -> str:
    """The whole page."""
    public = {name: getattr(fairmark, name) for name in sorted(fairmark.__all__) if not name.startswith("_")}
    functions = {name: thing for name, thing in public.items() if inspect.isfunction(thing)}
    errors = {name: thing for name, thing in public.items() if name not in functions and issubclass(thing, Exception)}
    classes = {name: thing for name, thing in public.items() if name not in functions | errors}
    listed = ([f"[`{name}`](#{name})", _parts(function)[0][0]] for name, function in functions.items())
    return page(
        [
            INTRODUCTION,
            "## Functions",
            table(["Function", "What it does"], listed),
            *(part for name, function in functions.items() for part in _function(name, function)),
            "## What they return",
            *(part for name, kind in classes.items() for part in _class(name, kind)),
            "## Errors and warnings",
            table(["Class", "Meaning"], ([code(name), _parts(kind)[0][0]] for name, kind in errors.items())),
        ]
    )
