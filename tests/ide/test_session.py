"""The model as the IDE's kernel holds it: editing, saving and reading the inputs again."""

import shutil
from dataclasses import replace
from operator import setitem

import modelx as mx
import pandas as pd
import pytest
import released
from model_diff import changed_lines
from support import ROOT, total, write_formula

import fairmark
from fairmark.engine.live import close, read_text
from fairmark.engine.model_text import ModelText
from fairmark.ide.messages import View
from fairmark.ide.request import Request
from fairmark.ide.saving import as_text
from fairmark.ide.session import Session


@pytest.fixture(scope="module")
def two_products():
    """Only the spaces of two products, since a whole model takes a while to read."""
    kept = ModelText.read(ROOT / "models" / "Fairmark").only(["GIRunoff", "GIRunoffBook", "GICompany", "Book"])
    model = read_text(kept, "Fairmark")
    text = as_text(model)
    close(model)
    return text


@pytest.fixture
def small(workspace, two_products):
    shutil.rmtree(workspace / "models" / "Fairmark")
    two_products.write(workspace / "models" / "Fairmark")
    return workspace


@pytest.fixture
def open_session(small):
    opened, depth = [], mx.get_recursion()

    def start():
        opened.append(Session(Request(str(small), "gi_runoff"), small))
        return opened[-1]

    yield start
    mx.set_recursion(depth)
    for session in opened:
        session.close()


@pytest.fixture
def session(open_session):
    started = open_session()
    started.read_inputs()
    return started


def on_disk(session):
    return ModelText.read(session.workspace.model_dir)


def edit(session, space, cell, old, new):
    edited = session.model.spaces[space].cells[cell]
    assert old in edited.formula.source
    return session.set_formula(edited.fullname, edited.formula.source.replace(old, new))


def test_calculating_leaves_nothing_to_save(session):
    session.model.GIRunoff["risk_adjusted"].result_projection()
    assert not session.has_unsaved()
    assert session.save() == "There is nothing to save."
    assert mx.cur_model() is session.model


def test_a_save_changes_the_edited_line_and_leaves_other_files_alone(session, small):
    folder = session.workspace.model_dir
    (folder / "notes.txt").write_text("mine")
    write_formula(small, "GIRisk", "def added_outside():\n    return 1")
    before, line = on_disk(session), session.model.GIRunoff.own_lines.formula.source.splitlines()[-1]
    session.model.GIRunoff.result_projection()
    assert "override" not in edit(session, "GIRunoff", "own_lines", "return ", 'return "bel", ')
    assert session.has_unsaved()
    assert session.save() == "Saved GIRunoff/__init__.py."
    assert not session.has_unsaved()
    assert changed_lines(before, on_disk(session)) == {
        "GIRunoff/__init__.py": [f"-{line}", "+" + line.replace("return ", 'return "bel", ')]
    }
    assert session.model.path == folder


def test_an_edit_to_an_inherited_cell_is_an_override_that_reaches_the_totals(session, small):
    ratio = session.model.GIRunoff.capital_ratio()
    expected = total(fairmark.run("gi_runoff", overrides={"capital_ratio": 3 * ratio}, workspace=small))
    assert edit(session, "GIRunoff", "capital_ratio", "return ", "return 3 * ").endswith("override in GIRunoff.")
    assert session.save() == "Saved GIRunoff/__init__.py."
    after = total(fairmark.run("gi_runoff", workspace=small))
    assert after["mvm"] == pytest.approx(expected["mvm"])
    assert after["fair_value"] == pytest.approx(session.model.GIRunoff.fair_value(0).sum())


def test_an_override_that_the_book_cannot_see_is_pointed_out(session):
    note = edit(session, "GIRunoff", "risk_discount_rate", 'parameter("risk_discount_rate")', "0.1")
    assert "GIRunoffBook still uses the original" in note
    assert "make the edit in Earnings" in note


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: setitem(s.model.GIRunoff["risk_adjusted"].bel, 0, 1), "typed over GIRunoff.'risk_adj"),
        (lambda s: setattr(s.model.GIRunoff, "policies", pd.DataFrame({"a": [1]})), "a reference holds data"),
        (lambda s: s.model.GIRunoff.new_cells(formula='def x():\n    """a\n\n    b\n    """'), "not be opened again"),
        (lambda s: write_formula(s.workspace.root, "GIRunoff", "def y():\n    return 1"), "changed outside"),
    ],
)
def test_a_save_that_would_leak_or_lose_something_writes_nothing(session, spoil, message):
    edit(session, "GIRunoff", "own_lines", "return ", 'return "bel", ')
    spoil(session)
    before = on_disk(session)
    with pytest.raises(fairmark.FairmarkError, match=message):
        session.save()
    assert on_disk(session) == before
    assert session.has_unsaved()


def test_an_edit_names_the_typed_values_that_it_clears(session):
    session.model.GIRunoff["risk_adjusted"].capital_ratio[()] = 1
    assert "cleared the value typed over GIRunoff(" in edit(session, "GIRunoff", "own_totals", "return", "return ")


def test_a_model_saved_with_a_typed_value_can_be_repaired(open_session, small):
    first = open_session()
    first.model.GIRunoff.own_totals = ()
    mx.write_model(first.model, first.workspace.model_dir, backup=False)
    second = open_session()
    with pytest.raises(fairmark.InputError, match="typed over"):
        second.read_inputs()
    second.model.GIRunoff.own_totals.clear_all()
    second.save()
    assert not list(second.workspace.model_dir.rglob("_data"))
    assert "unpaid_claims" in fairmark.run("gi_runoff", workspace=small).summary


