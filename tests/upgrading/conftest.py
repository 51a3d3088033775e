import shutil

import pytest
from released import extract


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The first release's code and workspace."""
    return extract(tmp_path_factory.mktemp("release"), "src", "models", "assumptions", "model_points")


@pytest.fixture(scope="session")
def make_old(release):
    """Make a workspace of that release, in which only the samples that are named are left to value."""

    def make(root, *samples):
        for part in ("models", "assumptions", "model_points"):
            shutil.copytree(release / part, root / part)
        for path in (root / "model_points").iterdir():
            if path.stem not in samples:
                path.unlink()
        return root

    return make


@pytest.fixture
def old(make_old, tmp_path):
    return make_old(tmp_path / "old", "gi_runoff")
