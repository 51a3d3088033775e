"""The runner, the Python interface and the plain commands."""

import json

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli, sample_book, total, write_formula

import fairmark
from fairmark.engine import schedule, workers
from fairmark.engine.job import make_job
from fairmark.engine.model_text import ModelText
from fairmark.engine.run import run_job

BOOK = ROOT / "model_points" / "gi_runoff_book.csv"


def test_the_files_of_a_run(tmp_path):
    assert cli("run", "gi_runoff", BOOK, "--group-by", "line", "--set", "curve=3%", "--out", tmp_path).status == 0
    summary, points = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("summary", "points"))
    book = sample_book("gi_runoff")
    assert summary["group"].tolist() == ["liability", "motor", "motor injury", "total"]
    assert points[["point_id", "line"]].equals(book[["point_id", "line"]])
    np.testing.assert_allclose(summary["bel"][:-1], points.groupby("line")["bel"].sum())
    assert summary["points"].tolist() == [*book.groupby("line").size(), len(book)]
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["format_version"] == 1
    assert manifest["parameters"]["curve"] == {"best_estimate": 0.03}
    assert manifest["checks"]["GIRunoff.check_bel_rolls_forward"]


def test_blocks_are_sized_from_measured_memory(monkeypatch):
    job, seen = make_job("gi_runoff", BOOK), []
    whole = run_job(job)
    monkeypatch.setattr(schedule, "BLOCK_BYTES", 200_000)
    cut = run_job(job, schedule.Compute(progress=lambda done, count: seen.append(done)))
    pd.testing.assert_frame_equal(cut.points, whole.points, rtol=1e-12)
    sizes = np.diff(seen, prepend=0)
    assert seen[-1] == 120
    assert len(sizes) > 2
    assert sizes[0] < sizes[1] <= sizes[-2]


def test_local_workers_give_the_same_digits_and_run_an_edited_workspace(workspace):
    write_formula(workspace, "GIRunoff", "def opening_cf(t):\n    return 1.0 * (t <= steps_left())")
    write_formula(workspace, "GIRelease", "def check_required_return():\n    return True")
    options = {"group_by": "line", "block_size": 25, "workspace": workspace}
    here, there = fairmark.run("gi_runoff", BOOK, **options), fairmark.run("gi_runoff", BOOK, workers=2, **options)
    assert here.summary.equals(there.summary)
    assert here.points.equals(there.points)
    assert total(there)["bel"] > total(fairmark.run("gi_runoff", BOOK))["bel"]


def test_a_failed_identity_stops_the_run(workspace, tmp_path):
    write_formula(
        workspace,
        "GIRunoff",
        'def interest(t):\n    return 0.04 * assets(t - 1) + (point_id() == "GI-0009") if t else zeros()',
    )
    done = cli("run", "gi_runoff", BOOK, "--workspace", workspace, "--out", tmp_path / "bad")
    assert done.status == 1
    assert "check_required_return fails for point GI-0009" in done.err
    assert not (tmp_path / "bad").exists()


def test_a_result_that_is_not_finite_names_the_point_and_the_first_cell(workspace):
    write_formula(
        workspace, "GIClaims", 'def ultimate_claims():\n    return unpaid_claims() / (point_id() != "GI-0042")'
    )
    for call in (fairmark.run, fairmark.evaluate):
        with pytest.raises(fairmark.FormulaError, match=r"(?s)GI-0042.*first cell.*ultimate_claims"):
            call("gi_runoff", BOOK, workspace=workspace)


def test_skip_invalid_values_the_rest(tmp_path):
    book = sample_book("gi_runoff", 6)
    bad = book.assign(pattern=book["pattern"].mask(book.index == 1, "x"), cv=book["cv"].mask(book.index == 4, 12))
    bad.to_csv(tmp_path / "points.csv", index=False)
    done = cli("run", "gi_runoff", tmp_path / "points.csv", "--skip-invalid", "--out", tmp_path / "out")
    summary, rejected = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("summary", "rejected"))
    assert "2 of 6 points were rejected" in done.err
    assert rejected[["line", "point_id"]].to_numpy().tolist() == [[3, "GI-0002"], [6, "GI-0005"]]
    assert rejected["reason"].str.split(":").str[0].tolist() == ["pattern", "cv"]
    assert summary[["points", "rejected"]].iloc[-1].tolist() == [4, 2]
    assert summary["bel"].iloc[-1] == pytest.approx(total(fairmark.run("gi_runoff", book.drop([1, 4])))["bel"])
    with pytest.raises(fairmark.InputError):
        fairmark.run("gi_runoff", book.assign(pattern="x"), skip_invalid=True)


