"""The participating contract against quadrature, closed forms and a separate simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from stochastic import MORTALITY, live, warned
from support import SLOPED, SLOPED_PRICES, sample_book, total

import fairmark
from fairmark.errors import InputError

PAPER = {"point_id": "a", "premium": 100, "term": 20, "guaranteed_rate": 0.04, "participation_rate": 0.8}
IN_FORCE = PAPER | {"duration": 12, "benefit_account": 190, "assets": 260, "policy_count": 3, "age": 70, "sex": "M"}
EXITS = MORTALITY | {"curve": SLOPED, "base_lapse": 0.06, "surrender_charge": 0.05}
FORWARDS = SLOPED_PRICES[:-1] / SLOPED_PRICES[1:] - 1
DEATHS, LAPSES = np.arange(70, 78) / 2000, np.full(8, 0.06)


def point(base=PAPER, **changes):
    return pd.DataFrame([base | changes])


def run(points=None, margin=None, group_by=None, **overrides):
    overrides = {"scenarios": 200} | overrides
    return fairmark.run("participating", points, overrides=overrides, margin=margin, group_by=group_by)


def growths(years, guarantee=0.04, share=0.8, volatility=0.15):
    """Each year's expected growth of the account on the sloped curve, by quadrature."""
    z, step = np.linspace(-9, 9, 40_001, retstep=True)
    returns = np.outer(1 + FORWARDS[:years], np.exp(volatility * z - volatility**2 / 2)) - 1
    return (1 + np.maximum(guarantee, share * returns)) @ norm.pdf(z) * step


def paid_shares(deaths, lapses):
    """The share of one policy's account that is paid in each year."""
    staying = np.cumprod(np.append(1, (1 - deaths) * (1 - lapses)))[:-1]
    return staying * np.append((deaths + (1 - deaths) * lapses * 0.95)[:-1], 1)


def factor(growth, t=0, deaths=DEATHS, lapses=LAPSES):
    """The value at t of each 1 in the account of IN_FORCE."""
    return paid_shares(deaths[t:], lapses[t:]) @ np.cumprod((growth / (1 + FORWARDS[:8]))[t:])


def expected_accounts(growth, t):
    return 3 * 190 * (growth * (1 - DEATHS) * (1 - LAPSES))[:t].prod()


def test_the_sample_contract():
    row = total(fairmark.run("participating", overrides={"real_world_model": "jumps"}))
    assert row["bel"] == pytest.approx(221.87926, abs=1e-5)
    assert row["bel_se"] == 0
    assert [row["default_option"], row["contract_value"]] == pytest.approx([122.26, 99.62], abs=0.06)
    assert row["default_option_se"] < 0.025
    assert row["solvency_loading"] == pytest.approx(row["default_option"] / 100)
    assert row["default_probability"] == pytest.approx(0.8185, abs=0.006)


@settings(max_examples=10)
@given(guarantee=st.floats(-0.05, 0.1), share=st.floats(0, 1.2), volatility=st.floats(0, 0.4))
@example(guarantee=0.02, share=0, volatility=0.2)
@example(guarantee=-0.05, share=0.03, volatility=0.2)
@example(guarantee=0.01, share=0.9, volatility=0)
def test_the_closed_form_matches_quadrature(guarantee, share, volatility):
    contract = point(term=12, guaranteed_rate=guarantee, participation_rate=share)
    overrides = {"curve": SLOPED, "volatility": volatility, "scenarios": 2}
    bel = fairmark.evaluate("participating", contract, overrides=overrides).iloc[0, 0]
    assert bel == pytest.approx(100 * growths(12, guarantee, share, volatility).prod() * SLOPED_PRICES[12], rel=1e-6)


