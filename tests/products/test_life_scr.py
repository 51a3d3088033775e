"""The SCR of life business and of a file of flows, and the curves on which it is charged."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from support import SLOPED, SLOPED_PRICES, cli, doubts, total
from unit_linked_reference import CHARGE, Basis, Policy

import fairmark

TERM = pd.DataFrame(
    {"point_id": ["a", "b"], "age_at_entry": 40, "sex": "M", "policy_term": [5, 4], "sum_assured": 1e5}
).assign(premium_pp=[2600, 1500], premium_frequency=1)
CEDED = {"reinsured_share": 0.5, "reinsurance_premium_pp": 700}
SAVINGS = pd.DataFrame(
    {"point_id": ["a"], "age_at_entry": 98, "sex": "M", "retirement_age": 103, "premium": 1000, "duration": 2}
).assign(unit_fund=1100)
FLOWS = pd.DataFrame(
    [
        ("a", stress, t, 100.0 * size, 40.0 * size, 10.0)
        for stress, size in (("base", 1), ("mortality", 1.15))
        for t in (1, 2)
    ],
    columns=["point_id", "stress", "t", "claims", "reinsurance_recoveries", "reinsurance_premiums"],
)
RUN_OFF = pd.DataFrame({"point_id": ["a", "b"], "unpaid_claims": [900, 400], "pattern": "general_liability"})
RUN_OFF = RUN_OFF.assign(solvency_segment=[1, 5], cv=0.2, reinsured_share=0.3, credit_step=3)


def run(product, points, margin="solvency2", assumptions=None, **overrides):
    overrides = overrides if assumptions else {"curve": SLOPED} | overrides
    return fairmark.run(product, points, margin=margin, assumptions=assumptions, overrides=overrides)


def scr(results):
    return results.exhibits["scr_by_module"]


def default_capital(owed, saved):
    """Three standard deviations of the loss on one reinsurer at step 3."""
    return 3 * np.maximum(0.5 * (owed + 0.5 * saved), 0) * np.sqrt(0.0024 * (1 - 0.0024))


def test_the_expense_stress_covers_commission():
    policy = TERM[:1].assign(policy_term=10)
    costs = {"initial_commission": 0.1, "renewal_commission": 0.1, "maintenance_expense": 50, "curve": 0.05}
    assert run("term_life", policy, **costs).projection["full_capital_expense"][0] == pytest.approx(248.34, abs=0.005)


def test_a_group_s_reinsurer_may_default_on_what_it_owes_and_on_the_capital_that_it_saves():
    gross, net = (
        run("term_life", TERM, maintenance_expense=90),
        run("term_life", TERM.assign(**CEDED), maintenance_expense=90),
    )
    rated = run("term_life", TERM.assign(**CEDED, reinsurer="Re", credit_step=3), maintenance_expense=90)
    life, owed = scr(rated)["life"], (gross.projection["bel"] - rated.projection["bel"])[:-1]
    default = default_capital(owed, scr(gross)["life"] - life)
    np.testing.assert_allclose(scr(rated)["default"], default)
    np.testing.assert_allclose(rated.projection["capital"][:-1], np.sqrt(life**2 + default**2 + 0.5 * life * default))
    assert "reinsurer default" in rated.manifest["notes"]["SCR modules held"]
    assert "unrated" in doubts(net)[0] and not doubts(rated)
    assert total(net)["mvm"] > total(rated)["mvm"]


def test_blocks_do_not_change_a_life_book_s_scr():
    points = TERM.assign(reinsured_share=[0.5, 0], credit_step=[3, None], duration_mth=[12, 0])
    options = {"margin": "solvency2", "overrides": {"operational_risk": "yes"}}
    whole, apart = (fairmark.run("term_life", points, block_size=size, **options) for size in (2, 1))
    pd.testing.assert_frame_equal(scr(apart), scr(whole))


def test_a_file_of_flows_may_be_reinsured():
    results = run("cash_flows", FLOWS.assign(credit_step=3))
    annuity = SLOPED_PRICES[1:3].sum()
    assert total(results)[["bel_gross", "bel_ceded", "bel"]].tolist() == pytest.approx(
        np.array([100, 30, 70]) * annuity
    )
    expected = [9 * annuity, default_capital(30 * annuity, 6 * annuity)]
    assert scr(results).loc[0, ["life", "default"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("steps", [1, 12])
def test_operational_risk_is_on_the_gross_premiums_of_the_last_year(steps):
    policy = TERM[:1].assign(duration_mth=24, premium_pp=300, premium_term=4, credit_step=0, reinsured_share=0.2)
    results = run("term_life", policy, operational_risk="yes", steps_per_year=steps)
    in_force = results.projection["pols_if"][:-1:steps]
    on_provisions = 0.0045 * results.totals.series["provisions_held:life"][:-1:steps, -1]
    assert on_provisions[0] == pytest.approx(0.0045 * total(results)["bel_gross"])
    np.testing.assert_allclose(scr(results)["operational"], np.maximum(0.04 * 300 * in_force, on_provisions))


@pytest.mark.parametrize("steps", [1, 12])
def test_a_policy_between_anniversaries_has_paid_a_year_s_premiums_at_every_date(steps):
    cells = [f"{name}({t})" for name in ("earned_premiums", "prior_premiums", "pols_if") for t in (0, 1, 2)]
    overrides = {"steps_per_year": steps, "valuation_date": "2026-06-30"}
    points = TERM.assign(issue_date="2024-03-10", premium_frequency=[1, 12])
    found = fairmark.evaluate("term_life", points, cells, overrides=overrides).to_numpy()
    yearly = found[:, 6:] * [[2600], [12 * 1500]]
    np.testing.assert_allclose(found[:, :6], np.tile(yearly, 2))


def test_unit_linked_operational_risk_is_on_expenses_until_the_annuity_starts():
    results = run("unit_linked", SAVINGS, operational_risk="yes", unit_growth=0.04, curve=0.04)
    table, rows = scr(results), results.projection
    assert table["operational"][1] == pytest.approx(0.25 * 5 * 1.03**2 * rows["pols_if"][1])
    assert table["operational"][5] == pytest.approx(0.0045 * rows["bel"][5])


def test_the_unit_linked_margin_is_charged_on_a_fund_that_earns_the_forward_rates():
    class AtForwardRates(Policy):
        def fund(self, s):
            return self.known_fund * (1 - CHARGE) ** s / self.prices[s]

    point = {"point_id": "a", "age_at_entry": 80, "sex": "M", "retirement_age": 90, "premium": 1000, "unit_fund": 940}
    policy = AtForwardRates(point, Basis(), SLOPED_PRICES.tolist(), "unchanged_spot")
    expected = sum(0.06 * policy.in_force(s) * policy.capital(s) * SLOPED_PRICES[s + 1] for s in range(policy.end))
    options = {"margin": "solvency2", "overrides": {"curve": SLOPED}}
    found = fairmark.evaluate("unit_linked", pd.DataFrame([point]), ["mvm(0)"], **options)
    assert found.iloc[0, 0] == pytest.approx(expected)


def test_a_new_product_has_every_module(workspace):
    assert cli("new", "cover", "--workspace", workspace).status == 0
    points = pd.read_csv(workspace / "model_points" / "cover.csv").assign(reinsured_share=0.5, credit_step=3)
    results = fairmark.run(
        "cover", points, margin="solvency2", overrides={"operational_risk": "yes"}, workspace=workspace
    )
    assert (scr(results).loc[1, ["life", "default", "operational"]] > 0).all()


@pytest.fixture(scope="module")
def eiopa(tmp_path_factory):
    """A synthetic workbook in EIOPA's layout, whose adjustment is a whole point."""
    path = tmp_path_factory.mktemp("curves") / "rfr.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name, adjustment in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", 0.01)):
            sheet = book.add_worksheet(name)
            sheet.write_column(1, 2, ["Euro", "EUR_31", *(SLOPED["spot"] + adjustment)])
            sheet.write_column(3, 1, SLOPED["term"])
    return f"{path}#RFR_spot_with_VA/Euro"


