"""The further terms of the unit-linked policy, against closed forms and plain loops."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm
from support import SLOPED, SLOPED_PRICES, total

import fairmark

AGES = np.arange(18, 101)
Q = np.append(0.0004 * 1.088 ** (AGES[:-1] - 18), 1)
TABLE = pd.DataFrame({"age": AGES, "q": Q})
P = SLOPED_PRICES
FREE = dict.fromkeys(["commission", "acquisition_expense", "maintenance_expense", "annuity_setup_expense"], 0)
BASIS = FREE | {"curve": SLOPED, "mortality_male": TABLE, "mortality_factor": 1, "age_shift": 0, "annuity_expense": 0}
BASIS |= {"conversion_charge": 0, "death_uplift": 0, "volatility": 0.2, "later_dates": "forward"}
SAVER = {"age_at_entry": 70, "sex": "M", "retirement_age": 80, "premium": 1000, "unit_fund": 1000}
SAVER |= {"conversion_factor": 0.12}


def point(**terms):
    return pd.DataFrame([{"point_id": "a"} | SAVER | terms])


def run(points, margin="solvency2", **overrides):
    return fairmark.run("unit_linked", points, margin=margin, overrides=BASIS | overrides)


def value(points, cell="bel(0)", **overrides):
    return fairmark.evaluate("unit_linked", points, [cell], overrides=BASIS | overrides).iloc[0, 0]


def alive(age, years):
    whole = np.append(1, np.cumprod(1 - Q[age - 18 :]))
    year = np.floor(np.asarray(years) + 1e-9).astype(int)
    return whole[year] * (1 - Q[age - 18 + year]) ** np.round(years - year, 9)


def price(years):
    return np.exp(np.interp(years, np.arange(len(P)), np.log(P)))


def put(forward, strike, years):
    d1 = np.log(forward / strike) / (0.2 * np.sqrt(years)) + 0.1 * np.sqrt(years)
    return strike * norm.cdf(0.2 * np.sqrt(years) - d1) - forward * norm.cdf(-d1)


def saver(start=0, fund=0.0, cash=1.0):
    """Regular premiums of 500 and a fee of 20, on forward rates from a date."""
    outgo, in_force = 0, 1
    for t in range(start, 10):
        outgo -= in_force * 500 * P[t]
        fund = (fund + 0.94 * 500 - 20) * 0.985 * P[t] / P[t + 1]
        outgo += in_force * Q[52 + t] * fund * P[t + 1]
        in_force *= 1 - Q[52 + t]
    annuity = 0.12 * alive(80, np.arange(21)) @ P[10:31]
    return (outgo + in_force * fund * (cash * P[10] + (1 - cash) * annuity)) / P[start]


@pytest.mark.parametrize("cash", [1, 0.25])
def test_regular_premiums_and_a_fee_at_every_date(cash):
    regular = point(premium=0, unit_fund=0, regular_premium=500, lump_sum_fraction=cash)
    projection, fund = run(regular, policy_fee=20).projection, 0
    for t in range(10):
        assert projection["bel"][t] == pytest.approx(projection["pols_if"][t] * saver(t, fund, cash))
        fund = (fund + 450) * 1.07 * 0.985
    assert (len(projection) == 12) == (cash == 1)


def test_an_immediate_annuity_paid_monthly_with_escalation_and_a_guarantee():
    terms = {"annuity_frequency": 12, "annuity_escalation": 0.03, "guarantee_years": 5}
    results = run(point(age_at_entry=90, retirement_age=90, conversion_factor=0.2, **terms))
    years = np.arange(12 * 11) / 12
    paid = 200 / 12 * 1.03 ** (np.arange(12 * 11) // 12) * np.where(years < 5, 1, alive(90, years))
    assert total(results)["bel"] == pytest.approx(paid @ price(years))
    assert total(results)["opening_assets"] == 1000


def test_the_pricing_basis_allows_for_the_terms_of_the_annuity():
    terms = point(annuity_frequency=4, annuity_escalation=0.02, guarantee_years=10).drop(columns="conversion_factor")
    years = np.arange(4 * 21) / 4
    paid = 1.02 ** (np.arange(4 * 21) // 4) * np.where(years < 10, 1, alive(80, years)) / 4
    factor = value(terms, "guaranteed_factor", **{"pricing.mortality_male": TABLE, "pricing.age_shift": 0})
    assert 1 / factor == pytest.approx(paid @ 1.025**-years)


def test_the_guarantees_of_a_single_premium_are_black_scholes_puts():
    row = total(run(point(lump_sum_fraction=1, guaranteed_fund=1300, guaranteed_death_benefit=1100)))
    years = np.arange(1, 11)
    forwards, deaths = 1000 * 0.985**years / P[years], alive(70, years - 1) * Q[51 + years]
    maturing = alive(70, 10) * P[10]
    expected = maturing * put(forwards[-1], 1300, 10) + (deaths * P[years]) @ put(forwards, 1100, years)
    intrinsic = maturing * max(1300 - forwards[-1], 0) + (deaths * P[years]) @ np.maximum(1100 - forwards, 0)
    assert row["bel"] - value(point(lump_sum_fraction=1)) == pytest.approx(expected)
    assert list(row[["intrinsic_value", "time_value", "bel_se"]]) == pytest.approx([intrinsic, expected - intrinsic, 0])


def test_a_guarantee_on_regular_premiums_agrees_with_a_plain_simulation():
    terms = {"premium": 0, "unit_fund": 0, "regular_premium": 500, "lump_sum_fraction": 1}
    row = total(run(point(guaranteed_fund=5000, guaranteed_death_benefit=2000, **terms), policy_fee=20))
    rng, fund, values = np.random.default_rng(5), 0, 0
    for t in range(10):
        fund = (fund + 450) * 0.985 * P[t] / P[t + 1] * rng.lognormal(-0.02, 0.2, 400_000)
        values = values + alive(70, t) * Q[52 + t] * P[t + 1] * np.maximum(2000 - fund, 0)
    values = values + alive(70, 10) * P[10] * np.maximum(5000 - fund, 0)
    error = np.hypot(row["bel_se"], values.std() / np.sqrt(len(values)))
    assert abs(row["bel"] - saver() - values.mean()) < 3 * error < 0.03 * values.mean()


@pytest.mark.parametrize("factor", [0.1, 0.16])
def test_the_annuity_option_is_jamshidians_option_on_a_coupon_bond(factor):
    row = total(run(point(annuity_option="yes", conversion_factor=factor, lump_sum_fraction=0.25)))
    years = np.arange(21)
    coupons, forwards, b = factor * alive(80, years), P[10:31] / P[10], (1 - np.exp(-0.1 * years)) / 0.1
    sd = b * 0.01 * np.sqrt((1 - np.exp(-2)) / 0.2)
    score = brentq(lambda z: coupons @ (forwards * np.exp(-sd * z - sd**2 / 2)) - 1, -40, 40)
    strikes = forwards * np.exp(-sd * score - sd**2 / 2)
    d1 = np.log(forwards[1:] / strikes[1:]) / sd[1:] + sd[1:] / 2
    call = coupons[1:] @ (forwards[1:] * norm.cdf(d1) - strikes[1:] * norm.cdf(d1 - sd[1:]))
    converted = 0.75 * 1000 * 0.985**10 * alive(70, 10)
    assert row["bel"] - value(point(lump_sum_fraction=1)) == pytest.approx(converted * call, abs=1e-7)
    assert row["guarantee_value"] == pytest.approx(converted * call, abs=1e-7)
    assert row["intrinsic_value"] == pytest.approx(converted * max(coupons @ forwards - 1, 0), abs=1e-7)


def test_all_the_terms_together_between_anniversaries_are_each_points_own():
    terms = {"age_at_entry": 88, "retirement_age": 92, "regular_premium": 40, "premium_frequency": 12}
    terms |= {"guaranteed_fund": 3000, "guaranteed_death_benefit": 2500, "annuity_option": "yes", "guarantee_years": 2}
    terms |= {"reinsured_share": 0.5, "reinsurance_premium_pp": 1, "conversion_factor": 0.3, "duration_mth": 29}
    other = terms | {
        "point_id": "b",
        "guaranteed_fund": 1000,
        "retirement_age": 91,
        "regular_premium": 0,
        "reinsurance_premium_pp": 0,
    }
    book, settings = pd.concat([point(**terms), point(**other)]), {"scenarios": 200, "surrender_rate": 0.05}
    together = run(book, "risk_adjusted_basis", surrender_wait=0, **settings).points
    alone = run(book.tail(1), "risk_adjusted_basis", surrender_wait=0, **settings).points
    columns = ["bel", "mvm", "bel_gross", "time_value", "embedded_value"]
    np.testing.assert_allclose(together[columns].iloc[1], alone[columns].iloc[0])
    assert (together["bel_ceded"] != 0).all()


def test_entry_at_18_needs_a_table_that_covers_it():
    young = point(age_at_entry=18, retirement_age=19, lump_sum_fraction=1)
    assert value(young) == pytest.approx(985)
    with pytest.raises(fairmark.InputError, match="soa:2702 starts at age 20"):
        fairmark.evaluate("unit_linked", young)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"retirement_age": 69}, "retirement_age: 69 is below age_at_entry"),
        ({"retirement_age": 70, "regular_premium": 5}, "regular_premium: 5 is due only until retirement"),
        ({"regular_premium": 5, "duration": 2, "unit_fund": None}, "unit_fund: a value is needed"),
        ({"lump_sum_fraction": 1, "duration": 12}, "nothing is left to value"),
        ({"lump_sum_fraction": 1, "annuity_option": "yes"}, "annuity_option: yes has no meaning"),
        ({"annuity_option": "maybe"}, "is not yes or no"),
        ({"annuity_frequency": 5}, "annuity_frequency: 5 payments do not divide"),
        ({"guarantee_years": 40}, "guarantee_years: 40 years run past"),
    ],
)
def test_terms_that_have_no_meaning_are_refused(terms, words):
    with pytest.raises(fairmark.InputError, match=words):
        value(point(**terms))
