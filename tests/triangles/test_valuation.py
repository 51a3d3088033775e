"""A run on what the command wrote holds capital on each triangle's total error."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SLOPED, SLOPED_PRICES, cli, doubts, total

import fairmark
from fairmark.outputs.tables import read_csv

ERRORS = {"ultimate": "mack_se", "one_year": "one_year_se"}


def value(done, points=None, margin="cost_of_capital", group_by=None, block_size=None, **overrides):
    points = done.folder / "model_points.csv" if points is None else points
    options = {"margin": margin, "group_by": group_by, "block_size": block_size}
    return fairmark.run("gi_runoff", points, assumptions=done.folder / "assumptions", overrides=overrides, **options)


def lognormal(mean, sd):
    return stats.lognorm(np.sqrt(np.log1p((sd / mean) ** 2)), scale=mean / np.sqrt(1 + (sd / mean) ** 2))


def excess(mean, sd, level=0.995):
    return lognormal(mean, sd).ppf(level) - mean


def discounted(years):
    """The reserve at the start of each future year, on the sloped curve."""
    values = years["payment"].to_numpy() * SLOPED_PRICES[years["year"]]
    return values[::-1].cumsum()[::-1] / SLOPED_PRICES[years["year"] - 1]


@pytest.mark.parametrize("method", ERRORS)
@pytest.mark.parametrize("tail", [(), ("--tail", "1.05", "--tail-years", "3")])
def test_capital_rests_on_the_total_error_in_every_year(triangle, sample, method, tail):
    done = triangle(sample("genins"), *tail)
    results = value(done, curve=SLOPED, capital_method=method, block_size=3, payment_timing="end")
    years = done.future_years.query("origin == 'total'")
    mean, projection = discounted(years), results.projection
    np.testing.assert_allclose(projection["liability_cf"][1:], years["payment"])
    np.testing.assert_allclose(
        projection["capital"][:-1], excess(mean, mean * years[ERRORS[method]] / years["reserve"])
    )
    assert results.warnings == []
    own = done.future_years.query("origin == '2006' and reserve > 0")
    capital = excess(discounted(own), discounted(own) * own[ERRORS[method]] / own["reserve"])
    assert results.points["mvm"][5] == pytest.approx(0.06 * capital @ SLOPED_PRICES[own["year"]])


def test_other_margins_rest_on_the_total_error(triangle, sample):
    done = triangle(sample("raa"))
    reserve, error, _ = done.total
    shape = lognormal(reserve, error)
    margins = {
        "percentile": excess(reserve, error, 0.75),
        "cte": shape.expect(lb=shape.ppf(0.75), conditional=True) - reserve,
        "standard_deviation": 0.15 * error,
    }
    for margin, expected in margins.items():
        assert total(value(done, margin=margin, curve=0, confidence_level=0.75))["mvm"] == pytest.approx(expected)
    plain = value(done, margin=None, curve=0)
    assert total(plain)["margin_confidence"] == pytest.approx(shape.cdf(total(plain)["fair_value"]))
    assert doubts(plain) == []


def test_shortcuts_follow_the_whole_triangle(triangle, sample):
    done = triangle(sample("raa"))
    years = done.future_years.query("origin == 'total'")
    capital = value(done, curve=0, capital_runoff="proportional", block_size=2).projection["capital"]
    np.testing.assert_allclose(capital[:-1], excess(*done.total[:2]) * years["reserve"] / done.total[0])
    table, term = (
        pd.DataFrame({"years": [0, 10], "percentile": [0.99, 0.89]}),
        np.average(years["year"], weights=years["payment"]),
    )
    by_term = value(done, curve=0, capital_percentile="term_specific", percentile_by_term=table)
    assert by_term.projection["capital"][0] == pytest.approx(excess(*done.total[:2], 0.99 - term / 100))


def test_correlation_applies_between_segments_and_other_points(triangle, sample):
    done = triangle(sample("liab"))
    other = {
        "point_id": "x",
        "segment": "x",
        "unpaid_claims": 1e6,
        "pattern": "motor_reserves",
        "years_developed": 0,
        "cv": 0.2,
    }
    points = pd.concat([pd.read_csv(done.folder / "model_points.csv"), pd.DataFrame([other])])
    totals = done.reserves.query("origin == 'total'")
    parts = np.append(excess(totals["reserve"], totals["mack_se"]), excess(1e6, 2e5))
    capital = value(done, points, group_by="segment", block_size=5, curve=0, correlation=0.25).projection.query(
        "t == 0"
    )
    assert sorted(capital["capital"][:-1]) == pytest.approx(sorted(parts))
    assert capital["capital"].iloc[-1] == pytest.approx(np.sqrt(0.25 * parts.sum() ** 2 + 0.75 * parts @ parts))


def test_negative_and_nil_reserves_keep_their_errors(triangle):
    done = triangle([[100, 150, 160, 150], [100, 150, 140], [100, 130], [10]])
    assert (done.reserves["reserve"] < 0).any()
    normal = value(done, curve=0, liability_distribution="normal")
    assert normal.projection["capital"][0] == pytest.approx(stats.norm.ppf(0.995) * done.total[1])
    done = triangle([[100, 110, 110], [100, 90, 90], [100, 100], [100]])
    assert done.total[0] == 0 < done.total[1]
    results = value(done, curve=0)
    assert results.projection["capital"][0] == pytest.approx(excess(done.total[1] / 5, done.total[1]))
    assert "cv_limit" in doubts(results)[0]


def test_a_changed_book_is_warned_of_or_refused(triangle, sample):
    done = triangle(sample("raa"))
    points, whole = pd.read_csv(done.folder / "model_points.csv"), total(value(done))
    assert "not all there" in doubts(value(done, points[:-1]))[0]
    doubled = value(done, points.assign(unpaid_claims=2 * points["unpaid_claims"]))
    assert total(doubled)["mvm"] == pytest.approx(2 * whole["mvm"])
    assert "not those of the triangle" in doubts(doubled)[0]
    for change, message in [
        ({"cv": 0.1}, "Keep one measure"),
        ({"errors": "all/total"}, "is not an origin"),
        ({"years_developed": 9}, "run for longer"),
    ]:
        with pytest.raises(fairmark.InputError, match=message):
            value(done, points.assign(**change))


def test_names_that_start_like_formulas_survive(triangle, sample, tmp_path):
    names = ["=SUM(A1)", "-motor, own", "@x", "'tis", "007"]
    done = triangle(pd.concat(pd.read_csv(sample("raa")).assign(segment=name) for name in names))
    assert "\n=" not in (done.folder / "model_points.csv").read_text("utf-8")
    inputs = [done.folder / "model_points.csv", "--assumptions", done.folder / "assumptions", "--group-by", "segment"]
    run = cli("run", "gi_runoff", *inputs, "--margin", "percentile", "--set", "curve=0", "--out", tmp_path / "run")
    assert (run.status, run.err) == (0, "")
    summary = read_csv(tmp_path / "run" / "summary.csv")[:-1]
    assert summary["mvm"].tolist() == pytest.approx([excess(*done.total[:2])] * len(names))
    assert sorted(summary["group"]) == sorted(names)


def test_each_currency_has_its_errors_converted(triangle, sample):
    raa, options = pd.read_csv(sample("raa")), {"margin": "solvency2", "curve": SLOPED}
    one = total(value(triangle(raa), **options))[["bel", "mvm"]]
    done = triangle(pd.concat([raa.assign(currency="EUR"), raa.assign(currency="JPY", values=150 * raa["values"])]))
    with pytest.raises(fairmark.InputError, match="several currencies"):
        value(done, **options)
    both = value(done, exchange_rates=pd.DataFrame({"currency": ["EUR", "JPY"], "rate": [1, 1 / 150]}), **options)
    assert (total(both)[["bel", "mvm"]].tolist(), both.warnings) == (pytest.approx(2 * one.to_numpy()), [])


def test_claims_are_paid_in_mid_year_and_the_date_travels(triangle, sample):
    undated = value(triangle(sample("genins")), curve=0.03, valuation_date="2026-06-30")
    assert (total(undated)["bel"], undated.warnings) == (pytest.approx(17_381_602, abs=0.5), [])
    done = triangle(sample("genins"), "--as-at", "2010-12-31")
    curves = pd.DataFrame({"date": ["2009-12-31", "2010-12-31"], "term": 30, "spot": [0.05, 0.03]})
    assert total(value(done, curve=curves))["bel"] == pytest.approx(17_381_602, abs=0.5)
    assert "are those of 2010-12-31" in value(done, curve=0.03, valuation_date="2011-03-31").warnings[0]
