"""The general insurer: its accounts against a calculation of their own, its experiments, and its command."""

import json
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, SLOPED, cli, write_formula

import fairmark

BASES = ("undiscounted", "discounted", "fair_value")
SAMPLE = pd.read_csv(ROOT / "model_points" / "gi_company.csv")
SHARES = pd.read_csv(ROOT / "assumptions/gi_runoff/patterns.csv").query("pattern == 'motor_cohort'")["share"].to_numpy()


def values(cells, points=None, **overrides):
    return fairmark.evaluate("gi_company", points, cells, overrides=overrides).to_numpy()


def line(name, basis, years, points=None, **overrides):
    return values([f"{name}('{basis}', {t})" for t in range(1, years + 1)], points, years=years, **overrides)[0]


@contextmanager
def live(points=None, **overrides):
    space = fairmark.load("gi_company", points, overrides=overrides)
    yield space
    space.model.close()


def by_hand(basis, premiums, earned, valued, matched):
    """Profit and cover in one scenario, claim by claim. The rates are those at each year-end from 0."""

    def worth(written, t, rate):
        due = (
            (year + lag, 0.78 * premiums[year - 1] * share)
            for year in range(1, written + 1)
            for lag, share in enumerate(SHARES)
        )
        return sum(amount / (1 + rate) ** (date - t) for date, amount in due if date > t)

    assets, reserve, rows = 31_176, 0, []
    for t, premium in enumerate(premiums, start=1):
        claims = worth(t, t - 1, 0) - worth(t, t, 0)
        bonds = worth(t, t - 1, valued[t - 1]) * matched
        income = earned[t] * (assets + 0.75 * premium - bonds) + (worth(t, t, valued[t]) + claims - bonds) * matched
        closing = worth(t, t, {"undiscounted": 0, "discounted": valued[t], "fair_value": valued[t] - 0.016}[basis])
        flow, required = 0.75 * premium + income - claims, 0.1 * premium + 0.09 * worth(t, t, 0)
        assets = min(assets + flow, closing + 1.5 * required)
        rows.append((flow - closing + reserve, (assets - closing) / required))
        reserve = closing
    return np.array(rows)


def scenario_frame(rates, first=0):
    scenarios, times = np.indices(rates.shape)
    return pd.DataFrame({"scenario": scenarios.ravel(), "time": times.ravel() + first, "rate": rates.ravel()})


@pytest.mark.parametrize("assets", ["cash", "matched"])
@pytest.mark.parametrize("moving", ["earned", "valuation", "both"])
def test_a_users_scenarios_and_premiums_against_a_calculation_by_hand(assets, moving):
    random, still = np.random.default_rng(3), np.full(9, 0.04)
    rates, premiums = random.uniform(-0.01, 0.09, (5, 9)), random.uniform(0, 2e5, 8)
    tables = {
        "scenario_file": scenario_frame(rates),
        "premiums": pd.DataFrame({"year": range(1, 9), "premium": premiums}),
    }
    with live(years=8, asset_strategy=assets, rates_move=moving, **tables) as space:
        for basis in BASES:
            paths = [
                (still if moving == "valuation" else path, still if moving == "earned" else path) for path in rates
            ]
            expected = np.array([by_hand(basis, premiums, *path, assets == "matched") for path in paths])
            for t in range(1, 9):
                profit, cover = expected[:, t - 1].T
                np.testing.assert_allclose(space.gross_profit(basis, t)[0], profit, atol=1e-6)
                assert space.losses(basis, t) == (profit < 0).sum()
                assert space.breaches(basis, 1.5, t) == (cover.round(9) < 1.5).sum()


def test_a_file_from_time_1_gives_year_ends_and_is_never_extended():
    rates = np.array([[0.04, 0.02, 0.07, 0.03]] * 2)
    files = scenario_frame(rates), scenario_frame(rates[:, 1:], first=1)
    profits = [
        line("gross_profit", "discounted", 3, rates_move="both", asset_strategy="matched", scenario_file=f)
        for f in files
    ]
    np.testing.assert_allclose(*profits)
    with pytest.raises(fairmark.InputError, match="ends after"):
        line("gross_profit", "discounted", 4, rates_move="both", scenario_file=files[1])


@pytest.mark.parametrize("curve", [0.04, SLOPED], ids=["flat", "sloped"])
@pytest.mark.parametrize("basis", BASES)
def test_matched_assets_equal_cash_when_rates_stand_still(basis, curve):
    cash = line("assets", basis, 27, curve=curve), line("interest", basis, 27, curve=curve)
    for still in ({}, {"rates_move": "both", "rate_step": 0, "scenarios": 2}):
        matched = [
            line(name, basis, 27, curve=curve, asset_strategy="matched", **still) for name in ("assets", "interest")
        ]
        np.testing.assert_allclose(matched, cash, atol=1e-7)


@pytest.mark.parametrize("model", ["autoregressive", "hull_white"])
def test_volatility_orderings(model):
    cells = [f"profit_sd('{basis}', 27)" for basis in BASES]
    undiscounted, discounted, fair_value = values(cells, rates_move="both", rate_model=model)[0]
    assert 0 < undiscounted < discounted < fair_value
    undiscounted, *others = values(cells, rates_move="both", rate_model=model, asset_strategy="matched")[0]
    assert undiscounted > max(others)
    assert values(cells, rates_move="valuation", rate_model=model)[0, 0] == pytest.approx(0, abs=1e-9)


