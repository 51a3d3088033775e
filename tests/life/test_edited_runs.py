"""Edits saved in a workspace, and what a run makes of them."""

import re

import numpy as np
import pandas as pd
import pytest
from support import cli, total, write_formula

import fairmark
from fairmark.inputs import packaged_workspace

POINT = {"point_id": "a", "age_at_entry": 40, "sex": "M", "policy_term": 5, "sum_assured": 100_000}
FIVE_YEARS = pd.DataFrame([POINT | {"premium_pp": 2500, "premium_frequency": 1}])
THREE = pd.concat(
    [FIVE_YEARS.assign(point_id=name, sum_assured=size) for name, size in zip("abc", (1e5, 3e5, 2e5), strict=True)]
)
DEMO = packaged_workspace().product("term_life").settings["demo"]["set"] | {"steps_per_year": 1}


def edit(workspace, cell, body, space="TermLife"):
    write_formula(workspace, space, f"def {cell}(t):\n    {body}")


def run(workspace, points=FIVE_YEARS, product="term_life", **options):
    return fairmark.run(product, points, workspace=workspace, **options)


def test_more_premiums_lower_the_liability_and_earn_no_commission(workspace):
    edit(workspace, "premiums", "return 1.1 * pols_exposed(t) * premiums_pp(t)")
    results = run(workspace)
    assert [total(results)["bel"], total(results)["pv_commissions"]] == pytest.approx([-3699.03, 0], abs=0.005)
    assert not any("edited" in warning for warning in results.warnings)
    assert fairmark.evaluate("term_life", FIVE_YEARS, workspace=workspace).iloc[0, 0] == pytest.approx(
        -3699.03, abs=0.005
    )


def test_a_flat_lapse_rate_has_the_capital_of_its_table(workspace):
    point = FIVE_YEARS.assign(age_at_entry=35, policy_term=20, duration_mth=24, premium_pp=400)
    edit(workspace, "lapse_rate", "return 0.05")
    assert run(workspace, point, overrides=DEMO).projection["full_capital_lapse_up"][0] == pytest.approx(
        211.28, abs=0.005
    )


def test_lighter_mortality_reaches_the_annuity_reserve_and_embedded_value(workspace):
    edit(workspace, "mort_rate", "return 0.8 * life_mort_rate(t)", "UnitLinked")
    values = fairmark.evaluate(
        "unit_linked", cells=["annuity_reserve_pp(15)", "embedded_value(0)"], workspace=workspace
    )
    assert values.iloc[0].tolist() == pytest.approx([2282.28, 163.38], abs=0.005)


def test_a_cap_on_the_credit_is_valued_on_the_scenarios(workspace):
    write_formula(
        workspace,
        "Participating",
        "def account_growth(market, start, end):\n"
        "    years = [np.clip(0.8 * fund_return(market, t), 0.04, 0.06) for t in range(start + 1, end + 1)]\n"
        "    return np.prod(1 + np.array(years), axis=0) + zeros()[:, None]",
    )
    row = total(run(workspace, None, "participating", overrides={"scenarios": 4000}))
    returns = np.exp(0.045 - 0.15**2 / 2 + 0.15 * np.random.default_rng(3).standard_normal(2_000_000)) - 1
    expected = 100 * ((1 + np.clip(0.8 * returns, 0.04, 0.06).mean()) * np.exp(-0.045)) ** 20
    assert 0 < row["bel_se"] < 0.1
    assert abs(row["bel"] - expected) < 4 * row["bel_se"] + 0.03


def test_a_floor_under_the_death_benefit_is_valued_on_forward_rates(workspace):
    edit(workspace, "death_benefit_pp", "return np.maximum(unit_fund_pp(t), 5000 * is_deferred(t - 1))", "UnitLinked")
    low, high = (
        fairmark.evaluate("unit_linked", workspace=workspace, overrides={"unit_growth": growth}).iloc[0, 0]
        for growth in (0, 0.2)
    )
    assert low == pytest.approx(high)
    assert low > 770 + 100


@pytest.mark.parametrize(
    ("space", "cell", "words"),
    [
        ("TermLife", "income_pp", "TermLife.income_pp was edited.*Edit premiums_pp or commissions_pp instead"),
        ("TermLife", "my_new_cell", "TermLife.my_new_cell was edited or added, but no result reads it"),
        ("LifeContract", "death_benefit_pp", "takes death_benefit_pp from TermLife. Make the edit there"),
    ],
)
def test_an_edit_that_no_result_reads_gets_a_warning(workspace, space, cell, words):
    edit(workspace, cell, "return zeros() + 1", space)
    results = run(workspace)
    assert total(results)["bel"] == pytest.approx(-2604.95, abs=0.005)
    assert any(re.search(words, warning) for warning in results.warnings)


