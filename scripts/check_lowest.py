"""Install the lowest version of each dependency that pyproject.toml allows, and run the demo and quick tests on them.

Each bound is installed exactly, so one that names no release, or that another package rules out, fails here.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TEST_TOOLS = ("pytest", "hypothesis")
# Between them, these reach every dependency.
CORE_TESTS = (
    "tests/inputs",
    "tests/outputs/test_files.py",
    "tests/outputs/test_charts.py",
    "tests/engine/test_shortcuts.py",
    "tests/engine/test_compiler.py",
    "tests/engine/test_guest.py",
)
EXTRAS = ("cluster", "triangles")
EXTRA_TESTS = (
    "tests/engine/test_cluster.py::test_the_command_takes_an_address",
    "tests/triangles/test_figures.py",
)


def lowest(requirement: str) -> str:
    """A requirement pinned to its lower bound."""
    if not (found := re.match(r"([^<>=!~;]+)[>=]=([^,;]+)[^;]*(;.*)?$", requirement)):
        sys.exit(f"{requirement} in pyproject.toml must start with a lower bound.")
    return f"{found[1]}=={found[2]}{found[3] or ''}"


def call(*args: str | Path, cwd: Path = ROOT) -> None:
    """Run a command on the checkout's source, and stop if it fails."""
    env = os.environ | {"PYTHONPATH": "", "OPENBLAS_NUM_THREADS": "1"}
    if status := subprocess.call(args, cwd=cwd, env=env):
        sys.exit(status)


def main() -> None:
    """Try the dependencies alone, and then with the extras, which may need later versions of some."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    tools = [each for each in extras["test"] if each.partition(">=")[0] in TEST_TOOLS]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", str(python)]
        test = [str(python), "-m", "pytest", "-q", "-p", "no:cacheprovider"]
        call(sys.executable, "-m", "uv", "venv", "--quiet", "--python", sys.executable, folder / "env")
        call(*install, "--editable", ROOT, *map(lowest, project["dependencies"]), *tools)
        call(python, "-m", "fairmark", "init", "workspace", cwd=folder)
        call(python, "-m", "fairmark", "demo", cwd=folder / "workspace")
        call(*test, *CORE_TESTS)
        pins = [lowest(each) for extra in EXTRAS for each in extras[extra]]
        call(*install, "--resolution", "lowest-direct", *pins, *project["dependencies"])
        call(*test, *EXTRA_TESTS)


if __name__ == "__main__":
    main()
