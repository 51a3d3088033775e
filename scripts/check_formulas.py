"""Lint and type-check the formulas: python scripts/check_formulas.py [SPACE...]

In a saved model a formula's names are bound only at run time, so ruff and mypy can see nothing. This writes each
complete space (one that no other inherits from) as an ordinary module with all its cells, and checks those. Findings
are reported at their place in models/.
"""

import ast
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import modelx as mx

from fairmark.engine.model_text import ModelText
from fairmark.kit import types

ROOT = Path(__file__).resolve().parent.parent
MODEL = ROOT / "models" / "Fairmark"
ALIASES = ModelText.read(MODEL).aliases
# The module's own imports and order are generated. numpy's stubs give Any for much plain arithmetic.
RUFF = ["ruff", "check", "--no-cache", "--config", str(ROOT / "pyproject.toml"), "--output-format", "concise"]
RUFF += ["--ignore", "F401,I001,UP037", "--extend-select", "D103"]
MYPY = ["mypy", "--config-file", str(ROOT / "pyproject.toml"), "--no-warn-return-any", "--follow-imports", "silent"]


def preamble(space: Any) -> Iterator[str]:
    """The names that modelx gives a space's formulas."""
    yield f"from fairmark.kit.types import {', '.join(types.__all__)}  # noqa: E501"
    references = {name: value for name, value in space.refs.items() if not name.startswith("_")}
    references = {name: value for name, value in references.items() if name not in ALIASES}
    references |= {"_space": None, "_model": None}
    yield from (
        f"import {value.__name__} as {name}" for name, value in references.items() if isinstance(value, ModuleType)
    )
    for name, value in references.items():
        if isinstance(value, str | int | float):
            yield f"{name}: {type(value).__name__} = {value!r}"
        elif not isinstance(value, ModuleType):
            yield f"{name}: Any = None"


def definitions(space: Any) -> dict[str, tuple[str, int, list[str]]]:
    """The file, first line and source of each cell that a space has, its own or inherited."""
    found = {}
    for owner in reversed([space, *space.bases]):
        path = MODEL.joinpath(*owner.fullname.split(".")[1:], "__init__.py")
        lines = path.read_text("utf-8").split("\n")
        for node in ast.parse("\n".join(lines)).body:
            if isinstance(node, ast.FunctionDef) and node.name != "_formula":
                found[node.name] = (
                    path.relative_to(ROOT).as_posix(),
                    node.lineno,
                    lines[node.lineno - 1 : node.end_lineno],
                )
    return found


def write_module(space: Any, folder: Path) -> dict[int, str]:
    """Write a space as a module, and return where each of its lines came from."""
    lines = list(preamble(space))
    origins: dict[int, str] = {}
    for path, first, source in definitions(space).values():
        lines += ["", ""]
        origins |= {len(lines) + offset + 1: f"{path}:{first + offset}" for offset in range(len(source))}
        lines += source
    (folder / f"{space.name}.py").write_text("\n".join(lines) + "\n", "utf-8")
    return origins


def main(names: list[str]) -> int:
    """Check the named spaces, or all the complete ones."""
    spaces = mx.read_model(MODEL).spaces
    inherited = {base.name for space in spaces.values() for base in space.bases}
    # A space that others derive from is still complete if it takes a basis, as a product does.
    names = names or [
        name
        for name, space in spaces.items()
        if (name not in inherited and space.cells) or space.formula or name == "Book"
    ]
    status, findings = 0, {}
    with tempfile.TemporaryDirectory() as scratch:
        origins = {name: write_module(spaces[name], Path(scratch)) for name in names}
        for tool in (RUFF, MYPY):
            done = subprocess.run([sys.executable, "-m", *tool, scratch], capture_output=True, text=True, cwd=ROOT)
            status |= done.returncode
            for line in (done.stdout + done.stderr).splitlines():
                if place := re.match(r".*?(\w+)\.py:(\d+)(?::\d+)?:(.*)", line):
                    line = f"{origins.get(place[1], {}).get(int(place[2]), place[1])}:{place[3]}"
                findings[line] = True
    print("\n".join(findings))
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
