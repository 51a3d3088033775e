"""A condition sees the age and the duration that are valued, whichever columns gave them."""

import pandas as pd
import pytest

import fairmark


def taken(tmp_path, product, point, name, where, **overrides):
    (tmp_path / "parameters.csv").write_text(f"name,best_estimate,where\n{name},0.03,{where}\n{name},0.01,\n")
    points = pd.DataFrame([{"point_id": "a", "sex": "M"} | point])
    return fairmark.evaluate(product, points, [f"parameter('{name}')"], assumptions=tmp_path, overrides=overrides).iat[
        0, 0
    ]


@pytest.mark.parametrize(("basis", "age"), [("last", 49), ("nearest", 50), ("next", 50)])
def test_an_age_from_dates_is_on_the_age_basis(tmp_path, basis, age):
    point = {
        "date_of_birth": "1974-09-01",
        "issue_date": "2024-06-30",
        "policy_term": 5,
        "sum_assured": 1,
        "premium_pp": 1,
    }
    settings = {"age_basis": basis, "valuation_date": "2026-06-30"}
    assert taken(tmp_path, "term_life", point, "expense_inflation", f"age_at_entry={age}", **settings) == 0.03


@pytest.mark.parametrize("given", [{"duration_mth": 96}, {"duration": 8}, {"issue_date": "2018-06-30"}])
@pytest.mark.parametrize("where", ["duration=8", "duration_mth=96"])
def test_years_and_months_in_force_follow_each_other(tmp_path, given, where):
    point = {"age_at_entry": 50, "retirement_age": 65, "premium": 1000, "unit_fund": 900} | given
    assert taken(tmp_path, "unit_linked", point, "fund_charge", where, valuation_date="2026-06-30") == 0.03