def test_many_faults_are_counted():
    with pytest.raises(fairmark.InputError, match=r"and 100 more \(120 in all\)"):
        fairmark.run("gi_runoff", sample_book("gi_runoff").assign(pattern="x"))


def test_a_group_cannot_be_called_total():
    with pytest.raises(fairmark.InputError, match="another name"):
        fairmark.run("gi_runoff", sample_book("gi_runoff", 2).assign(line=["a", "total"]), group_by="line")


def test_evaluate_names_columns_as_asked_and_keeps_the_input_order():
    cells = ["bel(0)", "profit('discounted', t=1)", "risk_adjusted.bel(0)", "capital_ratio"]
    values = fairmark.evaluate("gi_runoff", BOOK, cells, overrides={"risk_adjusted.curve": 0}, block_size=7)
    assert list(values.columns) == cells
    assert values.index.tolist() == sample_book("gi_runoff")["point_id"].tolist()
    np.testing.assert_allclose(values["risk_adjusted.bel(0)"], sample_book("gi_runoff")["unpaid_claims"])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("bell(0)", "Did you mean bel"),
        ("bel()", r"does not fit bel\(t\)"),
        ("bel(-1)", "whole number"),
        ("bel(0) + 1", "is not a cell"),
        ("prudent.bel(0)", "no basis"),
        ("discount_matrix()", "one value for each point"),
    ],
)
def test_evaluate_refuses_what_is_not_a_column(cell, message):
    with pytest.raises(fairmark.InputError, match=message):
        fairmark.evaluate("gi_runoff", cells=[cell])


def test_loaded_spaces_are_live_and_apart():
    low, high = (fairmark.load("gi_runoff", overrides={"curve": rate}) for rate in (0, 0.04))
    assert [low.bel(0)[0], high.bel(0)[0]] == pytest.approx([1_000_001, 843_347], abs=1)
    book = fairmark.load_book("gi_runoff", BOOK, group_by="line")
    assert book.bel(0)[:-1].sum() == pytest.approx(book.bel(0)[-1])
    for space in (low, high, book):
        space.model.close()


def test_a_run_reads_only_the_spaces_that_it_needs():
    spaces = [
        folder.rpartition("/")[2] for folder in ModelText.read(ROOT / "models" / "Fairmark").only(["GIRunoff"]).folders
    ]
    assert {"GIClaims", "Data", "YieldCurve"} <= set(spaces)
    assert "Book" not in spaces


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["gi_runof"], "Did you mean gi_runoff?"),
        (["gi_runoff", "--set", "capital_rato=0.1"], "Did you mean capital_ratio?"),
        (["gi_runoff", "--set", "curve"], "NAME=VALUE"),
        (["gi_runoff", "--set", "curve=0.01", "--set", "curve=0.02"], "twice"),
        (["gi_runoff", "--margin", "cost"], "cost_of_capital"),
        (["gi_runoff", "--workers", "0"], "at least 1"),
        (["cat_bonds"], "fairmark calibrate cat_bonds"),
    ],
)
def test_bad_usage_exits_with_2(args, message, tmp_path):
    done = cli("run", *args, "--out", tmp_path / "out")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_init_never_overwrites(workspace, monkeypatch):
    assert cli("init", workspace).status == 2
    monkeypatch.chdir(workspace)
    points = workspace / "model_points" / "gi_runoff.csv"
    points.write_text(points.read_text().replace("1000001", "0"))
    assert total(fairmark.run("gi_runoff"))["bel"] == 0


def test_values_that_evaluate_does_not_keep_change_no_result(monkeypatch):
    book, options = sample_book("term_life", 200), {"overrides": {"steps_per_year": 12}}
    whole = fairmark.evaluate("term_life", book, ["bel(0)"], block_size=200, **options)
    monkeypatch.setattr(schedule, "BLOCK_BYTES", 2e5)
    blocks, value_block = [], workers.value_block
    monkeypatch.setattr(workers, "value_block", lambda plan, block: blocks.append(block) or value_block(plan, block))
    assert fairmark.evaluate("term_life", book, ["bel(0)"], **options).equals(whole)
    assert len(blocks) > 1


def test_an_override_that_the_book_cannot_see_is_warned_of(workspace):
    write_formula(workspace, "GIRunoff", "def risk_discount_rate():\n    return 0.1")
    assert "risk_discount_rate" in fairmark.run("gi_runoff", workspace=workspace).warnings[0]


def test_a_doubt_about_the_inputs_is_raised_without_a_valuation(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("point_id,age_at_entry,sex,retirement_age,premium,duration\na,40,M,65,1000,5\n")
    assert "has no unit_fund" in cli("check", "unit_linked", path).err
    with pytest.warns(fairmark.FairmarkWarning, match="has no unit_fund"):
        fairmark.evaluate("unit_linked", path)
