"""Net present value, payback and the internal rate of return."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import sample_book, total

import fairmark
from fairmark.kit import rates_of_return


def returns(*flows, steps_per_year=1):
    found = rates_of_return(np.array([flows], dtype=float), steps_per_year)
    return found.rate[0], found.note[0]


@given(rate=st.floats(-0.5, 3), income=st.lists(st.floats(1, 100), min_size=1, max_size=480))
def test_one_rate_is_found_on_monthly_flows(rate, income):
    price = np.sum(income / (1 + rate) ** (np.arange(1, len(income) + 1) / 12))
    assert returns(-price, *income, steps_per_year=12) == (pytest.approx(rate, abs=1e-8), "")


@pytest.mark.parametrize(
    ("flows", "note"),
    [
        ((-100, 230, -132), "several: 10.00%, 20.00%"),
        ((0, 100, -110), "none: gains come before losses, so the root at 10.00%"),
        ((0, 5, 5), "none: the flows never change sign"),
        ((0, 0, 0), "none: the flows never change sign"),
        ((-100, 150, -100), "none between"),
    ],
)
def test_none_or_several_are_said_so(flows, note):
    rate, found = returns(*flows)
    assert np.isnan(rate)
    assert found.startswith(note)


def new_year(premium):
    point = {"point_id": "a", "unpaid_claims": 900, "pattern": "motor_cohort", "premium": premium, "expenses": 250}
    overrides = {"reporting_basis": "undiscounted", "risk_discount_rate": 0.08}
    return fairmark.run("gi_runoff", pd.DataFrame([point]), overrides=overrides)


def test_the_measures_of_a_signature_with_a_strain():
    results = new_year(1050)
    profits = results.projection["profit_signature"].to_numpy()
    to_date = np.cumsum(profits / 1.08 ** np.arange(len(profits)))
    assert total(results)["profit_npv"] == pytest.approx(to_date[-1])
    assert total(results)["profit_margin"] == pytest.approx(to_date[-1] / 1050)
    assert total(results)["payback_years"] == np.argmax(to_date > 0) > 1
    assert np.sum(profits / (1 + total(results)["irr"]) ** np.arange(len(profits))) == pytest.approx(0, abs=1e-8)


def test_a_loss_never_pays_back():
    assert np.isnan(total(new_year(700))["payback_years"])


def test_a_run_off_does_not_swell_the_margin_on_premium():
    book = sample_book("gi_runoff", 40)
    margins = [total(fairmark.run("gi_runoff", points))["profit_margin"] for points in (book, book.dropna())]
    assert margins[0] == pytest.approx(margins[1])
