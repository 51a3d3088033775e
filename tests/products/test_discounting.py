"""The curve between, at and beyond its quotes."""

import numpy as np
import pandas as pd
import pytest

import fairmark

TERMS, SPOTS = np.array([2.0, 5, 10]), np.array([-0.004, 0.012, 0.03])
PRICES = (1 + SPOTS) ** -TERMS
CURVE = pd.DataFrame({"term": TERMS, "spot": SPOTS})


def prices(*years, **overrides):
    cells = [f"zero_price({term})" for term in years]
    return fairmark.evaluate("gi_runoff", cells=cells, overrides={"curve": CURVE} | overrides).iloc[0].tolist()


def test_spots_forwards_and_prices_are_one_curve():
    forwards = (np.append(1, PRICES[:-1]) / PRICES) ** (1 / np.diff(TERMS, prepend=0)) - 1
    years = (0.5, 2, 3.25, 10, 17)
    for interpolation in ("log_linear", "linear_spot", "level_spot"):
        expected = prices(*years, curve_interpolation=interpolation)
        for column in ({"forward": forwards}, {"price": PRICES}):
            curve = pd.DataFrame({"term": TERMS} | column)
            assert prices(*years, curve=curve, curve_interpolation=interpolation) == pytest.approx(expected)


def test_interpolation():
    assert prices(1, 5, 7.5) == pytest.approx([1 / 0.996, PRICES[1], np.sqrt(PRICES[1] * PRICES[2])])
    assert prices(7.5, curve_interpolation="linear_spot") == pytest.approx([1.021**-7.5])
    assert prices(7.5, curve_interpolation="level_spot") == pytest.approx([1.012**-7.5])
    assert prices(5, curve_compounding="continuous") == pytest.approx([np.exp(-0.06)])


def test_extrapolation():
    assert prices(15) == pytest.approx([1.03**-15])
    assert prices(15, curve_extrapolation="flat_forward") == pytest.approx([PRICES[2] ** 2 / PRICES[1]])
    assert prices(15, last_liquid_term=5) == pytest.approx([1.012**-15])
    near, far, farther = prices(10.000001, 149, 150, curve_extrapolation="smith_wilson", ultimate_forward_rate=0.036)
    assert near == pytest.approx(PRICES[2])
    assert far / farther - 1 == pytest.approx(0.036, abs=1e-6)


def test_a_shift_moves_every_spot_rate():
    assert prices(2, 10, 20, curve_shift=0.01) == pytest.approx([1.006**-2, 1.04**-10, 1.04**-20])
