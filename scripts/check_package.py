"""Install the package into clean environments, from a wheel and from a git URL, and use it outside the checkout.

The git install takes the last commit, not the working files.
"""

import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = (
    ["--version"],
    ["demo"],
    ["validate", "--brief"],
    ["init", "workspace"],
    ["run", "unit_linked", "--workspace", "workspace", "--xlsx"],
    ["explain", "gi_runoff", "--html", "audit.html"],
    ["new", "my_product", "--workspace", "workspace"],
    ["run", "my_product", "--workspace", "workspace"],
)


def call(*args: str | Path, cwd: Path) -> str:
    """Run a command with no way into the checkout, and stop with its output if it fails."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(args, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, args))} failed in {cwd}:\n{done.stdout}{done.stderr}")
    return done.stdout


def try_install(requirement: str, folder: Path) -> str:
    """Install with no extras, and run the commands that a new user would."""
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", requirement, cwd=folder)
    for command in COMMANDS:
        call(programs / "fairmark", *command, cwd=folder)
    return f"{folder.name}: installed, and {len(COMMANDS)} commands work"


def main() -> None:
    """Build the wheel from the source distribution, and try both ways to install."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        call(sys.executable, "-m", "build", "--outdir", scratch, ROOT, cwd=scratch)
        wheel = next(scratch.glob("*.whl"))
        with zipfile.ZipFile(wheel) as archive:
            if "fairmark/py.typed" not in archive.namelist():
                sys.exit("The wheel has no py.typed.")
        commit = call("git", "rev-parse", "HEAD", cwd=ROOT).strip()
        requirements = [str(wheel), f"git+{ROOT.as_uri()}@{commit}"]
        with ThreadPoolExecutor() as pool:
            print("\n".join(pool.map(try_install, requirements, [scratch / "wheel", scratch / "git"])))


if __name__ == "__main__":
    main()
