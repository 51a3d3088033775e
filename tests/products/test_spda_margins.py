"""The properties that every margin of the annuity should have."""

import numpy as np
import pandas as pd
import pytest
from stochastic import MORTALITY, live
from support import SLOPED, SLOPED_PRICES, total

import fairmark

METHODS = ["forward_path", "adverse_path", "shock"]
OTHER_MARGINS = ["solvency2", "solvency2_2027", "solvency_uk", "required_return", "risk_adjusted_basis"]
OTHER_MARGINS += ["percentile", "cte", "standard_deviation"]
CASES = [("cost_of_capital", method) for method in [*METHODS, "standard_formula"]]
CASES += [(margin, "shock") for margin in OTHER_MARGINS] + [("solvency2_2027", "standard_formula")]
BASIS = MORTALITY | {"curve": SLOPED, "maintenance_expense": 0.3, "shock_lapse": 0.2, "free_withdrawal": 0.02}
BASIS |= {"charge_deterrence": 5, "risk_adjusted.base_lapse": 0.03, "risk_adjusted.maintenance_expense": 0.5}
PAPER = {"point_id": "a", "account_value": 100, "term": 10, "guaranteed_rate": 0.04, "spread": 0.01}


def random_book(seed, rows=6):
    rng = np.random.default_rng(seed)
    book = {"point_id": range(rows), "account_value": rng.uniform(50, 150, rows), "term": rng.integers(4, 7, rows)}
    book |= {"guaranteed_rate": rng.uniform(0, 0.03, rows), "spread": rng.uniform(0, 0.025, rows)}
    book |= {"policy_count": rng.uniform(1, 5, rows), "duration": rng.integers(1, 5, rows), "sex": "F"}
    book |= {"age": rng.integers(55, 85, rows), "surrender_scale": "five_year", "declared_years": 3}
    book |= {"declared_rate": 0.03, "mva_reference_rate": 0.01, "withdrawal_rate": rng.uniform(0, 0.06, rows)}
    return pd.DataFrame(book | {"reinsured_share": rng.choice([0, 0.4], rows)})


@pytest.mark.parametrize(("margin", "method"), CASES)
def test_a_margin_rolls_forward_scales_and_ends(margin, method):
    book, t = random_book(len(margin + method)), 2
    overrides = BASIS | {"margin": margin, "capital_method": method, "rate_volatility": 0}
    overrides |= {"lapse_volatility": 0, "central_lapses": True, "scenarios": 2}
    if method in METHODS[:2]:  # these need random lapses, which two runs draw differently
        overrides |= {"lapse_volatility": 0.02, "scenarios": 20_000, "confidence_level": 0.9}
    with live("spda", pd.concat([book, book.assign(point_id=book.index + 9, policy_count=7)]), **overrides) as space:
        (once, scaled), (later, _) = np.split(space.mvm(0), 2), np.split(space.mvm(t), 2)
        policies, accounts = space.pols_if(t)[: len(book)], space.account_balance(t)[: len(book)]
        assert not (space.mvm(4) * (space.term() == 4)).any()
    np.testing.assert_allclose(scaled, once * 7 / book["policy_count"])

    aged = book.assign(policy_count=policies, account_value=accounts / policies, term=book["term"] - t)
    aged = aged.assign(age=book["age"] + t, duration=book["duration"] + t, declared_years=3 - t)
    curve = pd.DataFrame({"term": range(1, 20), "price": SLOPED_PRICES[t + 1 : t + 20] / SLOPED_PRICES[t]})
    with live("spda", aged, **overrides | {"curve": curve}) as space:
        np.testing.assert_allclose(later, space.mvm(0), rtol=0.04 if method in METHODS[:2] else 1e-9, atol=1e-10)
    assert later.any()


def test_the_risk_adjusted_margin_runs_off():
    overrides = {"curve": 0.03, "rate_volatility": 0, "central_lapses": True, "scenarios": 2}
    overrides |= {"margin": "risk_adjusted_basis", "risk_adjusted.base_lapse": 0.03}
    with live("spda", **overrides) as space:
        assert [space.mvm(t)[0] for t in (1, 5, 9)] == pytest.approx([0.79, 0.23, 0], abs=0.005)
    with live("spda", **overrides | {"rate_volatility": 0.01, "central_lapses": False, "scenarios": 100}) as space:
        assert space.mvm(9)[0] == pytest.approx(0, abs=1e-10)


def test_no_capital_is_held_once_no_policy_can_lapse():
    with live("spda", pd.DataFrame([PAPER, PAPER | {"point_id": "b", "term": 1}]), scenarios=200) as space:
        for method in METHODS:
            assert space.lapse_capital(method, 8)[0] > 0
            assert (
                space.lapse_capital(method, 9)[0] == space.lapse_capital(method, 0)[1] == space.mvm_on(method)[1] == 0
            )


def test_capital_is_on_the_worst_path_and_never_falls_with_confidence_or_its_cost():
    low = PAPER | {"point_id": "low", "guaranteed_rate": 0.01, "spread": 0.025, "policy_count": 1, "duration": 0}
    book, found = pd.concat([pd.DataFrame([low]), random_book(1, 8)]).fillna({"reinsured_share": 0}), []
    for level in (0.5, 0.75, 0.99, 0.9949, 0.995, 0.9951, 0.999):
        with live("spda", book, scenarios=1000, confidence_level=level) as space:
            found.append([space.lapse_capital(method, t) for method in METHODS for t in (0, 2)] + [space.mvm(0)])
            assert (space.adverse_path_capital(0) >= space.forward_path_capital(0)).all()
    assert (np.diff(found, axis=0) >= -1e-12).all()
    with live("spda", book, scenarios=1000, confidence_level=0.999, cost_of_capital_rate=0.09) as space:
        np.testing.assert_allclose(space.mvm(0), 1.5 * found[-1][-1])


@pytest.mark.parametrize(("margin", "method"), [("percentile", "adverse_path"), ("cte", "forward_path")])
def test_a_level_gives_one_margin_however_it_is_set(margin, method):
    overrides = {"scenarios": 400, "capital_method": method, "correlation": 0.5}
    first, second = (
        fairmark.run("spda", random_book(2, 3), overrides=overrides | {name: 0.75}, margin=margin)
        for name in ("confidence_level", "margin_confidence_level")
    )
    assert total(first)["mvm"] == pytest.approx(total(second)["mvm"])
    assert total(first)["mvm"] > 0
    if margin == "percentile":
        assert [total(first)["margin_confidence"], total(second)["margin_confidence"]] == pytest.approx([0.75, 0.75])


@pytest.mark.parametrize("method", ["adverse_path", "standard_formula"])
def test_a_group_of_dated_points_has_the_sum_of_their_margins_on_each_method(method):
    book = random_book(3, 3).drop(columns="duration").assign(duration_mth=[11, 30, 0], credit_step=2)
    overrides = {"scenarios": 100, "capital_method": method, "operational_risk": method == "standard_formula"}
    results = fairmark.run("spda", book, overrides=overrides, margin="solvency_uk")
    for name in METHODS:
        assert total(results)[f"mvm_on_{name}"] == pytest.approx(results.points[f"mvm_on_{name}"].sum())
    assert 0 < total(results)["mvm"] <= results.points["mvm"].sum() * (1 + 1e-9)
