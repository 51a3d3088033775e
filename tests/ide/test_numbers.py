"""What the panes are sent, against what a run gives."""

import modelx as mx
import numpy as np
import pytest
from support import PRODUCTS, SLOPED, cli, few_scenarios, sample_book, total

import fairmark
from fairmark.ide.messages import Place, View
from fairmark.ide.request import Request
from fairmark.ide.session import Session

POINTS, HELD = 6, 4
SHORTER = {
    "term_life": {"policy_term": [6, 4, 5, 3, 6, 5], "duration_mth": [24, 0, 36, 12, 12, 48]},
    "unit_linked": {"age_at_entry": 100, "retirement_age": 103, "duration": [1, 5, 0, 4, 2, 1]},
}
TABLES = {"mortality_male": "soa:2362", "mortality_female": "soa:2363"}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """One session, turned to each product in turn, since a whole model takes a while to read."""
    folder, depth = tmp_path_factory.mktemp("numbers") / "workspace", mx.get_recursion()
    assert cli("init", folder).status == 0
    SLOPED.to_csv(folder / "curve.csv", index=False)
    session = Session(Request(str(folder)), folder)

    def turn_to(product, **settings):
        book = sample_book(product, POINTS).assign(**SHORTER.get(product, {}))
        book.to_csv(folder / "points.csv", index=False)
        overrides = few_scenarios(product) | {"curve": str(folder / "curve.csv")} | settings
        session.request = Request(str(folder), product, "points.csv", {"overrides": overrides}, limit=HELD)
        session.read_inputs()
        return session, book, lambda points: fairmark.run(product, points, overrides=overrides)

    yield turn_to
    mx.set_recursion(depth)
    session.close()


def grid(session, view, *added):
    columns = session.sheet(view, list(added))["columns"]
    return {column["heading"].replace(":", "_"): column["values"] for column in columns}


def figures_of(run):
    return pytest.approx({"BEL": total(run)["bel"], "MVM": total(run)["mvm"], "Profit": total(run)["profit_npv"]})


def leaves(node):
    return [leaf for child in node["children"] for leaf in leaves(child)] if "children" in node else [node]


@pytest.mark.parametrize("product", PRODUCTS)
def test_the_book_a_point_and_the_whole_file_have_the_numbers_of_a_run(opened, product):
    session, book, run = opened(product)
    held, whole = run(book[:HELD]), run(book)
    assert session.review()["figures"] == figures_of(held)
    shown = grid(session, View(book=True))
    for name in held.projection.columns.drop(["group", "t"]):
        expected = [pytest.approx(value, abs=1e-6) if value == value else "(blank)" for value in held.projection[name]]
        assert shown[name] == expected, name
    for row in (1, POINTS - 1):
        shown = grid(session, View(str(book["point_id"][row])))
        assert [shown[name][0] for name in ("bel", "mvm")] == pytest.approx(
            whole.points.loc[row, ["bel", "mvm"]].tolist()
        )
        assert not [name for name, values in shown.items() if "#ERROR" in values]
    assert grid(session, View())["mvm"][0] == pytest.approx(total(held)["mvm_standalone"])
    assert session.review(whole_file=True)["figures"] == figures_of(whole)
    assert session.review()["figures"] == figures_of(held)


def test_the_spdas_contract_is_shown_by_scenario(opened):
    """Its variant "simulated" has a row for each scenario, where every other space has one for each point."""
    session, book, _ = opened("spda", scenarios=POINTS + 2)
    session.review()
    paths = session.model.SPDA["best_estimate", "simulated"].account_pp(8)
    assert paths.shape == (POINTS + 2, HELD) and paths[:, 2].std() > 0
    point, place = str(book["point_id"][2]), Place("SPDA", "account_pp", "t", 8, "'best_estimate', 'simulated'")
    for scenario, value, note in ((None, paths[:, 2].mean(), "mean"), (7, paths[6, 2], "scenario 7")):
        traced = session.trace(View(point, scenario=scenario), place)
        assert (traced["value"], traced["note"]) == (pytest.approx(value), note)
    assert grid(session, View(point, scenario=7))["account_pp_simulated"][8] == pytest.approx(paths[6, 2])
    shown = grid(session, View(scenario=7))
    ends = [float(end.replace(",", "")) for end in shown["account_pp_simulated"][8].split(" to ")]
    assert ends == pytest.approx([paths[6].min(), paths[6].max()], rel=1e-6)
    assert not [name for name, values in shown.items() if "#ERROR" in values]


