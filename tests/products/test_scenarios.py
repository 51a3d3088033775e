"""The generators, the user's own scenarios, and the tests that a run makes of them."""

from pathlib import Path

import lifelib
import modelx as mx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from stochastic import live, scenario_table, warned
from support import SLOPED, SLOPED_PRICES, cli, sample_book, total

import fairmark
from fairmark.errors import InputError

BOTH = pytest.mark.parametrize("product", ["spda", "participating"])
KINDS = {"spda": "rate", "participating": "return"}


def assert_mean(values, expected):
    """Within four standard errors, which are those of the antithetic pairs."""
    pairs = values.reshape(-1, 2).mean(axis=1)
    assert abs(pairs.mean() - expected) < 4 * pairs.std() / np.sqrt(len(pairs))


def generated(product, **overrides):
    """The generator's own rates or returns, by scenario and year."""
    with live(product, **overrides) as space:
        cell = (lambda t: space.one_year_rate(t - 1)) if product == "spda" else space.risk_neutral_return
        return np.transpose([cell(t) for t in range(1, 21)])


def test_a_number_belongs_to_its_seed_stream_step_and_scenario():
    def draws(stream="rates", t=3, **overrides):
        with live("spda", **overrides) as space:
            return np.array([space.normal_draws(stream, t), space.poisson_draws(stream, 2.0, t)])

    many = draws(scenarios=100)
    np.testing.assert_array_equal(draws(scenarios=7), many[:, :7])
    np.testing.assert_array_equal(many[:, ::2], many[:, 1::2] * [[-1], [1]])
    for different in (draws(t=4), draws("other"), draws(seed=2)):
        assert not np.isin(different[0], many[0]).any()


@pytest.mark.parametrize(("a", "sigma"), [(0.1, 0.01), (0.0, 0.008), (0.6, 0.03)])
def test_hull_white_prices_bonds_and_options_on_them(a, sigma):
    with live("spda", curve=SLOPED, scenarios=100_000, mean_reversion=a, rate_volatility=sigma) as space:
        for t in (2, 10, 25):
            assert_mean(space.path_discount(t), SLOPED_PRICES[t])
        for expiry, years, moneyness in [(1, 1, 1), (5, 1, 1.01), (5, 10, 0.95), (12, 5, 1)]:
            near, far = SLOPED_PRICES[[expiry, expiry + years]]
            strike = moneyness * far / near
            spread = (1 - np.exp(-a * years)) / a * np.sqrt((1 - np.exp(-2 * a * expiry)) / 2 / a) if a else None
            sd = sigma * (spread or years * np.sqrt(expiry))
            h = np.log(far / near / strike) / sd + sd / 2
            payoff = np.maximum(space.bond_price(years, expiry) - strike, 0)
            assert_mean(payoff * space.path_discount(expiry), far * norm.cdf(h) - strike * near * norm.cdf(h - sd))


@pytest.mark.filterwarnings("ignore:invalid escape sequence")
def test_hull_white_agrees_with_lifelib():
    model = mx.read_model(Path(lifelib.__file__).parent / "libraries" / "economic" / "BasicHullWhite")
    try:
        theirs = model.HullWhite
        theirs.sigma, theirs.step_size, theirs.scen_size = 0.02, 30, 5
        settings = {"mean_reversion": theirs.a, "rate_volatility": theirs.sigma, "scenarios": 20_000}
        with live("spda", curve=np.expm1(theirs.mkt_fwd(0)), **settings) as ours:
            for t, years in [(0, 1), (1, 1), (7, 1), (7, 10), (20, 5)]:
                short_rate = theirs.alpha(t) + ours.rate_factor(t)
                price = theirs.A_t_T(t, t + years) * np.exp(-theirs.B_t_T(t, t + years) * short_rate)
                np.testing.assert_allclose(ours.bond_price(years, t), price, rtol=1e-12)
                assert ours.factor_variance(t) == pytest.approx(theirs.Var_rt_s(0, t))
            assert_mean(ours.rate_factor(10) ** 2 - ours.rate_factor(10).mean() ** 2, theirs.Var_rt_s(0, 10))
            assert_mean(ours.path_discount(20), theirs.mkt_zcb(20))
    finally:
        model.close()


def test_without_volatility_rates_are_the_forward_rates():
    rates = generated("spda", curve=SLOPED, scenarios=3, rate_volatility=0, mean_reversion=0)
    np.testing.assert_allclose(rates, np.tile(SLOPED_PRICES[:20] / SLOPED_PRICES[1:21] - 1, (3, 1)), atol=1e-14)


def test_the_fund_has_the_stated_drift_and_variance_in_every_market():
    with live("participating", curve=SLOPED) as space:
        assert_mean(space.fund_index("risk_neutral", 12), 1 / SLOPED_PRICES[12])
        for market in ("lognormal", "jumps"):
            logs = np.log1p(space.fund_return(market, 2))
            assert_mean(space.fund_index(market, 5), np.exp(0.5))
            assert_mean((logs - logs.mean()) ** 2, 0.15**2)
        assert_mean((logs - logs.mean()) ** 3, 0.68 * (-(0.0537**3) - 3 * 0.0537 * 0.07**2))


@pytest.mark.parametrize("scenarios", [200, 5])
def test_the_standard_error_is_the_spread_of_the_mean_between_trials(scenarios):
    space = fairmark.load("spda", overrides={"scenarios": scenarios})
    space.new_cells("noisy", "lambda: np.array([np.exp(normal_draws('x', t) / 2) for t in range(3000)])")
    variances, means = space.standard_error("noisy") ** 2, space.noisy().mean(axis=1)
    space.model.close()
    # Both sides are estimated from 3,000 trials, and the lone scenario of five borrows the variance of the others.
    assert variances.mean() == pytest.approx(means.var(), rel=0.2)


