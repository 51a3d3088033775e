"""`fairmark new`, the product that it adds, and the page that turns it into an endowment."""

import json
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SLOPED, SLOPED_PRICES, cli, total

import fairmark
from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ModelText
from fairmark.ide.saving import as_text
from fairmark.inputs import find_workspace, load_assumptions
from fairmark.scaffold import TEMPLATE

NAME = "my_cover"
POINTS = pd.read_csv(TEMPLATE / "points.csv")
RATES = pd.read_csv(TEMPLATE / "mortality.csv", index_col="age")["q"]
PARAMETERS = load_assumptions(find_workspace(ROOT).product("gi_runoff")).parameters
MARGINS = [margin for margin in PARAMETERS["margin"].choices if margin != "none"]


@pytest.fixture(scope="module")
def added(tmp_path_factory):
    folder = tmp_path_factory.mktemp("added")
    assert cli("init", folder).status == 0
    done = cli("new", NAME, "--workspace", folder)
    assert done.status == 0
    assert f"fairmark run {NAME}" in done.out
    return folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def policy_value(point, prices, *, deaths=1, first_year=0, lapse=0.04, expense=40, inflation=0.02):
    """One term assurance, summed year by year."""
    value, in_force, years = 0, 1, point.policy_term - point.duration
    for k in range(years):
        q = RATES[point.age_at_entry + point.duration + k] * deaths + first_year * (k == 0)
        value += in_force * prices[k] * (expense * (1 + inflation) ** k - point.premium_pp)
        value += in_force * prices[k + 1] * q * point.sum_assured
        in_force *= (1 - q) * (1 - lapse)
    return value * point.policy_count


def test_its_value_and_stresses_agree_with_a_direct_sum(added):
    stresses = {
        "mortality": {"deaths": 1.15},
        "lapse_down": {"lapse": 0.02},
        "expense": {"expense": 44, "inflation": 0.03},
        "catastrophe": {"first_year": 0.0015},
    }
    cells = ["bel(0)", *(f"{name}_capital(0)" for name in stresses)]
    values = fairmark.evaluate(NAME, cells=cells, overrides={"curve": SLOPED}, workspace=added)
    best = np.array([policy_value(point, SLOPED_PRICES) for point in POINTS.itertuples()])
    np.testing.assert_allclose(values["bel(0)"], best)
    for name, change in stresses.items():
        stressed = np.array([policy_value(point, SLOPED_PRICES, **change) for point in POINTS.itertuples()])
        np.testing.assert_allclose(values[f"{name}_capital(0)"], stressed - best)


def test_a_point_has_the_value_that_it_has_alone_and_none_past_its_end(added):
    names = ("liability_cf", "bel", "capital", "mvm", "profit_signature", "pols_if")
    cells = [f"{name}({t})" for name in names for t in (0, 4, 5, 6, 99)]
    together = fairmark.evaluate(NAME, cells=cells, workspace=added)
    pd.testing.assert_frame_equal(together, fairmark.evaluate(NAME, cells=cells, workspace=added, block_size=1))
    assert not together.filter(like="(99)").to_numpy().any()


@pytest.mark.parametrize("margin", MARGINS)
def test_every_margin_is_a_real_one(added, margin):
    results = fairmark.run(NAME, margin=margin, workspace=added)
    assert (results.points["mvm"] > 0).all()
    assert total(results)["mvm"] > 0
    assert results.warnings == []


@pytest.mark.parametrize(
    ("change", "margin", "message"),
    [
        ({"premium_pp": 5000}, "required_return", "fair value, which is negative"),
        ({"duration": 30}, None, "has expired"),
        ({"age_at_entry": 2}, None, "the mortality table lacks"),
    ],
)
def test_what_has_no_meaning_is_refused(added, change, margin, message):
    with pytest.raises(fairmark.InputError, match=message):
        fairmark.run(NAME, POINTS.assign(**change), margin=margin, workspace=added)


def test_it_has_a_report_and_an_audit_trail(added, tmp_path):
    assert cli("run", NAME, "--workspace", added, "--out", tmp_path / "out").status == 0
    assert "Premiums and benefits" in (tmp_path / "out" / "report.html").read_text("utf-8")
    graph = json.loads(cli("explain", NAME, "--point", 2, "--json", "--workspace", added).out)
    assert graph["nodes"][graph["root"]]["value"] == pytest.approx(pd.read_csv(tmp_path / "out/points.csv")["bel"][1])


