"""`compare` and `rerun`, against runs of each intermediate state."""

import datetime
import json
import re

import pandas as pd
import pytest
from support import SLOPED, cli, sample_book, total, write_formula

import fairmark

MEASURES = ["bel", "mvm", "fair_value", "profit_npv"]
COC = ["--margin", "cost_of_capital"]
DOUBLE_CV = 'def cv():\n    return 2 * field("cv")'


@pytest.fixture
def here(workspace, monkeypatch):
    """A workspace as the current folder, with two books that overlap."""
    monkeypatch.chdir(workspace)
    book = sample_book("gi_runoff", 8)
    book[:6].to_csv("old.csv", index=False)
    book.assign(unpaid_claims=book["unpaid_claims"] + 1000 * (book.index == 3))[1:].to_csv("new.csv", index=False)
    SLOPED.to_csv("curve.csv", index=False)
    return workspace


def run(out, *args):
    done = cli("run", "gi_runoff", *args, "--out", out)
    assert done.status == 0, done.err


def value(points, **overrides):
    return total(fairmark.run("gi_runoff", points, margin="cost_of_capital", overrides=overrides))[MEASURES].astype(
        float
    )


def compared():
    done = cli("compare", "a", "b", "--out", "why")
    assert done.status == 0, done.err
    steps = pd.read_csv("why/steps.csv", index_col="step")
    ends = [pd.read_csv(f"{name}/summary.csv")[MEASURES].iloc[-1].tolist() for name in "ab"]
    assert [steps.iloc[0].tolist(), steps.iloc[-1].tolist()] == ends
    assert steps[:-1].sum().tolist() == pytest.approx(ends[1], rel=1e-12)
    # The runs' own warnings, which the comparison repeats, are left out.
    return steps[1:-1], done._replace(err=re.sub(r"(?m)^Warning: [ab]: .*\n", "", done.err))


def test_each_step_is_the_move_between_two_valuations(here):
    run("a", "old.csv", *COC)
    start = value("old.csv")
    write_formula(here, "GIRisk", DOUBLE_CV)
    run("b", "new.csv", *COC, "--set", "curve=curve.csv", "--set", "correlation=0.5")
    steps, done = compared()
    states = [start, value("old.csv"), value("old.csv", curve=SLOPED), value("old.csv", curve=SLOPED, correlation=0.5)]
    points = ["points removed (1)", "points changed (1)", "points added (2)", "diversification"]
    assert list(steps.index) == ["formulas", "curve", "correlation", *points]
    for step, before, after in zip(steps.index, states, states[1:], strict=False):
        assert steps.loc[step].tolist() == pytest.approx((after - before).tolist(), abs=1e-6)
    assert steps.loc[points[0], "bel"] == pytest.approx(-value(sample_book("gi_runoff", 1), curve=SLOPED)["bel"])
    assert "Formula GIRisk.cv: changed" in done.out
    assert "Assumption correlation: from 1.0 to 0.5" in done.out
    assert done.err == ""
    assert "<svg" in (here / "why" / "report.html").read_text("utf-8")


def test_a_parameter_edited_in_place_is_restored_from_the_manifest(here):
    run("a", "old.csv")
    path = here / "assumptions" / "gi_runoff" / "parameters.csv"
    path.write_text(path.read_text().replace("curve,0.04", "curve,0.03").replace("ratio,0.2,", "ratio,0.25,"))
    run("b", "old.csv")
    steps, done = compared()
    assert (list(steps.index), done.err) == (["curve", "capital_ratio"], "")
    assert steps.loc["capital_ratio", "bel"] == 0


def test_inputs_that_were_overwritten_are_said_to_be_gone(here):
    run("a", "old.csv", *COC, "--set", "curve=curve.csv")
    (here / "new.csv").replace(here / "old.csv")
    run("b", "old.csv", *COC, "--set", "curve=curve.csv", "--set", "tax_rate=0.2")
    steps, done = compared()
    assert list(steps.index) == ["points removed (1)", "points changed (1)", "points added (2)", "tax_rate"]
    assert "No longer at hand as a used them: points" in done.err
    (here / "curve.csv").unlink()
    steps, done = compared()
    assert steps.index[1] == "points changed (5) and tax_rate"
    assert "only what the folders hold" in done.err


def test_settings_that_only_work_together_share_a_step(here):
    pd.DataFrame({"year": range(1, 31), "capital": 1000}).to_csv("series.csv", index=False)
    run("a", "old.csv", *COC)
    run("b", "old.csv", *COC, "--set", "capital_method=capital_series", "--set", "capital_series=series.csv")
    assert list(compared()[0].index) == ["capital_method and capital_series"]


def test_equal_runs_have_no_steps_and_different_products_are_refused(here):
    run("a")
    run("b")
    assert compared()[0].empty
    assert cli("compare", "a", "b", "--out", "a").status == 2
    assert cli("run", "term_life", "--out", "b").status == 0
    assert "different products" in cli("compare", "a", "b").err


