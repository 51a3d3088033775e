"""The participating contract's margins, its loss absorption, and edits to its cells."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from stochastic import MORTALITY, live, warned
from support import SLOPED, total, write_formula

import fairmark
from fairmark.errors import FormulaError

BONUS = {"point_id": "a", "premium": 100, "term": 10, "guaranteed_rate": 0.03, "participation_rate": 0}
BONUS |= {"terminal_bonus_share": 0.8}
COSTS = MORTALITY | {"base_lapse": 0.05, "surrender_charge": 0.02, "maintenance_expense": 1, "scenarios": 100}
ON_CAPITAL = ["cost_of_capital", "solvency2", "solvency2_2027", "solvency_uk"]
ON_SPREAD = ["percentile", "cte", "standard_deviation"]
MARGINS = ["risk_adjusted_basis", "required_return", *ON_CAPITAL, *ON_SPREAD]
AMOUNTS = ["premium", "regular_premium", "sum_assured", "benefit_account", "assets"]


def random_book(seed, rows=6):
    """Short contracts that mix every term. Their accounts outweigh their premiums, so that each is a liability."""
    rng = np.random.default_rng(seed)
    book = {"point_id": range(rows), "premium": 100, "term": 5, "duration_mth": rng.choice([0, 7, 12, 20], rows)}
    book |= {"guaranteed_rate": rng.uniform(0, 0.04, rows), "participation_rate": rng.uniform(0.2, 0.9, rows)}
    book |= {"benefit_account": 120, "assets": rng.uniform(110, 170, rows), "age": rng.integers(50, 80, rows)}
    book |= {"regular_premium": rng.choice([0, 15], rows), "sum_assured": rng.choice([0, 200], rows), "sex": "F"}
    book |= {"terminal_bonus_share": rng.choice([0, 0.6], rows), "can_surrender": rng.choice(["yes", "no"], rows)}
    return pd.DataFrame(book).assign(return_to_date=lambda points: 0.05 * (points["duration_mth"] % 12 > 0))


def margins(book, margin, dates=(0,), **overrides):
    cells, overrides = [f"mvm({t})" for t in dates], COSTS | {"curve": SLOPED, "margin": margin} | overrides
    return fairmark.evaluate("participating", book, cells, overrides=overrides).to_numpy()


def test_a_bonus_has_a_margin_only_for_the_years_that_are_left():
    cells, dates = ["mvm(0)", "mvm(5)", "mvm(9)"], np.array([0, 5, 9])
    values = fairmark.evaluate("participating", pd.DataFrame([BONUS]), cells, overrides={"curve": 0.03}).iloc[0]
    spread = np.sqrt(0.15**2 * dates + 0.165**2 * (10 - dates))
    expected = 80 * 1.03**dates * 2 * (norm.cdf(spread / 2) - norm.cdf(0.15 * np.sqrt(10) / 2))
    np.testing.assert_allclose(expected, [1.47, 0.87, 0.20], atol=0.005)
    np.testing.assert_allclose(values, expected, atol=0.01)


def test_assets_that_meet_the_surrender_value_leave_no_default():
    book = pd.DataFrame([BONUS | {"term": 2, "guaranteed_rate": 0.05, "terminal_bonus_share": 0, "assets": 98}])
    overrides = {"curve": 0, "volatility": 0, "base_lapse": 1, "surrender_charge": 0.1, "scenarios": 4}
    values = fairmark.evaluate("participating", book, ["bel(0)", "default_option()"], overrides=overrides)
    np.testing.assert_allclose(values, [[94.5, 0]])


def test_the_right_to_surrender_is_a_term_of_its_own():
    contract = BONUS | {"term": 4, "guaranteed_rate": 0, "terminal_bonus_share": 0}
    book = pd.DataFrame([contract | {"point_id": str(word), "can_surrender": word} for word in ("Yes", "no", None)])
    none, few = (
        fairmark.run("participating", book, margin="solvency2", overrides={"scenarios": 100, "base_lapse": rate})
        for rate in (0, 1e-9)
    )
    strain = 100 - 100 * np.exp(-0.045 * np.arange(4, 0, -1))
    with_right = 0.06 * 0.4 * strain @ np.exp(-0.045 * np.arange(1, 5))
    np.testing.assert_allclose(none.points["mvm"], [with_right, 0, 0], atol=1e-6)
    np.testing.assert_allclose(few.points["mvm"], [with_right, 0, with_right], atol=1e-6)
    assert [warned(run, f"taken as {word}") for run in (none, few) for word in ("no", "yes")] == [1, 0, 0, 1]


@pytest.mark.parametrize("margin", MARGINS)
def test_with_no_randomness_a_later_margin_is_that_of_a_fresh_run(margin):
    book = random_book(1).assign(duration_mth=12, return_to_date=0)
    certain = {"curve": 0.03, "volatility": 0, "scenarios": 2, "risk_adjusted.base_lapse": 0.01, "margin": margin}
    certain |= {"risk_adjusted.mortality_factor": 1.3}
    cells = ["mvm(2)", "pols_if(2)", "account_pp(2)", "assets_pp(2)"]
    later, policies, account, assets = fairmark.evaluate(
        "participating", book, cells, overrides=COSTS | certain
    ).values.T
    fresh = book.assign(duration_mth=36, age=book["age"] + 2, policy_count=policies)
    fresh = fresh.assign(benefit_account=account, assets=assets)
    np.testing.assert_allclose(margins(fresh, **certain)[:, 0], later, rtol=1e-8, atol=1e-9)
    assert later.any() == (margin not in ON_SPREAD)


@pytest.mark.parametrize("margin", MARGINS)
def test_a_margin_scales_with_the_amounts_ends_with_the_risk_and_is_free_of_drift(margin):
    book = random_book(2)
    base = margins(book, margin, (0, 2, 5))
    larger = book.assign(**{name: book[name] * 7 for name in AMOUNTS}, policy_count=3)
    moved = margins(larger, margin, (0, 2, 5), maintenance_expense=7, drift=0.02, real_world_model="jumps")
    np.testing.assert_allclose(moved, 21 * base, rtol=1e-8, atol=1e-9)
    assert (base[:, :2] > 0).all()
    assert not base[:, 2].any()


@pytest.mark.parametrize(
    ("margin", "name", "low", "high"),
    [
        ("cost_of_capital", "cost_of_capital_rate", 0.03, 0.08),
        ("required_return", "required_spread", 0.03, 0.08),
        ("percentile", "confidence_level", 0.7, 0.9),
        ("cte", "confidence_level", 0.7, 0.9),
    ],
)
def test_a_margin_rises_with_confidence_and_with_the_cost_of_capital(margin, name, low, high):
    less, more = (margins(random_book(3), margin, (0, 2), **{name: value}) for value in (low, high))
    assert (more > less).all()


def test_a_percentile_margin_meets_its_level_where_premiums_make_the_liability_negative():
    book = random_book(4).assign(duration_mth=0, return_to_date=0, premium=0, benefit_account=0, assets=0)
    book = book.assign(regular_premium=20, guaranteed_rate=0, participation_rate=[0.2, 0.25] * 3, part=[0, 1] * 3)
    overrides = {"scenarios": 5000, "confidence_level": 0.75, "curve": 0.05, "write_scenarios": "yes"}
    book = book.assign(sum_assured=0, terminal_bonus_share=0, age=None)
    results = fairmark.run("participating", book, margin="percentile", overrides=overrides, group_by="part")
    assert (results.summary["bel"] < 0).all()
    np.testing.assert_allclose(results.summary["margin_confidence"], 0.75)
    paid = results.exhibits["scenario_values"].groupby("group", sort=False)["simulated_accounts"]
    for (_, values), margin in zip(paid, results.summary["mvm"], strict=True):
        assert (values <= values.mean() + margin).mean() == pytest.approx(0.75, abs=0.03)


def test_a_terminal_bonus_bears_its_share_of_a_loss_until_it_is_gone():
    contract = BONUS | {"term": 1, "guaranteed_rate": 0, "can_surrender": "no"}
    book = [contract | {"point_id": assets, "assets": assets} for assets in (200, 102, 90)]
    overrides = {"curve": 0, "volatility": 0, "scenarios": 2, "maintenance_expense": 50, "operational_risk": "no"}
    results = fairmark.run("participating", pd.DataFrame(book), margin="solvency2", overrides=overrides)
    np.testing.assert_allclose(results.points["mvm"], 0.06 * (5 - 0.8 * np.array([5, 2, 0])))
    scr = results.exhibits["scr_by_module"].iloc[-1]
    assert [scr["bscr"], scr["loss_absorption"], scr["scr"]] == pytest.approx([15, -5.6, 9.4])
    assert total(results)["mvm"] == pytest.approx(0.06 * 9.4)
    assert "future bonuses" in results.manifest["notes"]["SCR modules held"]


def test_losses_are_absorbed_only_by_a_terminal_bonus_and_only_when_chosen():
    book = random_book(5)
    net, gross = (margins(book, "solvency2", bonus_absorbs_losses=word)[:, 0] for word in ("auto", "no"))
    np.testing.assert_array_equal(net < gross * (1 - 1e-9), book["terminal_bonus_share"] > 0)
    assert (net >= (1 - book["terminal_bonus_share"]) * gross * (1 - 1e-9)).all()
    own = [margins(book, "cost_of_capital", bonus_absorbs_losses=word).sum() for word in ("auto", "no", "yes")]
    assert own[0] == own[1] > own[2]


def test_a_fixed_amount_or_a_commission_on_the_account_leaves_later_margins_right(workspace):
    book, cells = random_book(6).assign(terminal_bonus_share=0, sum_assured=0), ["mvm(3)", "liability_sd(0)"]
    before = fairmark.evaluate("participating", book, cells, overrides=COSTS)
    write_formula(workspace, "Participating", "def maturity_benefit_pp(t):\n    return account_and_bonus_pp(t) + 500")
    write_formula(workspace, "Participating", "def commissions_pp(t):\n    return 0.1 * account_pp(t - 1) * (t == 4)")
    after = fairmark.evaluate("participating", book, cells, overrides=COSTS, workspace=workspace)
    np.testing.assert_allclose(after, before)


def test_a_cap_on_the_credit_is_simulated_only_where_it_bites(workspace):
    write_formula(
        workspace,
        "ParticipatingPaths",
        "def account_growth(market, start, end):\n"
        "    growth = np.ones((len(zeros()), scenario_count()))\n"
        "    for t in range(start + 1, end + 1):\n"
        "        shared = participation_rate()[:, None] * fund_return(market, t)\n"
        "        credit = np.maximum(guaranteed_rate()[:, None], shared)\n"
        "        growth = growth * (1 + np.minimum(credit, 0.06) * is_covered(t)[:, None])\n"
        "    return growth",
    )
    book = random_book(7, 2).assign(participation_rate=[0.8, 0.05], terminal_bonus_share=0, sum_assured=0)
    before, after = (fairmark.run("participating", book, overrides=COSTS, workspace=at) for at in (None, workspace))
    for name in ("bel", "mvm", "default_option"):
        assert after.points[name][0] < before.points[name][0]
        assert after.points[name][1] == pytest.approx(before.points[name][1])
    assert list(after.points["bel_se"] > 0) == [True, False]


def test_a_floor_in_a_contract_cell_is_valued_and_its_time_value_is_missed_aloud(workspace):
    book = random_book(8, 2)
    before = fairmark.run("participating", book, overrides=COSTS)
    floor = "def maturity_benefit_pp(t):\n    return np.maximum(account_and_bonus_pp(t), 400)"
    write_formula(workspace, "Participating", floor)
    after = fairmark.run("participating", book, overrides=COSTS, workspace=workspace)
    assert (after.points["bel"] > before.points["bel"] + 50).all()
    assert (after.points["default_option"] > before.points["default_option"] + 50).all()
    assert [warned(run, "leaves out the time value") for run in (before, after)] == [False, True]
    write_formula(workspace, "ParticipatingValue", "def account_pp(t):\n    return benefit_account() * 1.05**t")
    with pytest.raises(FormulaError, match="only restates account_growth"):
        fairmark.run("participating", book, overrides=COSTS, workspace=workspace)


def test_a_charge_on_the_fund_is_not_undone_by_the_control_variate(workspace):
    charged = "def fund_return(market, t):\n    return 0.9 * (1 + yearly_return(market, t)) - 1"
    write_formula(workspace, "ParticipatingFund", charged)
    book, overrides = pd.DataFrame([BONUS | {"term": 1}]), {"curve": 0.03, "scenarios": 20_000}
    cells = ["default_option()", "default_option_se()", "bonus_value()", "bel_se()"]
    values = fairmark.evaluate("participating", book, cells, overrides=overrides, workspace=workspace).to_numpy()[0]
    d1 = np.log(0.9) / 0.15 + 0.075
    call = 90 * norm.cdf(d1) - 100 * norm.cdf(d1 - 0.15)
    assert (abs(values[::2] - [call + 10, 0.8 * call]) < 4 * values[1::2]).all()


def test_each_restated_cell_names_a_cell_that_exists():
    with live("participating", scenarios=2) as space:
        assert {*space.restated_cells(), *space.restated_cells().values()} <= set(space.cells)
