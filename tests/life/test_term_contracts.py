"""The further terms of term life, with reinsurance and statutory reserves, against plain loops and the textbook."""

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, SLOPED_PRICES, total

import fairmark

AGES = np.arange(20, 101)
Q = {"M": 0.0006 * 1.09 ** (AGES - 20) / 1.2, "F": 0.0004 * 1.085 ** (AGES - 20)}
BASIS = {
    "curve": SLOPED,
    "mortality_male": pd.DataFrame({"age": AGES, "q": Q["M"]}),
    "mortality_female": pd.DataFrame({"age": AGES, "q": Q["F"]}),
    "lapse_table": pd.DataFrame({"policy_year": [1], "lapse_rate": [0.06]}),
    "maintenance_expense": 36,
}
PLAIN = {
    "age_at_entry": 50,
    "sex": "M",
    "policy_term": 6,
    "sum_assured": 1e5,
    "premium_pp": 300,
    "premium_frequency": 4,
}
DEFAULTS = {
    "duration_mth": 0,
    "cover_type": "level",
    "maturity_benefit": 0,
    "reinsured_share": 0,
    "reinsurance_premium_pp": 0,
}
TERMS = [
    {"premium_term": 3, "duration_mth": 14},
    {"cover_type": "decreasing", "cover_rate": 0.06, "duration_mth": 31},
    {"cover_type": "Decreasing", "cover_rate": 0},
    {"cover_type": "indexed", "cover_rate": 0.04, "duration_mth": 25, "maturity_benefit": 9000},
    {"age_at_entry_2": 61, "sex_2": "F", "duration_mth": 7},
    {"reinsured_share": 0.4, "reinsurance_premium_pp": 70, "premium_term": 5, "age_at_entry_2": 45, "sex_2": "M"},
]


def book(terms):
    return pd.DataFrame([PLAIN | DEFAULTS | {"point_id": f"p{row}"} | term for row, term in enumerate(terms)])


def loop(terms, gross=False):
    """One policy's liability, month by month."""
    p, value, in_force = PLAIN | DEFAULTS | terms, 0, 1
    rate, months = p.get("cover_rate", 0), 12 * p["policy_term"]
    monthly, loan = (1 + rate) ** (1 / 12), 1e5
    instalment = loan / sum(monthly**-n for n in range(1, months + 1))
    for month in range(months):
        t, year, owed, loan = month - p["duration_mth"], month // 12, loan, loan * monthly - instalment
        if t < 0:
            continue
        start, end = np.exp(np.interp([t / 12, (t + 1) / 12], range(len(SLOPED_PRICES)), np.log(SLOPED_PRICES)))
        alive = 1 - Q["M"][30 + year]
        alive *= 1 - Q[p["sex_2"]][p["age_at_entry_2"] - 20 + year] if "sex_2" in p else 1
        index = (1 + rate) ** year if p["cover_type"] == "indexed" else 1
        cover = owed if p["cover_type"].lower() == "decreasing" else 1e5 * index
        is_due = month % 3 == 0 and year < p.get("premium_term", 6)
        value += in_force * start * (3 - is_due * (300 * index - p["reinsurance_premium_pp"] * (not gross)))
        value += in_force * end * (1 - alive ** (1 / 12)) * cover * (1 - p["reinsured_share"] * (not gross))
        in_force *= alive ** (1 / 12)
        value += in_force * end * p["maturity_benefit"] * (month == months - 1)
        in_force *= 0.94 ** (1 / 12)
    return value


def test_each_term_agrees_with_a_plain_loop():
    results = fairmark.run("term_life", book(TERMS), overrides=BASIS, margin="solvency2")
    np.testing.assert_allclose(results.points["bel"], [loop(terms) for terms in TERMS])
    np.testing.assert_allclose(results.points["bel_gross"], [loop(terms, gross=True) for terms in TERMS])
    for row in (total(results), results.points.iloc[-1]):
        assert row["bel"] == pytest.approx(row["bel_gross"] - row["bel_ceded"])
        assert row["bel_ceded"] != 0


