"""Sensitivities, against separate runs and a direct discounting of the cash flows."""

import numpy as np
import pandas as pd
import pytest
from browser import open_page
from support import PRODUCTS, ROOT, SLOPED, cli, few_scenarios, sample_book, total

import fairmark
from fairmark.analysis import sensitivities
from fairmark.analysis.sensitivities import CHANGES, MEASURES
from fairmark.analysis.shocks import read_shocks
from fairmark.engine.job import make_job
from fairmark.outputs.folder import read_manifest
from fairmark.outputs.tables import read_csv


@pytest.fixture
def shock(tmp_path):
    """Run the command on some rows of shocks, and give what it said with its table."""

    def run(product, rows, *args):
        (tmp_path / "shocks.csv").write_text("\n".join(["shock,parameter,action,value", *rows]) + "\n")
        done = cli("sensitivities", product, *args, "--shocks", tmp_path / "shocks.csv", "--out", tmp_path / "out")
        return done, None if done.status else read_csv(tmp_path / "out" / "sensitivities.csv").set_index("shock")

    return run


def assert_as_run(row, product, overrides, **more):
    expected = total(fairmark.run(product, overrides=overrides, **more))
    np.testing.assert_allclose(row[MEASURES].astype(float), expected[MEASURES].astype(float), rtol=1e-12)


def test_a_shift_moves_every_spot_rate_of_a_sloped_curve(shock, tmp_path):
    SLOPED.to_csv(tmp_path / "curve.csv", index=False)
    rows = ["shifted,curve,shift,1%", "added,curve,add,0.01", "scaled,curve,multiply,1.5"]
    _, table = shock("gi_runoff", rows, "--set", f"curve={tmp_path / 'curve.csv'}")
    flows = fairmark.run("gi_runoff").projection["liability_cf"].to_numpy()[1:]
    years, spots = SLOPED.to_numpy()[: len(flows)].T
    bel = np.array([flows @ (1 + rates) ** -years for rates in (spots, spots + 0.01, spots + 0.01, spots * 1.5)])
    np.testing.assert_allclose(table["bel"], bel, rtol=1e-12)
    np.testing.assert_allclose(table["change_in_bel"], bel - bel[0], rtol=1e-9)
    assert not table["note"].any()


def test_rows_of_one_name_make_one_shock_and_each_starts_from_the_base(shock):
    rows = ["a,capital_ratio,multiply,2", "b,Release Rule,SET,discounted", "a,curve,set,2%", "a,capital_ratio,add,0.1"]
    _, table = shock("gi_runoff", rows, "--set", "capital_ratio=0.1")
    assert_as_run(table.loc["a"], "gi_runoff", {"capital_ratio": 0.3, "curve": 0.02})
    assert_as_run(table.loc["b"], "gi_runoff", {"capital_ratio": 0.1, "release_rule": "discounted"})


def test_a_shock_reaches_the_bases_that_it_names(shock):
    rows = [f"{basis}x,{basis}mortality_factor,multiply,1.01" for basis in ("", "risk_adjusted.", "all.")]
    fixed = {"risk_adjusted.mortality_factor": 1.03}
    _, table = shock(
        "term_life", rows, "--margin", "risk_adjusted_basis", "--set", "risk_adjusted.mortality_factor=1.03"
    )
    best, adjusted = {"mortality_factor": 1.01}, {"risk_adjusted.mortality_factor": 1.03 * 1.01}
    for name, overrides in {"x": best | fixed, "risk_adjusted.x": adjusted, "all.x": best | adjusted}.items():
        assert_as_run(table.loc[name], "term_life", overrides, margin="risk_adjusted_basis")
    assert [("keeps its own value on risk_adjusted" in note) for note in table["note"]] == [False, True, False, False]


def test_a_table_can_be_scaled_or_replaced_by_a_file_beside_the_shocks(shock, tmp_path):
    lapses = pd.read_csv(ROOT / "assumptions/term_life/synthetic_lapses.csv")
    lapses.to_csv(tmp_path / "mine.csv", index=False)
    rows = [f"deaths,mortality_{sex},multiply,1.2" for sex in ("male", "female")]
    _, table = shock("term_life", [*rows, "lapses,lapse_table,set,mine.csv", "lapses,lapse_table,multiply,0.5"])
    assert_as_run(table.loc["deaths"], "term_life", {"mortality_factor": 1.2})
    assert_as_run(table.loc["lapses"], "term_life", {"lapse_table": lapses, "lapse_factor": 0.5})
    assert str(tmp_path / "mine.csv") in read_manifest(tmp_path / "out")["inputs"]["assumptions"]


def test_the_random_numbers_are_the_same_throughout(shock):
    rows = ["dearer,cost_of_capital_rate,multiply,2", "again,mortality_cv,multiply,1", "seed,seed,add,1"]
    _, table = shock("term_life", rows, "--set", "capital_method=ultimate", "--set", "scenarios=500")
    assert table.loc["dearer", "mvm"] == pytest.approx(2 * table.loc["base", "mvm"], rel=1e-12)
    assert not table.loc["again", CHANGES].any()
    assert table.loc["seed", "change_in_mvm"] != 0 and "sampling error" in table.loc["seed", "note"]


