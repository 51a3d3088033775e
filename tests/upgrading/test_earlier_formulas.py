"""A workspace's edits are what differs from its own record, and not from the formulas that ship today."""

import pandas as pd
import pytest
from released import extract
from support import write_formula
from workspace_edits import change, space_file

import fairmark
from fairmark.engine.edits import find_edits
from fairmark.engine.job import product_model
from fairmark.inputs import Workspace
from fairmark.upgrading.record import Release, shipped_files

LOAN = pd.DataFrame(
    [{"point_id": "a", "age_at_entry": 40, "sex": "M", "policy_term": 3, "sum_assured": 1e5, "premium_pp": 900}]
).assign(cover_type="decreasing", cover_rate=0.05)


def edits(root, product="term_life"):
    return [str(edit) for edit in find_edits(product_model(Workspace(root).product(product)))]


def test_an_earlier_versions_formulas_are_no_edits(tmp_path):
    root = extract(tmp_path, "models", "assumptions", "model_points", commit="6fb459f")
    change(space_file(root, "LifeValue"), "return (lapse_benefit_pp(t) +", "return (0 + lapse_benefit_pp(t) +")
    assert "LifeValue.lapse_outgo_pp" in edits(root)  # a run refuses an edit to this cell
    (root / "models/shipped.txt").write_bytes(Release.of("0.2.0", shipped_files(root)).text())
    assert [edits(root, name) for name in Workspace(root).products()] == [[]] * len(Workspace(root).products())
    earlier, today = fairmark.run("term_life", LOAN, workspace=root), fairmark.run("term_life", LOAN)
    assert earlier.points["fair_value"][0] == pytest.approx(today.points["fair_value"][0])
    assert not any("edit" in text for text in earlier.warnings if "fairmark upgrade" not in text)

    write_formula(root, "TermLife", "def death_benefit_pp(t):\n    return sum_assured()")
    assert edits(root) == ["TermLife.death_benefit_pp"]
    assert any("does not read cover_rate" in text for text in fairmark.run("term_life", LOAN, workspace=root).warnings)