@pytest.mark.parametrize(
    ("product", "points", "more"),
    [
        ("term_life", TERM.assign(**CEDED, credit_step=3), {}),
        ("unit_linked", SAVINGS, {}),
        ("cash_flows", FLOWS, {}),
        ("gi_runoff", RUN_OFF, {"correlation": 0.5}),
        ("gi_runoff", RUN_OFF, {"capital_method": "standard_formula"}),
    ],
)
def test_a_preset_s_margin_and_capital_leave_out_the_volatility_adjustment(eiopa, product, points, more):
    basic, adjusted = (run(product, points, operational_risk="yes", **more, curve=curve) for curve in (SLOPED, eiopa))
    assert total(adjusted)["bel"] != pytest.approx(total(basic)["bel"], rel=1e-4)
    lines = ["capital", "mvm", "mvm_standalone", "capital_cost_today"]
    np.testing.assert_allclose(adjusted.projection[lines], basic.projection[lines], atol=1e-9)
    pd.testing.assert_frame_equal(scr(adjusted), scr(basic))
    assert adjusted.manifest["notes"]["Curve of the margin and its capital"] == "without the volatility adjustment"


def test_each_class_s_share_of_the_capital_is_charged_for_on_its_own_curve(tmp_path):
    (tmp_path / "parameters.csv").write_text("name,best_estimate,where\ncurve,0.01,\ncurve,0.09,point_id=b\n")
    points = RUN_OFF.drop(columns=["reinsured_share", "credit_step"])
    options = {"assumptions": tmp_path, "overrides": {"correlation": 0}, "group_by": "point_id"}
    results = fairmark.run("gi_runoff", points, margin="solvency2", **options)
    own = results.projection.pivot(index="t", columns="group", values="capital")[["a", "b"]].to_numpy()[:-1]
    shares = own * (np.linalg.norm(own, axis=1) / own.sum(axis=1))[:, None]
    discounts = np.array([1.01, 1.09]) ** -np.arange(1.0, len(own) + 1)[:, None]
    assert total(results)["mvm"] == pytest.approx(0.06 * (shares * discounts).sum())
    assert results.projection.query("group == 'total'")["capital_cost_today"].sum() == pytest.approx(
        total(results)["mvm"]
    )
