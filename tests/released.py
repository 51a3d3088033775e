"""The released version, from the project's own history."""

import io
import subprocess
import tarfile

import pytest
from support import ROOT

COMMIT = "07a6632"


def extract(folder, *paths, commit=COMMIT):
    """Write some of the release's folders. A copy of the project with no history skips the test."""
    done = subprocess.run(["git", "archive", commit, *paths], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip("the project's history is not at hand")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder
