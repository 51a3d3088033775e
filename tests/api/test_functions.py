"""The public functions on DataFrames and on results in memory."""

import json

import numpy as np
import pandas as pd
import pytest
from browser import open_page
from support import cli, sample_book, total, write_formula

import fairmark

HOSTILE = "<img src=x onerror=alert(1)>$a$"
CURVE = pd.DataFrame({"term": [1, 10, 60], "spot": [0.01, 0.03, 0.035]})
MATRIX = pd.DataFrame([[1, 0.25], [0.25, 1]], index=["a", "b"], columns=["a", "b"])
PAID = pd.DataFrame(
    [
        (2020 + row, age + 1, 100.0 * (row + 2) * (2 - 0.5**age) + row * age)
        for row in range(4)
        for age in range(4 - row)
    ],
    columns=["origin", "development", "paid"],
)


def book():
    points = sample_book("gi_runoff", 4)
    return points.assign(point_id=[HOSTILE, "007", "c", "d"], region=[HOSTILE, "1.10", "1.10", "2"], code="012")


@pytest.fixture(scope="module")
def before():
    return fairmark.run("gi_runoff", book(), group_by="region", margin="cost_of_capital")


@pytest.fixture(scope="module")
def after():
    return fairmark.run("gi_runoff", book()[:3], overrides={"curve": CURVE}, margin="cost_of_capital")


@pytest.fixture(scope="module")
def shown(before, after, tmp_path_factory):
    """One of each kind of result, with the hostile text in it."""
    shocks = pd.DataFrame({"shock": [HOSTILE], "parameter": "curve", "action": "add", "value": 0.01})
    names = dict(zip("ab", [HOSTILE, "b"], strict=True))
    return {
        "results": before,
        "saved": fairmark.read_results(before.write(tmp_path_factory.mktemp("saved") / "run")),
        "trail": fairmark.explain(before, point=HOSTILE),
        "dependents": fairmark.explain(before, point=HOSTILE, cell="curve", dependents=True),
        "comparison": fairmark.compare(before, after),
        "sensitivities": fairmark.sensitivities(before, shocks=shocks),
        "combination": fairmark.combine({HOSTILE: before, "b": after}, MATRIX.rename(index=names, columns=names)),
        "reserves": fairmark.triangle(PAID.assign(line=HOSTILE), segment="line", tail=1.05),
    }


def test_a_folder_reads_back_as_it_was(shown, before):
    saved = shown["saved"]
    assert set(saved.tables) == set(before.tables) and saved.warnings == before.warnings and "points" in dir(saved)
    for name, table in before.tables.items():
        pd.testing.assert_frame_equal(saved.tables[name], table, check_dtype=False, check_exact=True)
    assert saved.summary["mvm"].dtype == float and saved.rejected is None


def test_an_edited_or_lost_table_is_reported(before, tmp_path):
    summary = before.write(tmp_path / "run") / "summary.csv"
    summary.write_text(summary.read_text("utf-8").replace("total", "all"), "utf-8")
    with pytest.warns(fairmark.FairmarkWarning) as caught:
        fairmark.read_results(tmp_path / "run")
    assert "summary.csv has changed" in str(caught[-1].message) and caught[-1].filename == __file__
    summary.unlink()
    with pytest.raises(fairmark.InputError, match=r"has lost summary\.csv"):
        fairmark.read_results(tmp_path / "run")


def test_runs_on_dataframes_are_compared_step_by_step(shown, before, after, tmp_path):
    found = shown["comparison"]
    steps = found.steps.set_index("step")["fair_value"]
    between = fairmark.run("gi_runoff", book(), overrides={"curve": CURVE}, margin="cost_of_capital")
    assert steps["curve"] == pytest.approx(total(between)["fair_value"] - total(before)["fair_value"])
    assert steps[:-1].sum() == pytest.approx(total(after)["fair_value"]) and "points removed (1)" in steps
    assert not any("at hand" in warning for warning in found.warnings)
    pd.testing.assert_frame_equal(fairmark.read_results(found.write(tmp_path / "out")).steps, found.steps)


