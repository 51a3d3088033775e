"""An actuary's edits to the cells that every product exposes carry through a run-off."""

import pytest
from support import total, write_formula

import fairmark

MEASURES = ["bel", "mvm", "profit_npv"]


@pytest.mark.parametrize("rule", ["fair_value", "discounted"])
@pytest.mark.parametrize("cell", ["liability_cf", "closing_cf"])
def test_an_edited_cash_flow_moves_value_margin_and_profit(workspace, cell, rule):
    before = total(fairmark.run("gi_runoff", overrides={"release_rule": rule}))
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return 2 * claims(t)")
    after = total(fairmark.run("gi_runoff", overrides={"release_rule": rule}, workspace=workspace))
    assert after[MEASURES].tolist() == pytest.approx((2 * before[MEASURES]).tolist())


@pytest.mark.parametrize(("cell", "method"), [("mvm", "required_return_margin"), ("capital", "buyer_capital")])
def test_a_loading_on_the_margin_or_capital_is_no_failed_check(workspace, cell, method):
    before = fairmark.run("gi_runoff").projection[cell]
    write_formula(workspace, "GIRunoff", f"def {cell}(t):\n    return 1.1 * {method}(t)")
    after = fairmark.run("gi_runoff", workspace=workspace).projection[cell]
    assert after.tolist() == pytest.approx((1.1 * before).tolist())
