"""The unit-linked annuity against the source, a plain calculation and identities."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SLOPED, SLOPED_PRICES, doubts, sample_book, total
from unit_linked_reference import Basis, Policy

import fairmark
from fairmark.analysis.calibration import solve
from fairmark.engine.job import make_job
from fairmark.validation import recalculate
from fairmark.validation.recipes import figures, read_recipes

pytestmark = pytest.mark.filterwarnings("ignore:.*is deprecated")  # from within pymort
PRODUCT = "unit_linked"
PAPER = {"age_at_entry": 50, "sex": "M", "retirement_age": 65, "premium": 1000, "unit_fund": 938.6047}
POINTS = [
    PAPER,
    {"age_at_entry": 28, "sex": "F", "retirement_age": 60, "premium": 7000, "lump_sum_fraction": 0.5},
    {"age_at_entry": 66, "sex": "F", "retirement_age": 67, "premium": 900, "policy_count": 2.5},
    PAPER | {"duration": 2, "unit_fund": 150, "conversion_factor": 0.09, "lump_sum_fraction": 0.2},
    PAPER | {"sex": "F", "duration": 13, "unit_fund": 2500, "policy_count": 7},
    PAPER | {"duration": 15, "unit_fund": 1800, "lump_sum_fraction": 0.3},
    PAPER | {"sex": "F", "duration": 31, "unit_fund": 2100, "conversion_factor": 0.06, "lump_sum_fraction": 0.25},
    PAPER | {"duration": 61},
]
LAPSES = {"surrender_rate": 0.03, "transfer_rate": 0.05, "transfer_charge": 0.02}


def book(points):
    defaults = {"policy_count": 1, "duration": 0, "lump_sum_fraction": 0}
    return pd.DataFrame([{"point_id": f"p{row}"} | defaults | point for row, point in enumerate(points)])


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-8)


@pytest.mark.parametrize(
    ("product", "expected"),
    [(PRODUCT, [769.899, 797.361, 202.024]), ("unit_linked_as_published", [763.529, 790.924, 209.067])],
)
def test_headline_figures(product, expected):
    results = fairmark.run(product)
    for table in (results.summary, results.points):
        assert list(table.iloc[-1][["bel", "fair_value", "embedded_value"]]) == pytest.approx(expected, abs=0.001)
    assert total(results)["profit_npv"] == pytest.approx(total(results)["embedded_value"])
    assert len(results.warnings) == (product != PRODUCT)


def test_the_slips_leave_the_other_published_figures_met(monkeypatch):
    file = read_recipes(PRODUCT)
    recipes = [recipe | {"case": "as_published"} for recipe in file["recipe"] if recipe["case"] == "sound"]
    monkeypatch.setattr(recalculate, "read_recipes", lambda name: file | {"recipe": recipes})
    outcomes = list(recalculate.recalculate(PRODUCT))
    wanted = [row for row in figures(PRODUCT) if row.status != "paper_convention" and row.table != "s4.2.6"]
    assert [outcome.figure for outcome in outcomes] == wanted
    assert [outcome for outcome in outcomes if outcome.missed] == []


@pytest.mark.parametrize(
    ("later_dates", "basis"),
    [
        ("unchanged_spot", Basis()),
        ("unchanged_spot", Basis(surrender=0.03, transfer=0.05, transfer_charge=0.02)),
        ("forward", Basis(surrender=0.03, transfer=0.05, transfer_charge=0.02)),
        # Under a stress no one survives some years, although the best estimate still has policies in force.
        ("forward", Basis(mortality=1.9, surrender=0.7, transfer=0.1)),
        ("unchanged_spot", Basis(mortality=4, transfer=1)),
    ],
)
def test_every_date_agrees_with_a_plain_calculation(later_dates, basis):
    overrides = {
        "curve": SLOPED,
        "later_dates": later_dates,
        "mortality_factor": basis.mortality,
        "risk_adjusted.mortality_factor": 0.8945,
        "surrender_rate": basis.surrender,
        "transfer_rate": basis.transfer,
        "transfer_charge": basis.transfer_charge,
    }
    space = fairmark.load(PRODUCT, book(POINTS), overrides=overrides)
    for row, point in enumerate(POINTS):
        policy = Policy(point, basis, SLOPED_PRICES.tolist(), later_dates)
        close(space.embedded_value()[row], policy.embedded_value())
        for t, profit in enumerate(policy.signature()):
            s = policy.today + t
            in_force = policy.in_force(s)
            close(space.profit_signature(t + 1)[row], profit)
            close(space.pols_if(t)[row], in_force)
            close(space.bel_pp(t)[row], policy.liability(s, basis))
            close(space["risk_adjusted"].bel_pp(t)[row], policy.liability(s, policy.adjusted))
            close(space.fair_value(t)[row], in_force * policy.liability(s, policy.adjusted))
            if in_force:
                losses = policy.losses(s)
                close([space.full_capital(risk, t)[row] / in_force for risk in losses], list(losses.values()))
                close(space.capital(t)[row] / in_force, policy.capital(s))
    assert all(space.cells[name]().all() for name in space.cells if name.startswith("check_"))


@pytest.mark.parametrize("later_dates", ["unchanged_spot", "forward"])
def test_cost_of_capital_is_charged_on_the_stresses_of_every_year(later_dates):
    policy = Policy(PAPER, Basis(), SLOPED_PRICES.tolist(), later_dates)
    overrides = {"curve": SLOPED, "later_dates": later_dates}
    mvm = fairmark.run(PRODUCT, margin="solvency2", overrides=overrides).projection["mvm"]
    charges = [0.06 * policy.in_force(s) * policy.capital(s) for s in range(policy.end)]
    for t in (15, 30):  # before retirement the fund is not yet known: see test_life_scr.py
        close(mvm[t], sum(charges[s] * policy.price(t, s + 1) for s in range(t, policy.end)))


@settings(derandomize=True, deadline=None, max_examples=8)
@given(rate=st.floats(-0.01, 0.1), surrender=st.floats(0, 0.3), mortality=st.floats(0.5, 2))
def test_at_one_rate_embedded_value_is_assets_less_the_value_of_outgo(rate, surrender, mortality):
    overrides = dict.fromkeys(["unit_growth", "interest_rate", "risk_discount_rate", "curve"], rate)
    overrides |= LAPSES | {"surrender_rate": surrender, "mortality_factor": mortality}
    space = fairmark.load(PRODUCT, book(POINTS), overrides=overrides)
    steps = range(1, space.horizon() + 1)
    outgo = sum((space.opening_cf(t) * (1 + rate) + space.closing_cf(t)) / (1 + rate) ** t for t in steps)
    close(space.bel(0), outgo)
    close(space.embedded_value(), space.opening_assets() - outgo)
    close(space.opening_assets()[:3], [1000, 7000, 2250])


def test_a_policy_in_force_agrees_with_the_same_policy_projected_from_issue():
    one_inflation = {f"{basis}.expense_inflation": 0.03 for basis in ("prudential", "risk_adjusted")}
    point, overrides = PAPER | {"lump_sum_fraction": 0.3}, LAPSES | one_inflation | {"curve": SLOPED}
    new = fairmark.load(PRODUCT, book([point]), overrides=overrides)
    durations = [1, 2, 3, 7, 8, 13, 14, 15, 16, 40]
    points = [
        point | {"duration": d, "unit_fund": new.unit_fund_pp(min(d, 15))[0], "policy_count": new.pols_if(d)[0]}
        for d in durations
    ]
    cells = ["bel", "fair_value", "capital", "embedded_value", "statutory_reserve"]
    expected = [[new.cells[name](d + t)[0] for name in cells for t in (0, 4)] for d in durations]
    calls = [f"{name}({t})" for name in cells for t in (0, 4)]
    close(fairmark.evaluate(PRODUCT, book(points), calls, overrides=overrides), expected)


def test_an_annuity_in_payment_may_be_given_by_its_amount():
    old = {"age_at_entry": 50, "sex": "F", "retirement_age": 65, "premium": 1000, "duration": 20}
    by_fund = old | {"unit_fund": 2000, "conversion_factor": 0.05, "lump_sum_fraction": 0.25}
    by_amount = old | {"annuity_in_payment": 2000 * 0.75 * 0.991 * 0.05}
    results = fairmark.run(PRODUCT, book([by_fund, by_amount]))
    close(*results.points.drop(columns="point_id").to_numpy(float))
    assert not doubts(results)


def test_valuation_assumptions_do_not_move_the_terms_of_the_contract():
    cells, points = ["guaranteed_factor()", "allocation_pp()"], book(POINTS[:3])
    changes = {"mortality_factor": 0.7, "interest_rate": 0.01, "age_shift": 2, "mortality_male": "soa:2526"}
    close(fairmark.evaluate(PRODUCT, points, cells, overrides=changes), fairmark.evaluate(PRODUCT, points, cells))


def test_unit_growth_moves_embedded_value_and_not_fair_value():
    low, high = (total(fairmark.run(PRODUCT, overrides={"unit_growth": growth})) for growth in (0, 0.1))
    close(list(low[["bel", "fair_value"]]), list(high[["bel", "fair_value"]]))
    assert low["embedded_value"] < high["embedded_value"]


@pytest.mark.parametrize("margin", ["risk_adjusted_basis", "cost_of_capital"])
def test_profit_agrees_in_value_and_reported_profit_in_total(margin):
    projection = fairmark.run(PRODUCT, sample_book(PRODUCT, 40), margin=margin, overrides=LAPSES).projection
    discount, statutory = 1.045 ** -projection["t"], projection["profit_statutory"]
    close(projection["reported_profit_statutory"] / 1000, statutory / 1000)
    for basis in ("embedded_value", "best_estimate", "fair_value"):
        close(projection[f"profit_{basis}"] @ discount, statutory @ discount)
        close(projection[f"reported_profit_{basis}"].sum(), statutory.sum())
        close(projection[f"reported_profit_{basis}"][0], projection[f"profit_{basis}"][0])
    close(projection.filter(like="bel_part").sum(axis=1), projection["bel"])


def test_calibration_of_the_source_policy():
    assert [found.value for found in solve(make_job(PRODUCT, None))] == pytest.approx([0.88893, 0.05502], abs=5e-6)


def test_calibration_of_a_book_closes_both_gaps():
    points = sample_book(PRODUCT, 12)
    mortality, rate = solve(make_job(PRODUCT, points))
    for found, liability in ((mortality, "fair_value"), (rate, "bel")):
        row = total(fairmark.run(PRODUCT, points, overrides={found.parameter: found.value}))
        close(row[liability], row["opening_assets"] - row["embedded_value"])


@pytest.mark.parametrize("product", [PRODUCT, "unit_linked_as_published"])
def test_every_cell_of_the_product_has_a_value_at_any_date(product):
    old = [PAPER | {"age_at_entry": 95, "retirement_age": 98, "duration": years, "unit_fund": 900} for years in (0, 4)]
    space = fairmark.load(product, book(old), overrides=LAPSES | {"valuation_date": "2026-06-30"})
    own = {name for base in space.bases if base.name.startswith("UnitLinked") for name in base.cells}
    for name in own - set(space.model.Product.cells):
        if space.cells[name].parameters == ("t",):
            for t in (0, space.horizon(), 2000):
                assert np.isfinite(space.cells[name](t)).all(), (name, t)