@pytest.mark.parametrize(
    ("cell", "body", "words"),
    [
        (
            "death_benefit_pp",
            "return np.max(sum_assured(), 0)",
            r"line \d+: TermLife.death_benefit_pp mixes.*np.maximum",
        ),
        ("death_benefit_pp", "return zeros() + sum_assured().max()", "death_benefit_pp mixes points.*alone"),
        (
            "death_benefit_pp",
            "return sum_assured()[:, None]",
            r"line \d+: TermLife.death_benefit_pp must give one value",
        ),
        ("expenses_pp", "return 5 if age(t) > 40 else 0", r"expenses_pp.*np.where[\s\S]*line 2: return 5 if"),
        ("expenses_pp", "return max(age(t), 41)", "np.maximum"),
        ("start_outgo_pp", "return zeros()", "only restates premiums_pp"),
        ("pols_death", "return 2 * pols_exposed(t) * death_prob(t)", "edit mort_rate or lapse_rate"),
        ("bel_pp", "return zeros() + 1", "Edit a contract cell"),
        ("mort_rate", "return zeros() + 1.5", "Edit mort_rate or lapse_rate"),
        ("claims", "return pols_exposed(t) * mort_rate(t) * sum_assured()", "reads mort_rate, which no stress moves"),
        ("opening_cf", "return early_outgo(t) + 300 * (t == 0)", r"opening_cf\(0\) has an amount"),
    ],
)
def test_an_edit_that_cannot_be_right_stops_the_run_and_says_where(workspace, cell, body, words):
    edit(workspace, cell, body)
    with pytest.raises(fairmark.FairmarkError, match=words):
        run(workspace, THREE)


def test_a_surrender_value_may_rest_on_the_liability(workspace):
    edit(workspace, "surrender_value_pp", "return bel_pp(t)")
    lapses = {"lapse_table": pd.DataFrame({"policy_year": [1], "lapse_rate": [0.3]})}
    assert total(run(workspace, overrides=lapses))["bel"] == pytest.approx(-2604.95, abs=0.005)


def test_new_business_of_a_new_product_shows_its_profit(workspace):
    assert cli("new", "cover", "--workspace", workspace).status == 0
    row = total(run(workspace, FIVE_YEARS, "cover", margin="none"))
    assert row["profit_npv"] == pytest.approx(-row["bel"])
    assert row["bel"] < 0
    assert (workspace / "models/Fairmark/Cover/__init__.py").read_text().count("\ndef ") <= 13


OLD = pd.DataFrame([{"point_id": "a", "age_at_entry": 95, "sex": "M", "retirement_age": 98, "premium": 1000}])
FUND = "return known_fund_pp() if t <= 0 else unit_fund_pp(t - 1) * net_growth() * is_deferred(t - 1)"


@pytest.mark.parametrize(
    ("space", "cell", "body", "remedy"),
    [
        ("TermLife", "death_prob", "return 0.02 * is_covered(t)", "Edit mort_rate or lapse_rate"),
        ("TermLife", "survival_rate", "return (1 - mort_rate(t)) * (1 - lapse_rate(t))", "Edit mort_rate or lapse"),
        ("TermLife", "claims", "return sum_assured() * pols_exposed(t) * claim_rate(t)", "Use pols_death"),
        ("UnitLinked", "unit_fund_pp", FUND, "must grow the fund by unit_price_growth"),
        ("UnitLinked", "unit_price_growth", "return 1.05", "edit expected_price_growth"),
    ],
)
def test_an_edit_that_bypasses_a_stress_or_the_market_is_stopped(workspace, space, cell, body, remedy):
    edit(workspace, cell, body, space)
    with pytest.raises(fairmark.FairmarkError, match=remedy):
        run(workspace, *((OLD, "unit_linked") if space == "UnitLinked" else ()))


def test_totals_may_read_the_policies_in_force_at_either_end_of_the_step(workspace):
    deaths = "(pols_if(t - 1) + pols_new_biz(t) - pols_if(t) - pols_lapse(t) - pols_maturity(t))"
    edit(workspace, "claims", f"return 2 * sum_assured() * {deaths} * is_covered(t)")
    edited = run(workspace, overrides=DEMO)
    doubled = fairmark.run("term_life", FIVE_YEARS.assign(sum_assured=200_000), overrides=DEMO)
    pd.testing.assert_frame_equal(edited.projection, doubled.projection, atol=1e-6)