def test_the_total_adds_up_amounts_and_never_rates_or_amounts_per_policy(opened):
    session, *_ = opened("term_life", steps_per_year=12, maintenance_expense=12, **TABLES)
    space = session.model.TermLife
    shown = grid(session, View(), "mort_rate", "expenses_pp", "pols_exposed", "fair_value")
    assert shown["fair_value"][2] == pytest.approx(space.fair_value(2).sum())
    assert shown["pols_exposed"][2] == pytest.approx(space.pols_exposed(2).sum())
    low, high = map(float, shown["mort_rate"][2].split(" to "))
    assert (low, high) == pytest.approx((space.mort_rate(2).min(), space.mort_rate(2).max()), rel=1e-6)
    assert shown["expenses_pp"][2] == "1 each"


def test_only_the_stresses_that_the_model_uses_are_offered(opened):
    session, *_ = opened("term_life")
    session.model.TermLife["best_estimate", "mortalty"].bel(0)
    stresses = session.review()["stresses"]
    assert "mortality" in stresses
    assert "mortalty" not in stresses
    stressed = grid(session, View(stress="mortality"))
    assert stressed["claims"][1] > grid(session, View())["claims"][1]
    assert "mvm" not in stressed


def test_the_book_follows_an_edit_made_in_the_console_at_once(opened):
    session, *_ = opened("gi_runoff", margin="cost_of_capital", correlation=0.25)
    product, book = session.model.GIRunoff, session.model.GIRunoffBook
    before, source = book.mvm(0)[-1], product.claims_factor.formula.source
    assert before < product.mvm(0).sum()
    product.claims_factor.set_formula("def claims_factor():\n    return 2.0")
    assert book.mvm(0)[-1] == pytest.approx(2 * before)
    del product.claims_factor
    assert product.claims_factor.formula.source == source


def test_points_are_found_throughout_the_file(opened):
    session, *_ = opened("gi_runoff")
    assert session.search_points("gi-0006") == ["GI-0006"]
    assert len(session.search_points("I-")) == POINTS
    assert session.search_points(".*") == []
    with pytest.raises(fairmark.InputError, match="no valid point GI-006"):
        session.sheet(View("GI-006"), [])


def test_every_cell_of_the_tree_gives_a_trace_or_a_reason(opened):
    session, *_ = opened("gi_runoff")
    session.review()
    traced = 0
    for place in (leaf["place"] for branch in session.outline()[:2] for leaf in leaves(branch)):
        try:
            value = session.trace(View("GI-0002"), place._replace(t=1))["value"]
        except fairmark.FairmarkError:  # a cell of another method, or one that needs arguments
            continue
        assert isinstance(value, str) or np.isfinite(value)
        traced += 1
    assert traced > 200
    with pytest.raises(fairmark.InputError, match="no numbers here"):
        session.trace(View(), Place("TermLife", "bel"))


def test_the_tree_starts_with_the_contract_and_keeps_retired_cells_out_of_the_way(opened):
    session, *_ = opened("term_life")
    product, _, rest = session.outline()
    assert [leaf["place"].cell for leaf in product["children"][0]["children"]] == list(
        session.model.TermLife.contract_cells()
    )
    retired = set(session.model.Retired.RetiredTermLife.cells) - set(session.model.Life.cells)
    assert retired
    assert not retired & {leaf["place"].cell for leaf in leaves(product)}
    assert rest["children"][-1]["label"] == "Retired"
    assert all(leaf["retired"] for leaf in leaves(rest["children"][-1]))