def test_reserves_are_those_of_the_run_off_on_a_sloped_curve():
    cohort = pd.DataFrame({"point_id": ["a"], "unpaid_claims": 78_000, "pattern": "motor_cohort"})
    run_off = fairmark.evaluate(
        "gi_runoff", cohort, ["unpaid(5)", "bel(5)", "fair_value(5)"], overrides={"curve": SLOPED}
    )
    reserves = values([f"reserves('{basis}', 5)" for basis in BASES], SAMPLE.assign(premium_growth=-1), curve=SLOPED)
    np.testing.assert_allclose(reserves, run_off)


@settings(max_examples=10)
@given(st.floats(0.7, 1.3), st.floats(-0.2, 0.3), st.sampled_from(BASES))
def test_the_least_opening_capital_just_holds_the_target(loss_ratio, growth, basis):
    company = SAMPLE.assign(loss_ratio=loss_ratio, premium_growth=growth)
    chosen = {"curve": SLOPED, "years": 10, "first_dividend_year": 11}
    least = values([f"least_opening_capital('{basis}')"], company, **chosen).item()
    assert values([f"lowest_cover('{basis}')"], company.assign(opening_capital=least), **chosen) == pytest.approx(1.5)


def test_companies_do_not_affect_each_other():
    other = SAMPLE.assign(point_id="other", pattern="general_liability", opening_capital=np.nan, premium=5e3)
    premiums = pd.DataFrame({"point_id": "other", "year": [1, 2, 3], "premium": [10, 0, 30]})
    cells = [
        "premium(3)",
        "opening_capital()",
        "profit_sd('fair_value', 3)",
        "capital('discounted', 3)",
        "assets('fair_value', 99)",
    ]
    chosen = {"years": 3, "premiums": premiums, "rates_move": "both"}
    together = values(cells, pd.concat([SAMPLE, other]), **chosen)
    np.testing.assert_allclose(together, np.vstack([values(cells, each, **chosen) for each in (SAMPLE, other)]))
    assert together[:, 0].tolist() == [100_000, 30]
    assert not together[:, -1].any()
    with pytest.raises(fairmark.InputError, match="lacks some of the years 1 to 4"):
        values(cells, other, **chosen | {"years": 4})


def test_the_grids_for_the_ide():
    with live() as space:
        assert space.result_projection().loc[27, "cover_fair_value"] == pytest.approx(1.5)
        assert space.result_points().loc["insurer", "least_opening_capital_undiscounted"] == pytest.approx(
            31_175.6, abs=0.05
        )


def test_the_command_writes_tables_that_agree(tmp_path):
    done = cli("company", "--set", "scenarios=200", "--year", 20, "--out", tmp_path)
    assert (done.status, done.err) == (0, "")
    accounts, experiments, breaches, drawn = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("accounts", "experiments", "breaches", "scenarios")
    )
    assert accounts.query("t == 27")["gross_profit"].tolist() == pytest.approx([21_663, 18_616, 19_714], abs=3)
    case = ["assets", "rates_move", "basis"]
    shown, paths = experiments.query("t == 20"), drawn.groupby(case, sort=False)
    assert len(shown) == 18
    np.testing.assert_allclose(shown["profit_sd"], paths["gross_profit"].std(ddof=0), atol=1e-6)
    assert shown["losses"].tolist() == paths["gross_profit"].agg(lambda profit: (profit < 0).sum()).tolist()
    below = paths["cover"].agg(lambda cover: (cover < 1).sum())
    assert breaches.query("t == 20 and cover == 1")["breaches"].tolist() == below.tolist()
    assert len(json.loads((tmp_path / "manifest.json").read_text("utf-8"))["checks"]) == 3
    assert (tmp_path / "report.html").read_text("utf-8").count("<svg") == 10


def test_a_weak_company_that_closes_down(tmp_path):
    name = "<script>=x"
    SAMPLE.assign(point_id=name, opening_capital=0, premium_growth=-1, pattern="general_liability").to_csv(
        tmp_path / "c.csv", index=False
    )
    options = ["--set", "years=12", "--set", "scenarios=10", "--set", "confidence_level=0.9"]
    done = cli("company", tmp_path / "c.csv", *options, "--out", tmp_path / "out")
    assert "capital falls below the requirement" in done.err
    assert "confidence_level was set, but no formula reads it" in done.err
    assert pd.read_csv(tmp_path / "out" / "accounts.csv").query("t == 12")["cover"].isna().all()
    assert name not in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("def ecr_claims_factor():\n    return np.nan", "The first cell that is not finite"),
        ("def retained_profit(reporting, t):\n    return gross_profit(reporting, t)", "check_capital_rolls_forward"),
    ],
)
def test_a_broken_formula_stops_the_command(workspace, tmp_path, formula, message):
    write_formula(workspace, "GICompanyAccounts", formula)
    done = cli("company", "--workspace", workspace, "--out", tmp_path / "out")
    assert (done.status, message in done.err, (tmp_path / "out").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["company", "--year", "28"], "from year 1 to 27"),
        (["company", "--set", "capital_ratio=15"], "No fair_value reserve exists"),
        (["company", "--product", "gi_runoff"], "is not a company"),
        (["run", "gi_company"], "fairmark company"),
    ],
)
def test_refusals(tmp_path, args, message):
    done = cli(*args, "--out", tmp_path / "out")
    assert (done.status, message in done.err) == (2, True)


def test_scenarios_that_start_away_from_the_curve_are_warned_of(tmp_path):
    scenario_frame(np.array([[0.02, 0.01, 0.03], [0.02, 0.03, 0.02]])).to_csv(tmp_path / "rates.csv", index=False)
    args = [
        "company",
        "--set",
        f"scenario_file={tmp_path / 'rates.csv'}",
        "--set",
        "years=2",
        "--out",
        tmp_path / "out",
    ]
    assert "all on one side of the curve" in cli(*args).err
    assert cli(*args, "--set", "curve=0.02").err == ""