def test_reading_the_inputs_again_follows_the_files(session, small):
    before = session.model.GIRunoff.bel(0).sum()
    path = small / "assumptions" / "gi_runoff" / "parameters.csv"
    path.write_text(path.read_text().replace("curve,0.04", "curve,0"))
    session.read_inputs()
    assert session.model.GIRunoff.bel(0).sum() == pytest.approx(session.model.GIRunoff.unpaid_claims().sum())
    assert session.model.GIRunoff.bel(0).sum() > before


def test_a_circular_formula_is_named(session):
    edit(session, "GIRunoff", "fair_value", "bel(t) + mvm(t)", "fair_value(t)")
    with pytest.raises(fairmark.FormulaError, match="circular"):
        session.calculate(session.model.GIRunoff.fair_value.fullname, "0")


def test_a_space_with_a_command_of_its_own_has_a_grid_and_a_cell_to_trace(session):
    session.request = replace(session.request, product="gi_company")
    shown = session.read_inputs()
    space, t = session.model.GICompany, shown["traced"].t
    assert session.trace(View(), shown["traced"])["value"] == pytest.approx(space.gross_profit("fair_value", t).mean())
    grid = {column["heading"]: column["values"] for column in session.sheet(View(), [])["columns"]}
    assert grid["assets:discounted"] == pytest.approx(space.result_projection()["assets_discounted"].tolist())
    assert len(space.cells[shown["grid"]]()) == 1
    assert session.review()["figures"] == {}


def test_an_edit_goes_to_the_products_own_folder_or_else_becomes_an_override(session):
    own, shared = (session.formula(["GIRunoff", name]) for name in ("claims", "discount_factor"))
    assert [space for space, _ in own["targets"]] == ["GIRunoff.GIClaims"]
    assert [space for space, _ in shared["targets"]] == ["GIRunoff", "Product.Discounting"]
    before = session.review()["figures"]["BEL"]
    session.apply("GIRunoff.GIClaims", "claims_factor", "def claims_factor():\n    return 2.0")
    assert session.review()["figures"]["BEL"] == pytest.approx(2 * before)
    assert session.save() == "Saved GIRunoff/GIClaims/__init__.py."


def test_a_new_name_adds_a_cell_and_a_cell_that_nothing_reads_is_pointed_out(session):
    assert session.apply("GIRunoff", "own_lines", "def twice(t):\n    return 2 * claims(t)")[0] == "twice"
    assert "twice was edited or added, but no result reads it" in session.rehearse()[-1]
    first = session.sheet(View(), ["twice"])["columns"][0]
    assert (first["heading"], first["values"][1]) == ("twice", 2 * session.model.GIRunoff.claims(1)[0])
    assert "unpaid" in session.model.GIRunoff.own_lines()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def bel(t):\n    return 1", "already has a cell bel"),
        ("def unpaid(t):\n    return (", "Line 2 is not valid Python"),
        ("import os\ndef unpaid(t):\n    return 1", "one function"),
        ("def unpaid(t):\n    x = claims(t)\n    x *= 2\n    return x", "line 3: unpaid changes the value of claims"),
    ],
)
def test_text_that_would_do_harm_is_refused(session, source, message):
    with pytest.raises(fairmark.FairmarkError, match=message):
        session.apply("GIRunoff", "unpaid", source)
    assert not session.has_unsaved()


def test_a_point_is_valued_with_the_rows_ceded_from_it(session, small):
    ids, ceded_from = ["first", "gross", "last", "ceded"], [None, None, None, "gross"]
    points = pd.DataFrame({"point_id": ids, "unpaid_claims": [5, 1000, 7, -400], "ceded_from": ceded_from})
    points.assign(pattern="motor_reserves").to_csv(small / "net.csv", index=False)
    expected = fairmark.run("gi_runoff", small / "net.csv", workspace=small).points["mvm"].tolist()
    for limit, held in ((1, 1), (2, 3)):
        session.request = replace(session.request, points="net.csv", limit=limit)
        assert f"{held} of 4 points" in session.read_inputs()["title"]
        margins = [session.trace(View(point), ["GIRunoff", "mvm"])["value"] for point in ids]
        assert margins == pytest.approx(expected)


def test_a_formula_that_mixes_points_is_named_as_a_run_would_name_it(session):
    session.request = replace(session.request, points="model_points/gi_runoff_book.csv", limit=5)
    session.read_inputs()
    assert session.rehearse() == []
    source = "def unpaid_claims():\n    return zeros() + field('unpaid_claims').mean()"
    session.apply("GIRunoff", "unpaid_claims", source)
    assert session.review()["faults"] == []
    assert "GIRunoff.unpaid_claims mixes points" in session.rehearse()[0]


def test_a_flat_workspace_of_the_release_can_be_read_traced_edited_and_saved(tmp_path):
    folder, depth = released.extract(tmp_path, "models", "assumptions", "model_points"), mx.get_recursion()
    session = Session(Request(str(folder), "term_life"), folder)
    try:
        traced, before = session.read_inputs()["traced"], total(fairmark.run("term_life", workspace=folder))
        assert session.review()["figures"]["MVM"] == pytest.approx(before["mvm"])
        assert session.trace(View(), traced)["value"] == pytest.approx(before["fair_value"])
        assert "claims(t)" in [cell["label"] for cell in session.outline()[0]["children"][0]["children"]]
        formula = session.formula(["TermLife", "sum_assured"])
        session.apply(formula["targets"][0][0], "sum_assured", formula["source"].replace("return ", "return 2 * "))
        assert session.save() == "Saved TermLifeContract/__init__.py."
        after = total(fairmark.run("term_life", workspace=folder))
        assert session.review()["figures"]["BEL"] == pytest.approx(after["bel"]) != before["bel"]
    finally:
        mx.set_recursion(depth)
        session.close()