def test_the_space_is_as_modelx_would_write_it(added):
    text = ModelText.read(added / "models" / "Fairmark")
    model = read_text(text, "Fairmark")
    written = as_text(model).files
    assert written["MyCover/__init__.py"] == text.files["MyCover/__init__.py"]
    assert written["__init__.py"].replace(model.name.encode(), b"Fairmark") == text.files["__init__.py"]
    close(model)


def test_its_formulas_pass_the_checks_that_the_shipped_ones_pass(added, monkeypatch, capsys):
    pytest.importorskip("mypy")
    monkeypatch.setenv("MYPY_CACHE_DIR", str(ROOT / ".mypy_cache"))
    check = runpy.run_path(str(ROOT / "scripts" / "check_formulas.py"))["main"]
    check.__globals__.update(ROOT=added, MODEL=added / "models" / "Fairmark")
    assert check(["MyCover"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *((name, "cannot name a product") for name in ("", "2x", "my-cover", "../up", "a b", "é", "x" * 41, "a\n")),
        *((name, "reserves") for name in ("none", "con")),
        ("endowment_book", "sample book"),
        *((name, f"assumptions/{NAME} already exists") for name in (NAME, NAME.upper())),
        *((name, "models/Fairmark/") for name in ("mortality", "mycover", "my__cover")),
    ],
)
def test_a_bad_or_clashing_name_changes_nothing(added, name, message):
    before = contents(added)
    done = cli("new", name, "--workspace", added)
    assert done.status == 2
    assert message in done.err
    assert contents(added) == before


def test_the_users_own_points_are_not_replaced(workspace):
    (workspace / "model_points" / "annuity.csv").write_text("mine")
    assert "model_points/annuity.csv already exists" in cli("new", "annuity", "--workspace", workspace).err


def test_the_packaged_copy_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("new", NAME)
    assert done.status == 2
    assert "fairmark init" in done.err


def test_a_failure_at_the_last_step_leaves_nothing_behind(workspace, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    before = contents(workspace)
    monkeypatch.setattr(Path, "replace", full)
    done = cli("new", NAME, "--workspace", workspace)
    assert done.status == 1
    assert "nothing was added" in done.err
    assert contents(workspace) == before


def test_the_walk_through_ends_at_the_textbook_endowment(workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    page, names = (ROOT / "docs" / "adding-a-product.md").read_text("utf-8"), {}
    for language, code in re.findall(r"(?ms)^```(sh|python)\n(.*?)^```", page):
        if language == "python":
            exec(code, names)
        else:
            for done in (cli(*shlex.split(line)[1:]) for line in code.splitlines()):
                assert (done.status, done.err) == (0, "")

    points = pd.read_csv("model_points/endowment.csv")
    ages = np.arange(131)
    alive = np.exp(-0.00022 * ages - 2.7e-6 * 1.124**ages / np.log(1.124))  # Makeham's law, not the rounded table
    d = alive / 1.05**ages
    n = d[::-1].cumsum()[::-1]
    now, end = points["age_at_entry"] + points["duration"], points["age_at_entry"] + points["policy_term"]
    annuity = (n[now] - n[end]) / d[now]
    expected = points["sum_assured"] * (1 - 0.05 / 1.05 * annuity) - points["premium_pp"] * annuity
    np.testing.assert_allclose(names["reserves"]["bel_pp(0)"], expected, atol=0.01, rtol=0)

    # If everyone lapses after a year, the survivors get the page's share of the premiums paid.
    settings = {"annual_lapse_rate": 1, "maintenance_expense": 0, "curve": 0}
    q, premium = RATES[now].to_numpy(), points["premium_pp"]
    expected = q * points["sum_assured"] + (1 - q) * 0.9 * premium * (points["duration"] + 1) - premium
    np.testing.assert_allclose(
        fairmark.evaluate("endowment", cells=["bel_pp(0)"], overrides=settings)["bel_pp(0)"], expected
    )
