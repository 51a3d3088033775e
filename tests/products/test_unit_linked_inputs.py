"""What the unit-linked annuity refuses, and what it warns of."""

import numpy as np
import pandas as pd
import pytest
from support import doubts, sample_book, total

import fairmark
from fairmark.errors import InputError

PRODUCT = "unit_linked"
POINT = {"point_id": "a", "age_at_entry": 50, "sex": "M", "retirement_age": 65, "premium": 1000}


def value(overrides=None, **columns):
    return fairmark.run(PRODUCT, pd.DataFrame([POINT | columns]), overrides=overrides)


def gompertz(last_age):
    ages = np.arange(18, last_age + 1)
    return pd.DataFrame({"age": ages, "q": np.minimum(0.00002 * 1.1**ages, 1)})


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"retirement_age": 49}, "retirement_age: 49 is below age_at_entry"),
        ({"age_at_entry": 120, "retirement_age": 1}, "retirement_age: 1 is below age_at_entry"),
        ({"age_at_entry": 20}, "age_at_entry: 20 needs a rate below the first age"),
        ({"duration": 62, "unit_fund": 2000}, "duration: 62 takes the life past the end"),
        ({"duration": 61, "unit_fund": 2000, "sex": "F"}, "duration: 61 takes the life past the end"),
        ({"retirement_age": 115}, "retirement_age: 115 is past the end"),
        ({"lump_sum_fraction": 1.2}, "lump_sum_fraction: 1.2 is above 1"),
        ({"duration": 14, "annuity_in_payment": 100}, "annuity_in_payment: 100 is given, but retirement is not"),
        ({"duration": 20, "unit_fund": 0}, "unit_fund: 0 leaves an annuity in payment with no amount"),
    ],
)
def test_a_point_that_cannot_be_valued_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        value(**columns)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"duration": 5}, "has no unit_fund"),
        ({"duration": 25}, "has no unit_fund"),
        ({"unit_fund": 1500}, "unit_fund is above its premium"),
        ({"conversion_factor": 0.62085}, "conversion_factor differs"),
    ],
)
def test_a_doubtful_point_gets_a_warning(columns, message):
    assert any(message in warning for warning in value(**columns).warnings)


def test_an_estimated_fund_is_the_one_projected_from_issue():
    space = fairmark.load(PRODUCT, pd.DataFrame([POINT]))
    for duration in (5, 25):
        assert total(value(duration=duration))["bel"] == pytest.approx(space.bel_pp(duration)[0])


def test_ages_already_past_need_no_rates():
    young = value(age_at_entry=18, duration=3, unit_fund=1000)
    assert total(young)["bel"] > 0
    assert not doubts(young)


@pytest.mark.parametrize("name", ["mortality_male", "prudential.mortality_male", "pricing.mortality_male"])
def test_a_table_that_stops_while_many_are_alive_is_refused(name):
    with pytest.raises(InputError, match="at age 90, when many annuitants are still alive"):
        value({name: gompertz(90)})


def test_a_rate_that_collapses_early_does_not_end_the_annuity_unnoticed():
    table = gompertz(115)
    table.loc[table["age"] == 80, "q"] /= 10
    with pytest.raises(InputError, match="at age 79"):
        value({"mortality_male": table})


def test_another_table_is_not_shifted_unnoticed():
    assert any("age_shift=0" in warning for warning in doubts(value({"mortality_male": gompertz(115)})))
    assert not any("age_shift" in text for text in doubts(value({"mortality_male": gompertz(115), "age_shift": 0})))


def test_a_longer_table_on_one_basis_is_followed_to_its_end():
    table = gompertz(130).assign(q=lambda frame: np.minimum(frame["q"], 0.4))
    old = {"duration": 58, "annuity_in_payment": 100}
    alone = value({"risk_adjusted.mortality_male": table}, **old)
    together = value({"mortality_male": table}, **old)
    assert total(alone)["fair_value"] == pytest.approx(total(together)["fair_value"], rel=1e-12)
    assert total(alone)["bel"] == pytest.approx(total(value(**old))["bel"], rel=1e-12)


def test_annuities_need_a_fixed_rate():
    with pytest.raises(InputError, match="prudential basis needs a fixed rate"):
        value({"prudential.interest_rate": "none"})


def test_the_sample_book_is_varied_and_free_of_warnings():
    book = sample_book(PRODUCT)
    results = fairmark.run(PRODUCT, book, group_by="status")
    assert set(results.summary["group"]) == {"new", "deferred", "in payment", "total"}
    assert not doubts(results)
