"""A run whose formulas are compiled gives each point every digit that it gets without, and the same sums."""

import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, sample_book, write_formula

import fairmark
from fairmark.engine import schedule
from fairmark.engine.compiled import native

TODAY = "2025-11-20"
BASIS = {
    "steps_per_year": 12,
    "curve": SLOPED,
    "claim_timing": "middle",
    "mortality_male": "soa:2362",
    "mortality_female": "soa:2363",
    "lapse_table": "synthetic_lapses.csv",
    "initial_commission": 0.8,
    "acquisition_expense": 150,
    "maintenance_expense": 40,
    "expense_inflation": 0.025,
}
ROWS = np.arange(90)
PLAIN = sample_book("term_life", len(ROWS)).assign(policy_term=2 + ROWS % 3, duration_mth=ROWS % 29 - 4)
DATED = PLAIN.drop(columns="duration_mth").assign(
    issue_date=(pd.Timestamp(TODAY) - pd.to_timedelta(8 * ROWS - 40, "D")).strftime("%Y-%m-%d"),
    cover_type=np.array(["level", "decreasing", "indexed", "level"])[ROWS % 4],
    cover_rate=np.array([np.nan, 0.05, 0.03, np.nan])[ROWS % 4],
    maturity_benefit=1000.0 * (ROWS % 5 == 0),
    premium_frequency=np.array([1, 4, 12, 12, 2])[ROWS % 5],
    age_at_entry_2=np.where(ROWS % 7 == 0, 45, np.nan),
    sex_2=np.where(ROWS % 7 == 0, "F", None),
    reinsured_share=0.4 * (ROWS % 2),
    reinsurance_premium_pp=2.0 * (ROWS % 2),
)
IMPROVING = {"improvement_male": 0.02, "improvement_female": 0.01, "mortality_base_year": 1992}


@pytest.fixture
def compiled(monkeypatch):
    """The number of points in each block that compiled formulas value, when any book repays them."""
    sizes, open_workers = [], schedule.open_workers

    def watched(value_all, blocks):
        blocks = list(blocks)
        for block, result in zip(blocks, value_all(blocks), strict=True):
            sizes.extend([len(block.points)] * (block.trial is not None and not result.is_declined))
            yield result

    @contextmanager
    def opened(*args):
        with open_workers(*args) as value_all:
            yield partial(watched, value_all)

    limits = {"COMPILED_FROM": 0, "COMPILED_PART": 0, "COMPILED_POINTS": 50, "TRIAL_STEPS": 0}
    for name, value in (limits | {"open_workers": opened}).items():
        monkeypatch.setattr(schedule, name, value)
    return sizes


def assert_as_without(book, compiled, count, product="term_life", **options):
    """A given block size turns the compiler off."""
    found = fairmark.run(product, book, **options)
    assert sum(compiled) == count
    expected = fairmark.run(product, book, **options | {"block_size": len(book), "workers": 1})
    assert sum(compiled) == count
    own = expected.points.columns.drop("mvm_allocated")  # which rests on the sums
    pd.testing.assert_frame_equal(found.points[own], expected.points[own], check_exact=True)
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(found.tables[name], table, rtol=1e-9, atol=1e-6)
    assert (found.warnings, found.parameters_read) == (expected.warnings, expected.parameters_read)
    return found


@pytest.mark.parametrize(
    "settings",
    [
        {"margin": "percentile", "liability_distribution": "lognormal"},
        {"margin": "risk_adjusted_basis", "reporting_basis": "statutory", "interest_rate": 0.04},
        {"margin": "cte", "capital_runoff": "proportional", "capital_driver": "cover"},
        {"margin": "standard_deviation", "expense_prices": "issue", "steps_per_year": 1, "risk_discount_rate": 0.08},
        IMPROVING,
    ],
    ids=lambda settings: next(iter(settings.values())),
)
def test_a_book_of_every_kind_at_a_real_date(settings, compiled):
    overrides = BASIS | settings | {"valuation_date": TODAY}
    assert_as_without(DATED, compiled, len(DATED), overrides=overrides, group_by="channel")


