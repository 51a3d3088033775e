"""The shared margin and capital cells, against closed forms and numerical integration."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import SLOPED, SLOPED_PRICES, doubts, sample_book, total, write_formula

import fairmark
from fairmark.engine.job import make_job
from fairmark.engine.live import lend
from fairmark.kit.feed import Feed

LIABILITY = pd.DataFrame({"point_id": ["a"], "unpaid_claims": 85e6, "pattern": "general_liability", "cv": 0.15 / 0.85})


def with_series(capital, **overrides):
    series = pd.DataFrame({"year": np.arange(len(capital)) + 1, "capital": capital})
    return {"capital_method": "capital_series", "capital_series": series} | overrides


def run(margin, points=LIABILITY, **overrides):
    return fairmark.run("gi_runoff", points, margin=margin, overrides=overrides)


def lognormal(mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


def test_the_general_liability_margin():
    assert total(run("cost_of_capital"))["mvm"] == pytest.approx(8_868_592, abs=3)


@pytest.mark.parametrize(
    ("preset", "business", "expected"),
    [
        ("solvency2", "life", 89.264849),
        ("solvency2_2027", "life", 51.411234),
        ("solvency_uk", "life", 29.697016),
        ("solvency_uk", "non_life", 59.509899),
    ],
)
def test_the_presets_check_values(preset, business, expected):
    results = run(preset, **with_series([100] * 20, curve=0.03, business=business))
    assert total(results)["mvm"] == pytest.approx(expected, abs=1e-6)


def test_a_taper_starts_afresh_at_every_date():
    capital = np.linspace(900, 10, 30)
    margins = run("solvency2_2027", **with_series(capital, curve=SLOPED)).projection["mvm"]
    for t in range(30):
        weights = np.maximum(0.96 ** np.arange(30 - t), 0.5) * SLOPED_PRICES[t + 1 : 31] / SLOPED_PRICES[t]
        assert margins[t] == pytest.approx(0.0475 * capital[t:] @ weights)


@given(capital=st.lists(st.floats(0, 1e6), min_size=10, max_size=40), tax=st.floats(0, 0.5), rate=st.floats(0.02, 0.2))
def test_cost_of_capital_and_the_three_routes_on_any_series(capital, tax, rate):
    job = make_job(
        "gi_runoff",
        LIABILITY,
        overrides=with_series(capital, curve=SLOPED, tax_rate=tax, cost_of_capital_rate=rate),
        margin="cost_of_capital",
    )
    prices = SLOPED_PRICES[: len(capital) + 1]
    forwards = prices[:-1] / prices[1:] - 1
    returns = (forwards + rate) / (1 - tax)
    charges = (returns - forwards) * capital
    with lend(job.model, "GIRunoff", Feed(job.assumptions, job.points)) as space:
        assert space.mvm(0)[0] == pytest.approx(charges @ prices[1:])
        for route in (space.buyer_route, space.cost_of_capital_route, space.solvency2_route):
            assert route(0)[0] == pytest.approx(np.sum(charges / np.cumprod(1 + returns)), abs=1e-8)


def test_a_series_for_the_book_is_shared_and_must_cover_the_run_off():
    book = sample_book("gi_runoff", 12)
    overrides = with_series([1000] * 30)
    results = fairmark.run("gi_runoff", book, margin="cost_of_capital", overrides=overrides, block_size=5)
    assert total(results)["mvm"] == pytest.approx(60 * (1 - 1.04**-30) / 0.04)
    with pytest.raises(fairmark.InputError, match="no row for year 4"):
        run("cost_of_capital", **with_series([1000] * 3))
    with pytest.raises(fairmark.InputError, match="--set capital_series=FILE"):
        run("cost_of_capital", capital_method="capital_series")


@pytest.mark.parametrize("shape", ["lognormal", "normal"])
def test_margins_from_the_distribution(shape):
    settings = {"curve": SLOPED, "confidence_level": 0.75, "liability_distribution": shape}
    percentile, cte = total(run("percentile", **settings)), total(run("cte", **settings))
    mean, sd = percentile["bel"], percentile["bel"] * 0.15 / 0.85
    law = lognormal(mean, sd) if shape == "lognormal" else stats.norm(mean, sd)
    assert percentile["fair_value"] == pytest.approx(law.ppf(0.75))
    assert percentile["margin_confidence"] == pytest.approx(0.75)
    assert cte["fair_value"] == pytest.approx(law.expect(lb=law.ppf(0.75), ub=10 * mean, conditional=True))
    assert cte["margin_confidence"] == pytest.approx(law.cdf(cte["fair_value"]))
    assert total(run("standard_deviation", sd_multiple=0.5, **settings))["mvm"] == pytest.approx(sd / 2)


def test_one_year_variances_add_up_to_the_ultimate_one():
    results = run("cost_of_capital", curve=0, capital_method="one_year", liability_distribution="normal")
    first_year = results.projection["capital"][0] / stats.norm.ppf(0.995)
    assert first_year**2 == pytest.approx(0.05 * 15e6**2)


@given(correlation=st.floats(0, 1))
def test_points_diversify_afresh_in_every_year(correlation):
    book = sample_book("gi_runoff", 10)
    settings = {"correlation": correlation, "curve": SLOPED}
    results = fairmark.run("gi_runoff", book, margin="cost_of_capital", overrides=settings, group_by="point_id")
    capital = results.projection.pivot(index="t", columns="group", values="capital")
    own = capital.drop(columns="total").to_numpy()
    matrix = np.where(np.eye(10), 1, correlation)
    expected = np.sqrt(np.einsum("ti,ij,tj->t", own, matrix, own))
    np.testing.assert_allclose(capital["total"], expected)
    assert total(results)["mvm"] == pytest.approx(0.06 * expected @ SLOPED_PRICES[1 : len(expected) + 1])
    assert total(results)["mvm_standalone"] == pytest.approx(results.points["mvm"].sum())


def test_required_capital_is_the_change_in_bel_plus_the_change_in_margin():
    results = run("cost_of_capital")
    margins = results.projection["mvm"]
    one_year = run("cost_of_capital", capital_method="one_year").projection["capital"][0]
    assert total(results)["distress_mvm"] == margins[1]
    assert total(results)["required_capital"] == pytest.approx(one_year + margins[1] / 1.04 - margins[0])


def test_a_risk_adjusted_basis_must_be_given():
    with pytest.raises(fairmark.InputError, match="no parameter has a risk-adjusted value"):
        run("risk_adjusted_basis")
    adjusted = run("risk_adjusted_basis", **{"risk_adjusted.curve": 0.024})
    assert total(adjusted)["mvm"] == pytest.approx(total(run("required_return"))["mvm"])


def test_a_margin_on_claims_is_that_share_of_the_best_estimate():
    loaded = total(run("risk_adjusted_basis", curve=SLOPED, **{"risk_adjusted.claims_factor": 1.1}))
    assert loaded["mvm"] == pytest.approx(0.1 * loaded["bel"])


def test_capital_from_reserve_risk_needs_a_cv():
    with pytest.raises(fairmark.InputError, match="point a, cv"):
        run("cost_of_capital", LIABILITY.drop(columns="cv"))
    assert "there is no cv" in doubts(run("none", LIABILITY.drop(columns="cv")))[0]
    assert 0.5 < total(run("required_return", LIABILITY.drop(columns="cv")))["margin_confidence"] < 1


def test_a_setting_that_nothing_reads_is_warned_of():
    assert "cost_of_capital_rate was set" in doubts(run("solvency2", cost_of_capital_rate=0.1))[0]
    assert doubts(run("cost_of_capital", cost_of_capital_rate=0.1)) == []


@pytest.mark.parametrize(
    "formula",
    [
        'def mvm(t):\n    return 2 * cost_of_capital("capital", t)',
        "def capital(t):\n    return 2 * risk_capital(t)",
    ],
)
def test_an_override_in_the_product_reaches_the_diversified_total(workspace, formula):
    options = {"margin": "cost_of_capital", "overrides": {"correlation": 0.3}, "workspace": workspace}
    before = total(fairmark.run("gi_runoff", sample_book("gi_runoff", 6), **options))["mvm"]
    write_formula(workspace, "GIRunoff", formula)
    assert total(fairmark.run("gi_runoff", sample_book("gi_runoff", 6), **options))["mvm"] == pytest.approx(2 * before)


@pytest.mark.parametrize("product", ["gi_runoff", "term_life"])
@pytest.mark.parametrize("method", ["capital_series", "sd_series"])
def test_correlation_does_not_reduce_a_series_for_the_whole_book(product, method):
    columns = {"capital": 100} if method == "capital_series" else {"reserve": 1000, "sd": 40}
    settings = {"capital_method": method, method: pd.DataFrame({"year": range(1, 61), **columns})}
    whole, apart = (
        fairmark.run(product, sample_book(product, 4), margin="solvency2", overrides=settings | {"correlation": each})
        for each in (1, 0.25)
    )
    np.testing.assert_allclose(apart.projection[["capital", "mvm"]], whole.projection[["capital", "mvm"]])
