"""The trail of a point or a group: its values are the run's, and it ends at the input rows."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from support import PRODUCTS, ROOT, SLOPED, cli, few_scenarios, sample_book, write_formula

import fairmark

BOOK = ROOT / "model_points" / "gi_runoff_book.csv"
LIFE = "point_id,age_at_entry,sex,policy_term,sum_assured,premium_pp"


def sets(overrides):
    return [part for name, value in overrides.items() for part in ("--set", f"{name}={value}")]


def entries(found, table):
    return [node for node in found["nodes"].values() if node["cell"] == "table_entry" and node["args"][0] == table]


def line_of(node):
    return int(re.search(r", line (\d+)", node["source"])[1])


@pytest.mark.parametrize("product", PRODUCTS)
def test_the_root_is_the_runs_value_and_every_input_has_a_source(product, graph, tmp_path):
    points, overrides = tmp_path / "points.csv", few_scenarios(product)
    sample_book(product, 3).to_csv(points, index=False)
    run = fairmark.run(product, points, overrides=overrides)
    row = run.points.iloc[1]
    found = graph(product, points, "--point", row["point_id"], "--cell", "fair_value(0)", *sets(overrides))
    nodes = found["nodes"]
    for name in ("bel", "mvm", "fair_value"):
        assert nodes[f"{name}(0)"]["value"] == pytest.approx(row[name], rel=1e-9)
    fields = [node for node in nodes.values() if node["cell"] in ("field", "given")]
    assert fields and all(node["source"].startswith(f"{points}, line 3") for node in fields)
    assert all(node["source"] for node in nodes.values() if node["cell"] in ("parameter", "table_entry"))
    assert not {"zeros", "choices", "block", "assumptions", "on_basis"} & {node["cell"] for node in nodes.values()}
    total = graph(product, points, "--group", "total", *sets(overrides))
    assert total["value"] == pytest.approx(run.summary["mvm"].iloc[-1], rel=1e-9)


def test_a_value_can_be_worked_from_its_precedents(graph):
    nodes = graph("gi_runoff")["nodes"]
    read = {name: nodes[name]["value"] for name in nodes["bel(0)"]["precedents"]}
    worked = (read["year_end_outgo(1)"] + read["bel(1)"]) / (1 + read["forward_rate(1)"])
    assert nodes["bel(0)"]["value"] == pytest.approx(worked, rel=1e-14)
    assert "Best-estimate liability" in nodes["bel(0)"]["formula"]


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_depth_cuts_the_graph_and_says_where(graph, depth):
    nodes = graph("gi_runoff", "--depth", depth)["nodes"]
    assert f"bel({depth})" in nodes and f"bel({depth + 1})" not in nodes
    assert nodes[f"bel({depth})"]["omitted"] > 0


def test_sources_name_options_defaults_and_the_users_own_headers(graph, write):
    points = write("claims.csv", "point_id,Reserve,pattern,cv", "A,10,motor_reserves,0.1", "B,20,motor_reserves,0.2")
    own = write("own/column_map.csv", "column,header", "unpaid_claims,Reserve").parent
    write("own/parameters.csv", "name,value", "tax_rate,0.1", "cost_of_capital_rate,0.05")
    options = ("--assumptions", own, "--set", "curve=0.03", "--margin", "cost_of_capital")
    nodes = graph("gi_runoff", points, "--point", "B", "--cell", "mvm(0)", *options)["nodes"]
    assert nodes["field('unpaid_claims')"]["source"] == f"{points}, line 3, column Reserve"
    assert "no column years_developed, so the default of 0" in nodes["field('years_developed')"]["source"]
    assert nodes["parameter('curve')"]["source"] == "--set curve=0.03"
    assert nodes["parameter('margin')"]["source"] == "--margin cost_of_capital"
    assert nodes["parameter('cost_of_capital_rate')"]["source"].endswith("own/parameters.csv, line 3, column value")


def test_an_age_from_dates_names_the_dates(graph, write):
    points = write("p.csv", "point_id,DOB,issue_date,sex,policy_term,sum_assured", "A,1980-06-01,2020-01-15,F,20,1000")
    nodes = graph("term_life", points, "--set", "valuation_date=2024-01-31")["nodes"]
    age, months = nodes["field('age_at_entry')"], nodes["field('duration_mth')"]
    assert (age["value"], months["value"]) == (39, 48)
    assert "years from 1980-06-01 (column DOB) to 2020-01-15 (column issue_date)" in age["source"]
    assert "to 2024-01-31 (--set valuation_date=2024-01-31)" in months["source"]


def test_a_curve_quote_is_the_row_of_its_file(graph, tmp_path):
    SLOPED[::-1].to_csv(tmp_path / "curve.csv", index=False)
    rows = entries(graph("gi_runoff", "--set", f"curve={tmp_path / 'curve.csv'}", "--cell", "forward_rate(5)"), "curve")
    lines = (tmp_path / "curve.csv").read_text().splitlines()
    assert sorted(row["args"][1] for row in rows) == [4, 5]
    for row in rows:
        assert [float(part) for part in lines[line_of(row) - 1].split(",")] == [row["args"][1], row["value"]]


def test_a_pattern_share_is_the_row_of_its_file(graph, write):
    patterns = write("patterns.csv", "pattern,year,share", "a,1,1", "b,1,0.5", "b,2,0.3", "b,3,0.2")
    points = write("p.csv", "point_id,unpaid_claims,pattern,years_developed", "A,10,b,1")
    rows = entries(graph("gi_runoff", points, "--set", f"patterns={patterns}"), "patterns")
    assert sorted((line_of(row), row["value"]) for row in rows) == [(4, 0.3), (5, 0.2)]
    assert all(str(patterns) in row["source"] for row in rows)


def test_mortality_names_only_the_ages_that_the_life_reaches(graph, write):
    table = write("q.csv", "age,q", *(f"{age},{age / 1000}" for age in range(20, 100)))
    points = write("p.csv", LIFE, "A,40,F,5,1000,1")
    found = graph("term_life", points, "--set", f"mortality_female={table}")
    rows = entries(found, "mortality_female")
    assert [(line_of(row), row["value"]) for row in rows] == [(age - 18, age / 1000) for age in range(40, 46)]
    assert not entries(found, "mortality_male")


@pytest.mark.parametrize(
    ("formula", "lines"),
    [
        ('percentile_by_term()["percentile"][1]', [3]),
        ('(2 * percentile_by_term()["percentile"]).max()', [2, 3, 4, 5, 6]),
        ('percentile_by_term()["percentile"]', [2, 3, 4, 5, 6]),
        ('np.ndarray.item(percentile_by_term()["percentile"], 1)', [2, 3, 4, 5, 6]),
    ],
)
def test_a_users_formula_names_the_rows_that_it_may_have_read(workspace, graph, formula, lines):
    write_formula(workspace, "GIClaims", f'def looked_up() -> "Array":\n    return {formula}')
    found = graph("gi_runoff", "--workspace", workspace, "--cell", "looked_up")
    assert [line_of(row) for row in entries(found, "percentile_by_term")] == lines


def test_many_rows_read_at_once_are_one_leaf(workspace, graph, write):
    curve = write("curve.csv", "months,spot", *(f"{month},0.03" for month in range(1, 401)))
    write_formula(workspace, "GIClaims", "def long_rate():\n    return float(curve().values[100:].mean())")
    found = graph("gi_runoff", "--workspace", workspace, "--cell", "long_rate", "--set", f"curve={curve}")
    assert [row["source"] for row in entries(found, "curve")] == [f"{curve}, lines 102 to 401, spot"]


def test_a_space_with_its_own_command_starts_at_its_own_cell(graph, write, tmp_path):
    header, first = (ROOT / "model_points" / "gi_company.csv").read_text().splitlines()
    points = write("p.csv", header, "other,5000,0.6,0.3,general_liability,4000", first)
    alone = graph("gi_company", "--xlsx", tmp_path / "a.xlsx")
    assert alone["root"] == "gross_profit('fair_value', 1)"
    assert graph("gi_company", points, "--point", "insurer")["value"] == pytest.approx(alone["value"], rel=1e-12)
    assert "fairmark company" in cli("explain", "gi_company", "--group", "total").err


def test_evidence_is_explained_with_all_its_rows(graph):
    found = graph("loss_ratios", "--point", "1997")
    assert "together with the rest of its file" in found["subject"]
    cells = [found["root"]]
    assert found["value"] == pytest.approx(fairmark.evaluate("loss_ratios", cells=cells).loc["1997"].item())


def test_a_constant_in_the_model_is_a_leaf(workspace, graph):
    write_formula(workspace, "GIRunoff", "def loaded():\n    return bel(0) * loading")
    with (workspace / "models/Fairmark/GIRunoff/__init__.py").open("a") as file:
        file.write(f"\n# {'-' * 75}\n# References\n\nloading = 1.25\n")
    nodes = graph("gi_runoff", "--workspace", workspace, "--cell", "loaded")["nodes"]
    assert nodes["loaded()"]["precedents"] == ["bel(0)", "loading"]
    assert (nodes["loading"]["value"], nodes["loading"]["source"]) == (1.25, "the reference loading of GIRunoff")


def test_a_share_of_the_book_is_that_of_the_whole_file(graph, write):
    series = write("capital.csv", "year,capital", *(f"{year},{1e6 / year}" for year in range(1, 41)))
    overrides = {"margin": "cost_of_capital", "capital_method": "capital_series", "capital_series": series}
    found = graph("gi_runoff", BOOK, "--point", "GI-0002", "--cell", "mvm(0)", *sets(overrides))
    batch = fairmark.evaluate("gi_runoff", BOOK, ["mvm(0)"], overrides=overrides)
    assert found["value"] == pytest.approx(batch.loc["GI-0002", "mvm(0)"], rel=1e-12)
    assert found["nodes"]["book_size()"]["value"] == pytest.approx(pd.read_csv(BOOK)["unpaid_claims"].abs().sum())


def test_another_points_fault_does_not_stop_it_but_its_own_does(graph, write):
    rows = ("A,10,motor_reserves", "B,ten,motor_reserves", "C,1,motor_reserves", "C,2,motor_reserves", "D,1,motr")
    points = write("p.csv", "point_id,unpaid_claims,pattern", *rows)
    assert graph("gi_runoff", points, "--point", "A", "--cell", "unpaid_claims")["value"] == 10
    for point, line in (("B", 3), ("C", 5), ("D", 6)):
        done = cli("explain", "gi_runoff", points, "--point", point)
        assert done.status == 2 and f"line {line}" in done.err


def test_the_id_of_a_stressed_value_leads_to_that_value(graph, write):
    points = write("p.csv", LIFE, "A,40,F,5,1000,1")
    nodes = graph("term_life", points, "--cell", "mvm(0)")["nodes"]
    name = "TermLife['best_estimate', 'mortality'].bel_pp(2)"
    assert graph("term_life", points, "--cell", name)["value"] == nodes[name]["value"] > nodes["bel_pp(2)"]["value"]
    done = cli("explain", "term_life", points, "--cell", name.replace("mortality", "mortalty"))
    assert done.status == 2 and "Did you mean ['best_estimate', 'mortality']?" in done.err


def test_a_stochastic_cell_shows_its_mean_or_one_scenario(workspace, graph):
    write_formula(workspace, "GIClaims", 'def shocks() -> "Draws":\n    return np.array([1.0, 2.0, 6.0])')
    write_formula(workspace, "GIClaims", 'def shocked(t) -> "Paths":\n    return claims(t)[:, None] * shocks()')
    asked = ("gi_runoff", "--workspace", workspace, "--cell", "shocked(1)")
    for option, shock in (((), 3), (("--scenario", 1), 1), (("--scenario", 3), 6)):
        nodes = graph(*asked, *option)["nodes"]
        assert nodes["shocks()"]["value"] == shock and nodes["shocked(1)"]["stochastic"]
        assert nodes["shocked(1)"]["value"] == pytest.approx(shock * nodes["claims(1)"]["value"])
    assert "means over the scenarios" in cli("explain", *asked).out
    assert "Choose from 1 to 3" in cli("explain", *asked, "--scenario", 4).err
    assert "--scenario has no effect" in cli("explain", "gi_runoff", "--scenario", 1).err


def test_a_blank_measure_is_null(graph):
    assert graph("gi_runoff", "--group", "total", "--cell", "irr")["value"] is None


def test_a_group_is_traced_to_sums_that_lead_on_to_a_point(graph):
    overrides = {"margin": "cost_of_capital", "correlation": 0.25}
    run = fairmark.run("gi_runoff", BOOK, overrides=overrides, group_by="line")
    group = run.summary.iloc[1]
    found = graph("gi_runoff", BOOK, "--group-by", "line", "--group", group["group"], *sets(overrides))
    assert found["value"] == pytest.approx(group["mvm"], rel=1e-12) and group["mvm"] < group["mvm_standalone"]
    assert found["nodes"]["total('mvm', 0)"]["value"] == pytest.approx(group["mvm_standalone"], rel=1e-12)
    leaf = next(node for node in found["nodes"].values() if node["args"][:1] and "pooled:" in str(node["args"][0]))
    assert f"summed over {group['points']} points" in leaf["source"]
    onward = shlex.split(leaf["source"].partition("Carry on with ")[2])
    assert onward[1] in set(run.points.loc[run.points["group"] == group["group"], "point_id"])
    assert np.isfinite(graph("gi_runoff", BOOK, *onward, *sets(overrides))["value"])


def test_dependents_are_the_results_that_an_assumption_moves(graph):
    found = graph("gi_runoff", "--cell", "capital_ratio", "--dependents")
    assert found["root"] == "parameter('capital_ratio')" and "mvm(0)" in found["nodes"]
    assert "bel(0)" not in found["nodes"]
    text = cli("explain", "gi_runoff", "--cell", "capital_ratio", "--dependents").out
    assert "buyer_capital(t) for t = 0 to 24" in text and "mvm(t)" in text.partition("Results that it reaches")[2]
    later = graph("gi_runoff", "--cell", "claims(3)", "--dependents")["nodes"]
    assert "bel(2)" in later and "bel(3)" not in later
    assert "No formula uses tax_rate" in cli("explain", "gi_runoff", "--cell", "tax_rate", "--dependents").out


def test_the_text_is_short_reaches_the_inputs_and_says_how_to_go_on():
    text = cli("explain", "gi_runoff").out
    assert "Best-estimate liability" in text and "model_points/gi_runoff.csv, line 2, column unpaid_claims" in text
    assert len(text.splitlines()) < 90 and text.count("steps_left() = 24\n") == 1
    onward = shlex.split(re.search(r"as with (--cell .*)\.", text)[1])
    assert f"\n{onward[1]} = " in cli("explain", "gi_runoff", *onward).out


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ((), "there are 120 points. Choose one with --point"),
        (("--point", "gi-0002"), "Did you mean GI-0002?"),
        (("--point", "GI-0002", "--cell", "bell(0)"), "Did you mean bel?"),
        (("--point", "GI-0002", "--cell", "bel"), "does not fit bel(t)"),
        (("--point", "GI-0002", "--cell", "bel(-1)"), "whole number from 0"),
        (("--point", "GI-0002", "--cell", "bel(0) + 1"), "is not a cell"),
        (("--point", "GI-0002", "--cell", "GIRunoff[].bel(0"), "is not a cell"),
        (("--point", "GI-0002", "--cell", "GIRunoffBook.bel(0)"), "--group"),
        (("--point", "GI-0002", "--group", "total"), "Give one"),
        (("--group", "motor"), "Name its column with --group-by"),
        (("--group-by", "line", "--group", "motor injry"), "Did you mean motor injury?"),
        (("--group-by", "line"), "Add --group NAME"),
    ],
)
def test_a_bad_request_is_refused_with_its_remedy(args, message):
    done = cli("explain", "gi_runoff", BOOK, *args)
    assert (done.status, done.out) == (2, "") and message in done.err


@pytest.mark.parametrize(("cell", "age"), [("mort_rate(6)", 41), ("mort_rate(7)", 42), ("mort_rate(31)", 44)])
def test_a_months_death_rate_names_its_own_row(tmp_path, cell, age):
    table, points = tmp_path / "q.csv", tmp_path / "points.csv"
    table.write_text("age,q\n" + "".join(f"{x},{0.002 + x // 2 / 10_000}\n" for x in range(30, 70)))
    points.write_text("point_id,age_at_entry,sex,policy_term,sum_assured,duration_mth\na,40,F,10,1000,18\n")
    settings = ("--set", "steps_per_year=12", "--set", f"mortality_female={table}")
    graph = json.loads(cli("explain", "term_life", points, "--cell", cell, "--json", *settings).out)
    root = graph["nodes"][graph["root"]]
    read = graph["nodes"][f"table_{cell}"]["precedents"]
    (entry,) = (graph["nodes"][name] for name in read if graph["nodes"][name]["cell"] == "table_entry")
    assert entry["source"].endswith(f"line {age - 28}, q for age {age}")
    assert root["value"] == pytest.approx(1 - (1 - entry["value"]) ** (1 / 12))
