"""Which row or table a point takes, what is refused, and the commands that work on a book of classes."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SLOPED, cli

import fairmark
from fairmark.engine.job import make_job
from fairmark.engine.run import input_warnings
from fairmark.errors import InputError
from fairmark.outputs.tables import read_csv

POINTS = pd.DataFrame({"point_id": list("abcd"), "age_at_entry": [30, 39, 40, 50], "sex": list("MFMF")}).assign(
    policy_term=4,
    sum_assured=1e5,
    premium_pp=900,
    premium_frequency=1,
    smoker=list("NSSN"),
    plan=["T10", "T20", "T30", "T10"],
)
BASES = ("name", "best_estimate", "risk_adjusted", "where")
AGES = np.arange(20, 61)
BY_SMOKER = pd.concat(pd.DataFrame({"smoker": s, "age": AGES, "q": AGES * k}) for s, k in (("N", 1e-4), ("S", 3e-4)))
BY_SMOKER = BY_SMOKER.reset_index(drop=True)


def values(cell, folder, points=POINTS, **overrides):
    return fairmark.evaluate("term_life", points, [cell], assumptions=folder, overrides=overrides)[cell].tolist()


def said(folder, points=POINTS, **overrides):
    return " ".join(input_warnings(make_job("term_life", points, assumptions=folder, overrides=overrides)))


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("smoker=S", "bc"),
        ("Smoker = s", "bc"),
        ("sex=Female", "bd"),
        ("plan=T10|T20", "abd"),
        ("plan!=T10", "bc"),
        ("age_at_entry=30..39", "ab"),
        ("age_at_entry=40..", "cd"),
        ("smoker=S & age_at_entry=..39", "b"),
    ],
)
def test_a_row_reaches_the_points_that_meet_its_conditions(basis, where, expected):
    found = values("mortality_factor", basis(("mortality_factor", 2, where), ("mortality_factor", 0.9)))
    assert found == [2 if point in expected else 0.9 for point in "abcd"]


def test_the_most_conditions_win_and_a_column_beats_them_all(basis):
    wheres = ["smoker=S & sex=F", "", "smoker=S"]
    folder = basis(*[("mortality_factor", value, where) for value, where in zip((3, 1, 2), wheres, strict=True)])
    assert values("mortality_factor", folder) == [1, 3, 2, 1]
    assert values("mortality_factor", folder, POINTS.assign(mortality_factor=[5, None, 6, None])) == [5, 3, 6, 1]


def test_times_and_plus_follow_each_points_own_best_estimate(basis):
    rows = [("mortality_factor", 0.9, "times 1.1"), ("mortality_factor", 1.8, "plus 0.5", "smoker=S")]
    points = POINTS.assign(mortality_factor=[2, 3, None, None])
    found = values("risk_adjusted.mortality_factor", basis(*rows, header=BASES), points)
    assert found == pytest.approx([2.2, 3.5, 2.3, 0.99])


def test_a_keyed_mortality_table_gives_each_life_its_rates(basis):
    found = values("mort_rate(2)", basis(("mortality_male", BY_SMOKER), ("mortality_female", BY_SMOKER)))
    assert found == pytest.approx([31e-4, 40 * 3e-4, 41 * 3e-4, 51e-4])


LATE_LAPSES = pd.DataFrame({"smoker": ["N", "S"], "policy_year": [1, 2], "lapse_rate": 0.1})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("mortality_factor", 2, "smoker=S"), ("mortality_factor", 3, "sex=F")], "line 3.*two rows for point b"),
        ([("mortality_factor", 2, "smoker=S"), ("mortality_factor", 3, "SMOKER=s")], "duplicate of line 2"),
        ([("mortality_factor", 2, "smokr=S")], "line 2.*no column.*smokr.*smoker"),
        ([("mortality_factor", 2, "age_at_entry>40")], "is not a condition"),
        ([("mortality_factor", 2, "age_at_entry=50..40")], "runs backwards"),
        ([("mortality_factor", "times 2", "smoker=S")], "relative to the best estimate"),
        ([("mortality_factor", 20, "smoker=S")], "above 10"),
        ([("mortality_male", BY_SMOKER.query("smoker == 'N'"))], "point c.*no rows for.*smoker=S"),
        ([("lapse_table", LATE_LAPSES)], "no row for policy_year 1"),
        *[([(name, 12, "smoker=S")], "setting of the whole run") for name in ("margin", "seed", "steps_per_year")],
    ],
)
def test_what_is_refused(basis, rows, words):
    with pytest.raises(InputError, match=words):
        values("bel(0)", basis(*rows))


def test_rows_and_points_that_find_no_match_get_a_warning(basis):
    folder = basis(("mortality_factor", 2, "smoker=S"), ("mortality_factor", 3, "smoker=X"))
    assert "No point matches the row at" in said(folder) and "line 3" in said(folder)
    assert "No row of yours for mortality_factor matches for point a" in said(folder)
    assert "does not reach point b" in said(folder, mortality_factor=1.2)


def test_a_row_for_every_man_leaves_no_woman_unmatched(basis):
    assert "No row of yours" not in said(basis(("mortality_male", "soa:2362", "sex=M")))


@pytest.fixture
def book(basis, tmp_path, monkeypatch):
    """Arguments for a book with rows, a keyed table, a column of its own, a curve by class and two currencies."""
    monkeypatch.chdir(tmp_path)
    POINTS.assign(maintenance_expense=[10, 20, 30, 40], currency=["EUR", "USD"] * 2).to_csv("p.csv", index=False)
    rows = [
        ("mortality_male", BY_SMOKER),
        ("mortality_female", BY_SMOKER),
        ("curve", 0.02),
        ("curve", SLOPED, "currency=USD"),
    ]
    rows += [("exchange_rates", pd.DataFrame({"currency": ["EUR", "USD"], "rate": [1, 0.9]}))]
    basis(*rows, ("mortality_factor", 0.9), ("mortality_factor", 1.5, "plan=T20"))
    return "term_life", "p.csv", "--assumptions", "basis"


def summary(folder):
    return read_csv(folder / "summary.csv").iloc[-1]


def test_explain_names_the_row_that_applied(book):
    def trail(cell):
        done = cli("explain", *book, "--point", "b", "--cell", cell)
        assert done.status == 0, done.err
        return " ".join(done.out.split())

    assert all(words in trail("mortality_factor") for words in ("line 8", "where plan=T20"))
    assert "smoker=S" in trail("mortality_female")
    assert all(words in trail("parameter('maintenance_expense')") for words in ("p.csv, line 3", "converted at 0.9"))


def test_sensitivities_rerun_and_compare_follow_every_class(book, tmp_path):
    rows = "heavier,mortality_factor,multiply,2\nheavier,maintenance_expense,multiply,2\nheavier,curve,shift,0.01"
    (tmp_path / "shocks.csv").write_text(f"shock,parameter,action,value\n{rows}\n")
    assert cli("sensitivities", *book, "--shocks", "shocks.csv", "--out", "s").status == 0
    assert cli("run", *book, "--out", "a").status == 0
    assert cli("rerun", "a").status == 0

    points = pd.read_csv("p.csv")
    points.assign(maintenance_expense=2 * points["maintenance_expense"]).to_csv("q.csv", index=False)
    (tmp_path / "more.csv").write_text(
        "name,value,where\nmortality_factor,1.8,\nmortality_factor,3,plan=T20\ncurve_shift,0.01,\n"
    )
    assert cli("run", "term_life", "q.csv", *book[2:], "--assumptions", "more.csv", "--out", "b").status == 0
    shocked = read_csv(tmp_path / "s" / "sensitivities.csv").iloc[-1]
    for name in ("bel", "mvm", "profit_npv"):
        assert shocked[name] == pytest.approx(summary(tmp_path / "b")[name])

    done = cli("compare", "a", "b", "--out", "c")
    assert done.status == 0 and "at hand" not in done.err
    assert "where plan=T20, from 1.5 to 3" in " ".join(done.out.split())


def unit_linked_shock(tmp_path, points, row, *more):
    (tmp_path / "shocks.csv").write_text(f"shock,parameter,action,value\nshock,{row}\n")
    done = cli(
        "sensitivities", "unit_linked", points, "--shocks", tmp_path / "shocks.csv", "--out", tmp_path / "s", *more
    )
    assert done.status == 0, done.err
    return read_csv(tmp_path / "s" / "sensitivities.csv").iloc[-1]


def test_a_shock_to_inflation_spares_the_past(tmp_path):
    points = ROOT / "model_points" / "unit_linked_book.csv"
    assert round(unit_linked_shock(tmp_path, points, "all.expense_inflation,add,0.01")["change_in_bel"]) == 114_811


def test_a_past_inflation_of_the_points_own_stays_under_a_shock(tmp_path):
    lives = {"age_at_entry": 60, "sex": "M", "retirement_age": 65, "duration": 40, "premium": 1000}
    points = pd.DataFrame({"point_id": ["a", "b"], **lives, "annuity_in_payment": 100})
    points.assign(past_expense_inflation=[0.1, None]).to_csv(tmp_path / "p.csv", index=False)
    shocked = unit_linked_shock(tmp_path, tmp_path / "p.csv", "expense_inflation,add,0.01")
    points = points.assign(past_expense_inflation=[0.1, 0.03])
    expected = fairmark.evaluate("unit_linked", points, ["bel(0)"], overrides={"expense_inflation": 0.04})
    assert shocked["bel"] == pytest.approx(expected["bel(0)"].sum())


def test_a_shock_to_every_basis_spares_the_terms_of_the_contract(tmp_path):
    shocked = unit_linked_shock(
        tmp_path, ROOT / "model_points" / "unit_linked.csv", "all.mortality_factor,multiply,1.2"
    )
    assert shocked["change_in_bel"] == pytest.approx(-17.44, abs=0.005)


def test_a_loaded_book_of_classes_gives_each_point_its_value_and_takes_an_edit(book):
    expected = fairmark.evaluate("term_life", "p.csv", ["bel(0)"], assumptions="basis")["bel(0)"]
    space = fairmark.load("term_life", "p.csv", assumptions="basis")
    np.testing.assert_allclose(space.bel(0), expected)
    assert space.mortality_factor().tolist() == [0.9, 1.5, 0.9, 0.9]
    assert space.of_point("b").point_id().tolist() == ["b"]
    space.mort_rate.formula = "def mort_rate(t): return zeros()"
    assert not space.claims(1).any()


def test_a_point_with_no_rows_can_be_set_aside(basis):
    folder = basis(("mortality_male", BY_SMOKER.query("smoker == 'N'")), ("mortality_factor", 2, "sex=F"))
    results = fairmark.run("term_life", POINTS, assumptions=folder, skip_invalid=True)
    assert results.rejected["point_id"].tolist() == ["c"]
    assert results.points["bel"].tolist() == pytest.approx(values("bel(0)", folder, POINTS.drop(2)))


def test_a_dated_policy_of_the_extract_is_as_on_its_own_assumptions():
    folder = ROOT / "assumptions" / "examples" / "extract"
    rows = pd.read_csv(ROOT / "model_points" / "term_life_extract.csv").query("TERM == 10")
    mixed = fairmark.evaluate("term_life", rows, ["bel(0)", "mvm(0)"], assumptions=folder)
    row = rows.query("SMOKER == 'S' and CHANNEL == 'bank'")[:1]
    names = pd.read_csv(folder / "column_map.csv").set_index("header")["column"]
    lapses = pd.DataFrame({"policy_year": [1, 3, 6], "lapse_rate": [0.15, 0.1, 0.07]})
    mortality = pd.read_csv(folder / "mortality.csv").query("smoker == 'S'").drop(columns="smoker")
    own = {"mortality_male": mortality, "mortality_female": mortality, "lapse_table": lapses, "claim_timing": "middle"}
    own |= {"curve": folder / "curve.csv", "valuation_date": "2026-06-30", "date_order": "dmy"}
    own |= {"maintenance_expense": 25 if row["PLAN"].item() == "DTA" else 40, "expense_inflation": 0.025}
    own |= {"initial_commission": 0.8, "renewal_commission": 0.025}
    alone = fairmark.evaluate("term_life", row.rename(columns=names), list(mixed), overrides=own)
    np.testing.assert_allclose(mixed.loc[alone.index], alone, rtol=1e-9)
