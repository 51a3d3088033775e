"""A condition sees the age and the duration that are valued, whichever columns gave them."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, write_formula

import fairmark
from fairmark.engine.job import make_job
from fairmark.inputs.classes.matching import WORKED_OUT, Matcher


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


BORN = {"date_of_birth": "1974-09-01", "issue_date": "2024-06-30", "policy_term": 5, "sum_assured": 1, "premium_pp": 1}


def test_each_point_is_matched_on_its_own_age_basis(tmp_path):
    rows = "name,best_estimate,where\nage_basis,next,sex=F\nexpense_inflation,0.03,age_at_entry=50\n"
    (tmp_path / "parameters.csv").write_text(rows + "expense_inflation,0.01,\n")
    points = pd.DataFrame([BORN | {"point_id": sex, "sex": sex} for sex in "MF"])
    options = {"assumptions": tmp_path, "overrides": {"valuation_date": "2026-06-30"}}
    values = fairmark.evaluate("term_life", points, ["age_at_entry", "expense_inflation"], **options)
    assert values.to_numpy().tolist() == [[49, 0.01], [50, 0.03]]
    (tmp_path / "parameters.csv").write_text("name,best_estimate,where\nage_basis,next,age_at_entry=..49\n")
    with pytest.raises(fairmark.InputError, match=r"line 2.*cannot depend on that"):
        fairmark.check("term_life", points, **options)


def test_an_edit_that_a_condition_cannot_see_stops_the_run(workspace, tmp_path):
    def check(where):
        (tmp_path / "parameters.csv").write_text(f"name,best_estimate,where\nexpense_inflation,0.03,{where}\n")
        options = {"assumptions": tmp_path, "overrides": {"valuation_date": "2026-06-30"}, "workspace": workspace}
        return fairmark.evaluate("term_life", pd.DataFrame([BORN | {"point_id": "a", "sex": "M"}]), **options)

    write_formula(workspace, "LifeDates", "def age_rounding():\n    return 3")
    assert len(check("duration_mth=24")) == 1
    with pytest.raises(
        fairmark.FairmarkError, match=r"line \d+: LifeDates.age_rounding makes age_at_entry 50.*seen 49"
    ):
        check("age_at_entry=50..")
    write_formula(
        workspace, "LifeDates", "def months_in_force():\n    return stated_months() + 12.0 * (_model is not None)"
    )
    with pytest.raises(fairmark.FairmarkError, match=r"months_in_force makes duration_mth 36.*seen 24"):
        check("duration_mth=24")


@pytest.mark.parametrize("product", ["term_life", "unit_linked", "spda"])
def test_conditions_see_what_the_shipped_cells_give_on_any_dates(product):
    days, today = np.random.default_rng(8).integers, pd.Timestamp("2026-06-30")
    issued = today - pd.to_timedelta(days(0, 1400, 200), "D")
    born = issued - pd.to_timedelta(days(40 * 365, 50 * 365, 200), "D")
    sample = pd.read_csv(ROOT / f"model_points/{product}.csv").iloc[[0] * 200].reset_index(drop=True)
    points = sample.drop(columns=list(WORKED_OUT), errors="ignore")
    points = points.assign(point_id=range(200), sex="M", issue_date=issued, date_of_birth=born)
    overrides = {"valuation_date": "2026-06-30", "age_basis": "nearest"}
    job = make_job(product, points, overrides=overrides)
    names = sorted(WORKED_OUT.intersection(job.points.names) - {"age_at_entry_2"})
    valued, matcher = (
        fairmark.evaluate(product, points, names, overrides=overrides),
        Matcher.under(job.points, job.assumptions),
    )
    assert {name: matcher.as_valued(name).to_pylist() for name in names} == valued.to_dict("list")
