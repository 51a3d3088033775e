"""One-year risk, new years and the distribution of a group."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SLOPED, sample_book, total

import fairmark

MOTOR = {"unpaid_claims": 1000, "pattern": "motor_reserves", "cv": 0.1}
NEW_YEAR = {"unpaid_claims": 780, "pattern": "motor_cohort", "premium": 1000, "expenses": 250, "cv": 0.2}
COVER = {"unpaid_claims": 0, "pattern": "motor_cohort", "unearned_premium": 1000, "loss_ratio": 0.78, "cv": 0.2}


def run(rows, margin, **overrides):
    points = pd.DataFrame(rows).rename_axis("point_id").reset_index()
    return fairmark.run("gi_runoff", points, margin=margin, overrides=overrides)


@pytest.mark.parametrize(
    ("row", "sd"), [(MOTOR, 100), (NEW_YEAR, 156), (COVER, 156), (MOTOR | {"pattern": "back"}, 100)]
)
def test_the_variances_of_the_years_add_up_to_the_ultimate(row, sd):
    back = pd.DataFrame({"pattern": "back", "year": [1, 2, 3], "share": [0.9, 0.4, -0.3]})
    results = run([row], "solvency2", curve=0, liability_distribution="normal", patterns=back)
    yearly = results.projection["capital"] / stats.norm.ppf(0.995)
    assert yearly @ yearly == pytest.approx(sd**2)
    assert yearly[0] > 0
    assert total(results)["required_capital"] > 0
    if row == MOTOR:
        assert total(results)["mvm"] == pytest.approx(59.80, abs=0.005)


def test_a_year_with_no_payments_and_no_capital_is_warned_of():
    assert any(
        "nothing is paid next year" in w for w in run([MOTOR | {"pattern": "motor_cohort"}], "solvency2").warnings
    )


def test_a_preset_looks_one_year_ahead_unless_told_otherwise():
    margins = {m: total(run([MOTOR], "solvency2", capital_method=m))["mvm"] for m in ("auto", "one_year", "ultimate")}
    assert total(run([MOTOR], "solvency2"))["mvm"] == margins["auto"] == margins["one_year"] < margins["ultimate"]
    assert total(run([MOTOR], "cost_of_capital"))["mvm"] == pytest.approx(margins["ultimate"])


def test_diversification_frees_nothing_before_a_new_year_has_run():
    results = run([NEW_YEAR] * 10, "cost_of_capital", correlation=0)
    assert total(results)["return_on_capital_fair_value"] == pytest.approx(0.2476, abs=5e-5)
    assert results.projection["profit_signature"][0] == pytest.approx(0, abs=1e-9)
    assert results.projection["shareholder_flow_fair_value"][0] == pytest.approx(-3500)


def test_a_percentile_is_that_of_the_sum_of_independent_points():
    results = run([MOTOR | {"cv": 0.5}] * 20, "percentile", confidence_level=0.75, correlation=0, curve=0)
    sigma = np.sqrt(np.log1p(0.25))
    draws = np.random.default_rng(0).lognormal(np.log(1000) - sigma**2 / 2, sigma, (200_000, 20)).sum(axis=1)
    assert (draws <= total(results)["fair_value"]).mean() == pytest.approx(0.75, abs=0.004)


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_every_group_reports_the_level_asked_for(correlation):
    overrides = {"margin_confidence_level": 0.8, "correlation": correlation, "curve": SLOPED}
    results = fairmark.run(
        "gi_runoff", sample_book("gi_runoff", 30), margin="percentile", group_by="line", overrides=overrides
    )
    np.testing.assert_allclose(results.summary["margin_confidence"], 0.8)
    if correlation == 1:
        np.testing.assert_allclose(results.summary["mvm"], results.summary["mvm_standalone"])
