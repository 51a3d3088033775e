"""An actuary's edits to the cells that every product exposes carry through a run-off."""

import numpy as np
import pandas as pd
import pytest
from support import total, write_formula

import fairmark

MEASURES = ["bel", "mvm", "profit_npv"]


@pytest.mark.parametrize("rule", ["fair_value", "discounted"])
@pytest.mark.parametrize("cell", ["liability_cf", "closing_cf"])
def test_an_edited_cash_flow_moves_value_margin_and_profit(workspace, cell, rule):
    before = total(fairmark.run("gi_runoff", overrides={"release_rule": rule}))
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return 2 * claims(t)")
    after = total(fairmark.run("gi_runoff", overrides={"release_rule": rule}, workspace=workspace))
    assert after[MEASURES].tolist() == pytest.approx((2 * before[MEASURES]).tolist())


@pytest.mark.parametrize(("cell", "method"), [("mvm", "required_return_margin"), ("capital", "buyer_capital")])
def test_a_loading_on_the_margin_or_capital_is_no_failed_check(workspace, cell, method):
    before = fairmark.run("gi_runoff").projection[cell]
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return 1.1 * {method}(t)")
    after = fairmark.run("gi_runoff", workspace=workspace).projection[cell]
    assert after.tolist() == pytest.approx((1.1 * before).tolist())


FLOWS = {
    "claims": "1.05 * period_claims(t).sum(axis=1)",
    "closing_cf": "1.05 * claims(t)",
    "liability_cf": "1.05 * closing_cf(t)",
    "handling_costs": "0.05 * claims(t)",
    "reinsurance_recoveries": "-0.05 * claims(t)",
    "period_claims": "1.05 * ultimate_claims()[:, None] * period_shares(t)",
}
LINES = ["bel", "unpaid", "capital", "mvm", "profit_fair_value", "profit_undiscounted"]


@pytest.mark.parametrize("cell", FLOWS)
def test_an_edit_to_any_flow_gives_what_the_parameter_gives(workspace, cell):
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return {FLOWS[cell]}")
    for settings in ({"margin": "solvency2"}, {"margin": "cost_of_capital", "payment_timing": "middle"}):
        expected = fairmark.run("gi_runoff", overrides=settings | {"claims_factor": 1.05}).projection
        edited = fairmark.run("gi_runoff", overrides=settings, workspace=workspace).projection
        np.testing.assert_allclose(edited[LINES], expected[LINES], atol=1e-6)


def test_an_opening_flow_is_a_claim_paid_at_the_start(workspace):
    write_formula(workspace, "GIRunoff", "def opening_cf(t):\n    return claims(t)")
    write_formula(workspace, "GIRunoff", "def closing_cf(t):\n    return zeros()")
    for margin in ("solvency2", "required_return"):
        expected = fairmark.run("gi_runoff", margin=margin, overrides={"payment_timing": "start"}).projection
        edited = fairmark.run("gi_runoff", margin=margin, workspace=workspace).projection
        np.testing.assert_allclose(edited[LINES], expected[LINES], atol=1e-6)


def test_a_level_flow_stops_with_each_pattern_and_says_so(workspace):
    points = pd.DataFrame({"point_id": [1, 2], "unpaid_claims": 0, "pattern": ["general_liability", "motor_reserves"]})
    write_formula(workspace, "GIRunoff", "def opening_cf(t):\n    return zeros() + 10")
    results = fairmark.run("gi_runoff", points, overrides={"curve": 0}, workspace=workspace)
    assert results.points["bel"].tolist() == pytest.approx([100, 240])
    assert any("edit steps_left" in warning for warning in results.warnings)


def test_edited_expenses_reach_the_profit_of_a_new_year(workspace):
    year = pd.DataFrame(
        [{"point_id": 1, "unpaid_claims": 780, "pattern": "motor_cohort", "premium": 1000, "expenses": 250}]
    )
    write_formula(workspace, "GIRunoff", "def expenses():\n    return field('expenses') + 20")
    before, after = (
        total(fairmark.run("gi_runoff", year, workspace=where))["profit_npv"] for where in (None, workspace)
    )
    assert after == pytest.approx(before - 20)


@pytest.mark.parametrize(
    ("cell", "formula", "instead"),
    [
        ("pattern_share", "period_shares(t + 1).sum(axis=1)", "period_shares"),
        ("unpaid", "1.1 * ultimate_claims() * share_unpaid(t)", "closing_cf"),
        ("bel", "unpaid(t)", "closing_cf"),
    ],
)
def test_an_edit_that_cannot_reach_every_result_names_the_cell_to_edit(workspace, cell, formula, instead):
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return {formula}")
    with pytest.raises(fairmark.FairmarkError, match=instead):
        fairmark.run("gi_runoff", workspace=workspace)