def test_a_contract_in_force_with_exits_and_its_margin_at_every_date():
    projection, best, adjusted = run(point(IN_FORCE), **EXITS).projection, growths(8), growths(8, volatility=0.165)
    for t in range(8):
        accounts = expected_accounts(best, t)
        assert projection["retrospective_reserve"][t] == pytest.approx(accounts)
        assert projection["bel"][t] == pytest.approx(accounts * factor(best, t))
        assert projection["mvm"][t] == pytest.approx(accounts * (factor(adjusted, t) - factor(best, t)), rel=1e-5)
    assert projection["static_reserve"][0] == pytest.approx(300 * 1.085**20 * SLOPED_PRICES[8])
    assert projection["dynamic_reserve"][0] == pytest.approx(570 * 1.085**8 * SLOPED_PRICES[8])
    assert projection["profit_retrospective"][0] == pytest.approx(3 * 70)


@pytest.mark.parametrize(("guarantee", "share"), [(0.04, 0.8), (-0.05, 0.05)])
def test_standard_formula_stresses_start_at_each_date(guarantee, share):
    contract = point(IN_FORCE, guaranteed_rate=guarantee, participation_rate=share)
    projection, growth = run(contract, "cost_of_capital", **EXITS).projection, growths(8, guarantee, share)
    for t in (0, 3):
        stressed = {
            "mortality": factor(growth, t, deaths=DEATHS * 1.15),
            "longevity": factor(growth, t, deaths=DEATHS * 0.8),
            "lapse_up": factor(growth, t, lapses=LAPSES * 1.5),
            "lapse_down": factor(growth, t, lapses=LAPSES * 0.5),
            "catastrophe": factor(growth, t, deaths=DEATHS + 0.0015 * (np.arange(8) == t)),
            "mass_lapse": 0.6 * factor(growth, t) + 0.4 * 0.95,
        }
        for risk, value in stressed.items():
            loss = expected_accounts(growth, t) * max(value - factor(growth, t), 0)
            assert projection[f"full_capital_{risk}"][t] == pytest.approx(loss, rel=1e-5)
        assert projection["capital"][t] > 0


def test_a_margin_on_no_capital_says_so():
    results = run(margin="cost_of_capital")
    assert total(results)["mvm"] == 0
    assert warned(results, "finds no capital")
    assert not warned(run(margin="cost_of_capital", base_lapse=0.02), "finds no capital")


@pytest.mark.parametrize("changes", [{}, {"guaranteed_rate": -0.05, "participation_rate": 0.04}])
def test_the_closed_form_spread_matches_the_paths(changes):
    with live("participating", point(IN_FORCE, **changes), **EXITS) as space:
        assert space.liability_sd(0) == pytest.approx(space.simulated_accounts().std(), rel=0.015)
        growth = space.account_growth("risk_neutral", 7, 8) / (1 + FORWARDS[7])
        assert space.liability_sd(7) == pytest.approx(space.retrospective_reserve(7) * growth.std(), rel=0.015)


def test_a_terminal_bonus_has_a_spread():
    contract = point(term=1, guaranteed_rate=-0.05, participation_rate=0, terminal_bonus_share=0.9, assets=1000)
    row = total(run(contract, "standard_deviation", scenarios=100_000, sd_multiple=1))
    assert row["mvm"] == pytest.approx(900 * np.sqrt(np.expm1(0.15**2)), rel=0.015)


def test_the_percentile_margin_adds_up_and_gives_back_its_level():
    assert total(run(margin="percentile", confidence_level=0.75))["margin_confidence"] == pytest.approx(0.75)
    results = run(sample_book("participating", 6), "percentile", base_lapse=0.03)
    assert total(results)["mvm"] == pytest.approx(results.points["mvm"].sum())
    assert total(results)["margin_confidence"] == pytest.approx(0.995, abs=0.001)
    assert "from the fund's risk" in results.manifest["notes"]["Confidence level of the margin"]


def test_a_negative_margin_is_warned_of():
    assert warned(run(**{"risk_adjusted.volatility": 0.1}), "margin is negative")


