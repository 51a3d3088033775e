"""The workbook of formulas for each product, recalculated with other inputs and compared with a run."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from spreadsheets import export, named, needs_libreoffice, recalculated
from support import ROOT, cli, sample_book, write_formula

import fairmark
from fairmark.inputs import find_workspace

pytestmark = needs_libreoffice


def moved(book, generator):
    """Another value for every live input, within the limits that its cell allows."""
    limits = {str(rule.sqref): rule for rule in book.book["Inputs"].data_validations.dataValidation}
    changes = {}
    for name, value in book.live.items():
        rule = limits[named(book.book, name)[0].coordinate]
        low, high = float(rule.formula1), float(rule.formula2)
        if rule.type == "whole":
            changes[name] = value + 1 if value < high else value // 2
        else:
            from_nil = generator.uniform(0.005, 0.02) * (100 if high > 1e6 else 1)
            changes[name] = float(np.clip(value * generator.uniform(0.85, 0.95) if value else from_nil, low, high))
    return changes


def by_run(product, point, changes, settings, **options):
    """Fair value and the profit signature, from a run on changed inputs."""
    columns = {column.name for column in find_workspace(options.get("workspace")).product(product).columns}
    fields = {name: value for name, value in changes.items() if name in columns}
    overrides = settings | {name: value for name, value in changes.items() if name not in fields}
    results = fairmark.run(product, point.assign(**fields), overrides=overrides, **options)
    return [results.points["fair_value"].iloc[0]], list(results.projection["profit_signature"])


def assert_follows_run(product, point, settings, required, folder, **options):
    point.to_csv(folder / "point.csv", index=False)
    args = [product, folder / "point.csv", *(f"--set={name}={value}" for name, value in settings.items())]
    args += [f"--{name}={value}" for name, value in options.items()]
    cells = ("fair_value(0)", "profit_signature")
    books = [export(folder / f"{number}.xlsx", *args, "--cell", cell) for number, cell in enumerate(cells)]
    changes = [moved(book, np.random.default_rng(1)) for book in books]
    copies = [book.changed(one) for book, own in zip(books, changes, strict=True) for one in ({}, own)]
    found = recalculated(copies, folder)
    before = by_run(product, point, {}, settings, **options)
    for number, book in enumerate(books):
        assert set(required) <= set(book.live) and "could not be translated" not in book.out
        formulas = book.formulas()
        assert max(len(cell.value) for cell in formulas) < 200
        assert not [name for name in book.book.sheetnames if "survival" in name]  # no total is edited
        after, scale = by_run(product, point, changes[number], settings, **options), abs(before[0][0])
        for values, expected in ((book.stored, before), (found[2 * number], before), (found[2 * number + 1], after)):
            assert values.result == pytest.approx(expected[number], rel=1e-8, abs=1e-11 * scale)
        assert after[number] != pytest.approx(before[number])
        for cell in formulas:
            stored, fresh = book.stored.at(cell), found[2 * number].at(cell)
            assert fresh == stored or math.isclose(fresh, stored, rel_tol=1e-8, abs_tol=1e-9 * scale), cell


def sample(product):
    return pd.read_csv(ROOT / "model_points" / f"{product}.csv")


GI = ("unpaid_claims", "curve", "capital_ratio", "required_spread")
LIFE = ("sum_assured", "policy_count", "maintenance_expense", "mortality_factor", "cost_of_capital_rate")
OLD = sample("unit_linked").assign(age_at_entry=102, retirement_age=106)  # few steps, for speed
MONTHLY = {"point_id": ["A"], "age_at_entry": 45, "sex": "F", "policy_term": 2, "sum_assured": 1e5, "premium_pp": 30}
MONTHLY |= {"duration_mth": 14, "premium_frequency": 12}

DATED = {"point_id": ["A"], "date_of_birth": "1980-01-10", "issue_date": "2025-03-11", "sex": "M", "policy_term": 2}
DATED |= {"sum_assured": 1e5, "premium_pp": 300, "reinsured_share": 0.3, "reinsurance_premium_pp": 40}
IMPROVED = {"valuation_date": "2026-06-30", "improvement_male": 0.01, "mortality_base_year": 2024}


@pytest.mark.parametrize(
    ("product", "point", "settings", "required"),
    [
        ("gi_runoff", sample("gi_runoff"), {}, GI),
        ("gi_runoff", sample_book("gi_runoff", 1), {"margin": "cost_of_capital"}, ("cv", "confidence_level")),
        ("term_life", sample("term_life"), {}, (*LIFE, "curve")),
        ("term_life", pd.DataFrame(MONTHLY), {"steps_per_year": 12, "mortality_female": "soa:1149"}, LIFE),
        ("term_life", pd.DataFrame(DATED), IMPROVED, (*LIFE, "improvement_male", "reinsured_share")),
        ("unit_linked", OLD, {}, ("unit_fund", "fund_charge", "maintenance_expense", "mortality_factor")),
    ],
    ids=["gi_runoff", "gi_runoff on cost of capital", "term_life", "monthly and select", "dated", "unit_linked"],
)
def test_every_live_input_moves_the_result_as_it_moves_a_run(product, point, settings, required, tmp_path):
    assert_follows_run(product, point, settings, required, tmp_path)


def test_a_new_product_exports_too(workspace, tmp_path):
    assert cli("new", "assurance", "--workspace", workspace).status == 0
    point = pd.read_csv(workspace / "model_points" / "assurance.csv", nrows=1)
    assert_follows_run("assurance", point, {}, (*LIFE, "premium_pp"), tmp_path, workspace=workspace)


def test_a_stochastic_product_follows_one_scenario(tmp_path):
    book = export(tmp_path / "a.xlsx", "spda", "--set=scenarios=40", "--scenario", 7)
    changes = {"account_value": 250.0, "guaranteed_rate": 0.03, "rate_volatility": 0.02, "base_lapse": 0.11}
    assert set(changes) <= set(book.live) and book.status["seed"].startswith("fixed") and "scenario 7" in book.out
    point = sample("spda").assign(account_value=250.0, guaranteed_rate=0.03)
    point.to_csv(tmp_path / "point.csv", index=False)
    other = [tmp_path / "point.csv", "--set=rate_volatility=0.02", "--set=base_lapse=0.11"]
    for values, args in zip(
        recalculated([book.changed({}), book.changed(changes)], tmp_path), ([], other), strict=True
    ):
        done = cli("explain", "spda", *args, "--set=scenarios=40", "--scenario=7", "--cell=scenario_values", "--json")
        trail = json.loads(done.out)
        assert values.result == pytest.approx([trail["nodes"][trail["root"]]["value"]], rel=1e-8)


def test_a_participating_contract_keeps_its_terms_live(tmp_path):
    book = export(tmp_path / "a.xlsx", "participating", "--set=scenarios=40")
    fields, settings = {"premium": 150.0, "guaranteed_rate": 0.02, "participation_rate": 0.6}, {"volatility": 0.1}
    assert {*fields, *settings} <= set(book.live)
    (found,) = recalculated([book.changed(fields | settings)], tmp_path)
    point, settings = sample("participating").assign(**fields), settings | {"scenarios": 40}
    expected = fairmark.evaluate("participating", point, ["bel(0)"], overrides=settings).iloc[0]
    assert found.result == pytest.approx(list(expected), rel=1e-8)


def test_an_edited_total_that_is_nil_at_present_reaches_the_margin(workspace, tmp_path):
    """The stresses read the contract's cells while the totals agree with them, and so must change their way."""
    edit = (
        'def claims(t: int) -> "Vector":\n    """Loaded."""\n    return benefits(t) * (1 + 10 * initial_commission())'
    )
    write_formula(workspace, "TermLife", edit)
    point, changes = sample("term_life").assign(policy_term=2), {"initial_commission": 0.05}
    point.to_csv(tmp_path / "p.csv", index=False)
    book = export(tmp_path / "a.xlsx", "term_life", tmp_path / "p.csv", "--workspace", workspace, "--cell=mvm(0)")
    assert book.live["initial_commission"] == 0
    (found,) = recalculated([book.changed(changes)], tmp_path)
    expected = fairmark.evaluate("term_life", point, ["mvm(0)"], overrides=changes, workspace=workspace).iloc[0]
    assert found.result == pytest.approx(list(expected), rel=1e-8) and found.result > book.stored.result


