"""What any margin must obey, on seeded books of each product that has no scenarios."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SLOPED, SLOPED_PRICES, total

import fairmark

COUNT, SCALE = 3, 3.5
ON_CAPITAL = ["cost_of_capital", "solvency2", "solvency2_2027", "solvency_uk"]
ON_SPREAD = ["percentile", "cte", "standard_deviation"]
MARGINS = [*ON_CAPITAL, *ON_SPREAD, "required_return", "risk_adjusted_basis"]
SHARES = np.array([0.1, 0.35, 0.25, 0.2, 0.1])
OLD_AGES = pd.DataFrame({"age": range(64), "qx": [*np.geomspace(0.0005, 0.05, 63), 1]})
LAPSES = pd.DataFrame({"policy_year": [1, 3], "lapse_rate": [0.12, 0.05]})
LIFE = {"expense_prices": "issue", "expense_inflation": 0.03, "lapse_table": LAPSES, "operational_risk": "yes"}
SETTINGS = {
    "term_life": LIFE | {"maintenance_expense": 40, "renewal_commission": 0.05},
    "unit_linked": LIFE
    | {"risk_adjusted.expense_inflation": 0.03, "surrender_wait": 0}
    | {f"{basis}mortality_male": OLD_AGES for basis in ("", "pricing.", "mortality_charge.")},
    "gi_runoff": {"risk_adjusted.claims_factor": 1.1, "capital_runoff": "full"},
    "cash_flows": {"risk_adjusted.claims_factor": 1.1, "premium_timing": "start"},
}
# The slower products and steps try one margin of each kind of formula.
KINDS = ["solvency2_2027", "percentile", "required_return", "risk_adjusted_basis"]
CASES = [(product, margin, 1) for product in SETTINGS for margin in (KINDS if product == "unit_linked" else MARGINS)]
CASES += [(product, "solvency2_2027", 12) for product in ("term_life", "unit_linked", "cash_flows")]


def book(product, steps=1):
    """A few synthetic points. Life points are in force, and are reinsured."""
    draw = np.random.default_rng(15).uniform
    points = pd.DataFrame({"point_id": [f"p{number}" for number in range(COUNT)]})
    if product == "gi_runoff":
        return points.assign(unpaid_claims=draw(100, 900, COUNT), pattern="own", cv=draw(0.05, 0.4, COUNT))
    if product == "cash_flows":
        rows = points.assign(cv=draw(0.05, 0.4, COUNT)).merge(pd.Series(range(1, 4 * steps + 1), name="t"), "cross")
        return rows.assign(claims=draw(50, 90, len(rows)), premiums=draw(0, 30, len(rows)))
    points = points.assign(sex="M", policy_count=1.0, reinsured_share=draw(0, 0.5, COUNT), credit_step=3)
    if product == "term_life":
        cover = {"sum_assured": draw(5e4, 9e4, COUNT), "premium_pp": draw(100, 300, COUNT), "premium_frequency": 1}
        return points.assign(age_at_entry=40, policy_term=[5, 6, 4], duration_mth=12, premium_term=3, **cover)
    savings = {"premium": 1000, "unit_fund": draw(800, 1500, COUNT), "regular_premium": [0, 50, 0]}
    return points.assign(age_at_entry=57, retirement_age=[61, 62, 60], duration=1, **savings)


def pattern(years=0):
    left = SHARES[years:] / SHARES[years:].sum()
    return {"patterns": pd.DataFrame({"pattern": "own", "year": np.arange(len(left)) + 1, "share": left})}


def settings(product, steps=1):
    own = pattern() if product == "gi_runoff" else {"steps_per_year": steps}
    return SETTINGS[product] | own | {"curve": SLOPED}


def value(product, margin, points, cells, overrides):
    return fairmark.evaluate(product, points, cells, margin=margin, overrides=overrides).to_numpy().T


@cache
def projected(product, margin, steps):
    """The book and a scaled copy: the margin today, in two years and at the end, and what is then in force."""
    points, t = book(product, steps), 2 * steps
    amounts = [name for name in ("policy_count", "unpaid_claims", "claims", "premiums") if name in points]
    scaled = points.assign(point_id=points["point_id"] + "x", **{name: points[name] * SCALE for name in amounts})
    state = {"term_life": ["pols_if"], "unit_linked": ["pols_if", "unit_fund_pp"]}.get(product, ["liability_sd", "bel"])
    end = {"term_life": 5, "unit_linked": 8, "gi_runoff": 5, "cash_flows": 4}[product] * steps
    cells = ["mvm(0)", f"mvm({t})", f"mvm({end})", *(f"{name}({t})" for name in state)]
    return value(product, margin, pd.concat([points, scaled]), cells, settings(product, steps))


def two_years_on(product, steps, state):
    """What is in force after two years, and the assumptions of that day."""
    points, overrides = book(product, steps), settings(product, steps)
    if product == "unit_linked":  # its later balances keep today's spot curve
        return points.assign(duration=3, policy_count=state[0], unit_fund=state[1]), overrides
    overrides["curve"] = pd.DataFrame({"term": range(1, 149), "price": SLOPED_PRICES[3:] / SLOPED_PRICES[2]})
    if product == "term_life":
        return points.assign(duration_mth=36, policy_count=state[0]), overrides
    if product == "gi_runoff":
        unpaid = points["unpaid_claims"] * SHARES[2:].sum()
        return points.assign(unpaid_claims=unpaid, cv=state[0] / state[1]), overrides | pattern(2)
    later = points[points["t"] > 2 * steps]
    return later.assign(t=later["t"] - 2 * steps, cv=np.repeat(state[0] / state[1], 2 * steps)), overrides


@pytest.mark.parametrize(("product", "margin", "steps"), CASES)
def test_a_margin_scales_ends_and_rolls_forward(product, margin, steps):
    values = projected(product, margin, steps)
    today, later, at_end, *state = values[:, :COUNT]
    assert (today > 0).all()
    np.testing.assert_allclose(values[:2, COUNT:], SCALE * values[:2, :COUNT])
    assert not at_end.any()
    points, overrides = two_years_on(product, steps, state)
    (fresh,) = value(product, margin, points, ["mvm(0)"], overrides)
    # A later unit-linked margin takes capital to be linear in the fund between two paths.
    is_interpolated = product == "unit_linked" and margin in ON_CAPITAL
    np.testing.assert_allclose(later, fresh, rtol=1e-3 if is_interpolated else 1e-9)


@pytest.mark.parametrize("product", ["term_life", "gi_runoff", "cash_flows"])
@pytest.mark.parametrize(
    ("margin", "higher"),
    [
        ("cost_of_capital", {"cost_of_capital_rate": 0.08}),
        ("required_return", {"required_spread": 0.1}),
        ("percentile", {"confidence_level": 0.999}),
        ("cte", {"margin_confidence_level": 0.999}),
    ],
)
def test_a_margin_rises_with_its_price_of_risk(product, margin, higher):
    raised = value(product, margin, book(product), ["mvm(0)", "mvm(2)"], settings(product) | higher)
    assert (raised > projected(product, margin, 1)[:2, :COUNT]).all()


@pytest.mark.parametrize(
    ("product", "method"),
    [("term_life", "one_year"), ("term_life", "ultimate"), ("gi_runoff", "one_year"), ("cash_flows", "ultimate")],
)
def test_capital_rises_with_its_level(product, method):
    few = {"scenarios": 500} if product == "term_life" else {}
    overrides = settings(product) | few | {"capital_method": method}
    cells = ["capital(0)", "capital(2)", "mvm(0)"]
    levels = [overrides | {"confidence_level": level} for level in (0.5, 0.75, 0.995)]
    assert (np.diff([value(product, "cost_of_capital", book(product), cells, at) for at in levels], axis=0) > 0).all()


@pytest.mark.parametrize(
    ("product", "margin"),
    [
        (product, margin)
        for product, margin, steps in CASES
        if steps == 1 and margin in (KINDS if product == "unit_linked" else KINDS[:1])
    ],
)
def test_what_does_not_move_the_best_estimate_does_not_move_the_margin(product, margin):
    idle = {"interest_rate": 0.06, "risk_discount_rate": 0.12, "reporting_basis": "fair_value"}
    idle |= {"unit_growth": -0.03} if product == "unit_linked" else {}
    (moved,) = value(product, margin, book(product), ["mvm(0)"], settings(product) | idle)
    np.testing.assert_allclose(moved, projected(product, margin, 1)[0, :COUNT])


def test_a_guaranteed_fund_s_margin_is_free_of_unit_growth():
    points = book("unit_linked").assign(guaranteed_fund=1300, guaranteed_death_benefit=1400, annuity_option="yes")
    overrides = settings("unit_linked") | {"scenarios": 200}
    low, high = (
        value("unit_linked", "solvency2", points, ["mvm(0)"], overrides | {"unit_growth": growth})
        for growth in (0, 0.1)
    )
    np.testing.assert_allclose(low, high)


@pytest.mark.parametrize(
    ("product", "margin", "method"),
    [(product, margin, "standard_formula") for product in ("term_life", "unit_linked") for margin in KINDS]
    + [("term_life", "cte", "one_year")],
)
def test_a_margin_does_not_jump_on_an_anniversary(product, margin, method):
    """The day before an anniversary, the first annual step is one day long."""
    on_the_day = book(product).drop(columns=["duration", "duration_mth"], errors="ignore")
    points = pd.concat(
        on_the_day.assign(point_id=on_the_day["point_id"] + day, issue_date=f"2024-07-{day}") for day in ("01", "02")
    )
    overrides = settings(product) | {"capital_method": method, "valuation_date": "2026-07-01", "operational_risk": "no"}
    overrides |= {"later_dates": "forward"}
    (margins,) = value(product, margin, points, ["mvm(0)"], overrides)
    np.testing.assert_allclose(margins[COUNT:], margins[:COUNT], rtol=0.01)


@pytest.mark.parametrize(
    ("product", "shape"), [("term_life", "lognormal"), ("unit_linked", "normal"), ("cash_flows", "lognormal")]
)
def test_a_percentile_margin_reports_its_level_in_every_group(product, shape):
    overrides = settings(product) | {"margin_confidence_level": 0.75, "liability_distribution": shape}
    points = book(product).assign(part=lambda rows: rows["point_id"] == "p0")
    results = fairmark.run(
        product, points, margin="percentile", group_by="part", overrides=overrides | {"correlation": 0.3}
    )
    np.testing.assert_allclose(results.summary["margin_confidence"], 0.75)


@pytest.mark.parametrize("steps", [1, 12])
def test_the_variances_of_a_file_s_years_add_up_to_the_ultimate(steps):
    overrides = settings("cash_flows", steps) | {"curve": 0, "liability_distribution": "normal"}
    cells = ["bel(0)", "cv", *(f"capital({year * steps})" for year in range(4))]
    bel, cv, *capital = value("cash_flows", "solvency2", book("cash_flows", steps), cells, overrides)
    np.testing.assert_allclose(np.linalg.norm(capital, axis=0) / stats.norm.ppf(0.995), cv * bel)


@pytest.mark.parametrize("product", ["term_life", "unit_linked"])
def test_a_margin_for_the_whole_run_off_is_set_against_the_risk_of_all_its_years(product):
    results = fairmark.run(product, book(product), margin="solvency2", overrides=settings(product))
    capital = results.projection["capital"].to_numpy()
    assert total(results)["mvm"] == pytest.approx(0.06 * capital @ SLOPED_PRICES[1 : len(capital) + 1])
    sd = np.linalg.norm(capital * SLOPED_PRICES[: len(capital)]) / stats.norm.ppf(0.995)
    assert total(results)["margin_confidence"] == pytest.approx(stats.norm.cdf(total(results)["mvm"] / sd))
    assert "whole run-off" in results.manifest["notes"]["Confidence level of the margin"]


@pytest.mark.parametrize("margin", ["solvency2_2027", "required_return"])
def test_unit_linked_guarantees_roll_forward(margin):
    plain = {"sex": "M", "age_at_entry": 52, "retirement_age": 60, "duration": 1, "premium": 1000, "unit_fund": 1000}
    floor = {"guaranteed_fund": 1300, "lump_sum_fraction": 0.25}
    terms = {
        "fund": floor,
        "death": {"guaranteed_death_benefit": 3000},
        "option": floor | {"annuity_option": "yes", "guaranteed_death_benefit": 1500},
        "retiring": floor | {"retirement_age": 55},
        "retired": floor | {"retirement_age": 54},
        "regular": {"regular_premium": 200, "guaranteed_fund": 2600},
    }
    points = pd.DataFrame([plain | {"point_id": name} | own for name, own in terms.items()])
    points = points.fillna({"annuity_option": "no"}).fillna(0)
    cells, overrides = ["bel(2)", "mvm(2)", "pols_if(2)", "fund_reached_pp(2)"], settings("unit_linked")
    bel, mvm, policies, fund = value("unit_linked", margin, points, cells, overrides)
    later = points.assign(duration=3, policy_count=policies, unit_fund=fund)
    fresh_bel, fresh_mvm, error = value("unit_linked", margin, later, ["bel(0)", "mvm(0)", "bel_se"], overrides)
    # Only a guarantee on regular premiums is simulated, and so has an error.
    assert (error > 0).tolist() == [name == "regular" for name in terms]
    assert (abs(bel - fresh_bel) <= 1e-9 * bel + 3 * error).all()
    # A later margin takes capital to be linear in the fund, which it is not while a guarantee is open.
    np.testing.assert_allclose(mvm, fresh_mvm, rtol=0.025)
    np.testing.assert_allclose(mvm[3:5], fresh_mvm[3:5], rtol=1e-9)
