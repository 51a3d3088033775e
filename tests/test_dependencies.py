"""Every package that the source imports is declared."""

import ast
import re
import sys
import tomllib

from support import ROOT


def test_every_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (project["optional-dependencies"][name] for name in ("ide", "cluster", "triangles"))
    declared = {re.match(r"[\w-]+", each)[0].replace("-", "_") for each in sum(extras, project["dependencies"])}
    nodes = [node for path in (ROOT / "src").rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    imported = {name.partition(".")[0].lower() for name in names} - {"fairmark", *sys.stdlib_module_names}
    assert imported | {"networkx"} <= declared  # engine/graph.py patches networkx's graphs without importing it