def test_capital_follows_the_share_that_is_kept():
    points = book([{"reinsured_share": 0.4}, {"sum_assured": 60_000}])
    values = fairmark.evaluate(
        "term_life", points, ["bel(0)", "mortality_capital(2)", "catastrophe_capital(0)"], overrides=BASIS
    )
    np.testing.assert_allclose(*values.to_numpy())


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"cover_type": "reducing"}, "point p0, cover_type: reducing is not a type of cover"),
        ({"cover_type": "indexed"}, "cover_rate: a value is needed"),
        ({"cover_rate": 0.03}, "cover_rate: 0.03 has no meaning on level cover"),
        ({"premium_term": 7}, "premium_term: 7 is longer than policy_term"),
        ({"age_at_entry_2": 40}, "sex_2: a value is needed"),
        ({"sex_2": "F"}, "age_at_entry_2: a value is needed"),
        ({"age_at_entry_2": 99, "sex_2": "F"}, "age_at_entry_2: 99 takes the second life"),
        ({"reinsurance_premium_pp": 5, "premium_pp": 0}, "reinsurance_premium_pp: 5 is paid with each regular premium"),
    ],
)
def test_terms_that_have_no_meaning_are_refused(terms, words):
    with pytest.raises(fairmark.InputError, match=words):
        fairmark.evaluate("term_life", book([terms]), overrides=BASIS)


def textbook(**changes):
    table = pd.DataFrame({"age": range(60, 71), "q": 0.01 + 0.001 * np.arange(11)})
    basis = {
        "mortality_male": table,
        "prudential.mortality_male": table.assign(q=table["q"] + 0.001),
        "interest_rate": 0.055,
        "prudential.interest_rate": 0.04,
        "risk_discount_rate": 0.1,
        "acquisition_expense": 700,
        "initial_commission": 0.035,
        "renewal_commission": 0.035,
        "reporting_basis": "statutory",
        "reserve_method": "net_premium",
        "acquisition_timing": "before",
    }
    return basis | changes


TEXTBOOK = {"age_at_entry": 60, "policy_term": 10, "premium_pp": 1500, "premium_frequency": 1}


def test_the_textbook_profit_test():
    results = fairmark.run("term_life", book([TEXTBOOK]), overrides=textbook())
    signature = [-700, 121.17, 125.72, 128.95, 130.84, 131.39, 130.56, 128.35, 124.75, 119.76, 113.37]
    np.testing.assert_allclose(results.projection["profit_signature"], signature, atol=0.005)
    assert total(results)["profit_npv"] == pytest.approx(74.13, abs=0.005)
    assert total(results)["profit_margin"] == pytest.approx(0.007655, abs=5e-7)
    assert total(results)["irr"] == pytest.approx(0.124, abs=0.0005)


@pytest.mark.parametrize("method", ["net_premium", "gross_premium"])
def test_the_reserve_of_a_policy_in_force_is_the_prospective_one(method):
    q = 0.011 + 0.001 * np.arange(10)

    def values(start):
        alive, v = np.cumprod(np.append(1, 1 - q[start:]))[:-1], 1.04 ** -np.arange(10 - start)
        return 1e5 * (alive * q[start:]) @ v / 1.04, alive @ v

    premium = values(0)[0] / values(0)[1] if method == "net_premium" else 1500 * 0.965
    points = book([TEXTBOOK | {"duration_mth": 12 * years} for years in (1, 4, 9)])
    reserves = fairmark.evaluate(
        "term_life", points, ["statutory_reserve(0)"], overrides=textbook(reserve_method=method)
    )
    np.testing.assert_allclose(reserves.iloc[:, 0], [max(a - premium * b, 0) for a, b in map(values, (1, 4, 9))])
