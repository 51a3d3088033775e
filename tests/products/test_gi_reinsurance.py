"""Capital and margins are those of the net amount, however it is given and however the book is cut."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SLOPED, total, write_formula

import fairmark

ROW = {"pattern": "general_liability", "years_developed": 1, "cv": 0.15}
OTHER = {"point_id": "other", "unpaid_claims": 300, "pattern": "motor_reserves", "cv": 0.3}
GROSS = {"point_id": "gross", "unpaid_claims": 1000}
CEDED = {"point_id": "ceded", "unpaid_claims": -400, "ceded_from": "gross"}
NET = {"point_id": "net", "unpaid_claims": 600}
MEASURES = ["bel", "mvm", "margin_confidence", "profit_npv"]


def run(*rows, block_size=None, workers=1, skip_invalid=False, **overrides):
    points = pd.DataFrame([ROW | row for row in rows])
    options = {"block_size": block_size, "workers": workers, "skip_invalid": skip_invalid}
    return fairmark.run("gi_runoff", points, overrides={"curve": SLOPED} | overrides, **options)


def assert_alike(results, net):
    assert total(results)[MEASURES].tolist() == pytest.approx(total(net)[MEASURES].tolist())
    for line in ("capital", "mvm", "unpaid", "shareholder_flow_fair_value"):
        np.testing.assert_allclose(results.projection[line], net.projection[line], atol=1e-8)


@pytest.mark.parametrize(
    "settings",
    [
        {"margin": "required_return", "release_rule": "undiscounted", "payment_timing": "middle"},
        {"margin": "solvency2", "correlation": 0},
        {"margin": "risk_adjusted_basis", "risk_adjusted.claims_inflation": 0.01},
        {"margin": "cost_of_capital", "correlation": 0.5},
        {"margin": "percentile", "correlation": 0.25, "confidence_level": 0.75},
    ],
)
def test_a_share_and_ceded_rows_both_give_the_net_result(settings):
    net = run(NET, OTHER, **settings)
    parts = [
        CEDED | {"unpaid_claims": -100, "cv": None},
        OTHER,
        GROSS,
        CEDED | {"point_id": "b", "unpaid_claims": -300},
    ]
    for results in (run(GROSS | {"reinsured_share": 0.4}, OTHER, **settings), run(*parts, block_size=1, **settings)):
        assert_alike(results, net)
        assert total(results)["bel_ceded"] == pytest.approx(net.points["bel"][0] * 2 / 3)
        assert total(results)["bel_gross"] - total(results)["bel_ceded"] == pytest.approx(total(net)["bel"])


def test_a_ceded_row_may_have_a_pattern_of_its_own():
    shipped = pd.read_csv(ROOT / "assumptions/gi_runoff/patterns.csv").set_index(["pattern", "year"])["share"]
    amounts = (1000 * shipped["general_liability"]).sub(100 * shipped["motor_reserves"], fill_value=0)
    settings = {"margin": "cost_of_capital", "correlation": 0, "capital_runoff": "full"}
    blend = pd.DataFrame({"pattern": "blend", "year": amounts.index, "amount": amounts})
    new = {"years_developed": 0}
    net = run(NET | new | {"unpaid_claims": 900, "pattern": "blend"}, OTHER, patterns=blend, **settings)
    ceded = CEDED | new | {"unpaid_claims": -100, "pattern": "motor_reserves"}
    assert_alike(run(GROSS | new, OTHER, ceded, block_size=1, workers=2, **settings), net)


def test_a_ceded_new_year_is_the_net_new_year():
    year = {"years_developed": 0, "premium": 1200, "expenses": 200}
    net = run(NET | year | {"premium": 720, "expenses": 120})
    assert_alike(run(GROSS | year | {"reinsured_share": 0.4}), net)
    assert_alike(run(GROSS | year, CEDED | {"years_developed": 0}), net)


def test_handling_costs_stay_with_the_insurer():
    plain = total(run(GROSS))["bel"]
    for results in (
        run(GROSS, CEDED, handling_expense=0.1),
        run(GROSS | {"reinsured_share": 0.4}, handling_expense=0.1),
    ):
        assert total(results)[["bel_gross", "bel_ceded"]].tolist() == pytest.approx([1.1 * plain, 0.4 * plain])


@pytest.mark.parametrize("margin", ["solvency2", "cte"])
def test_a_recovery_nets_off_at_full_correlation_and_is_warned_of_below_it(margin):
    recovery = {"point_id": "salvage", "unpaid_claims": -400}
    results = run(GROSS, recovery, margin=margin)
    assert_alike(results, run(NET, margin=margin))
    assert total(results)["bel_ceded"] == 0
    assert not any("ceded_from" in warning for warning in results.warnings)
    assert any("ceded_from" in warning for warning in run(GROSS, recovery, margin=margin, correlation=0.5).warnings)
    assert total(run(recovery, margin=margin))["mvm"] == pytest.approx(total(results)["mvm"] * 2 / 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ceded_from": "gros"}, "gros is not the point_id"),
        ({"ceded_from": "ceded"}, "ceded is not the point_id"),
        ({"unpaid_claims": 400}, "has the sign of its gross row"),
        ({"unpaid_claims": -1400}, "more ceded from it"),
        ({"reinsured_share": 0.1}, "belong on the gross row"),
    ],
)
def test_a_cession_that_has_no_meaning_is_refused(change, message):
    with pytest.raises(fairmark.InputError, match=message):
        run(GROSS, CEDED | change)


@pytest.mark.parametrize("fault", [{"pattern": "unknown"}, {"cv": 9}])
def test_a_ceded_row_is_set_aside_with_its_gross_row(fault):
    results = run(GROSS | fault, CEDED, OTHER, skip_invalid=True)
    assert results.points["point_id"].tolist() == ["other"]


def test_an_edited_flow_is_netted_like_any_other(workspace):
    write_formula(workspace, "GIRunoff", "def closing_cf(t):\n    return 1.05 * claims(t)")
    points = pd.DataFrame([ROW | row for row in (GROSS, OTHER, CEDED)])
    edited = fairmark.run("gi_runoff", points, margin="solvency2", overrides={"curve": SLOPED}, workspace=workspace)
    assert_alike(edited, run(NET, OTHER, margin="solvency2", claims_factor=1.05))
