"""Large blocks call the formulas directly, and get what the live model gets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, sample_book, write_formula

import fairmark
from fairmark.engine import blocks, schedule, shipped, workers
from fairmark.kit.spaces import names_in


@pytest.fixture
def direct_blocks(monkeypatch):
    """The sizes of the blocks that are valued directly, when every block counts as large."""
    sizes, value = [], blocks._value_directly

    def counted(model, plan, block):
        result = value(model, plan, block)
        sizes.extend([len(block.points)] * (model is plan.direct.model))
        return result

    monkeypatch.setattr(blocks, "DIRECT_FROM", 0)
    monkeypatch.setattr(blocks, "_value_directly", counted)
    return sizes


def only_live(monkeypatch):
    monkeypatch.setattr(blocks, "_value_directly", None)
    monkeypatch.setattr(shipped, "_is_shipped", lambda text: False)


@pytest.mark.parametrize("product", ["gi_runoff", "term_life", "unit_linked", "spda", "participating"])
def test_the_results_are_those_of_the_live_model_to_the_last_digit(product, direct_blocks, monkeypatch):
    options = {"margin": "solvency2_2027", "overrides": {"curve": SLOPED}, "block_size": 6}
    options["overrides"] |= {"scenarios": 200} if product in ("spda", "participating") else {}
    book = sample_book(product, 12)
    if product == "unit_linked":  # old lives, whose projection is short
        older = 85 - book["retirement_age"]
        book = book.assign(age_at_entry=book["age_at_entry"] + older, retirement_age=85, conversion_factor=None)
    direct = fairmark.run(product, book, **options)
    assert direct_blocks == [6, 6]
    only_live(monkeypatch)
    live = fairmark.run(product, book, **options)
    for name, table in live.tables.items():
        pd.testing.assert_frame_equal(direct.tables[name], table, check_exact=True)
    assert (direct.warnings, direct.parameters_read) == (live.warnings, live.parameters_read)


def test_a_worker_takes_the_short_cuts_for_which_its_first_block_was_sized(monkeypatch):
    taken = []

    def in_new_worker(plan, block):
        result = blocks.value_block(fresh := replace(plan), block)
        taken.append(fresh.direct.model is not None)
        return result

    monkeypatch.setattr(workers, "value_block", in_new_worker)
    monkeypatch.setattr(schedule, "ARRAY_POINTS", 4)
    fairmark.evaluate("gi_runoff", sample_book("gi_runoff", 12))
    assert taken == [True, True]


def test_a_formula_that_needs_the_live_model_gets_it(workspace, direct_blocks):
    write_formula(workspace, "TermLife", "def expenses_pp(t):\n    return is_covered(t) * (_model.TermLife.age(t) > 0)")
    values = fairmark.evaluate("term_life", sample_book("term_life", 8), ["expenses_pp(1)"], workspace=workspace)
    assert values.iloc[:, 0].sum() > 0
    assert direct_blocks == []


def test_a_fault_in_a_later_block_is_told_by_the_live_model(workspace, direct_blocks):
    book = sample_book("term_life", 8).assign(policy_term=5, duration_mth=0, sum_assured=[1, 1, 1, 1, 1, 1, 0, 1])
    write_formula(workspace, "TermLife", "def death_benefit_pp(t):\n    return 1 / sum_assured()")
    with pytest.raises(fairmark.FormulaError, match=r"line 8\).*death_benefit_pp"):
        fairmark.evaluate("term_life", book, workspace=workspace, block_size=4)
    assert direct_blocks == [4]


def test_a_cell_that_looks_at_its_basis_or_stress_is_not_shared(workspace, direct_blocks, monkeypatch):
    """The sample of the trial has none of the points that the edit touches, so only the analysis can get it right."""
    loading = "1 + (sum_assured() == 777) * (mortality_factor() + (basis == 'prudential') + len(variants()))"
    write_formula(workspace, "TermLife", f"def sum_at_risk(t):\n    return ({loading}) * sum_assured()")
    write_formula(workspace, "TermLife", "def death_benefit_pp(t):\n    return sum_at_risk(t)")
    book = sample_book("term_life", 5).assign(policy_term=5, duration_mth=0, sum_assured=[900, 777, 777, 777, 900])
    options = {"workspace": workspace, "margin": "risk_adjusted_basis", "overrides": {"reporting_basis": "statutory"}}
    direct = fairmark.run("term_life", book, **options)
    assert direct_blocks[0] == 5
    only_live(monkeypatch)
    live = fairmark.run("term_life", book, **options)
    for name, table in live.tables.items():
        pd.testing.assert_frame_equal(direct.tables[name], table, check_exact=True)


def test_blocks_that_share_different_cells_follow_each_other(direct_blocks, monkeypatch):
    """Reinsurance and second lives come and go from block to block, and with them the spaces and what they share."""
    book = sample_book("term_life", 12).assign(policy_term=np.repeat([9, 8, 7, 6, 5, 4], 2), duration_mth=12)
    book["reinsured_share"] = np.repeat([0, 0.5, 0, 0, 0.5, 0], 2)
    book["age_at_entry_2"], book["sex_2"] = np.repeat([np.nan, np.nan, 50, np.nan, 50, np.nan], 2), None
    book.loc[book["age_at_entry_2"] > 0, "sex_2"] = "F"
    direct = fairmark.run("term_life", book, block_size=2).points
    assert direct_blocks == [2] * 6
    only_live(monkeypatch)
    pd.testing.assert_frame_equal(direct, fairmark.run("term_life", book, block_size=2).points, check_exact=True)


def test_a_forgotten_value_is_not_calculated_again_without_end(workspace, direct_blocks):
    """In the trial the chain reads only its last value. For one point it reads two, as Fibonacci's numbers do."""
    older = "chain(t - 2) * (sum_assured() == 777) if (sum_assured() == 777).any() else 0"
    write_formula(
        workspace, "TermLife", f"def chain(t):\n    return chain(t - 1) + ({older}) if t > 1 else zeros() + 1"
    )
    book = sample_book("term_life", 3).assign(policy_term=5, duration_mth=0, sum_assured=[900, 777, 900])
    values = fairmark.evaluate("term_life", book, ["chain(70)"], workspace=workspace)
    assert direct_blocks[0] == 3
    assert values.iloc[1, 0] == 308_061_521_170_129


def test_an_edit_to_the_series_reaches_the_sums(workspace, direct_blocks):
    """The sample of the trial lacks the point that the edit touches."""
    book = sample_book("term_life", 3).assign(policy_term=5, duration_mth=0, sum_assured=[900, 777, 900])
    extra = "(line == 'pols_if') * (sum_assured() == 777)"
    body = f"[kit.line(_space, line, t) + {extra} for t in range(horizon() + 1)]"
    write_formula(workspace, "TermLife", f"def series(line):\n    return {body}")
    projection = fairmark.run("term_life", book, workspace=workspace).projection
    assert direct_blocks[0] == 3
    assert projection["pols_if"].iloc[-1] == 1


@pytest.mark.parametrize("space", ["GIRunoff", "TermLife", "UnitLinked", "SPDA", "Participating"])
def test_no_shipped_stress_moves_the_curve(space):
    """That is why every stress may share the discount factors."""
    cells, read = shipped._model(space).formulas.cells, ["zero_price", "steps_per_year"]
    for name in read:
        read += set(names_in(cells[name].func.__code__)).difference(read) if name in cells else ()
    assert "curve_shift" in read and not {"stress", "line", "home"} & set(read)
