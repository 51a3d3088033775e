"""A margin that is the gap between two bases says so when the user has moved only one."""

import pytest

import fairmark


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
def test_a_basis_left_behind(tmp_path, overrides, rows, margin, warned):
    header = "name,best_estimate" if rows.endswith(",") else "name,best_estimate,risk_adjusted"
    (tmp_path / "parameters.csv").write_text(f"{header}\n{rows.rstrip(',')}\n")
    results = fairmark.run("term_life", overrides=overrides, assumptions=tmp_path if rows else None, margin=margin)
    found = [warning for warning in results.warnings if "best estimate only" in warning]
    assert len(found) == warned and all("keeps 1.03" in warning for warning in found)
