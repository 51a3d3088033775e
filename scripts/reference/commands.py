"""The command reference, from the commands' own help."""

from collections.abc import Iterator
from typing import Any

import typer

import fairmark
from fairmark.cli import make_app
from reference.markdown import WRITTEN_BY, code, escaped, page, table

RENAMED = {"import": "import_model", "company": "project_company"}
INTRODUCTION = f"""# Command reference

{WRITTEN_BY} from the commands' help, which `fairmark COMMAND --help` also prints.

A command exits with status 0 when it is done, 2 for bad input or usage, and 1 for any other failure.
"""


def _metavar(option: Any) -> str:
    return str(option.metavar or option.name.upper())


def _row(option: Any) -> list[str]:
    if option.param_type_name == "argument":
        return [code(_metavar(option)), escaped(option.help or ""), ""]
    value = "" if option.is_flag else f" {_metavar(option)}"
    flags = ", ".join(code(flag + value) for flag in (*option.opts, *option.secondary_opts))
    return [flags, escaped(option.help or ""), "" if option.is_flag else code(option.default)]


def _describe(name: str, command: Any) -> Iterator[str]:
    arguments = [_metavar(each) for each in command.params if each.param_type_name == "argument"]
    function = RENAMED.get(name, name)
    in_python = f" In Python it is [`fairmark.{function}`](python.md#{function})." * (function in fairmark.__all__)
    yield f"## {name}"
    yield escaped(command.help) + in_python
    usage = " ".join(["fairmark", name, *arguments, *["[OPTIONS]"] * (len(command.params) > len(arguments))])
    yield f"```text\n{usage}\n```"
    yield table(["Argument or option", "Meaning", "Default"], map(_row, command.params))


def command_page() -> str:
    """The whole page."""
    group: Any = typer.main.get_command(make_app())
    commands = dict(sorted(group.commands.items()))
    rows = ([f"[`{name}`](#{name})", escaped(each.help.partition("\n\n")[0])] for name, each in commands.items())
    described = (part for name, command in commands.items() for part in _describe(name, command))
    return page([INTRODUCTION, table(["Command", "What it does"], rows), *described])