def test_rerun_from_elsewhere_finds_the_same(here, tmp_path, monkeypatch):
    run("a", "old.csv", *COC, "--set", "curve=curve.csv", "--group-by", "line", "--block-size", 2)
    monkeypatch.chdir(tmp_path)
    assert cli("rerun", here / "a")[:2] == (0, "The results are the same.\n")


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda here: write_formula(here, "GIRisk", DOUBLE_CV), "Formula GIRisk.cv: changed"),
        (lambda here: (here / "new.csv").replace(here / "old.csv"), "the content of old.csv changed"),
        (lambda here: (here / "curve.csv").write_text("term,spot\n1,0.01\n"), "the content of curve.csv changed"),
    ],
)
def test_rerun_names_what_has_changed(here, edit, named):
    run("a", "old.csv", *COC, "--set", "curve=curve.csv")
    edit(here)
    done = cli("rerun", "a")
    assert done.status == 1
    assert named in done.out


def test_rerun_of_a_missing_input_or_a_newer_format(here):
    run("a", "old.csv")
    (here / "old.csv").unlink()
    done = cli("rerun", "a")
    assert done.status == 2
    assert "old.csv" in done.err
    path = here / "a" / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    assert "Upgrade Fairmark" in cli("rerun", "a").err


def point_steps(removed, changed, added):
    return [f"points removed ({removed})", f"points changed ({changed})", f"points added ({added})"]


def test_another_sheet_is_other_points(here):
    with pd.ExcelWriter("model_points/book.xlsx") as workbook:
        for name in ("old", "new"):
            pd.read_csv(f"{name}.csv").to_excel(workbook, sheet_name=name, index=False)
    run("a", "model_points/book.xlsx#old")
    run("b", "model_points/book.xlsx#new", "--set", "curve=0.03")
    assert cli("rerun", "b").status == 0
    steps, done = compared()
    assert (list(steps.index), done.err) == (["curve", *point_steps(1, 1, 2)], "")


def test_another_column_map_is_other_points(here):
    (here / "two.csv").write_text("point_id,gross,net,pattern\n1,200,100,motor_reserves\n")
    for out, header in (("a", "gross"), ("b", "net")):
        (here / header).mkdir()
        (here / header / "column_map.csv").write_text(f"column,header\nunpaid_claims,{header}\n")
        run(out, "two.csv", "--assumptions", header, "--set", "curve=0")
    assert compared()[0]["bel"].to_dict() == pytest.approx(dict(zip(point_steps(0, 1, 0), [0, -100, 0], strict=True)))


def test_a_point_that_an_assumption_makes_valid_is_added(here):
    (here / "two.csv").write_text("point_id,unpaid_claims,pattern\n1,200,motor_reserves\n2,50,own\n")
    (here / "own.csv").write_text("pattern,year,share\nown,1,1\n")
    run("a", "two.csv", "--skip-invalid", "--set", "curve=0")
    run("b", "two.csv", "--set", "patterns=own.csv", "--set", "curve=0", "--set", "claims_factor=2")
    expected = {"points removed (0)": 0, "patterns": 0, "points added (1)": 50, "claims_factor": 250}
    assert compared()[0]["bel"].to_dict() == pytest.approx(expected)


def test_a_change_that_must_wait_holds_up_no_other(here):
    pd.read_csv("old.csv").drop(columns="cv").to_csv("plain.csv", index=False)
    run("a", "plain.csv")
    run("b", "old.csv", *COC, "--set", "claims_factor=2")
    assert list(compared()[0].index[::2]) == ["claims_factor", "points changed (6) and margin"]


def test_runs_are_found_again_after_their_folder_moves(here, monkeypatch):
    (here / "mine").mkdir()
    (here / "mine" / "parameters.csv").write_text("name,best_estimate\ncapital_ratio,0.3\n")
    run("a", "old.csv")
    run("b", "new.csv", "--assumptions", "mine", "--set", "curve=curve.csv")
    monkeypatch.chdir(here.parent)
    moved = here.rename(here.with_name("moved"))
    assert "Give --workspace" in cli("rerun", moved / "b").err
    assert cli("rerun", moved / "b", "--workspace", moved).status == 0
    monkeypatch.chdir(moved)
    assert list(compared()[0].index) == ["curve", "capital_ratio", *point_steps(1, 1, 2)]


def test_a_date_given_from_python_is_repeated(here):
    fairmark.run("gi_runoff", overrides={"valuation_date": datetime.date(2025, 12, 31)}).write("a")
    assert cli("rerun", "a").status == 0


def test_only_the_bases_that_differ_are_named(here):
    run("a")
    run("b", "--set", "risk_adjusted.claims_factor=1.1")
    assert "claims_factor: on risk_adjusted, from 1.0 to 1.1\n" in compared()[1].out


def test_a_new_valuation_date_moves_mortality_improvement_with_the_points():
    dates = {"date_of_birth": "1970-03-01", "issue_date": "2024-06-30"}
    book = pd.DataFrame([dates | {"point_id": "a", "sex": "M", "policy_term": 5, "sum_assured": 1000}])
    basis = {"improvement_male": 0.03, "mortality_base_year": 2020, "valuation_date": "2026-06-30"}
    changes = {}, {"curve": 0.02}, {"curve": 0.02, "valuation_date": "2027-06-30"}
    first, between, last = (fairmark.run("term_life", book, overrides=basis | change) for change in changes)
    steps = fairmark.compare(first, last).steps.set_index("step")["bel"]
    assert "unexplained" not in steps
    assert steps["curve"] == pytest.approx(total(between)["bel"] - total(first)["bel"])
