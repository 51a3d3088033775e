"""The annuity against a separate calculation, path by path."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stochastic import MORTALITY, live, warned
from support import SLOPED, SLOPED_PRICES, sample_book, total

import fairmark
from fairmark.errors import InputError

METHODS = ["forward_path", "adverse_path", "shock"]
PAPER = {"point_id": "a", "account_value": 100, "term": 10, "guaranteed_rate": 0.04, "spread": 0.01}
IN_FORCE = PAPER | {"term": 8, "policy_count": 3, "duration": 2, "age": 70, "sex": "F", "surrender_scale": "five_year"}


def point(base=PAPER, **changes):
    return pd.DataFrame([base | changes])


def in_force_flows(rates, lapses):
    """The discounted outgo of IN_FORCE by year and path, following the policies and one account separately."""
    policies, account, discount, flows = 3.0, 100.0, 1.0, []
    for year, (rate, lapse, charge) in enumerate(zip(rates, lapses, [0.03, 0.02, 0.01, 0, 0, 0, 0, 0], strict=True)):
        expenses, deaths = 0.0025 * account * policies, policies * (70 + year) / 4000
        leavers = (policies - deaths) * (1 if year == 7 else np.clip(lapse, 0, 1))
        account, discount = account * (1 + np.maximum(0.04, rate - 0.01)), discount / (1 + rate)
        flows.append(discount * (account * (deaths + leavers * (1 - charge)) + expenses))
        policies = policies - deaths - leavers
    return np.array(np.broadcast_arrays(*flows))


def test_values_and_capitals_match_a_separate_calculation():
    overrides = MORTALITY | {"curve": SLOPED, "scenarios": 5000}
    with live("spda", point(IN_FORCE), **overrides) as space:
        rates = np.array([space.one_year_rate(t) for t in range(8)])
        multiples = abs(np.array([space.normal_draws("lapse multiple", t) for t in range(1, 9)]))
        noise = np.array([space.normal_draws("lapse noise", t) for t in range(1, 9)])

    def flows(path):
        return in_force_flows(path, 0.05 + multiples * (path - 0.04) + 0.05 * noise)

    def central(path, direction=0):
        lapses = np.clip(0.05 + np.sqrt(2 / np.pi) * (path - 0.04), 0, 1)
        return in_force_flows(path, lapses + direction * np.maximum(lapses / 2, 0.03)).sum(axis=0)

    def excess(path):
        values = flows(path[:, None]).sum(axis=0)
        return np.quantile(values, 0.995) - values.mean()

    forward, ranked = SLOPED_PRICES[:8] / SLOPED_PRICES[1:9] - 1, np.argsort((1 + rates).prod(axis=0))
    paths = forward, rates[:, ranked[20:30]].mean(axis=1), rates[:, ranked[4970:4980]].mean(axis=1)
    shocks = [central(path, direction) - central(path) for path in paths for direction in (1, -1)]
    capitals = excess(forward), max(map(excess, paths)), max(shocks)
    bel = np.cumsum(flows(rates).mean(axis=1)[::-1])[::-1] / SLOPED_PRICES[:8]

    overrides |= {"capital_runoff": "proportional"}
    for method, capital in zip(METHODS, capitals, strict=True):
        results = fairmark.run("spda", point(IN_FORCE), overrides=overrides | {"capital_method": method})
        margin = 0.06 * capital * (bel / bel[0] * SLOPED_PRICES[1:9]).sum()
        np.testing.assert_allclose(results.projection["bel"][:8], bel)
        np.testing.assert_allclose(results.projection["capital"][:8], capital * bel / bel[0])
        for row in (total(results), results.points.iloc[0]):
            assert [row["mvm"], row[f"mvm_on_{method}"]] == pytest.approx([margin, margin])
            assert [row[f"opening_capital_{name}"] for name in METHODS] == pytest.approx(capitals)
            assert row["intrinsic_value"] == pytest.approx(central(forward))
            assert row["time_value"] == pytest.approx(bel[0] - central(forward))


def test_the_sample_contract_is_within_three_standard_errors():
    row = total(fairmark.run("spda"))
    assert abs(row["bel"] - 103.265) < 3 * row["bel_se"] < 0.15


@pytest.mark.parametrize("reversion", [0, 0.1])
def test_certainty_leaves_no_time_value(reversion):
    overrides = {"rate_volatility": 0, "mean_reversion": reversion, "central_lapses": "yes", "scenarios": 2000}
    row = total(fairmark.run("spda", overrides=overrides))
    assert row["bel"] == pytest.approx(100.28355, abs=1e-5)
    assert [row["time_value"], row["bel_se"]] == pytest.approx([0, 0], abs=1e-10)
    assert row["opening_capital_adverse_path"] == pytest.approx(row["opening_capital_forward_path"])


@settings(max_examples=8)
@given(term=st.integers(1, 20), lapse=st.floats(0, 1), seed=st.integers(0, 1000))
def test_an_account_that_earns_the_market_rate_is_worth_itself_whatever_the_lapses(term, lapse, seed):
    overrides = {"curve": 0.08, "expense_rate": 0, "base_lapse": lapse, "seed": seed, "scenarios": 51}
    deposit = point(term=term, spread=0, guaranteed_rate=-0.05, age=60, sex="M")
    values = fairmark.evaluate("spda", deposit, ["bel(0)", "capital(0)"], overrides=overrides)
    assert values.iloc[0].tolist() == pytest.approx([100, 0], abs=1e-9)


def test_profit_on_the_account_value_is_the_spread_less_expenses():
    overrides = {"curve": 0.06, "rate_volatility": 0, "central_lapses": "yes", "scenarios": 2}
    projection = fairmark.run("spda", overrides=overrides).projection
    assert projection["profit_account_value"][0] == 0
    np.testing.assert_allclose(projection["profit_account_value"][1:], 0.0075 * projection["account_balance"][:-1])


def test_each_method_is_diversified_as_the_chosen_one_is():
    overrides = {"scenarios": 400, "correlation": 0.25, "capital_method": "shock"}
    results = fairmark.run("spda", sample_book("spda", 5), overrides=overrides, margin="solvency_uk")
    assert total(results)["mvm_on_shock"] == pytest.approx(total(results)["mvm"])
    own = results.points["opening_capital_forward_path"]
    pooled = np.sqrt(0.25 * own.sum() ** 2 + 0.75 * (own**2).sum())
    assert total(results)["opening_capital_forward_path"] == pytest.approx(pooled)


def test_a_level_by_term_is_each_point_s_own():
    book, cells = pd.concat([point(term=2), point(point_id="b")]), [f"{method}_capital(0)" for method in METHODS]
    by_term = fairmark.evaluate("spda", book, cells, overrides={"capital_percentile": "term_specific"})
    for row, level in enumerate([0.993, 0.977]):
        fixed = fairmark.evaluate("spda", book, cells, overrides={"confidence_level": level})
        np.testing.assert_allclose(by_term.iloc[row], fixed.iloc[row])


def test_a_run_says_what_its_capital_and_basis_rest_on():
    results = fairmark.run("spda_as_published", overrides={"scenarios": 400, "confidence_level": 0.999999})
    assert warned(results, "fitted")
    assert warned(results, "scenarios lie beyond the level of capital")
    assert "not a real-world probability" in results.manifest["notes"]["Adverse path"]


def test_points_without_money_or_age_mix_with_others():
    book = pd.concat([point(IN_FORCE), point(point_id="b"), point(point_id="c", account_value=0)])
    book = book.fillna({"policy_count": 1, "duration": 0})
    values = fairmark.run("spda", book, overrides={"scenarios": 400}).points
    assert values["bel"][1] == pytest.approx(total(fairmark.run("spda", overrides={"scenarios": 400}))["bel"])
    assert not values.loc[2, ["bel", "mvm", "bel_se", "time_value"]].any()


@pytest.mark.parametrize(
    ("changes", "overrides", "message"),
    [
        ({"age": 60}, {}, "sex: a value is needed"),
        ({"age": 5, "sex": "M", "duration": 6}, {}, "less than the duration"),
        ({"age": 115, "sex": "M"}, {}, "outside the mortality table"),
        ({"surrender_scale": "five_yaer"}, {}, "not a scale.*five_year"),
        ({}, {"surrender_scales": pd.DataFrame({"scale": "a", "year": [1, 3], "charge": 0.01})}, "a skips a year"),
        ({}, {"adverse_path": pd.DataFrame({"t": range(9), "one_year_rate": 0.01})}, "no row for t = 9"),
    ],
)
def test_bad_input_is_refused(changes, overrides, message):
    with pytest.raises(InputError, match=message):
        fairmark.run("spda", point(**changes), overrides={"scenarios": 10} | overrides)
