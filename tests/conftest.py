import pytest
from hypothesis import HealthCheck, settings
from support import cli

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def workspace(tmp_path):
    """A fresh workspace, whose formulas and assumptions a test may edit."""
    assert cli("init", tmp_path / "workspace").status == 0
    return tmp_path / "workspace"
