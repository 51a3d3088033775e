"""Every published figure, through the code behind `fairmark validate`."""

import re
from collections import defaultdict

import pytest
from support import cli, write_formula

import fairmark
from fairmark.validation.recalculate import recalculate
from fairmark.validation.recipes import figures, published_folder, read_recipes, recipe_names, sources, tasks


@pytest.mark.parametrize("name", recipe_names())
def test_figures_are_met(name):
    outcomes = list(recalculate(name))
    assert outcomes
    assert [outcome for outcome in outcomes if outcome.missed or outcome.error] == []


def test_every_figure_with_a_tolerance_has_a_recipe():
    recipes = [recipe for name in recipe_names() for recipe in read_recipes(name)["recipe"]]
    covered = {task.figure for recipe in recipes for task in tasks(recipe)}
    assert set(sources()) == {path.stem for path in (published_folder() / "figures").glob("*.csv")}
    held = [figure for source in sources() for figure in figures(source) if figure.tolerance is not None]
    assert [figure for figure in held if figure not in covered or figure.value is None] == []


def test_triangles_are_listed_only_without_their_package(monkeypatch):
    monkeypatch.setattr("fairmark.validation.recalculate.find_spec", lambda name: None)
    done = cli("validate", "reserving", "--brief")
    assert done.status == 0 and "fairmark[triangles]" in done.out


def validate(workspace):
    return cli("validate", "gi_runoff", "--brief", "--workspace", workspace)


def test_an_edited_formula_misses(workspace):
    write_formula(workspace, "GIClaims", "def claims(t):\n    return 1.01 * ultimate_claims() * pattern_share(t)")
    done = validate(workspace)
    assert done.status == 1 and "MISS" in done.out


def test_a_removed_cell_is_a_miss_with_its_reason(workspace):
    for path in (workspace / "models").rglob("*.py"):
        path.write_text(re.sub(r"\binterest\(", "interest_earned(", path.read_text("utf-8")), "utf-8")
    done = validate(workspace)
    assert done.status == 1 and "MISS" in done.out and "'interest' is not defined" in done.out


@pytest.mark.parametrize("body", ["return np.ones(3)", "pass", "return np.nan"])
def test_a_cell_that_gives_no_single_number_is_a_miss(workspace, body):
    write_formula(workspace, "GIRunoff", f"def interest(t):\n    {body}")
    done = validate(workspace)
    assert done.status == 1 and "MISS" in done.out


def test_the_papers_inputs_are_used_whatever_the_workspace_holds(workspace):
    before = fairmark.evaluate("gi_runoff", workspace=workspace)["bel(0)"].item()
    for name, old, new in (
        ("assumptions/gi_runoff/parameters.csv", "curve,0.04", "curve,0.02"),
        ("assumptions/gi_runoff/parameters.csv", "capital_ratio,0.2", "capital_ratio,0.5"),
        ("assumptions/gi_runoff/patterns.csv", "motor_reserves,1,", "motor_reserves,first,"),
        ("assumptions/gi_runoff/patterns.csv", "motor_reserves,2,", "motor_reserves,1,"),
        ("assumptions/gi_runoff/patterns.csv", "motor_reserves,first,", "motor_reserves,2,"),
        ("model_points/gi_runoff.csv", "1000001", "5"),
    ):
        text = (workspace / name).read_text("utf-8")
        assert old in text
        (workspace / name).write_text(text.replace(old, new), "utf-8")
    assert fairmark.evaluate("gi_runoff", workspace=workspace)["bel(0)"].item() != before
    done = validate(workspace)
    assert done.status == 0 and "MISS" not in done.out


def test_each_figure_is_counted_once_by_its_kind():
    found = fairmark.validate(["spda", "term_life"])
    counts, rows = found.counts.set_index("source"), figures("term_life")
    assert found.passed and counts.loc["spda", "calculated"] == 0 and counts.loc["spda", "fitted"] > 0
    assert counts.loc["total"].sum() == len(rows) + len(figures("spda"))
    calculated = sum(not figure.counts_as for figure in rows)
    assert calculated < len(rows) and f"meet {calculated} distinct" in found.headline


def test_a_repeat_has_an_original_and_no_calculated_figure_repeats_another():
    recipes = [recipe for name in recipe_names() for recipe in read_recipes(name)["recipe"]]
    calls = defaultdict(set)
    for task in (task for recipe in recipes for task in tasks(recipe) if task.figure.kind == "calculated"):
        figure = task.figure
        calls[figure.source, task.expression, *task.names.values(), figure.t, figure.value].add(figure)
    # The sources print a few equal values for unlike inputs, and only those in the same table can be such.
    assert [
        same for same in calls.values() if len({figure.table for figure in same}) > 1 and min(f.value for f in same)
    ] == []
    for rows in map(figures, sources()):
        assert {figure.counts_as for figure in rows} <= {"", "input", "repeat"}
        originals = {figure.value for figure in rows if figure.counts_as != "repeat"}
        assert [figure for figure in rows if figure.value not in originals] == []
