"""The participating contract's further terms and its dates, against a plain simulation."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from participating_loops import BASIS, price, simulate
from scipy.stats import norm
from stochastic import MORTALITY, live, scenario_table, warned
from support import SLOPED, cli

import fairmark
from fairmark.errors import InputError

OVERRIDES = BASIS | MORTALITY | {"curve": SLOPED}
PLAIN = {"premium": 100, "term": 6, "guaranteed_rate": 0.02, "participation_rate": 0.7, "age": 70, "sex": "M"}
PLAIN |= {"benefit_account": 100, "assets": 105, "duration_mth": 0, "policy_count": 2, "can_surrender": "yes"}
PLAIN |= {"terminal_bonus_share": 0, "reinsured_share": 0, "reinsurance_premium_pp": 0}
REGULAR, BETWEEN = {"regular_premium": 30}, {"duration_mth": 17, "return_to_date": 0.12}
CEDED = REGULAR | {"sum_assured": 260, "reinsured_share": 0.4, "reinsurance_premium_pp": 1.2}
TERMS = {
    "plain": {},
    "regular": REGULAR | {"premium": 0, "benefit_account": 0, "assets": 0},
    "assured": {"sum_assured": 130, "duration_mth": 12},
    "between": BETWEEN | REGULAR,
    "no surrender": {"can_surrender": "no", "duration_mth": 5, "return_to_date": -0.2},
    "last weeks": {"duration_mth": 71, "return_to_date": 0.03, "terminal_bonus_share": 0.5},
    "all": BETWEEN | CEDED | {"terminal_bonus_share": 0.8},
}
POINTS = [PLAIN | terms | {"point_id": name} for name, terms in TERMS.items()]


def one(**changes):
    return pd.DataFrame([{"point_id": "a"} | PLAIN | changes])


@pytest.fixture(scope="module")
def results():
    overrides = OVERRIDES | {"scenarios": 30_000, "risk_adjusted.base_lapse": 0.03}
    return fairmark.run("participating", pd.DataFrame(POINTS), overrides=overrides, group_by="point_id")


@pytest.mark.parametrize("point", POINTS, ids=list(TERMS))
def test_the_values_match_a_plain_simulation(results, point):
    row, expected = results.points.set_index("point_id").loc[point["point_id"]], simulate(point)
    for name, error in [("bel", "bel_se"), ("bel_gross", "bel_se"), ("bel_ceded", "bel_se")]:
        assert abs(row[name] - getattr(expected, name)) < 4 * row[error] + 0.02
    for name in ("death_guarantee", "default_option"):
        assert abs(row[name] - getattr(expected, name)) < 4 * row[f"{name}_se"] + 0.02
    assert (row["death_guarantee_se"] > 0) == (row["death_guarantee"] > 0) == ("sum_assured" in point)


@pytest.mark.parametrize("point", POINTS, ids=list(TERMS))
def test_the_margin_at_each_date_is_for_the_risk_that_is_left(results, point):
    projection = results.projection.query(f"group == '{point['point_id']}'").set_index("t")
    for t in range(point["term"] - point["duration_mth"] // 12):
        best, adjusted = simulate(point, t), simulate(point, t, volatility=0.165, lapse=0.03)
        assert projection["bel"][t] == pytest.approx(best.bel, rel=2e-3, abs=0.1)
        assert projection["mvm"][t] == pytest.approx(adjusted.bel - best.bel, rel=0.01, abs=0.003)


@pytest.mark.parametrize("point", POINTS, ids=list(TERMS))
def test_the_real_world_measures_follow_premiums_and_dates(results, point):
    name, left = point["point_id"], point["term"] - point["duration_mth"] // 12
    final = simulate(point, drift=0.1)
    cover = final.assets / final.account
    tables = {key: table.query(f"group == '{name}'") for key, table in results.exhibits.items() if "group" in table}
    shortfalls = [(cover < 1 - band / 20).mean() for band in range(20)]
    np.testing.assert_allclose(tables["shortfall_distribution"]["lognormal_unloaded"], shortfalls, atol=0.01)
    for measure, value in [("probability", (cover > 1).mean()), ("mean", cover.mean() - 1), ("variance", cover.var())]:
        at_maturity = tables[f"solvency_{measure}"].set_index("t").loc[left]
        assert at_maturity["fair_value_unloaded"] == pytest.approx(value, rel=0.04, abs=5e-4)


def test_the_reserves_deduct_the_premiums_to_come(results):
    projection = results.projection.query("group == 'between'")
    due = np.arange(1, 5) - 5 / 12
    to_come, maturity = 30 * price(due).sum(), price(5 - 5 / 12)
    static = 100 * 1.085**6 + sum(30 * 1.085**years for years in range(1, 7))
    dynamic = 100 * 1.085**5 + sum(30 * 1.085**years for years in range(1, 5))
    assert projection["static_reserve"].iloc[0] == pytest.approx(2 * (static * maturity - to_come))
    assert projection["dynamic_reserve"].iloc[0] == pytest.approx(2 * (dynamic * maturity - to_come))
    assert projection["premiums"].iloc[1] == 0


def test_the_spread_and_the_stresses_follow_every_term():
    with live("participating", pd.DataFrame(POINTS), scenarios=20_000, **OVERRIDES) as space:
        spreads, longevity, lapse = space.liability_sd(0), space.longevity_capital(0), space.lapse_down_capital(0)
        mortality = space.mortality_capital(0)
    for row, point in enumerate(POINTS):
        best = simulate(point)
        assert spreads[row] == pytest.approx(best.sd, rel=0.03)
        stressed = [simulate(point, deaths=1.15), simulate(point, deaths=0.8), simulate(point, lapse=0.03)]
        losses = [max(each.bel - best.bel, 0) for each in stressed]
        assert [mortality[row], longevity[row], lapse[row]] == pytest.approx(losses, rel=0.02, abs=0.002)


def test_random_dates_are_valued_to_their_true_maturity():
    rng, today = np.random.default_rng(4), date(2026, 6, 30)
    issued = [today - timedelta(int(days)) for days in rng.integers(1, 2190, 40)]
    book = pd.DataFrame([PLAIN | REGULAR] * 40).drop(columns="duration_mth")
    book = book.assign(point_id=range(40), issue_date=issued, return_to_date=rng.uniform(-0.2, 0.3, 40))
    book["return_to_date"] *= [(day.month, day.day) != (6, 30) for day in issued]
    overrides = OVERRIDES | {"valuation_date": str(today), "scenarios": 2}
    values = fairmark.evaluate("participating", book, overrides=overrides)["bel(0)"]
    for point, bel in zip(book.to_dict("records"), values, strict=True):
        gap = relativedelta(today, point["issue_date"])
        months = 12 * gap.years + gap.months + gap.days / 30.44
        assert bel == pytest.approx(simulate(point | {"duration_mth": months}).bel, rel=3e-4)


def test_a_policy_near_maturity_holds_a_call_on_the_rest_of_its_year():
    terms = {"premium": 50, "term": 20, "guaranteed_rate": 0.04, "participation_rate": 0.8, "benefit_account": 100}
    book = pd.DataFrame([terms | {"point_id": months, "duration_mth": months} for months in (239, 229)])
    overrides = {"curve": 0.03, "scenarios": 200, "maintenance_expense": 0}
    results = fairmark.run("participating", book.assign(assets=110, return_to_date=0.06), overrides=overrides)
    years = np.array([1, 11]) / 12
    forward, spread = 1.06 * 1.03**years, 0.15 * np.sqrt(years)
    d1 = np.log(forward / 1.05) / spread + spread / 2
    call = forward * norm.cdf(d1) - 1.05 * norm.cdf(d1 - spread)
    np.testing.assert_allclose(results.points["bel"], 100 * (1.04 + 0.8 * call) / 1.03**years)
    assert not warned(results, "return_to_date")
    assert warned(fairmark.run("participating", book, overrides=overrides), "has no return_to_date")


def test_a_short_first_step_has_its_share_of_every_market():
    with live("participating", one(duration_mth=9), scenarios=40_000, curve=SLOPED) as space:
        for market, mean in [("risk_neutral", 1 / price(0.25)), ("lognormal", np.exp(0.025)), ("jumps", np.exp(0.025))]:
            growth = space.fund_index(market, 1)
            assert growth.mean() == pytest.approx(mean, abs=1e-3)
            assert np.log(growth).std() == pytest.approx(0.075, rel=0.02)


def test_a_file_of_returns_serves_between_anniversaries():
    with live("participating", scenarios=20_000, curve=SLOPED) as space:
        returns = np.array([space.risk_neutral_return(t) for t in range(1, 6)]).T
    overrides = OVERRIDES | {"scenario_file": scenario_table("return", returns, 1)}
    row = fairmark.evaluate("participating", one(**BETWEEN), ["bel(0)", "bel_se()"], overrides=overrides).iloc[0]
    assert abs(row["bel(0)"] - simulate(PLAIN | BETWEEN).bel) < 3 * row["bel_se()"]


def test_a_lapse_table_and_improvement_reach_the_value():
    overrides = {"curve": 0.03, "volatility": 0, "scenarios": 2, "surrender_charge": 0.1} | MORTALITY
    overrides |= {"lapse_table": pd.DataFrame({"policy_year": [1, 3], "lapse_rate": [0.2, 0.05]})}
    overrides |= {"valuation_date": "2025-12-31", "improvement_male": 0.1, "mortality_base_year": 2024}
    contract = one(term=4, duration_mth=12, participation_rate=0, sum_assured=500, policy_count=1)
    alive, expected = 1, 0
    for t, lapse in [(1, 0.2), (2, 0.05), (3, 1)]:
        q, account = (69 + t) / 2000 * 0.9 ** (1 + t), 100 * 1.02**t
        expected += alive * (q * 500 + (1 - q) * lapse * account * (0.9 if t < 3 else 1)) / 1.03**t
        alive *= (1 - q) * (1 - lapse)
    assert fairmark.evaluate("participating", contract, overrides=overrides).iloc[0, 0] == pytest.approx(expected)


def test_a_first_year_needs_no_account_or_assets():
    book = pd.concat([one(duration_mth=0), one(point_id="b", duration_mth=4, return_to_date=0.1)])
    book = book.drop(columns=["benefit_account", "assets", "premium"]).assign(**REGULAR)
    values = fairmark.evaluate("participating", book, ["benefit_account()", "assets()"], overrides={"scenarios": 2})
    np.testing.assert_allclose(values, [[0, 0], [30, 33]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"return_to_date": 0.05}, "point a, return_to_date: .* this policy is on one"),
        ({"can_surrender": "maybe"}, "point a, can_surrender: .* is not yes or no"),
        ({"sum_assured": 200, "age": None}, "point a, sum_assured: .* names no life"),
        ({"reinsured_share": 0.5, "age": None}, "point a, reinsured_share: .* names no life"),
        ({"reinsurance_premium_pp": 1}, "point a, reinsurance_premium_pp: .* this policy has none"),
        ({"premium": None}, "point a, premium: .* no regular_premium"),
    ],
)
def test_terms_with_no_meaning_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        fairmark.evaluate("participating", one(**changes), overrides={"scenarios": 2})


def test_a_rate_of_surrender_and_its_charge_may_differ_by_point():
    book, overrides = pd.DataFrame(POINTS[-2:] + POINTS[:2]), OVERRIDES | {"scenarios": 20}
    cells, own = ["bel(0)", "mvm(1)", "default_option()"], {"base_lapse": 0.2, "surrender_charge": 0.3}
    mixed = book.assign(**{name: [BASIS[name], value] * 2 for name, value in own.items()})
    values = fairmark.evaluate("participating", mixed, cells, overrides=overrides)
    for rows, changes in [(slice(0, None, 2), {}), (slice(1, None, 2), own)]:
        alone = fairmark.evaluate("participating", book[rows], cells, overrides=overrides | changes)
        np.testing.assert_allclose(values[rows], alone, atol=1e-9)


def test_monthly_steps_are_refused():
    with pytest.raises(InputError, match="steps_per_year"):
        fairmark.evaluate("participating", overrides={"steps_per_year": 12})


def test_explain_traces_the_terms(tmp_path):
    pd.DataFrame(POINTS).to_csv(tmp_path / "book.csv", index=False)
    done = cli(
        "explain", "participating", tmp_path / "book.csv", "--point", "all", "--set", "scenarios=20", "--depth", 14
    )
    assert done.status == 0
    assert all(name in done.out for name in ("regular_premium", "sum_assured", "return_to_date", "can_surrender"))
