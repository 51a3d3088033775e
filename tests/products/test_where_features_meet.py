"""Pairs of features that are each right alone."""

import numpy as np
import pandas as pd
import pytest
from support import total, write_formula

import fairmark

SPDA = {"point_id": "a", "account_value": 1000, "term": 6, "guaranteed_rate": 0.0, "spread": 0.01}
CLAIMS = pd.DataFrame([{"point_id": "a", "unpaid_claims": 1000, "pattern": "motor_reserves", "cv": 0.1}])


def test_a_series_of_capital_is_charged_from_today_whatever_the_anniversary():
    series = pd.DataFrame({"year": range(1, 7), "capital": [100, 100, 100, 0, 0, 0]})
    settings = {"curve": 0, "scenarios": 100, "capital_method": "capital_series", "capital_series": series}
    results = fairmark.run("spda", pd.DataFrame([SPDA | {"duration_mth": 35}]), margin="solvency2", overrides=settings)
    assert total(results)["mvm"] == pytest.approx(3 * 100 * 0.06)


def test_an_edited_surrender_value_reaches_withdrawals(workspace, tmp_path):
    points, settings = pd.DataFrame([SPDA | {"withdrawal_rate": 0.3}]), {"scenarios": 100}
    settings["surrender_scales"] = pd.DataFrame({"scale": "flat", "year": range(1, 7), "charge": 0.1})
    settings["charge_deterrence"] = 0
    by_scale = fairmark.evaluate("spda", points.assign(surrender_scale="flat"), overrides=settings)
    write_formula(workspace, "SPDA", "def surrender_value_pp(t):\n    return 0.9 * account_pp(t)")
    pd.testing.assert_frame_equal(fairmark.evaluate("spda", points, overrides=settings, workspace=workspace), by_scale)


def test_a_ceded_row_that_misses_its_gross_rows_inflation_is_named(tmp_path):
    (tmp_path / "parameters.csv").write_text("name,value,where\nclaims_inflation,0,\nclaims_inflation,0.1,line=motor\n")
    ceded = CLAIMS.assign(point_id="b", unpaid_claims=-500, ceded_from="a", cv=np.nan)
    for line, expected in ((None, 1), ("motor", 0)):
        book = pd.concat([CLAIMS.assign(line="motor"), ceded.assign(line=line)])
        said = fairmark.run("gi_runoff", book, assumptions=tmp_path).warnings
        assert sum("point b" in text and "does not move with" in text for text in said) == expected


def test_runs_in_two_currencies_are_combined_only_once_converted():
    def run(currency, **settings):
        return fairmark.run("gi_runoff", CLAIMS.assign(currency=currency), margin="solvency2", overrides=settings)

    correlations = pd.DataFrame(np.eye(2), index=list("ej"), columns=list("ej"))
    with pytest.raises(fairmark.InputError, match=r"different currencies \(EUR, JPY\)"):
        fairmark.combine({"e": run("eur"), "j": run("JPY")}, correlations)
    rates = pd.DataFrame({"currency": ["EUR", "JPY"], "rate": [1, 0.01]})
    combined = fairmark.combine({"e": run("eur"), "j": run("JPY", exchange_rates=rates)}, correlations)
    assert combined.summary["bel"].iloc[-1] == pytest.approx(1.01 * total(run("EUR"))["bel"])


def test_a_loan_with_no_rate_and_months_headed_as_years_are_valued_with_a_warning():
    point = {"point_id": "a", "age_at_entry": 40, "sex": "M", "policy_term": 5, "sum_assured": 1e5, "premium_pp": 100}
    loan = pd.DataFrame([point | {"cover_type": "decreasing", "premium_frequency": 1, "duration_mth (years)": 12}])
    results = fairmark.run("term_life", loan)
    assert total(results)["bel"] == total(fairmark.run("term_life", loan.assign(cover_rate=0)))["bel"]
    said = " ".join(results.warnings)
    assert "falls in a straight line" in said and "duration_mth (years) is read as months" in said
