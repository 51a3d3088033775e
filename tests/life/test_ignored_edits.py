"""Edits that a run could pass over: text that is never read, and totals that the stresses cannot see."""

import numpy as np
import pandas as pd
import pytest
from support import total, write_formula
from workspace_edits import append, change, space_file

import fairmark
from fairmark.engine.edits import find_edits
from fairmark.engine.ignored import ignored_text_warnings
from fairmark.engine.lint import refuse_stray_statements
from fairmark.engine.model_text import ModelText
from fairmark.engine.original import record_warnings
from fairmark.inputs import Workspace, packaged_workspace

POLICY = {"age_at_entry": 40, "sex": "M", "policy_term": 3, "sum_assured": 1000, "premium_pp": 50}
BOOK = pd.DataFrame(POLICY | {"point_id": ["old", "future"], "premium_frequency": 1, "duration_mth": [12, -12]})
DOUBLED = "def death_benefit_pp(t):\n    return 2 * sum_assured()\n\n\n"


def model_of(root):
    return ModelText.read(root / "models/Fairmark").only(["TermLife"])


def line_of(path, text):
    return path.read_text("utf-8").partition(text)[0].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "idle", "words"),
    [
        ("_bases = [", DOUBLED + "_bases = [", DOUBLED, "where it is not read"),
        ("def own_lines", DOUBLED + "def own_lines", DOUBLED, "only that one is used"),
        ("loan_share(t))\n", "loan_share(t))\n    + 5000\n", "+ 5000", "never runs"),
        ("    return maturity_benefit()", "    x = 1\n    + 5000\n    return x", "+ 5000", "does not use"),
        ("maturity_benefit()\n", "maturity_benefit()\n    def more(t):\n        return 1\n", "def more", "its indent"),
    ],
)
def test_text_that_has_no_effect_is_named_at_its_line(workspace, old, new, idle, words):
    change(path := space_file(workspace, "TermLife"), old, new)
    (warning,) = ignored_text_warnings(model_of(workspace))
    assert f"TermLife/__init__.py, line {line_of(path, idle)} " in warning and words in warning


def test_no_shipped_text_is_idle():
    model = ModelText.read(packaged_workspace().model_dir)
    assert not ignored_text_warnings(ModelText({path: text + b"\n" for path, text in model.files.items()}))


def test_a_formula_below_the_references_is_named(workspace):
    append(path := space_file(workspace, "Inputs"), "\n\n" + DOUBLED)
    with pytest.raises(fairmark.FormulaError, match=f"line {line_of(path, DOUBLED)}: death_benefit_pp is in the wrong"):
        refuse_stray_statements(model_of(workspace))


def test_a_lambda_is_an_edit_and_has_the_line_of_the_saved_file(workspace):
    append(path := space_file(workspace, "TermLife"), "\nclaims = lambda t: np.max(benefits(t), 0)\n")
    (edit,) = find_edits(model_of(workspace))
    assert (str(edit), edit.first_line) == ("TermLife.claims", line_of(path, "claims = lambda"))
    with pytest.raises(fairmark.FormulaError, match="mixes points"):
        fairmark.run("term_life", BOOK, workspace=workspace)


def test_a_lambda_of_several_lines_is_refused_at_its_line(workspace):
    append(path := space_file(workspace, "TermLife"), "\nclaims = lambda t: (\n    1.1 * benefits(t)\n)\n")
    with pytest.raises(fairmark.FairmarkError, match=f"line {line_of(path, 'claims = lambda')}: .* one line"):
        fairmark.run("term_life", BOOK, workspace=workspace)


def test_a_lost_record_is_told_once_the_formulas_differ(workspace):
    def told():
        return " ".join(fairmark.run("gi_runoff", workspace=workspace).warnings)

    record = workspace / "models/shipped.txt"
    assert not record_warnings(Workspace(workspace), model_of(workspace))
    change(record, "def premiums(", "def premium(")
    assert "has been changed" in record_warnings(Workspace(workspace), model_of(workspace))[0]
    record.unlink()
    assert not told()
    append(space_file(workspace, "GIRunoff"), "\n\ndef claims_factor():\n    return 1\n    + 1\n")
    warnings = told()
    assert "shipped.txt is missing" in warnings and "never runs" in warnings
    (workspace / "src/fairmark").mkdir(parents=True)
    assert not record_warnings(Workspace(workspace), model_of(workspace))


def test_a_mass_lapse_pays_what_a_total_pays_on_a_lapse_though_none_is_expected(workspace):
    write_formula(workspace, "TermLife", "def claims(t):\n    return benefits(t) + 300 * pols_lapse(t)")
    results = fairmark.run("term_life", BOOK, workspace=workspace, group_by="point_id")
    rows = results.projection.query("t == 1 and group != 'total'")
    policies = rows["group"].map({"old": 0.98, "future": 1})
    np.testing.assert_allclose(rows["full_capital_mass_lapse"], 0.4 * (300 * policies - rows["bel"]))
    assert not any("in proportion" in warning for warning in results.warnings)


def test_an_overhead_is_valued_as_written_with_a_warning(workspace):
    write_formula(workspace, "TermLife", "def expenses(t):\n    return 100.0 * is_covered(t)")
    results = fairmark.run("term_life", BOOK[:1], workspace=workspace)
    assert total(results)["pv_expenses"] == pytest.approx(100 + 100 / 1.05)
    assert any("not in proportion to the policies" in warning for warning in results.warnings)


def test_an_spda_surrender_value_may_be_edited_beside_a_market_value_adjustment(workspace):
    terms = {"point_id": ["a", "b"], "account_value": 100, "term": 3, "guaranteed_rate": 0.01, "spread": 0.01}
    book = pd.DataFrame(terms | {"declared_rate": 0.03, "declared_years": 2, "mva_reference_rate": 0.03})
    options = {"overrides": {"scenarios": 20, "capital_method": "standard_formula"}}
    plain = total(fairmark.run("spda", book, **options))
    write_formula(workspace, "SPDA", "def surrender_value_pp(t):\n    return surrender_share(t) * account_pp(t)")
    edited = total(fairmark.run("spda", book, workspace=workspace, **options))
    assert [edited["bel"], edited["mvm"]] == pytest.approx([plain["bel"], plain["mvm"]])
