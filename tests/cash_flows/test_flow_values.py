"""The product cash_flows, against sums that are worked out here."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, SLOPED_PRICES, cli, total, write_formula

import fairmark
from fairmark.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::fairmark.errors.FairmarkWarning")
Z = NormalDist().inv_cdf(0.995)


def price(years):
    return np.exp(np.interp(years, np.arange(151), np.log(SLOPED_PRICES)))


def book(points=6, seed=1, low=1):
    rng = np.random.default_rng(seed)
    steps = rng.integers(3, 15, points)
    frame = pd.DataFrame({"point_id": np.repeat([f"P{n}" for n in range(points)], steps)})
    frame["t"] = frame.groupby("point_id").cumcount() + 1
    return frame.assign(outgo=rng.uniform(low, 100, len(frame)))


def run(frame, margin=None, group_by=None, **settings):
    return fairmark.run("cash_flows", frame, margin=margin, group_by=group_by, overrides={"curve": SLOPED} | settings)


def values(frame, at=0, steps=1, early=0.0, column="outgo"):
    later = frame[column] * (frame["t"] > at) * price((frame["t"] - early) / steps) / price(at / steps)
    return later.groupby(frame["point_id"], sort=False).sum().to_numpy()


def stressed(frame, **factors):
    parts = [frame.assign(stress=name, outgo=frame["outgo"] * factor) for name, factor in factors.items()]
    return pd.concat([frame.assign(stress="base"), *parts], ignore_index=True)


@pytest.mark.parametrize("steps", [1, 4, 12])
@pytest.mark.parametrize(("timing", "early"), [("end", 0), ("middle", 0.5), ("start", 1)])
def test_the_bel_at_every_date_is_the_value_of_later_flows(steps, timing, early):
    frame = book(low=-80)
    results = run(frame, steps_per_year=steps, payment_timing=timing)
    np.testing.assert_allclose(results.points["bel"], values(frame, 0, steps, early), rtol=1e-11)
    expected = [values(frame, t, steps, early).sum() for t in results.projection["t"]]
    np.testing.assert_allclose(results.projection["bel"], expected, rtol=1e-11)
    np.testing.assert_allclose(results.projection["liability_cf"][1:], frame.groupby("t")["outgo"].sum())
    assert total(results)["profit_npv"] == pytest.approx(total(results)["mvm"])


def test_premiums_and_expenses_may_have_their_own_timing():
    frame = book().rename(columns={"outgo": "claims"}).assign(premiums=70.0, expenses=5.0, commissions=2.0)
    results = run(frame, premium_timing="start", expense_timing="middle", opening_assets="nil")
    premiums = values(frame, early=1, column="premiums")
    bel = values(frame, column="claims") + values(frame, early=0.5, column="expenses") - premiums * 68 / 70
    np.testing.assert_allclose(results.points["bel"], bel)
    assert total(results)["profit_margin"] == pytest.approx(-bel.sum() / premiums.sum())


def test_the_required_return_is_earned_on_capital_which_is_never_negative():
    frame = book(1).assign(outgo=lambda frame: np.where(frame["t"] == 1, -5000, frame["outgo"]))
    results = run(frame, capital_ratio=0.3, required_spread=0.1)
    lines, fair_value = results.projection, (results.projection["bel"] + results.projection["mvm"]).to_numpy()
    assert fair_value[0] < 0 < fair_value[1]
    np.testing.assert_allclose(lines["capital"], 0.3 * np.maximum(fair_value, 0))
    np.testing.assert_allclose(lines["profit_signature"][1:], 0.1 * lines["capital"][:-1], atol=1e-9)
    assert any("holds no capital" in warning for warning in results.warnings)


def test_a_cv_gives_percentile_and_cost_of_capital_margins():
    frame = book().assign(cv=0.1)
    percentile = run(frame, "percentile", correlation=0)
    np.testing.assert_allclose(percentile.points["mvm"], Z * 0.1 * values(frame))
    assert total(percentile)["mvm"] == pytest.approx(Z * 0.1 * np.sqrt((values(frame) ** 2).sum()))
    cost = sum(0.06 * Z * 0.1 * values(frame, t) * price(t + 1) for t in range(15))
    np.testing.assert_allclose(run(frame, "cost_of_capital").points["mvm"], cost)
    np.testing.assert_allclose(run(book(), "cost_of_capital", cv=0.1).points["mvm"], cost)


@pytest.mark.parametrize("steps", [1, 4])
def test_the_variances_of_the_years_add_up_to_the_ultimate(steps):
    results = run(book(1), "solvency2", cv=0.1, curve=0, steps_per_year=steps)
    yearly = results.projection["capital"][::steps]
    assert np.sqrt((yearly**2).sum()) == pytest.approx(Z * 0.1 * total(results)["bel"])


@pytest.mark.parametrize("margin", ["required_return", "solvency2", "cost_of_capital", "percentile"])
def test_a_run_off_s_own_flows_have_its_values(margin):
    shared = {"liability_distribution": "lognormal", "capital_runoff": "full", "payment_timing": "end"}
    reserve = fairmark.run("gi_runoff", margin=margin, overrides={"curve": SLOPED} | shared)
    flows = reserve.projection[["t", "liability_cf"]][1:].assign(point_id="motor", cv=0.1)
    lines = ["bel", "mvm", "capital"]
    pd.testing.assert_frame_equal(run(flows, margin, **shared).projection[lines], reserve.projection[lines])


def test_operational_risk_is_charged_on_a_year_s_premiums():
    frame = book(1).rename(columns={"outgo": "claims"}).assign(premiums=50.0, capital=1000.0)
    results = run(frame, "solvency2", steps_per_year=4, operational_risk="yes")
    assert results.projection["capital"][0] == pytest.approx(1000 + 0.04 * 200)


def test_an_edit_to_a_line_reaches_the_stresses(workspace):
    frame = stressed(book(2), mortality=1.1).rename(columns={"outgo": "claims"})
    before = total(run(frame, "solvency2"))
    write_formula(workspace, "CashFlowsLines", 'def claims(t):\n    return 2 * flow("claims", stress, t)')
    options = {"margin": "solvency2", "overrides": {"curve": SLOPED}, "workspace": workspace}
    after = total(fairmark.run("cash_flows", frame, **options))
    assert (after["bel"], after["mvm"]) == pytest.approx((2 * before["bel"], 2 * before["mvm"]))


def test_capital_may_be_a_series_or_a_column():
    frame = book().assign(capital=lambda frame: 100 / frame["t"])
    by_year = frame.groupby("t")["capital"].sum()
    expected = (0.06 * by_year * price(by_year.index)).sum()
    series = by_year.rename_axis("year").reset_index()
    assert total(run(frame, "solvency2"))["mvm"] == pytest.approx(expected)
    assert total(run(book(), "solvency2", capital_series=series))["mvm"] == pytest.approx(expected)


def test_stressed_flows_give_the_standard_formula():
    frame = book()
    results = run(
        stressed(frame, mortality=1.1, longevity=0.9, lapse_up=1.02, mass_lapse=1.05, expense=1.01), "solvency2"
    )
    # Mortality, expense and lapse, at the correlations of Regulation 2015/35, Article 136.
    share = np.sqrt(0.1**2 + 0.01**2 + 0.05**2 + 2 * (0.25 * 0.1 * 0.01 + 0.5 * 0.01 * 0.05))
    capital = np.array([share * values(frame, t).sum() for t in results.projection["t"]])
    np.testing.assert_allclose(results.projection["capital"], capital)
    assert total(results)["mvm"] == pytest.approx((0.06 * capital * price(results.projection["t"] + 1)).sum())
    assert total(results)["bel"] == pytest.approx(values(frame).sum())
    assert "runs off with the driver gross_value" in results.manifest["notes"]["Capital"]
    assert "catastrophe" not in results.manifest["notes"]["SCR modules held"]
    assert any("lapse_down, catastrophe" in warning for warning in results.warnings)


def test_capital_follows_the_file_s_own_driver():
    frame = pd.DataFrame({"point_id": "a", "t": [1, 2, 3], "outgo": [-10.0, 5, 5], "driver": [8, 4, 1]})
    rows = stressed(frame, expense=1).assign(driver=[8, 4, 1, None, None, None])
    rows.loc[3, "outgo"] = 6
    results = run(rows, "solvency2", curve=0)
    np.testing.assert_allclose(results.projection["capital"], [16, 8, 2, 0])
    assert "given_driver" in results.manifest["notes"]["Capital"]
    with pytest.raises(InputError, match="only today"):
        run(rows, "solvency2", capital_runoff="full")


def test_risk_adjusted_flows_or_factors_give_a_margin():
    frame = book()
    by_rows = run(stressed(frame, risk_adjusted=1.07), "risk_adjusted_basis")
    by_factor = run(frame, "risk_adjusted_basis", **{"risk_adjusted.outgo_factor": 1.07})
    np.testing.assert_allclose([by_rows.points["mvm"], by_factor.points["mvm"]], [0.07 * values(frame)] * 2)


def test_a_margin_without_its_data_is_refused_and_unused_data_are_named():
    for margin in ("solvency2", "percentile", "risk_adjusted_basis"):
        with pytest.raises(InputError, match=r"needs"):
            run(book(), margin)
    with pytest.raises(InputError, match=r"point P0, cv"):
        run(book().assign(cv=lambda frame: np.where(frame["point_id"] == "P0", np.nan, 0.1)), "percentile")
    assert any("no use here of the file's stressed" in each for each in run(stressed(book(), expense=1.1)).warnings)


def test_with_scenarios_the_bel_is_the_mean():
    frame = book()
    paths = pd.concat([frame.assign(scenario=n, outgo=frame["outgo"] * k) for n, k in enumerate([0.5, 1, 3])])
    results = run(stressed(paths, mortality=1.1), "solvency2")
    np.testing.assert_allclose(results.points["bel"], 1.5 * values(frame))
    assert results.projection["capital"][0] == pytest.approx(0.15 * values(frame).sum())
    assert "mean of 3" in results.manifest["notes"]["Scenarios"]


def test_blocks_workers_and_row_order_change_nothing():
    frame = stressed(book(12, low=-60), mortality=1.1, lapse_up=0.8).assign(fund=lambda f: f["point_id"].str[-1] > "4")
    whole = run(frame, "solvency2", "fund")
    options = {"margin": "solvency2", "group_by": "fund", "overrides": {"curve": SLOPED}}
    cut = fairmark.run("cash_flows", frame.sample(frac=1, random_state=2), block_size=5, workers=2, **options)
    pd.testing.assert_frame_equal(whole.summary, cut.summary, rtol=1e-9)
    pd.testing.assert_frame_equal(whole.projection, cut.projection, rtol=1e-9)


def test_the_other_commands_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = stressed(book(3), mortality=1.1)
    frame.to_csv("a.csv", index=False)
    frame.assign(outgo=frame["outgo"] * 2).to_csv("b.csv", index=False)
    (tmp_path / "matrix.csv").write_text("name,a,life\na,1,0.25\nlife,0.25,1\n")
    margin = ("--margin", "solvency2")
    for line in (
        ("run", "cash_flows", "a.csv", *margin, "--out", "a", "--xlsx"),
        ("run", "cash_flows", "b.csv", *margin, "--set", "payment_timing=start", "--out", "b"),
        ("run", "term_life", *margin, "--out", "life"),
        ("check", "cash_flows", "a.csv", *margin),
        ("rerun", "a"),
        ("compare", "a", "b"),
        ("combine", "a", "life", "--correlation", "matrix.csv"),
        ("sensitivities", "cash_flows", "a.csv", *margin, "--out", "shocked"),
        ("explain", "cash_flows", "a.csv", *margin, "--group", "total"),
    ):
        done = cli(*line)
        assert done.status == 0, (line, done.err)
    shocks = pd.read_csv("shocked/sensitivities.csv").set_index("shock")
    assert shocks.loc["Claims or net outgo up 10%", "bel"] == pytest.approx(1.1 * shocks["bel"].iloc[0])
    line = frame.query("point_id == 'P1' and t == 2 and stress == 'mortality'").index[0] + 2
    trail = cli("explain", "cash_flows", "a.csv", "--point", "P1", "--cell", "flow('outgo', 'mortality', 2)")
    assert f"a.csv, line {line}, column outgo" in trail.out
