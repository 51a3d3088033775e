"""Install Fairmark into a virtual environment of its own, and try it. Only Python is needed.

python scripts/quickstart.py          value the sample books
python scripts/quickstart.py test     run the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST = (3, 11)


def call(*args: str) -> None:
    """Run the environment's Python in the project's folder, and stop if it fails."""
    if status := subprocess.call([str(PYTHON), *args], cwd=ROOT):
        sys.exit(status)


def install(extra: str) -> None:
    """Install the project, unless it is there already with the dependencies that it now lists."""
    if not PYTHON.exists():
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            PYTHON.unlink(missing_ok=True)
            sys.exit(f"{ENVIRONMENT} could not be made: {error}. On Debian or Ubuntu, install python3-venv.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr, flush=True)
        call("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]" if extra else ".")
        stamp.write_text(wanted)


def main(args: list[str]) -> None:
    """Run the demo, or the tests."""
    if sys.version_info < OLDEST:
        sys.exit(f"Fairmark needs Python {OLDEST[0]}.{OLDEST[1]} or later, and this is {sys.version.split()[0]}.")
    if not args:
        install("")
        call("-m", "fairmark", "demo")
        print(f"Next, try: {PROGRAMS.relative_to(ROOT) / 'fairmark'} --help")
    elif args[0] == "test":
        install("test")
        call("-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", *args[1:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
