import json
import pickle
import shutil

import pandas as pd
import pytest

from fairmark.inputs import find_workspace, load_assumptions, packaged_workspace

BASES = ("best_estimate", "prudential")


def test_finding_a_workspace(toy_workspace, tmp_path, monkeypatch, refusal):
    monkeypatch.chdir(toy_workspace.root)
    assert find_workspace() == toy_workspace
    monkeypatch.chdir(tmp_path)
    assert find_workspace() == packaged_workspace()
    assert (find_workspace().packaged, toy_workspace.packaged) == (True, False)
    assert "has no models/" in refusal(find_workspace, tmp_path)
    assert "Did you mean toy?" in refusal(toy_workspace.product, "toys")


def test_a_product_inherits_what_it_extends(toy_workspace, toy):
    child = toy_workspace.product("child")
    assert (child.space, child.title, child.book, "steps" in child.own_settings) == ("Child", "A toy", "Book", False)
    assert (child.columns, child.sample_points, child.sample_book) == (toy.columns, toy.sample_points, None)
    assumptions = load_assumptions(child)
    assert [assumptions.value(name) for name in ("expense", "growth", "loading", "label")] == [30, 0.05, 1.5, "plain"]
    assert assumptions.parameters["expense"].unit == "currency"


def test_shipped_values_are_typed_and_placed(basis):
    values = [basis.value(name) for name in ("expense", "seed", "rule", "smoothing", "scenario_file")]
    assert [(value, type(value)) for value in values] == [
        (25, float),
        (7, int),
        ("fair_value", str),
        (False, bool),
        (None, type(None)),
    ]
    assert str(basis.source("growth", "prudential")) == "assumptions/toy/parameters.csv, line 2, prudential"
    assert json.loads(json.dumps(basis.as_used()))["growth"] == {"best_estimate": 0.05, "prudential": 0.03}
    assert (basis.bases, basis.warnings, "confidence_level" in basis) == (BASES, [], False)
    assert "soa:2702" in basis.files
    assert pickle.loads(pickle.dumps(basis)).as_used() == basis.as_used()


def test_an_override_reaches_the_bases_that_leave_it_blank(toy):
    overrides = {"growth": "6%", "expense": 40, "prudential.seed": "9", "cap": "none", "smoothing": True}
    assumptions = load_assumptions(toy, overrides=overrides)
    found = [[assumptions.value(name, basis) for basis in BASES] for name in ("growth", "expense", "seed", "cap")]
    assert found == [[0.06, 0.03], [40, 40], [7, 9], [None, None]]
    assert str(assumptions.source("growth")) == "--set growth=6%"


def test_all_faults_come_at_once(toy, refusal):
    overrides = {
        "growht": 1,
        "prudent.growth": 0,
        "growth": "4.45",
        "seed": "1.5",
        "rule": "discount",
        "expense": "1,234",
        "cap": float("nan"),
        "smoothing": "maybe",
        "curve": "",
        "patterns": "pattern.csv",
        "confidence_level": 0.9,
    }
    message = refusal(load_assumptions, toy, overrides=overrides)
    assert len(message.splitlines()) == len(overrides)
    for remedy in (
        "growth?",
        "prudential?",
        "write 0.0445",
        "discounted?",
        "patterns.csv?",
        "capital is a fixed ratio",
    ):
        assert remedy in message


def test_a_partial_file_changes_only_its_rows_and_columns(toy, write):
    write("mine/Parameters.CSV", "Name;Value;Notes\nGrowth;0,06;ours\nexpense;1.250;\n")
    assumptions = load_assumptions(toy, ["mine"])
    assert [assumptions.value("growth", basis) for basis in BASES] == [0.06, 0.03]
    assert (assumptions.value("expense"), assumptions.value("seed")) == (1250, 7)


def test_a_parameters_file_may_state_its_own_decimal_mark(toy, write, refusal):
    write("mine/parameters.csv", "name;value\nexpense;1,250\n")
    assert "parameters.csv, line 2, expense: 1,250 could" in refusal(load_assumptions, toy, ["mine"])
    write("mine/parameters.csv", "name;value\nexpense;1,250\ndecimal_mark;comma\n")
    assert load_assumptions(toy, ["mine"]).value("expense") == 1.25


def test_a_parameters_workbook(toy, workbook):
    workbook("mine/parameters.xlsx", Data=[["name", "value"], ["growth", 0.06], ["smoothing", True], ["curve", "3%"]])
    for layer in ("mine", "mine/parameters.xlsx"):
        assumptions = load_assumptions(toy, [layer])
        assert (assumptions.value("growth"), assumptions.value("smoothing")) == (0.06, True)
        assert assumptions.value("curve").values.tolist() == [0.03]


