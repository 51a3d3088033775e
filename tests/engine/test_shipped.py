"""Unedited formulas are read without modelx, and are the very ones that modelx reads."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, few_scenarios, write_formula

import fairmark
from fairmark.engine import live, shipped
from fairmark.engine.direct import Formulas
from fairmark.engine.job import product_model
from fairmark.engine.stamp import STAMP, packaged_model, stamp_of
from fairmark.inputs import Workspace
from fairmark.kit.editing import overrides_unseen


def test_the_recorded_hash_is_the_models():
    assert STAMP.read_text() == stamp_of(packaged_model()), "Run python scripts/format_model.py"


def test_every_space_has_the_cells_that_modelx_gives_it():
    def facts(formulas):
        cells = [(name, it.parameters, it.signature, it.func.__code__.co_code) for name, it in formulas.cells.items()]
        sources = all(formulas.cells[name].source.startswith(f"def {name}(") for name in formulas.cells)
        references = {name: value for name, value in formulas.references.items() if not name.startswith("_")}
        return cells, sources, formulas.parameters, formulas.defaults, references

    model = live.read_text(packaged_model())
    for name, space in model.spaces.items():
        assert facts(shipped._formulas(name)) == facts(Formulas.of(space)), name
    for product in map(fairmark.inputs.packaged_workspace().product, PRODUCTS):
        assert overrides_unseen(model.spaces[product.space], model.spaces[product.book]) == []
    live.close(model)


PRODUCTS = ["gi_runoff", "term_life", "unit_linked", "spda", "participating", "cash_flows"]


@pytest.mark.parametrize("product", PRODUCTS)
def test_an_unedited_run_opens_no_model(product, monkeypatch):
    monkeypatch.setattr(live, "shared_model", None)
    assert fairmark.run(product, overrides=few_scenarios(product)).summary["bel"].abs().iloc[-1] > 0


def test_any_edit_to_a_products_formulas_goes_to_modelx(workspace):
    def is_shipped(name):
        product = Workspace(workspace).product(name)
        return shipped.shipped_model(product_model(product), product.space) is not None

    assert is_shipped("term_life")
    write_formula(workspace, "TermLife", "def annuities_pp(t):\n    return zeros() + 1")
    assert not is_shipped("term_life") and is_shipped("gi_runoff")


def test_an_edit_in_a_clone_is_valued_and_diagnosed_as_in_any_workspace(tmp_path):
    for name in ("src", "models", "assumptions", "model_points"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    write_formula(tmp_path, "GIRunoff", "def never_read():\n    return 1")
    write_formula(tmp_path, "GIRunoff", "def unpaid_claims():\n    return 2 * field('unpaid_claims')")
    write_formula(tmp_path, "TermLifeLives", "def age_at_entry():\n    return field('age_at_entry')")
    write_formula(tmp_path, "TermLife", "def death_benefit_pp(t):\n    return sum_assured()")
    (tmp_path / "loan.csv").write_text(
        "point_id,age_at_entry,sex,policy_term,sum_assured,premium_pp,cover_type,cover_rate\n"
        "a,40,M,2,1000,5,decreasing,0.05\n"
    )
    program = "from fairmark import run; print(run('gi_runoff').summary.bel[0].round()); run('term_life', 'loan.csv')"
    command = [sys.executable, "-c", program]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1686695" in done.stdout
    assert done.stderr.count("was edited or added") == 1 and "GIRunoff.never_read" in done.stderr
    assert "does not read cover_rate" in done.stderr and "age_at_entry reads variants()" in done.stderr