def test_a_mixed_book_on_two_workers(compiled, tmp_path):
    rows = ["name,best_estimate,where", "mortality_male,soa:2360,channel=bank", "lapse_factor,1.5,sex=F"]
    (tmp_path / "parameters.csv").write_text("\n".join(rows), "utf-8")
    book = PLAIN.assign(mortality_factor=1 + ROWS / 100, expense_inflation=ROWS / 2000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "MANY_CLASSES", 0)
        options = {"overrides": BASIS, "margin": "solvency2", "assumptions": tmp_path, "group_by": "sex"}
        shared = assert_as_without(book, compiled, len(book), workers=2, **options)
    for name, table in fairmark.run("term_life", book, **options).tables.items():
        pd.testing.assert_frame_equal(shared.tables[name], table, check_exact=True)


def test_edits_reach_a_compiled_run(workspace, compiled):
    unedited = fairmark.run("term_life", PLAIN, overrides=BASIS, block_size=100)
    write_formula(workspace, "TermLife", "def claims(t):\n    return 1.1 * benefits(t)")
    source = "def lapse_rate(t):\n    return np.exp(-policy_year(t)) / 50 * is_covered(t)"
    write_formula(workspace, "TermLife", source)
    edited = assert_as_without(PLAIN, compiled, len(PLAIN), overrides=BASIS, workspace=workspace)
    assert (edited.points["bel"] != unedited.points["bel"]).sum() > 80


def test_cells_are_evaluated_to_the_same_digits(compiled):
    cells = ["bel(0)", "risk_adjusted.bel(t=3)", "profit('statutory', 12)", "pv_claims", "age", "is_covered(20)", "sex"]
    evaluate = partial(fairmark.evaluate, "term_life", DATED, cells, overrides=BASIS | {"valuation_date": TODAY})
    found = evaluate()
    assert compiled == [50, 40]
    pd.testing.assert_frame_equal(found, evaluate(block_size=100), check_exact=True)


def test_a_cell_of_few_dates_is_not_compiled(compiled):
    assert fairmark.evaluate("term_life", PLAIN, ["premiums(1)"], overrides=BASIS).iloc[:, 0].sum() > 0
    assert compiled == []


def test_a_tapered_margin_with_operational_risk(compiled):
    overrides = BASIS | {"operational_risk": True, "margin": "solvency2_2027"}
    found, expected = (fairmark.run("term_life", PLAIN, overrides=overrides, block_size=size) for size in (None, 100))
    assert sum(compiled) == len(PLAIN)
    for name, table in expected.tables.items():  # a matrix product may round by the number of its columns
        pd.testing.assert_frame_equal(found.tables[name], table, rtol=1e-9, atol=1e-6)


def test_capital_that_cannot_be_compiled_is_valued_as_usual(compiled):
    assert_as_without(PLAIN, compiled, 0, overrides=BASIS | {"capital_method": "one_year"})


def test_a_block_that_cannot_be_compiled_is_cut_up_and_valued_as_usual(workspace, compiled):
    source = """def annuities_pp(t):
    return np.array([zeros(), is_covered(t)]).sum(axis=0) if horizon() > 45 else zeros() + is_covered(t)"""
    write_formula(workspace, "TermLife", source)
    assert_as_without(PLAIN, compiled, 40, overrides=BASIS, workspace=workspace)


def test_a_fault_in_a_compiled_block_is_told_by_the_live_model(workspace, compiled):
    write_formula(workspace, "TermLife", "def death_benefit_pp(t):\n    return is_covered(t) / sum_assured()")
    book = PLAIN.assign(sum_assured=1.0 * (ROWS != 2))
    with pytest.raises(fairmark.FormulaError, match=r"TL-0003.*death_benefit_pp"):
        fairmark.evaluate("term_life", book, overrides=BASIS, workspace=workspace)
    assert compiled == [40]


def test_machine_code_that_is_wrong_is_not_used(compiled, monkeypatch):
    monkeypatch.setitem(native._INSTRUCTIONS, "subtract", native._INSTRUCTIONS["add"])
    evaluate = partial(fairmark.evaluate, "term_life", PLAIN, overrides=BASIS, cells=["bel(0)"])
    pd.testing.assert_frame_equal(evaluate(), evaluate(block_size=100), check_exact=True)
    assert compiled == []


def test_a_run_needs_no_compiler(compiled, monkeypatch):
    native._engine.cache_clear()
    monkeypatch.setitem(sys.modules, "llvmlite.binding", None)
    assert_as_without(PLAIN, compiled, 0, overrides=BASIS)