@BOTH
def test_written_scenarios_average_to_the_bel_and_give_its_error(product):
    book = sample_book(product, 6).assign(part=list("ababab"))
    results = fairmark.run(product, book, overrides={"scenarios": 300, "write_scenarios": "yes"}, group_by="part")
    written = results.exhibits["scenario_values"]
    for group in results.summary.itertuples():
        values = written["value"][written["group"] == group.group].to_numpy()
        assert values.mean() == pytest.approx(group.bel, rel=1e-12)
        pairs = values.reshape(150, 2).mean(axis=1)
        assert group.bel_se == pytest.approx(pairs.std(ddof=1) / np.sqrt(150), abs=1e-6)


@BOTH
@pytest.mark.parametrize("scenarios", [1, 2, 3])
def test_a_handful_of_scenarios_runs_with_a_warning_and_no_standard_error(product, scenarios):
    results = fairmark.run(product, sample_book(product, 3), overrides={"scenarios": scenarios})
    assert results.points["bel_se"].isna().all()
    assert warned(results, f"With scenarios at {scenarios}")


@BOTH
def test_the_default_run_has_no_warning_and_a_noisy_one_has(product):
    assert not fairmark.run(product).warnings
    noisy = {"rate_volatility": 0.06} if product == "spda" else {"volatility": 0.5}
    results = fairmark.run(product, overrides={"scenarios": 100} | noisy)
    assert warned(results, "standard error of")
    assert warned(results, "fail the martingale test")


def test_a_file_of_the_generated_rates_gives_the_generated_value():
    settings = {"central_lapses": "yes", "write_scenarios": "yes"}
    rates = generated("spda", scenarios=2000)
    own = total(fairmark.run("spda", overrides=settings | {"scenarios": 2000}))
    for first in (0, 1):
        results = fairmark.run("spda", overrides=settings | {"scenario_file": scenario_table("rate", rates, first)})
        values = results.exhibits["scenario_values"]["value"]
        assert total(results)["bel"] == pytest.approx(own["bel"], rel=1e-12)
        assert total(results)["bel_se"] == pytest.approx(values.std() / np.sqrt(2000))
        assert not results.warnings


def test_a_file_of_returns_is_valued_as_it_stands():
    returns = generated("participating", scenarios=500, volatility=0.1)
    account = 100 * (1 + np.maximum(0.04, 0.8 * returns)).prod(axis=1)
    shortfall = np.maximum(account - 100 * (1 + returns).prod(axis=1), 0)
    for table in (scenario_table("return", returns, 1), scenario_table("return", np.pad(returns, ((0, 0), (1, 0))), 0)):
        results = fairmark.run("participating", overrides={"scenario_file": table})
        assert total(results)["bel"] == pytest.approx(account.mean() * np.exp(-0.9))
        assert total(results)["bel_se"] == pytest.approx(account.std(ddof=1) * np.exp(-0.9) / np.sqrt(500))
        assert total(results)["default_option"] == pytest.approx(shortfall.mean() * np.exp(-0.9))
        assert warned(results, "volatility adds nothing to the margin")
    wider = scenario_table("return", generated("participating", scenarios=400, volatility=0.12), 1)
    results = fairmark.run("participating", overrides={"scenario_file": table, "risk_adjusted.scenario_file": wider})
    assert total(results)["mvm"] > 0
    assert not warned(results, "adds nothing")


@BOTH
def test_a_file_that_does_not_fit_is_refused_or_warned_of(product):
    values, kind = generated(product, scenarios=2000), KINDS[product]
    other = "return" if kind == "rate" else "rate"
    for table, message in [
        (scenario_table(kind, values[:, :9], 1), "runs past the 9 years of the scenario file"),
        (scenario_table(other, values.clip(-0.4, 0.9), 1), f"needs scenarios of the {kind}"),
        (scenario_table(kind, values, 2), "starts at time 2"),
    ]:
        with pytest.raises(InputError, match=message):
            fairmark.run(product, overrides={"scenario_file": table})
    biased = fairmark.run(product, overrides={"scenario_file": scenario_table(kind, values + 0.005, 1)})
    assert warned(biased, "fail the martingale test")


def test_rates_that_start_a_year_late_are_warned_of():
    table = scenario_table("rate", generated("spda", scenarios=200)[:, 1:], 1)
    assert warned(fairmark.run("spda", overrides={"scenario_file": table}), "taken as today's")


def test_too_many_scenario_years_are_refused(tmp_path):
    done = cli("run", "participating", "--set", "scenarios=1000000", "--out", tmp_path / "out")
    assert done.status == 2
    assert "exceed most_scenario_years" in done.err


@BOTH
def test_a_capital_series_may_outlast_the_points_and_their_scenario_file(product):
    overrides = {
        "curve": 0.03,
        "capital_method": "capital_series",
        "capital_series": pd.DataFrame({"year": range(1, 26), "capital": 10}),
        "scenario_file": scenario_table(KINDS[product], np.full((2, 20), 0.03), 1),
    }
    results = fairmark.run(product, overrides=overrides, margin="cost_of_capital")
    assert total(results)["mvm"] == pytest.approx(0.6 * (1 - 1.03**-25) / 0.03)
    assert not warned(results, "martingale")
