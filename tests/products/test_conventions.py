"""What every product promises."""

import numpy as np
import pandas as pd
import pytest
from support import PRODUCTS, SLOPED, few_scenarios, sample_book, total

import fairmark
from fairmark.inputs import load_assumptions, packaged_workspace

pytestmark = pytest.mark.parametrize("product", PRODUCTS)
CELLS = ["liability_cf", "bel", "capital", "mvm", "fair_value", "profit_signature"]


def value(product, points, margin=None, overrides=None, **options):
    overrides = few_scenarios(product) | {"curve": SLOPED} | (overrides or {})
    return fairmark.run(product, points, margin=margin, overrides=overrides, **options)


def assert_same(left, right):
    pd.testing.assert_frame_equal(left, right, rtol=1e-9, atol=1e-6, check_exact=False)


@pytest.mark.parametrize("margin", [None, "solvency2_2027"])
def test_a_point_in_a_mixed_book_has_the_value_it_has_alone(product, margin):
    book = sample_book(product, 30)
    together = value(product, book, margin).points.drop(columns="mvm_allocated")
    for row in (0, 11, 29):
        alone = value(product, book.iloc[[row]], margin).points.drop(columns="mvm_allocated")
        assert_same(alone, together.iloc[[row]].reset_index(drop=True))


def test_results_do_not_depend_on_block_size_or_row_order(product):
    book = sample_book(product, 24).assign(part=lambda frame: frame.index % 3)
    whole = value(product, book, "cost_of_capital", group_by="part")
    cut = value(product, book.sample(frac=1, random_state=1), "cost_of_capital", group_by="part", block_size=9)
    assert_same(whole.summary, cut.summary)
    assert_same(whole.projection, cut.projection)
    assert_same(whole.points, cut.points.sort_values("point_id", ignore_index=True))
    assert len(whole.warnings) == len(cut.warnings)
    assert whole.points["mvm_allocated"].sum() == pytest.approx(total(whole)["mvm"])
    assert whole.points["mvm"].sum() == pytest.approx(total(whole)["mvm_standalone"])
    assert total(whole)["mvm"] <= whole.summary["mvm"].iloc[:-1].sum() * (1 + 1e-9)


def test_the_profit_signature_follows_the_reporting_basis(product):
    bases = load_assumptions(packaged_workspace().product(product)).parameters["reporting_basis"].choices
    for basis in bases:
        projection = value(product, sample_book(product, 5), overrides={"reporting_basis": basis}).projection
        np.testing.assert_allclose(projection["profit_signature"], projection[f"profit_{basis}"])
        assert projection[["bel", "mvm", "capital"]].iloc[-1].abs().max() == 0


def test_every_cell_is_nil_past_the_end(product):
    cells = [f"{name}(2000)" for name in CELLS]
    values = fairmark.evaluate(product, sample_book(product, 5), cells, overrides=few_scenarios(product))
    assert values.shape == (5, len(CELLS))
    assert not values.to_numpy().any()


def test_evaluate_agrees_with_the_run(product):
    book, overrides = sample_book(product, 8), few_scenarios(product) | {"curve": SLOPED}
    values = fairmark.evaluate(product, book, [f"{name}({t})" for name in CELLS for t in (0, 3)], overrides=overrides)
    results = value(product, book)
    np.testing.assert_allclose(values["fair_value(0)"], results.points["fair_value"])
    assert values["bel(3)"].sum() == pytest.approx(results.projection["bel"][3])
    assert values["liability_cf(3)"].sum() == pytest.approx(results.projection["liability_cf"][3])
