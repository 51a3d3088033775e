"""A margin that is the gap between two bases says so when the user has moved only one."""

import pytest
from support import cli

import fairmark


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """One whose risk-adjusted values are stated outright, and so do not follow the best estimate."""
    folder = tmp_path_factory.mktemp("workspace")
    cli("init", folder)
    path = folder / "assumptions" / "term_life" / "parameters.csv"
    path.write_text(path.read_text("utf-8").replace("times 1.03", "1.03"), "utf-8")
    return folder


@pytest.mark.parametrize(
    ("overrides", "rows", "margin", "warned"),
    [
        ({"mortality_factor": 0.5}, "", "risk_adjusted_basis", True),
        ({}, "mortality_factor,0.5,", "risk_adjusted_basis", True),
        ({}, "mortality_factor,0.5,0.55", "risk_adjusted_basis", False),
        ({"mortality_factor": 0.5, "risk_adjusted.mortality_factor": 0.55}, "", "risk_adjusted_basis", False),
        ({"mortality_factor": 0.5}, "", "cost_of_capital", False),
        ({"curve": 0.03}, "", "risk_adjusted_basis", False),
    ],
)
def test_a_basis_left_behind(tmp_path, workspace, overrides, rows, margin, warned):
    header = "name,best_estimate" if rows.endswith(",") else "name,best_estimate,risk_adjusted"
    (tmp_path / "parameters.csv").write_text(f"{header}\n{rows.rstrip(',')}\n")
    options = {"overrides": overrides, "assumptions": tmp_path if rows else None, "workspace": workspace}
    results = fairmark.run("term_life", margin=margin, **options)
    found = [warning for warning in results.warnings if "best estimate only" in warning]
    assert len(found) == warned and all("keeps 1.03" in warning for warning in found)
