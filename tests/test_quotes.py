"""Commands in the docs and in hints use double quotes, since cmd.exe takes single ones as part of the argument."""

import ast
import re

import pytest
from support import ROOT

# A single quote that opens an argument: after an option, or after the words that start a command.
SINGLE = re.compile(r"""(?:(?<![\w-])--[a-z][a-z-]*|\bfairmark(?: [^\s"'`]+)+|\bpip install(?: -\w)?)[ =]'""")


def texts(path):
    """The text of a page, or the strings of a module, with {} for each value put into one."""
    if path.suffix != ".py":
        return path.read_text("utf-8").splitlines()
    found = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.JoinedStr):
            values = {-1: "{}", ord("r"): "'{}'"}
            found.append(
                "".join(p.value if isinstance(p, ast.Constant) else values.get(p.conversion, "{}") for p in node.values)
            )
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            found.append(node.value)
        elif isinstance(node, ast.keyword) and node.arg == "help" and isinstance(node.value, ast.Constant):
            found += re.findall(r"(?:^| )('.*)", node.value.value) and [f"--help '{node.value.value}"]
        elif isinstance(node, ast.Attribute) and ast.unparse(node) in ("shlex.quote", "shlex.join"):
            found += [] if path.name == "printable.py" else ["--hint 'from shlex'. Use printable.quoted."]
    return found


@pytest.mark.parametrize(
    ("text", "is_found"),
    [
        ("fairmark explain spda --cell 'bel(0)'", True),
        ("fairmark run spda 'my points.csv'", True),
        ("pip install '.[ide]'", True),
        ("""fairmark explain gi_company --cell "dividend('fair_value', 3)" --depth 2""", False),
        ("`fairmark ide` opens a workspace's formulas", False),
    ],
)
def test_the_pattern_finds_quoted_arguments_only(text, is_found):
    assert bool(SINGLE.search(text)) == is_found


def test_no_command_has_single_quotes():
    kinds = (".md", ".py", ".toml", ".csv", ".txt", ".html", ".js")
    folders = ("docs", "src", "models", "assumptions", "scripts")
    paths = [
        ROOT / "README.md",
        *(path for name in folders for path in (ROOT / name).rglob("*") if path.suffix in kinds),
    ]
    assert [f"{path.relative_to(ROOT)}: {text}" for path in paths for text in texts(path) if SINGLE.search(text)] == []
