"""Run-off against plain loops over the claims, on flat and sloped curves."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SLOPED, SLOPED_PRICES, cli, doubts, total

import fairmark

RULES = ["fair_value", "discounted", "undiscounted"]
FORWARDS = SLOPED_PRICES[:-1] / SLOPED_PRICES[1:] - 1


def value(claims, developed=0, point=None, **overrides):
    """Run one point whose pattern pays these amounts."""
    patterns = pd.DataFrame({"pattern": "own", "year": np.arange(len(claims)) + 1, "amount": claims})
    row = {"point_id": "a", "unpaid_claims": sum(claims[developed:]), "pattern": "own", "years_developed": developed}
    points = pd.DataFrame([row | (point or {})])
    return fairmark.run("gi_runoff", points, overrides={"patterns": patterns, "curve": SLOPED} | overrides)


def worth(claims, rates, t=0):
    return float(np.sum(claims[t:] / np.cumprod(1 + np.broadcast_to(rates, 150)[t : len(claims)])))


def test_the_command_shows_the_paper_s_figures(tmp_path):
    done = cli("run", "gi_runoff", "--out", tmp_path / "out")
    summary = pd.read_csv(tmp_path / "out" / "summary.csv").iloc[-1]
    assert summary[["bel", "mvm", "fair_value"]].tolist() == pytest.approx([843_347, 56_435, 899_782], abs=2)
    assert (done.status, done.err) == (0, "")
    assert "843,347" in done.out


@given(
    claims=st.lists(st.integers(50, 1000), min_size=3, max_size=30),
    recovery=st.integers(-40, 0),
    rule=st.sampled_from(RULES),
    ratio=st.floats(0.01, 0.6),
    spread=st.floats(0.01, 0.12),
)
def test_the_buyer_earns_the_required_return(claims, recovery, rule, ratio, spread):
    flows = np.array([*claims[1:], recovery, claims[0]], dtype=float)
    results = value([claims[0], *flows], 1, release_rule=rule, capital_ratio=ratio, required_spread=spread)
    rates = {"fair_value": FORWARDS - ratio * spread, "discounted": FORWARDS, "undiscounted": 0.0}[rule]
    driver = np.array([worth(flows, rates, t) for t in range(len(flows) + 1)])
    price = total(results)["fair_value"]
    assets = (1 + ratio) * price * driver / driver[0]
    released = assets[:-1] * (1 + FORWARDS[: len(flows)]) - flows - assets[1:]
    assert worth(released, FORWARDS + spread) == pytest.approx(ratio * price)
    assert total(results)["bel"] == pytest.approx(worth(flows, FORWARDS))
    np.testing.assert_allclose(results.projection["assets"], assets, atol=1e-7)
    np.testing.assert_allclose(results.projection["surplus_release"][1:], released, atol=1e-7)


def test_a_negative_adjusted_rate_is_valid():
    claims = np.array([100.0, 200, 300])
    results = value(claims, curve=0.01, capital_ratio=0.5, required_spread=0.1)
    assert total(results)["fair_value"] == pytest.approx(worth(claims, -0.04))


@pytest.mark.parametrize("rule", RULES)
def test_where_no_fair_value_exists_it_says_why(rule, tmp_path):
    settings = ["--set", "capital_ratio=10.4", "--set", "required_spread=0.1", "--set", f"release_rule={rule}"]
    done = cli("run", "gi_runoff", *settings, "--out", tmp_path / "out")
    assert done.status == 2
    assert "no fair value" in done.err.lower()
    assert "capital_ratio" in done.err
    assert not (tmp_path / "out").exists()


def test_a_net_recovery_is_valued_and_warned_of():
    results = value([1.0, 1.0], point={"unpaid_claims": -100})
    assert total(results)["fair_value"] == pytest.approx(worth(np.array([-50, -50]), FORWARDS - 0.016))
    assert "margin is negative" in doubts(results)[0]


@pytest.mark.parametrize("rule", RULES)
def test_a_point_with_nothing_unpaid_is_worth_nothing(rule):
    results = value([1.0, 1.0], developed=5, release_rule=rule)
    assert total(results)[["bel", "mvm", "profit_npv"]].tolist() == [0, 0, 0]


def test_a_new_year_s_profit_on_each_basis():
    claims = np.array([0.0, 300, 280, 200])
    results = value(claims, point={"premium": 1000, "expenses": 250})
    for basis, rates in zip(RULES, (FORWARDS - 0.016, FORWARDS, 0.0), strict=True):
        reserves = np.array([750, *(worth(claims, rates, t) for t in range(1, 5))])
        profits = reserves[:-1] * (1 + FORWARDS[:4]) - claims - reserves[1:]
        capital = np.array([350, *(0.2 * worth(claims, FORWARDS - 0.016, t) for t in range(1, 5))])
        flows = profits + capital[:-1] * (1 + FORWARDS[:4]) - capital[1:]
        np.testing.assert_allclose(results.projection[f"profit_{basis}"], [0, *profits], atol=1e-9)
        assert worth(flows, total(results)[f"return_on_capital_{basis}"]) == pytest.approx(350)
    assert total(results)["profit_margin"] == pytest.approx((750 - worth(claims, FORWARDS)) / 1000)


def test_every_bad_point_is_reported_at_once(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(
        "point_id,unpaid_claims,pattern,years_developed,premium,expenses\n"
        "a,100,motor_reserve,0,,\nb,,motor_reserves,0,,\nc,100,general_liability,10,,\n"
        "d,100,motor_cohort,0,,5\ne,100,motor_cohort,0,120,\nf,100,motor_cohort,0,,\n"
    )
    done = cli("check", "gi_runoff", path)
    assert done.status == 2
    places = ["a, pattern", "b, unpaid_claims", "c, years_developed", "d, expenses", "e, premium"]
    for line, (message, place) in enumerate(zip(done.err.splitlines(), places, strict=True), start=2):
        assert f"points.csv, line {line}, point {place}:" in message
    assert "Did you mean motor_reserves?" in done.err
