"""Calibrations, each put back into a run to see that it gives its target."""

import pandas as pd
import pytest
from support import ROOT, SLOPED, cli, total

import fairmark

BOOK = ROOT / "model_points" / "gi_runoff_book.csv"


@pytest.fixture
def calibrated(tmp_path):
    def table(*args):
        done = cli("calibrate", *args, "--out", tmp_path / "out")
        assert done.status == 0, done.err
        return pd.read_csv(tmp_path / "out" / "calibration.csv")

    return table


def test_the_rate_implied_by_a_price(calibrated, tmp_path):
    SLOPED.to_csv(tmp_path / "curve.csv", index=False)
    settings = {"curve": tmp_path / "curve.csv", "tax_rate": 0.2, "correlation": 0.5}
    rate = calibrated("gi_runoff", BOOK, "--price", 70e6, *(f"--set={k}={v}" for k, v in settings.items()))["value"][0]
    results = fairmark.run(
        "gi_runoff", BOOK, margin="cost_of_capital", overrides=settings | {"cost_of_capital_rate": rate}
    )
    assert total(results)["fair_value"] == pytest.approx(70e6)


def test_the_rate_implied_by_another_capital_basis(calibrated):
    rate = calibrated("gi_runoff", "--set", "capital_method=one_year", "--match", "capital_method=ultimate")["value"][0]
    one_year = {"capital_method": "one_year", "cost_of_capital_rate": rate}
    margins = [
        total(fairmark.run("gi_runoff", margin="cost_of_capital", overrides=each))["mvm"] for each in ({}, one_year)
    ]
    assert margins[0] == pytest.approx(margins[1])


def test_market_evidence(calibrated):
    assert calibrated("put")["implied_rate"].tolist() == pytest.approx([0.1102], abs=5e-5)
    assert calibrated("cat_bonds")["implied_rate"][:3].tolist() == pytest.approx([0.0858, 0.1227, 0.1633], abs=5e-5)
    assert calibrated("equity_models")["implied_rate"].iloc[-1] == pytest.approx(0.14164, abs=5e-6)
    assert calibrated("loss_ratios")["loss_ratio_sd_current"][0] == pytest.approx(0.151, abs=5e-4)


def test_a_price_below_the_best_estimate_is_warned_of():
    assert "negative" in cli("calibrate", "gi_runoff", "--price", 1000).err


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["gi_runoff"], "--price AMOUNT"),
        (["gi_runoff", "--price", "nan"], "not an amount"),
        (["put", "--price", 1], "calibrate put"),
    ],
)
def test_a_calibration_with_no_meaning_is_refused(args, message):
    done = cli("calibrate", *args)
    assert done.status == 2
    assert message in done.err
