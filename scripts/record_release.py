"""Record what a release shipped, so that `fairmark upgrade` can merge against it with no network and no git.

    python scripts/record_release.py 07a6632

A workspace of any later release carries its own record, so only the first release needs one in the package.
"""

import io
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from fairmark.inputs.workspace import FOLDERS
from fairmark.upgrading.record import RELEASES, Release, shipped_files

ROOT = Path(__file__).resolve().parent.parent
VERSION = "src/fairmark/version.py"


def main(commit: str) -> None:
    """Write the record of one commit."""
    done = subprocess.run(["git", "archive", commit, *FOLDERS, VERSION], cwd=ROOT, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
        version = re.findall(r'__version__ = "(.+)"', Path(folder, VERSION).read_text("utf-8"))[0]
        (RELEASES / f"{version}.txt").write_bytes(Release.of(version, shipped_files(Path(folder))).text())


if __name__ == "__main__":
    main(sys.argv[1])