def test_results_keep_their_formulas_and_a_folder_does_not(workspace, tmp_path):
    old = fairmark.run("gi_runoff", workspace=workspace, out=tmp_path / "old")
    assert fairmark.rerun(old) and fairmark.rerun(fairmark.read_results(tmp_path / "old"), workspace=workspace)
    assert fairmark.explain(tmp_path / "old", workspace=workspace).value == pytest.approx(total(old)["bel"])
    for study in (fairmark.sensitivities, fairmark.calibrate):
        with pytest.raises(fairmark.InputError, match="one of the inputs"):
            study(tmp_path / "old", workspace=workspace, out=tmp_path / "old")
    write_formula(workspace, "GIRunoff", "def forward_rate(t):\n    return 0.0")
    write_formula(workspace, "GIRunoff", "def discount_factor(t):\n    return 1.0")
    assert fairmark.explain(old).value == pytest.approx(total(old)["bel"])
    with pytest.raises(fairmark.InputError, match="have changed since"):
        fairmark.explain(tmp_path / "old", workspace=workspace)
    again = fairmark.rerun(old)
    assert not again.same and any("forward_rate" in change for change in again.changes)


def test_a_run_on_dataframes_is_repeated_from_memory(after):
    again = fairmark.rerun(after)
    assert again.same and again.changes == [] and total(again)["bel"] == total(after)["bel"]


def test_a_trail_gives_the_run_s_number_as_tables(shown, before):
    trail = shown["trail"]
    assert trail.value == pytest.approx(before.points["bel"][0]) and trail.formula.startswith("def bel(")
    assert set(trail.precedents["id"]) == set(trail.nodes.query("depth == 1")["id"])
    assert book()["unpaid_claims"][0] in list(trail.inputs["value"]) and all(trail.inputs["source"])
    assert json.loads(trail.to_json())["nodes"]["bel(0)"]["value"] == trail.value
    assert fairmark.explain(before, group="total").value == pytest.approx(total(before)["mvm"])
    with pytest.raises(fairmark.InputError, match="Leave out overrides"):
        fairmark.explain(before, point="c", overrides={"curve": 0.02})


def test_shocks_come_as_a_dataframe(shown, before, tmp_path):
    rows = shown["sensitivities"].sensitivities.query("group == 'total'")
    higher = fairmark.evaluate("gi_runoff", book(), overrides={"curve": 0.05})
    assert list(rows["bel"]) == pytest.approx([total(before)["bel"], higher["bel(0)"].sum()])
    assert (shown["sensitivities"].write(tmp_path / "out") / "sensitivities.csv").exists()


def test_runs_in_memory_combine_as_their_folders_do(shown, before, after, tmp_path):
    MATRIX.to_csv(tmp_path / "matrix.csv", index_label="run")
    folders = before.write(tmp_path / "a"), after.write(tmp_path / "b")
    assert cli("combine", *folders, "--correlation", tmp_path / "matrix.csv", "--out", tmp_path / "both").status == 0
    np.testing.assert_allclose(
        shown["combination"].summary["mvm"], fairmark.read_results(tmp_path / "both").summary["mvm"]
    )
    named = MATRIX.rename(index={"a": "gi_runoff"}, columns={"a": "gi_runoff"})
    for runs, remedy in (([before, before], "each once"), ([before, after], "as a dictionary")):
        with pytest.raises(fairmark.InputError, match=remedy):
            fairmark.combine(runs, named)


def test_a_run_is_calibrated_to_its_own_price(before):
    rate = fairmark.calibrate(before, price=total(before)["fair_value"]).table["value"].item()
    assert rate == pytest.approx(before.job.assumptions.value("cost_of_capital_rate"))


def test_a_triangle_comes_as_a_dataframe(shown):
    reserves = shown["reserves"].reserves
    assert reserves["reserve"].iloc[0] == pytest.approx(0.05 * PAID["paid"][3])


def test_nothing_is_written_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert fairmark.check("gi_runoff", book()).count == len(fairmark.run("gi_runoff", book()).points)
    with pytest.raises(fairmark.InputError, match="Name the folder with out"):
        fairmark.run("gi_runoff", xlsx=True)
    assert list(tmp_path.iterdir()) == []


def test_a_notebook_shows_tables_and_charts_and_users_text_stays_text(shown, tmp_path):
    parts = "".join(f'<div id="{name}">{each._repr_html_()}</div>' for name, each in shown.items())
    (tmp_path / "page.html").write_text(f'<meta charset="utf-8"><table><td id="own">1</table>{parts}', "utf-8")
    with open_page(tmp_path / "page.html") as visit:
        found = visit.page.locator
        assert found("img, script").count() == 0
        assert [name for name in shown if HOSTILE not in found(f"#{name}").inner_text()] in ([], ["comparison"])
        assert [name for name in shown if not found(f"#{name} table").count()] == ["dependents"]
        assert [name for name in shown if not found(f"#{name} svg").count()] == ["dependents", "reserves"]
        assert found("#own").evaluate("cell => getComputedStyle(cell).textAlign") == "start"
    assert visit.errors == [] and visit.requests == []