def test_an_edit_to_total_premiums_reaches_the_net_premium_reserve(workspace):
    overrides = {"reporting_basis": "statutory", "reserve_method": "net_premium"}
    edit(workspace, "premiums", "return pols_exposed(t) * premiums_pp(t) * (1 - 0.2 * policy_year(t))")
    by_total = run(workspace, overrides=overrides).projection["profit_statutory"]
    edit(workspace, "premiums", "return pols_exposed(t) * contract().premiums_pp(t)")
    edit(workspace, "premiums_pp", "return premium_pp() * premiums_due(t) * (1 - 0.2 * policy_year(t))")
    np.testing.assert_allclose(by_total, run(workspace, overrides=overrides).projection["profit_statutory"], atol=1e-6)


def test_edits_that_lose_a_margin_or_todays_surrender_value_are_warned_of(workspace):
    edit(workspace, "mort_rate", "return 0.0005 + 0.00003 * 1.1 ** age(t)")
    edit(workspace, "surrender_value_pp", "return 1000 * is_covered(t)")
    said = " ".join(run(workspace, FIVE_YEARS.assign(duration_mth=12), margin="risk_adjusted_basis").warnings)
    assert "no formula reads mortality_factor, so the risk_adjusted basis" in said
    assert "surrender_value_pp(0) is nil" in said


def test_a_yearly_formula_is_warned_of_where_the_run_chose_months(workspace):
    def said():
        return [text for text in run(workspace, FIVE_YEARS.assign(duration_mth=31)).warnings if "in a month" in text]

    edit(workspace, "mort_rate", "return 0.02")
    assert "your edits give mort_rate as much in a month" in said()[0]
    edit(workspace, "mort_rate", "return kit.step_rate(0.02, steps_per_year())")
    assert said() == []


@pytest.mark.parametrize(
    "formula",
    [
        "def reinsured_share():\n    return 1 - 25_000 / sum_assured()",
        "def reinsurance_recoveries(t):\n    return pols_death(t) * (sum_assured() - 25_000)",
    ],
)
def test_a_treaty_written_as_an_edit_is_the_treaty_of_the_file(workspace, formula):
    write_formula(workspace, "TermLife", formula)
    ceded = fairmark.run("term_life", FIVE_YEARS.assign(reinsured_share=0.75)).points
    columns = ["bel", "mvm", "bel_gross", "bel_ceded"]
    pd.testing.assert_frame_equal(run(workspace).points[columns], ceded[columns])


def test_an_edit_that_drops_a_second_life_is_warned_of(workspace):
    joint = FIVE_YEARS.assign(age_at_entry_2=60, sex_2="F", cover_type="decreasing", cover_rate=0.05)
    edit(workspace, "death_benefit_pp", "return sum_assured()")
    write_formula(workspace, "TermLife", "def age_at_entry():\n    return field('age_at_entry') + 2")
    said = " ".join(run(workspace, joint).warnings)
    assert "does not read age_at_entry_2, cover_rate" in said and "age_at_entry reads variants()" in said


def test_unit_linked_totals_reach_the_reserves_and_a_floor_is_warned_of(workspace):
    edit(workspace, "annuities_pp", "return 1.1 * annuity_pp() * annuity_payments(t - 1) * (t > 0)", "UnitLinked")
    by_contract = run(workspace, OLD, "unit_linked")
    edit(workspace, "annuities_pp", "return annuity_pp() * annuity_payments(t - 1) * (t > 0)", "UnitLinked")
    edit(workspace, "annuities", "return 1.1 * pols_exposed(t) * annuities_pp(t)", "UnitLinked")
    by_total = run(workspace, OLD, "unit_linked")
    pd.testing.assert_frame_equal(by_total.projection, by_contract.projection, atol=1e-6)
    assert not any("time value" in text for text in by_total.warnings)
    edit(workspace, "expenses", "return pols_exposed(t) * expenses_pp(t) + 80 * pols_death(t)", "UnitLinked")
    edit(workspace, "death_benefit_pp", "return np.maximum(unit_fund_pp(t), 900) * is_deferred(t - 1)", "UnitLinked")
    more = run(workspace, OLD, "unit_linked")
    assert total(more)["bel"] > total(by_total)["bel"] + 50 and any("time value" in text for text in more.warnings)


