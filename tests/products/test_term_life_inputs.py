"""What term life makes of premiums, durations, missing rates and each margin."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli, doubts, sample_book, total

import fairmark
from fairmark.errors import InputError
from fairmark.inputs import load_assumptions, packaged_workspace

PRODUCT = packaged_workspace().product("term_life")
RATES = pd.DataFrame({"age_at_entry": [40, 41], "policy_term": [5, 10], "premium_rate": [0.002, 0.003]})


def contract(**changes):
    return pd.read_csv(ROOT / "model_points" / "term_life.csv").assign(**changes)


def run(points, margin=None, **overrides):
    return fairmark.run("term_life", points, margin=margin, overrides=overrides)


def refusal(points, margin=None, **overrides):
    with pytest.raises(InputError) as caught:
        run(points, margin, **overrides)
    return str(caught.value)


@pytest.mark.parametrize("steps", [1, 12])
@pytest.mark.parametrize(("columns", "yearly"), [({}, 1200), ({"premium_frequency": 1}, 100)])
def test_the_step_does_not_change_a_years_premiums(steps, columns, yearly):
    results = run(contract(premium_pp=100, **columns), steps_per_year=steps, mortality_factor=0)
    assert results.projection["premiums"].sum() == pytest.approx(5 * 1000 * yearly)
    assert any("taken to be monthly" in warning for warning in results.warnings) == (steps == 1 and not columns)


def test_premiums_come_from_the_file_then_the_table_and_are_otherwise_nil():
    def premium(points, **overrides):
        return fairmark.evaluate("term_life", points, ["premium_pp"], overrides=overrides)["premium_pp"].item()

    assert premium(contract()) == 0
    assert premium(contract(), premium_table=RATES) == pytest.approx(200)
    assert premium(contract(premium_frequency=4), premium_table=RATES) == pytest.approx(600)
    assert premium(contract(premium_pp=7, age_at_entry=50), premium_table=RATES) == 7
    assert "Premiums" in run(contract()).manifest["notes"]


@pytest.mark.parametrize(
    ("changes", "overrides", "words"),
    [
        ({"premium_pp": np.nan}, {}, "premium_pp"),
        ({"premium_pp": np.nan}, {"premium_table": RATES}, "premium_pp"),
        ({"premium_frequency": 5}, {}, "whole months"),
        ({"policy_term": 10}, {"premium_table": RATES}, "has no row"),
        ({"age_at_entry": 90}, {"premium_table": RATES}, "has no row"),
        ({"age_at_entry": 117}, {}, "the mortality table lacks"),
        ({"age_at_entry": 5}, {"age_shift": -6}, "the mortality table lacks"),
        ({}, {"lapse_table": pd.DataFrame({"policy_year": [2], "lapse_rate": [0.1]})}, "policy_year 1"),
    ],
)
def test_doubtful_input_is_refused(changes, overrides, words):
    assert words in refusal(contract(**changes), **overrides)


def test_the_last_age_of_the_table_may_be_used():
    assert total(run(contract(age_at_entry=116)))["bel"] == pytest.approx(total(run(contract()))["bel"])


@pytest.mark.parametrize("months", [60, 61, 400])
def test_an_expired_policy_is_nil_and_one_past_its_term_is_noted(months):
    results = run(contract(duration_mth=months))
    assert not total(results)[["bel", "mvm"]].any()
    assert any("past the end" in warning for warning in results.warnings) == (months > 60)


@pytest.mark.parametrize(("timing", "premium"), [("start", 2000), ("end", 2000 / 1.05)])
def test_a_premium_that_just_meets_the_claims_leaves_no_liability(timing, premium):
    results = run(contract(premium_pp=premium, premium_frequency=1), claim_timing=timing)
    np.testing.assert_allclose(results.projection["bel"], 0, atol=1e-6)


def test_new_business_shows_its_gain_at_once_and_business_in_force_does_not():
    new, old = (run(contract(premium_pp=3000, premium_frequency=1, duration_mth=months)) for months in (0, 12))
    assert new.projection["profit_signature"][0] == pytest.approx(-total(new)["fair_value"])
    assert total(new)["profit_npv"] == pytest.approx(-total(new)["bel"])
    assert total(old)["profit_npv"] == pytest.approx(total(old)["mvm"])


@pytest.mark.parametrize("method", ["standard_formula", "one_year", "ultimate"])
@pytest.mark.parametrize("margin", load_assumptions(PRODUCT).parameters["margin"].choices)
def test_every_margin_works_on_the_example(method, margin):
    mvm = total(run(contract(), margin, capital_method=method, scenarios=5000))["mvm"]
    assert mvm == 0 if margin == "none" else mvm > 0


def test_required_return_discounts_at_the_adjusted_rate_and_refuses_an_asset():
    claims = 2e6 * 0.98 ** np.arange(5)
    expected = claims @ (1.05 - 0.2 * 0.08) ** -np.arange(1, 6)
    assert total(run(contract(), "required_return"))["fair_value"] == pytest.approx(expected)
    assert "negative" in refusal(contract(premium_pp=300), "required_return")
    # A liability today, and an asset once the cost of issue is paid.
    assert "negative" in refusal(contract(premium_pp=200), "required_return", acquisition_expense=10_000)


def test_few_scenarios_get_a_warning():
    assert "Raise scenarios" in doubts(run(contract(), capital_method="ultimate", scenarios=500))[0]


def test_a_series_of_capital_may_outlast_the_policies():
    series = pd.DataFrame({"year": range(1, 9), "capital": 100.0})
    mvm = total(run(contract(premium_pp=10), capital_method="capital_series", capital_series=series))["mvm"]
    assert mvm == pytest.approx(6 * (1 - 1.05**-8) / 0.05)


def test_the_sample_book_runs_as_it_stands_and_on_the_demo_basis(tmp_path):
    done = cli("run", "term_life", PRODUCT.sample_book, "--out", tmp_path / "out")
    assert done.status == 0
    assert "--set steps_per_year=12" in done.err
    results = run(sample_book("term_life"), carried_columns="channel", **PRODUCT.settings["demo"]["set"])
    assert not results.warnings
    assert total(results)["bel"] < 0 < total(results)["mvm"] < total(results)["mvm_standalone"]


def test_commission_without_premiums_gets_a_warning():
    assert "no premiums" in doubts(run(contract(), initial_commission=0.5))[0]


def test_prophet_style_headings_are_read():
    ours = contract(duration_mth=24)
    headings = {"policy_term": "POL_TERM_Y", "duration_mth": "DURATIONIF_M", "policy_count": "INIT_POLS_IF"}
    assert total(run(ours.rename(columns=headings)))["bel"] == total(run(ours))["bel"]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("age_shift", -21, "an age that the mortality table lacks"),
        ("lapse_table", pd.DataFrame({"policy_year": [2], "lapse_rate": [0.1]}), "no row for policy_year 1"),
        ("premium_table", RATES[1:], "age_at_entry: 40 has no row in"),
    ],
)
def test_the_risk_adjusted_tables_must_cover_the_point_too(name, value, message):
    overrides = {"mortality_male": "soa:2702", f"risk_adjusted.{name}": value}
    assert message in refusal(contract(), "risk_adjusted_basis", **overrides)


def test_a_policy_issued_today_can_join_a_mass_lapse():
    points = contract(premium_pp=3000, premium_frequency=1)
    bel, loss = fairmark.evaluate("term_life", points, ["bel(0)", "mass_lapse_capital(0)"]).iloc[0]
    assert loss == pytest.approx(-0.4 * bel)
    assert total(run(points))["pv_commissions"] == 0


@pytest.mark.parametrize("product", ["term_life", "unit_linked", "spda", "participating"])
def test_the_life_products_accept_the_same_headings_for_the_count(product):
    one = pd.read_csv(ROOT / "model_points" / f"{product}.csv").assign(policy_count=7)
    headed = one.rename(columns={"policy_count": "No. of policies", "point_id": "POL_NUMBER"})
    assert fairmark.evaluate(product, headed, ["policy_count"])["policy_count"].item() == 7