def test_rows_with_conditions_and_bases_that_follow_leave_no_input_falsely_live(write, tmp_path):
    rows = (
        "name,best_estimate,risk_adjusted,where",
        "margin,risk_adjusted_basis,,",
        "mortality_factor,0.9,times 1.1,",
        "mortality_factor,1.8,times 1.2,sum_assured=50000..",
        "maintenance_expense,30,plus 4,",
        "expense_inflation,0.04,,expense_factor=1.5..",
        "lapse_table,lapses.csv,times 0.8,",
    )
    layer = write("own/parameters.csv", *rows).parent
    write("own/lapses.csv", "policy_year,lapse_rate", "1,0.1", "2,0.05")
    point = sample("term_life").assign(policy_term=3, expense_factor=2.0, lapse_factor=1.5)
    point.to_csv(tmp_path / "p.csv", index=False)
    book = export(tmp_path / "a.xlsx", "term_life", tmp_path / "p.csv", "--assumptions", layer, "--cell=fair_value(0)")
    assert {book.status[name] for name in ("sum_assured", "expense_factor")} == {
        "fixed: it chooses the assumptions that apply"
    }
    assert book.status["lapse_table"] == "fixed: it sets the risk_adjusted basis"
    changes = {"mortality_factor": 1.3, "maintenance_expense": 55.0, "lapse_factor": 1.2}
    assert set(changes) <= set(book.live) and not {f"risk_adjusted.{name}" for name in changes} & set(book.status)
    (found,) = recalculated([book.changed(changes)], tmp_path)
    write("own/parameters.csv", *(row.replace("1.8", "1.3").replace(",30,", ",55,") for row in rows))
    run = fairmark.run("term_life", point.assign(lapse_factor=1.2), assumptions=layer)
    assert found.result == pytest.approx(list(run.points["fair_value"]), rel=1e-8)


def test_a_simulated_guarantee_is_listed_as_fixed(tmp_path):
    OLD.assign(regular_premium=100, premium_frequency=1, guaranteed_fund=1500).to_csv(tmp_path / "p.csv", index=False)
    book = export(tmp_path / "a.xlsx", "unit_linked", tmp_path / "p.csv", "--set=scenarios=100")
    assert "a statistic of all the scenarios" in book.out.partition("could not be translated:")[2]
    assert book.status["volatility"].startswith("fixed") and book.status["guaranteed_fund"].startswith("fixed")