def test_blanks_in_a_users_file_are_never_silent(toy, write):
    write("mine/parameters.csv", "name,best_estimate,prudential\nexpense,,50\ngrowth,0.06,\nscenario_file,,\n")
    assumptions = load_assumptions(toy, ["mine"])
    assert [assumptions.value(name, basis) for name in ("expense", "growth") for basis in BASES] == [25, 50, 0.06, 0.06]
    assert ["stays 25" in assumptions.warnings[0], "in place of 0.03" in assumptions.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,value\ngrowth,\n", "line 2: growth is blank"),
        ("name,value\ncap,\n", "write none"),
        ("name,value\ngrowth,0.01\ngrowth,0.02\n", "duplicate of line 2"),
        ("name,value\ngrowth,0,06\n", "the row has 3 fields"),
        ("name,prudental\ngrowth,0.01\n", "Did you mean prudential?"),
        ("name,value,type,allowed\ngrowth,5,number,0..9\n", "5 is above 0.25"),
        ("growth,0.01\n", "there is no column name"),
    ],
)
def test_faults_in_a_users_file(toy, write, refusal, content, message):
    write("mine/parameters.csv", content)
    assert message in refusal(load_assumptions, toy, ["mine"])


def test_a_copy_of_the_workspaces_assumptions_changes_nothing(toy, basis, tmp_path):
    assumptions = load_assumptions(toy, [shutil.copytree(toy.workspace.assumptions_dir, tmp_path / "copy")])
    assert assumptions.as_used() == basis.as_used()
    assert all(warning.startswith("soa:2703") for warning in assumptions.warnings)


def test_later_layers_lie_over_earlier_ones(toy, write, refusal):
    write("mine/parameters.csv", "name,value\ngrowth,0.01\nexpense,1\n")
    write("mine/toy/parameters.csv", "name,value\nexpense,2\n")
    assumptions = load_assumptions(toy, ["mine", "bundle:Steep"])
    assert (assumptions.value("growth"), assumptions.value("expense")) == (0.09, 2)
    assert "Did you mean bundle:Steep?" in refusal(load_assumptions, toy, ["bundle:Step"])


def test_files_are_used_by_name_or_else_reported(toy, write):
    write("mine/curve.csv", "term,spot\n1,0.01\n5,0.02\n")
    write("mine/mortality.csv", "age,male,female\n60,0.02,0.01\n")
    write("mine/patterns.csv", "pattern,year,share\nshort,1,1\nown,1,1\n")
    write("mine/lapses.csv", "year,rate\n1,0.1\n")
    assumptions = load_assumptions(toy, ["mine"])
    assert assumptions.value("curve").terms.tolist() == [1, 5]
    assert assumptions.value("mortality_female").rate(60, 0) == 0.01
    patterns = assumptions.value("patterns")
    assert (patterns.names, patterns.lengths.tolist()) == (("short", "long", "own"), [1, 3, 1])
    assert [patterns.file_of(name) for name in ("short", "long")] == [
        "mine/patterns.csv",
        "assumptions/toy/patterns.csv",
    ]
    (warning,) = assumptions.warnings
    assert warning.startswith("mine/lapses.csv is not read")


def test_a_folder_that_changes_nothing_is_reported(toy, write):
    write("mine/toys/parameters.csv", "name,value\ngrowth,0.01\n")
    assert "mine changes nothing" in load_assumptions(toy, ["mine"]).warnings[0]
    write("mine/parameters.csv", "name,value\n")
    assert "has no rows" in load_assumptions(toy, ["mine"]).warnings[0]


def test_replace_checks_the_value_and_leaves_the_original(basis, refusal):
    changed = basis.replace("curve", basis.value("curve").adjusted(add=0.01), source="up").replace("growth", "7%")
    assert (changed.value("curve").values[0], str(changed.source("curve"))) == (0.05, "up")
    assert (changed.value("growth"), basis.value("growth")) == (0.07, 0.05)
    assert "is above 0.25" in refusal(basis.replace, "growth", 0.3)


def test_a_declared_table(table, refusal):
    series = table("capital_series", pd.DataFrame({"T": [1, 0], "capital": [5.0, 9.0]}))
    assert series.rows() == [{"line": 2, "t": 1, "capital": 5}, {"line": 3, "t": 0, "capital": 9}]
    assert series.digest == table("capital_series", "t;capital\n1;5,0\n0;9\n").digest != series.adjusted(1).digest
    shocked = series.adjusted(add=1, multiply=2)
    assert (shocked["t"].tolist(), shocked["capital"].tolist()) == ([1, 0], [11, 19])
    assert "line 3, t: 1 is a duplicate of line 2" in refusal(table, "capital_series", "t,capital\n1,5\n1.0,6\n")


def test_unchanged_tables_are_shared_and_locked_and_changed_ones_read_afresh(toy, write):
    write("mine/curve.csv", "term,spot\n1,0.01\n")
    first = load_assumptions(toy, ["mine"])
    assert first.same_as(load_assumptions(toy, ["mine"]))
    assert load_assumptions(toy).same_as(load_assumptions(toy))
    with pytest.raises(ValueError, match="read-only"):
        first.value("curve").values[0] = 0
    write("mine/curve.csv", "term,spot\n1,0.02\n")
    second = load_assumptions(toy, ["mine"])
    assert (second.same_as(first), second.value("curve").values.tolist()) == (False, [0.02])