def test_a_maturity_benefit_in_a_total_is_warned_of_while_policies_lapse_on_that_day(workspace):
    def said(rate):
        lapses = {"lapse_table": pd.DataFrame({"policy_year": [1], "lapse_rate": [rate]})}
        return [text for text in run(workspace, overrides=lapses).warnings if "benefit on maturity" in text]

    edit(workspace, "claims", "return benefits(t) + 5000 * pols_maturity(t)")
    assert "Put the benefit in maturity_benefit_pp" in said(0.1)[0] and not said(0)
    edit(workspace, "claims", "return 0.8 * benefits(t)")
    edit(workspace, "surrender_value_pp", "return zeros() + 100")
    assert not said(0.1)


def many(count=300):
    """A book in which the greatest, least and shortest points are all men."""
    sizes = np.random.default_rng(1).integers(100, 200, count) * 1000.0
    book = FIVE_YEARS.loc[[0] * count].assign(point_id=range(count), sum_assured=sizes, policy_term=2)
    book = book.reset_index(drop=True).assign(premium_pp=[9000, 0, *[3000] * (count - 2)])
    book.loc[[130, 131, 134], "sex"] = "F"
    return book


@pytest.mark.parametrize(
    "women",
    [
        "np.mean(sum_assured()[is_woman]) if is_woman.any() else 0",
        "sum_assured() * min(1, 250_000 / max((sum_assured() * is_woman).sum(), 1))",
        "sum_assured() + np.cumsum(is_woman)",
    ],
)
def test_an_edit_that_mixes_only_a_few_points_is_stopped(workspace, women):
    body = f"is_woman = sex() == 'F'\n    women = {women}\n    return np.where(is_woman, women, sum_assured())"
    edit(workspace, "death_benefit_pp", body)
    with pytest.raises(fairmark.FairmarkError, match=r"death_benefit_pp mixes points.*point 13\d"):
        fairmark.evaluate("term_life", many(), workspace=workspace)


def test_a_cap_on_a_total_that_binds_in_no_block_is_warned_of(workspace):
    edit(workspace, "death_benefit_pp", "cover = sum_assured()\n    return cover * min(1, 400_000 / cover.sum())")
    assert any("takes cover.sum() over several points" in text for text in run(workspace, THREE, block_size=1).warnings)


def test_edits_are_tried_on_rare_points_of_any_class_and_in_the_live_model(workspace):
    book = many().assign(duration_mth=1, age_shift=np.arange(300) % 2, cover_type="level", cover_rate=np.nan)
    book.loc[131, ["age_shift", "cover_type", "cover_rate"]] = 9, "decreasing", 0.05
    edit(workspace, "death_benefit_pp", "return sum_assured() * (_model is not None)")
    edit(workspace, "lapse_rate", "return np.where(sex() == 'F', 0.05, kit.step_rate(0.05, steps_per_year()))")
    said = " ".join(run(workspace, book.iloc[20:], margin="none").warnings)
    assert "does not read cover_rate" in said and "give lapse_rate as much in a month" in said


def test_an_edit_that_counts_years_with_t_is_warned_of_where_the_run_chose_months(workspace):
    edit(workspace, "death_benefit_pp", "return sum_assured() * 1.03 ** (t - 1)")
    edit(workspace, "annuities_pp", "return 5.0 * (t <= policy_term())")
    edit(workspace, "surrender_value_pp", "return 100 * 1.03 ** (t / steps_per_year()) + zeros()")
    edit(workspace, "expenses_pp", "return 1.03 ** policy_year(t - 1) * (t > 0) * (t <= steps_left()) * 0")
    said = " ".join(run(workspace, FIVE_YEARS.assign(duration_mth=55), margin="none").warnings)
    assert re.findall(r"TermLife.(\w+) seems to take it for years", said) == ["annuities_pp", "death_benefit_pp"]


def test_nobody_lapses_on_the_day_of_a_closing_benefit(workspace):
    edit(workspace, "closing_benefit_pp", "return zeros() + 1000")
    lapses = {"lapse_table": pd.DataFrame({"policy_year": [1], "lapse_rate": [0.1]})}
    cells = ["lapse_prob(4)", "lapse_prob(5)"]
    chances = fairmark.evaluate("term_life", FIVE_YEARS, cells, overrides=lapses, workspace=workspace)
    assert chances.iloc[0].tolist() == pytest.approx([0.1, 0])