def test_a_shock_without_effect_is_said_to_be_so(shock):
    rows = ["unread,sd_multiple,set,2", "same,capital_ratio,add,0", "part,sd_multiple,set,2", "part,curve,shift,0.01"]
    done, table = shock("gi_runoff", rows)
    nothing = "It changes none of these figures."
    unread = "No formula reads sd_multiple under these settings."
    assert list(table["note"]) == ["", f"{nothing} {unread}", nothing, unread]
    assert f"same: {nothing}" in done.out


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,capital_rato,add,0.1", "Did you mean capital_ratio?"),
        ("a,risk_adjustd.curve,add,0.01", "Did you mean risk_adjusted?"),
        ("a,curve,multiplie,2", "Did you mean multiply?"),
        ("a,curve,shift,1", "write 0.01"),
        ("a,curve,add,1", "write 0.01"),
        ("a,curve,shift,lots", "lots"),
        ("a,curve,shift,", "blank"),
        ("a,curve,set,missing.csv", "there is no file missing.csv"),
        ("a,capital_ratio,shift,0.1", "only the curve"),
        ("a,capital_ratio,multiply,+10%", "write 1.1"),
        ("a,capital_ratio,add,-0.3", "is below 0"),
        ("a,release_rule,add,1", "Use the action set"),
        ("a,interest_rate,add,0.01", "is blank"),
        ("a,patterns,multiply,1.1", "adds up to 1"),
        ("a,life_correlations,multiply,2", "would be 2"),
        ("a,valuation_date,set,2020-01-01", "Give it with --set"),
        ("base,curve,shift,0.01", "another name"),
        ("good,curve,shift,0.02", "line 2 has the same"),
    ],
)
def test_a_bad_row_is_placed_before_any_run(shock, tmp_path, monkeypatch, row, message):
    monkeypatch.delattr(sensitivities.Results, "of")
    done, _ = shock("gi_runoff", ["good,curve,shift,0.01", row])
    assert done.status == 2 and "shocks.csv, line 3" in done.err and message in done.err
    assert not (tmp_path / "out").exists()


def test_every_bad_row_is_reported_at_once(shock):
    done, _ = shock("gi_runoff", ["a,x,add,1", "b,curve,y,1"])
    assert "line 2" in done.err and "line 3" in done.err


def test_shocks_may_be_written_with_decimal_commas(tmp_path):
    (tmp_path / "shocks.csv").write_text("Shock;Parameter;Action;Value\na;curve;shift;0,01\nb;tax_rate;set;0,25\n")
    first, second = read_shocks(make_job("gi_runoff"), tmp_path / "shocks.csv").shocks
    assert (first.assumptions.value("curve_shift"), second.assumptions.value("tax_rate")) == (0.01, 0.25)


def test_every_shock_values_the_same_points(shock, tmp_path):
    book = sample_book("gi_runoff", 6)
    book.loc[0, "pattern"], book.loc[1, "cv"] = "nonsense", np.nan
    book.to_csv(tmp_path / "book.csv", index=False)
    rows = ["up,curve,shift,0.01", "needs cv,margin,set,percentile"]
    done, table = shock("gi_runoff", rows, tmp_path / "book.csv", "--skip-invalid", "--group-by", "line")
    expected = fairmark.run("gi_runoff", book[1:], overrides={"curve_shift": 0.01}, group_by="line").summary
    assert list(table.loc["up", "group"]) == list(expected["group"])
    np.testing.assert_allclose(table.loc["up", MEASURES], expected[MEASURES], rtol=1e-12)
    assert table.loc["needs cv", MEASURES + CHANGES].isna().all(axis=None) and "needs cv: Refused" in done.out
    assert set(table["rejected"]) == {1} and "Rejected" in done.out and (tmp_path / "out" / "rejected.csv").exists()


def test_margins_side_by_side_are_those_of_separate_runs(tmp_path):
    done = cli("sensitivities", "gi_runoff", "--margins", "--out", tmp_path / "out")
    table = read_csv(tmp_path / "out" / "margins.csv").set_index("margin")
    assert list(table.index) == make_job("gi_runoff").assumptions.parameters["margin"].choices
    refused = table.loc["risk_adjusted_basis"]
    assert np.isnan(refused["mvm"]) and "no parameter has a risk-adjusted value" in refused["note"] in done.out
    for method, mvm in table["mvm"].drop("risk_adjusted_basis").items():
        assert mvm == total(fairmark.run("gi_runoff", margin=method))["mvm"]


@pytest.mark.parametrize("product", PRODUCTS)
def test_every_default_shock_applies_to_its_product(product, tmp_path):
    settings = [f"--set={name}={value}" for name, value in few_scenarios(product).items()]
    assert cli("sensitivities", product, *settings, "--out", tmp_path / "out").status == 0
    table = read_csv(tmp_path / "out" / "sensitivities.csv")
    assert table[CHANGES].notna().all(axis=None) and np.count_nonzero(table["change_in_fair_value"]) >= 4
    assert read_manifest(tmp_path / "out")["request"]["shocks"] == str(ROOT / "assumptions" / product / "shocks.csv")


def test_a_product_without_a_table_takes_the_shared_one_as_far_as_it_fits(workspace, tmp_path):
    (workspace / "assumptions/gi_runoff/shocks.csv").unlink()
    settings = ["--margin", "cost_of_capital", "--set", "cost_of_capital_rate=0.01"]
    done = cli("sensitivities", "gi_runoff", *settings, "--workspace", workspace, "--out", tmp_path / "out")
    assert done.status == 0 and "Confidence level 99%" in done.out
    assert "Cost of capital down 2 points: Refused: " in done.out


def test_the_page_has_a_tornado_and_keeps_names_as_text(shock, tmp_path):
    _, table = shock("gi_runoff", ["=small,curve,shift,0.001", "<b>large,curve,shift,-0.01"])
    with open_page(tmp_path / "out" / "report.html") as visit:
        tips = visit.page.locator("figure").first.locator(".marks title").all_text_contents()
        assert visit.page.locator("b").count() == 0
    assert tips == [f"{name}: {table.loc[name, 'change_in_fair_value']:,.2f}" for name in ("<b>large", "=small")]
    assert visit.errors == [] and visit.requests == []
    assert "\n'=small," in (tmp_path / "out" / "sensitivities.csv").read_text()