def test_the_90_10_contract_is_a_bond_the_assets_and_a_put():
    contract = point(term=1, guaranteed_rate=0.03, participation_rate=0, terminal_bonus_share=0.9)
    row = total(run(contract, scenarios=100_000))
    bond = 103 * np.exp(-0.045)
    d1 = np.log(100 / bond) / 0.15 + 0.075
    put = bond * norm.cdf(0.15 - d1) - 100 * norm.cdf(-d1)
    assert abs(row["bel"] - (0.1 * bond + 0.9 * 100 + 0.9 * put)) < 3 * row["bel_se"] < 0.03
    assert abs(row["default_option"] - put) < 3 * row["default_option_se"]


def test_the_default_option_and_bonus_with_exits_match_a_plain_simulation():
    row = total(run(point(IN_FORCE, terminal_bonus_share=0.5), scenarios=20_000, **EXITS))
    returns = (1 + FORWARDS[:8]) * np.random.default_rng(7).lognormal(-(0.15**2) / 2, 0.15, (400_000, 8)) - 1
    account, assets = (
        190 * np.cumprod(1 + np.maximum(0.04, 0.8 * returns), axis=1),
        260 * np.cumprod(1 + returns, axis=1),
    )
    deficit, staying = account - assets, np.cumprod(np.append(1, (1 - DEATHS) * (1 - LAPSES)))[:-1]
    in_full, lapsing = staying * np.append(DEATHS[:-1], 1), staying * np.append(((1 - DEATHS) * LAPSES)[:-1], 0)
    shortfall = in_full * np.maximum(deficit, 0) + lapsing * np.maximum(0.95 * account - assets, 0)
    weights = 3 * paid_shares(DEATHS, LAPSES) * SLOPED_PRICES[1:9]
    for values, name, error in [
        (shortfall @ (3 * SLOPED_PRICES[1:9]), "default_option", "default_option_se"),
        (0.5 * np.maximum(-deficit[:, -1], 0) * weights[-1], "bonus_value", "bel_se"),
    ]:
        assert abs(row[name] - values.mean()) < 4 * np.hypot(row[error], values.std() / np.sqrt(len(values)))
    assert row["bel"] - row["bonus_value"] == pytest.approx(570 * factor(growths(8)))


def test_the_control_variate_adds_no_noise_to_a_worthless_option():
    row = total(run(point(assets=1e6)))
    assert not row[["default_option", "default_option_se", "default_probability", "model_risk_loading"]].any()


@pytest.mark.parametrize(("assets", "sign"), [(100, -1), (222.73, 1)])
def test_the_loadings_do_what_they_say(assets, sign):
    before = total(run(point(assets=assets), scenarios=50_000))
    paid_in = [before["model_risk_loading"], before["default_option"]]
    book = pd.concat([point(point_id=str(extra), assets=assets + extra) for extra in paid_in])
    cells = ["default_probability_unloaded('jumps')"]
    after = fairmark.evaluate("participating", book, cells, overrides={"scenarios": 50_000}).iloc[:, 0]
    assert np.sign(before["model_risk_loading"]) == sign
    assert after.iloc[0] == pytest.approx(before["default_probability"], abs=1.5 / 50_000)
    assert after.iloc[1] == before["default_probability_loaded_jumps"]


