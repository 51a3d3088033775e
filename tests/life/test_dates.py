"""Policies between anniversaries, against plain loops over their true due dates."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from support import SLOPED, SLOPED_PRICES, total

import fairmark

TODAY = date(2026, 6, 30)
AGES = np.arange(18, 111)
Q = 1 - np.exp(-0.00022 - 2.7e-6 * 1.124**AGES * 0.124 / np.log(1.124))
TABLE = pd.DataFrame({"age": AGES, "q": np.append(Q[:-1], 1)})
BASIS = {"valuation_date": "2026-06-30", "curve": SLOPED, "mortality_male": TABLE, "mortality_female": TABLE}
NO_COSTS = {"mortality_factor": 1, "age_shift": 0, "annuity_expense": 0, "annuity_setup_expense": 0}


def years_to(day):
    """Years from today, counted in calendar months and the days of the last."""
    gap = relativedelta(day, TODAY)
    return gap.years + gap.months / 12 + gap.days / 365.25


def price(years):
    return np.exp(np.interp(years, np.arange(len(SLOPED_PRICES)), np.log(SLOPED_PRICES)))


def survival(point, years):
    """The chance of living from today to each of some dates, at a constant force in each policy year."""
    entry = relativedelta(point.issue_date, point.date_of_birth).years
    anniversaries = np.array([years_to(point.issue_date + relativedelta(years=n)) for n in range(111 - entry)])
    forces = -np.log(1 - np.minimum(TABLE["q"].to_numpy()[entry - 18 : -1], 1 - 1e-12))
    spells = np.clip(anniversaries[1:], 0, np.asarray(years)[:, None]) - np.clip(
        anniversaries[:-1], 0, np.asarray(years)[:, None]
    )
    return np.exp(-spells @ forces)


def random_book(rows, seed, ages, years_in_force):
    rng = np.random.default_rng(seed)
    issued = [TODAY - timedelta(int(days)) for days in rng.integers(*(365 * np.array(years_in_force)), rows)]
    born = [
        day - timedelta(int(days))
        for day, days in zip(issued, rng.integers(*(366 * np.array(ages)), rows), strict=True)
    ]
    return pd.DataFrame({"point_id": range(rows), "date_of_birth": born, "issue_date": issued, "sex": "M"}), rng


def test_term_life_runs_from_today_to_its_true_expiry():
    book, rng = random_book(300, 1, (25, 60), (-0.2, 5))
    book = book.assign(
        policy_term=rng.integers(5, 9, 300), sum_assured=200_000, premium_frequency=rng.choice([1, 4, 12], 300)
    )
    book["premium_pp"] = 900 / book["premium_frequency"]
    costs = {"claim_timing": "middle", "initial_commission": 0.5, "acquisition_expense": 200}
    values = fairmark.evaluate("term_life", book, overrides=BASIS | costs)["bel(0)"]
    for point, bel in zip(book.itertuples(), values, strict=True):
        gap, start = 12 // point.premium_frequency, max(years_to(point.issue_date), 0)
        due = {n: point.issue_date + relativedelta(months=n) for n in range(0, 12 * point.policy_term, gap)}
        due = {n: years_to(day) for n, day in due.items() if day >= TODAY}
        kept = np.array([point.premium_pp * (0.5 if n < 12 else 1) - 200 * (n == 0) for n in due])
        days = np.linspace(start, years_to(point.issue_date + relativedelta(years=point.policy_term)), 1500)
        claims = 200_000 * -np.diff(survival(point, days)) @ price((days[1:] + days[:-1]) / 2)
        expected = claims - kept @ (survival(point, list(due.values())) * price(list(due.values())))
        assert abs(bel - expected) < 0.005 * 900, point


def test_annuities_in_payment_start_from_the_next_true_payment():
    book, _ = random_book(200, 2, (68, 79), (12, 20))
    book = book.assign(retirement_age=80, premium=50_000, annuity_in_payment=6000)
    values = fairmark.evaluate("unit_linked", book, overrides=BASIS | NO_COSTS)["bel(0)"]
    for point, bel in zip(book.itertuples(), values, strict=True):
        entry = relativedelta(point.issue_date, point.date_of_birth).years
        due = [years_to(day) for n in range(111 - entry) if (day := point.issue_date + relativedelta(years=n)) >= TODAY]
        assert bel == pytest.approx(6000 * survival(point, due) @ price(due), rel=0.0025), point


def one(**columns):
    return pd.DataFrame([{"point_id": "a", "sex": "M"} | columns])


JUNE = one(date_of_birth="1980-01-10", issue_date="2020-06-01", policy_term=20, sum_assured=200_000, premium_pp=300)
JUNE["premium_frequency"] = 1


def test_a_run_takes_monthly_steps_by_itself_and_says_so():
    results = fairmark.run("term_life", JUNE, overrides=BASIS | {"curve": 0.03, "claim_timing": "middle"})
    assert total(results)["bel"] == pytest.approx(494.36, abs=0.005 * 300)
    assert results.manifest["steps_per_year"] == 12
    assert "monthly" in results.manifest["notes"]["Steps"]


def test_annual_steps_that_the_user_chose_get_a_warning_and_pay_nothing_twice():
    results = fairmark.run("term_life", JUNE, overrides=BASIS | {"steps_per_year": 1})
    assert any("annual steps are too coarse" in warning for warning in results.warnings)
    assert results.projection["premiums"][1] == 0


def test_a_file_on_anniversaries_keeps_annual_steps_and_the_values_of_its_durations():
    dated = fairmark.run("term_life", JUNE.assign(issue_date="2020-06-30"), overrides=BASIS)
    plain = JUNE.drop(columns=["date_of_birth", "issue_date"]).assign(age_at_entry=40, duration_mth=72)
    assert dated.manifest["steps_per_year"] == 1
    pd.testing.assert_frame_equal(dated.summary, fairmark.run("term_life", plain, overrides=BASIS).summary)


@pytest.mark.parametrize(
    ("product", "terms"),
    [
        ("term_life", {"policy_term": 2, "sum_assured": 1000, "premium_pp": 10}),
        ("unit_linked", {"retirement_age": 101, "premium": 1000, "unit_fund": 900}),
        ("spda", {"account_value": 100, "term": 3, "guaranteed_rate": 0.02, "spread": 0.01}),
        (
            "participating",
            {"premium": 100, "term": 3, "guaranteed_rate": 0.02, "participation_rate": 0.5, "benefit_account": 100},
        ),
    ],
)
def test_only_a_policy_sold_today_has_its_initial_costs_to_pay(product, terms):
    book = pd.concat(
        [one(point_id=day, date_of_birth="1927-01-01", issue_date=day, **terms) for day in ("2026-06-30", "2026-06-12")]
    )
    costs = {"acquisition_expense": 77, "initial_commission": 0.1, "maintenance_expense": 0}
    costs |= {"scenarios": 4} if product != "unit_linked" else {}
    cells = ["expenses(1)", "commissions(1)"]
    new, sold = fairmark.evaluate(product, book, cells, overrides=BASIS | costs).to_numpy()
    assert new[0] >= 77 > 1 > sold[0]
    assert new[1] > 0 == sold[1]


def test_an_annuity_that_began_within_the_last_year_is_in_payment():
    point = one(
        date_of_birth="1927-03-15", issue_date="2011-01-01", retirement_age=98, premium=5e4, annuity_in_payment=6000
    )
    results = fairmark.run("unit_linked", point, overrides=BASIS, margin="solvency2")
    assert 3000 < total(results)["bel"] < 30_000
    assert total(results)["mvm"] > 0


@pytest.mark.parametrize(("basis", "age"), [("last", 40), ("nearest", 41), ("next", 41)])
def test_the_age_basis_turns_a_date_of_birth_into_an_age(basis, age):
    point = JUNE.assign(date_of_birth="1979-11-20")
    ages = fairmark.evaluate(
        "term_life", point, ["age_at_entry", "age", "age(13)"], overrides=BASIS | {"age_basis": basis}
    )
    assert ages.iloc[0].tolist() == [age, age + 6, age + 7]


@pytest.mark.parametrize("basis", ["last", "nearest"])
def test_a_table_on_another_age_basis_gets_a_warning(basis, recwarn):
    fairmark.evaluate("term_life", JUNE, ["age"], overrides=BASIS | {"mortality_male": "soa:3265", "age_basis": basis})
    assert any("--set age_basis=nearest" in str(warning.message) for warning in recwarn) == (basis == "last")


def test_mortality_improves_from_its_base_year():
    basis = {"mortality_male": "soa:2585", "improvement_male": "soa:2583", "mortality_base_year": 2012}
    point = one(age_at_entry=30, policy_term=5, sum_assured=1)
    rates = fairmark.evaluate("term_life", point, ["mort_rate(1)"], overrides=basis | {"valuation_date": "2013-12-31"})
    assert rates.iloc[0, 0] == pytest.approx(0.000741 * 0.99**2)
    with pytest.raises(fairmark.InputError, match="valuation_date"):
        fairmark.evaluate("term_life", point, overrides=basis)


def test_improvement_by_age_and_year_follows_the_middle_of_each_month():
    scale = pd.DataFrame(
        [(x, y, x / 4000 + (y - 2023) / 500) for x in AGES for y in (2024, 2025, 2026, 2027)],
        columns=["age", "year", "rate"],
    )
    basis = BASIS | {"improvement_male": scale, "mortality_base_year": 2023}
    rates = fairmark.evaluate("term_life", JUNE, ["mort_rate(7)", "mort_rate(8)"], overrides=basis).iloc[0]
    factors = np.cumprod(1 - (46 / 4000 + np.arange(1, 5) / 500))
    np.testing.assert_allclose(1 - (1 - rates) ** 12, Q[46 - 18] * factors[2:])