def test_the_exhibits_match_the_paths():
    results = run(point(assets=150), real_world_model="jumps", full_study="yes", reset_interval=1, dynamic_rule=2)
    with live("participating", scenarios=200) as space:
        returns = np.array([space.fund_return("jumps", t) for t in range(1, 21)])
    accounts, fund = 100 * np.cumprod(1 + np.maximum(0.04, 0.8 * returns), axis=0), np.cumprod(1 + returns, axis=0)
    tables = results.exhibits
    shortfall = 100 * (1 - 150 * fund[-1] / accounts[-1])
    expected = [(shortfall > share).mean() for share in tables["shortfall_distribution"]["shortfall_percent"]]
    np.testing.assert_allclose(tables["shortfall_distribution"]["jumps_unloaded"], expected)

    reserve = accounts[6] * (1 + np.maximum(0.04, 0.8 * returns[6])) ** 13 * np.exp(-0.045 * 13)
    capital = (150 + total(results)["default_option"]) * fund[6] / reserve - 1
    for name, value in [("probability", (capital > 0).mean()), ("mean", capital.mean()), ("variance", capital.var())]:
        assert tables[f"solvency_{name}"]["dynamic_loaded"][7] == pytest.approx(value)
    adequacy = tables["reserve_adequacy"]
    assert adequacy["dynamic"][7] == pytest.approx((reserve < accounts[6] * 1.0406527**13).mean())
    np.testing.assert_allclose(adequacy["dynamic_2"], adequacy["dynamic_3"])
    assert not adequacy.iloc[-1][["retrospective", "dynamic_1", "dynamic_4"]].any()
    solvent = tables["solvency_probability"]["fair_value_unloaded"][20]
    assert solvent == pytest.approx(1 - total(results)["default_probability"])

    grid = tables["default_grid"].set_index(["model", "drift", "volatility"])
    elsewhere = total(run(point(assets=150), drift=0.05, volatility=0.2))
    assert grid["unloaded"]["lognormal", 0.05, 0.2] == pytest.approx(elsewhere["default_probability"])


def test_a_group_s_probabilities_are_its_points_weighted_by_account():
    book = sample_book("participating", 7)
    results = run(book, group_by="point_id", full_study="yes")
    weights, left = book["benefit_account"] * book["policy_count"], book["term"] - book["duration"]
    chances = results.points["default_probability"]
    assert total(results)["default_probability"] == pytest.approx(np.average(chances, weights=weights))
    np.testing.assert_allclose(results.summary["default_probability"][:-1], chances)
    grid = results.exhibits["default_grid"].query("model == 'lognormal' and drift == 0.1 and volatility == 0.15")
    np.testing.assert_allclose(grid["unloaded"], results.summary["default_probability"])
    t = left.min() + 1
    *own, together = results.exhibits["reserve_adequacy"].query(f"t == {t}")["static"]
    np.testing.assert_array_equal(np.isnan(own), left < t)
    assert together == pytest.approx(np.average(np.nan_to_num(own), weights=weights * (left >= t)))


def test_jumps_that_exceed_the_volatility_are_refused_only_when_chosen():
    results = run(volatility=0.05)
    assert "model_risk_loading" not in results.points
    assert "not measured" in results.manifest["notes"]["Default probability, jumps"]
    with pytest.raises(InputError, match=r"Jumps alone give a volatility of 7\.28%"):
        run(volatility=0.05, real_world_model="jumps")


def test_points_without_money_give_nil():
    book = pd.concat([point(premium=0, policy_count=1), point(point_id="b", policy_count=0)])
    assert not run(book).points[["bel", "mvm", "default_option", "model_risk_loading"]].to_numpy().any()


def test_a_contract_in_force_needs_its_account_and_should_have_its_assets():
    with pytest.raises(InputError, match="benefit_account: a value is needed"):
        run(point(duration=3))
    with pytest.raises(InputError, match="duration: 20 is not less than the term"):
        run(point(IN_FORCE, duration=20))
    assert warned(run(point(duration=3, benefit_account=120)), "no assets are given")


def test_a_model_risk_loading_from_a_few_extreme_scenarios_is_flagged():
    safe = point(term=40, guaranteed_rate=-0.02, participation_rate=0.01)
    assert warned(run(safe, scenarios=2000, jump_rate=0.02, jump_mean=-0.9), "model-risk loading rests on a few")
    assert not warned(run(scenarios=2000), "model-risk loading")


def test_the_risk_adjusted_table_must_cover_the_life_too():
    with pytest.raises(InputError, match="outside the mortality table"):
        run(point(age=10, sex="M"), **{"risk_adjusted.age_shift": -20})
