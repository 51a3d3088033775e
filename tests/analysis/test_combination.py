"""Runs joined into a company, against the square-root rule worked from their files."""

import numpy as np
import pandas as pd
import pytest
from support import SLOPED, SLOPED_PRICES, cli, sample_book

import fairmark

MATRIX = ",gi_runoff,term_life\ngi_runoff,1,{0}\nterm_life,{0},1\n"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, product, margin, more in (
        ("motor", "gi_runoff", "cost_of_capital", {}),
        ("buyer", "gi_runoff", "required_return", {}),
        ("life", "term_life", "cost_of_capital", {}),
        ("monthly", "term_life", "cost_of_capital", {"steps_per_year": 12}),
    ):
        points = sample_book(product, 3) if product == "gi_runoff" else None
        fairmark.run(product, points, margin=margin, overrides={"curve": SLOPED} | more).write(folder / name)
    return folder


@pytest.fixture
def combine(runs, tmp_path):
    def done(matrix, *names):
        (tmp_path / "matrix.csv").write_text(matrix)
        folders = [runs / name for name in names]
        return cli("combine", *folders, "--correlation", tmp_path / "matrix.csv", "--out", tmp_path / "out")

    return done


def column(folder, name, length=0):
    values = pd.read_csv(folder / "projection.csv").query("group == 'total'")[name].to_numpy()
    return np.pad(values, (0, max(length - len(values), 0)))


@pytest.mark.parametrize("correlation", [-0.25, 0, 0.5, 1])
def test_capital_is_diversified_in_every_year(combine, runs, tmp_path, correlation):
    assert combine(MATRIX.format(correlation), "motor", "life").status == 0
    motor = column(runs / "motor", "capital")
    life = column(runs / "life", "capital", len(motor))
    capital = np.sqrt(motor**2 + life**2 + 2 * correlation * motor * life)
    prices = SLOPED_PRICES[: len(capital) + 1]
    margins = [0.06 * capital[t:] @ prices[t + 1 :] / prices[t] for t in range(len(capital))]
    np.testing.assert_allclose(column(tmp_path / "out", "capital"), capital)
    np.testing.assert_allclose(column(tmp_path / "out", "mvm"), margins)
    summary = pd.read_csv(tmp_path / "out" / "summary.csv").set_index("group")
    assert summary.loc["total", "mvm_standalone"] == pytest.approx(summary["mvm"].iloc[:-1].sum())
    assert summary.loc["total", "fair_value"] == pytest.approx(summary["bel"].iloc[:-1].sum() + margins[0])


def test_monthly_and_annual_runs_join(combine, runs, tmp_path):
    assert combine(MATRIX.format(1), "motor", "monthly").status == 0
    dates = len(column(runs / "motor", "t"))
    for name in ("mvm", "bel"):
        expected = column(runs / "motor", name) + column(runs / "monthly", name, 12 * dates)[::12]
        np.testing.assert_allclose(column(tmp_path / "out", name), expected)
    paid = column(runs / "motor", "liability_cf").sum() + column(runs / "monthly", "liability_cf").sum()
    assert column(tmp_path / "out", "liability_cf").sum() == pytest.approx(paid)


def test_a_margin_that_is_no_cost_of_capital_just_adds_up(combine, tmp_path):
    assert "added with no diversification" in combine(MATRIX.format(0), "buyer", "life").err
    assert column(tmp_path / "out", "mvm")[0] == pytest.approx(column(tmp_path / "out", "mvm_standalone")[0])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (MATRIX.format(1.2), "line 2"),
        ("run,motor,life\nmotor,1,0.2\nlife,0.3,1\n", "mirror image"),
        ("run,motor,life\nmotor,0.9,0.2\nlife,0.2,1\n", "diagonal"),
        ("run,motor,life\nmotor,1,\nlife,0.2,1\n", "line 2"),
        ("run,motor,life\nmotor,1,0\n", "Name both alike"),
        ("run,motor,other\nmotor,1,0\nother,0,1\n", "named life"),
        ("run,motor,life,x\nmotor,1,0.9,0.9\nlife,0.9,1,-0.9\nx,0.9,-0.9,1\n", "positive semi-definite"),
    ],
)
def test_an_invalid_matrix_is_refused(combine, tmp_path, matrix, message):
    done = combine(matrix, "motor", "life")
    assert done.status == 2
    assert message in done.err
    assert not (tmp_path / "out").exists()


def test_two_runs_of_one_product_need_a_row_each(combine):
    assert "no row of its own" in combine(MATRIX.format(0), "motor", "buyer").err


def test_percentile_margins_combine_by_the_matrix(combine, runs, tmp_path):
    for product in ("gi_runoff", "term_life"):
        fairmark.run(product, margin="percentile", overrides={"curve": 0.03}).write(runs / product)
    assert combine(MATRIX.format(0.25), "gi_runoff", "term_life").err == ""
    motor = column(runs / "gi_runoff", "mvm")
    life = column(runs / "term_life", "mvm", len(motor))
    np.testing.assert_allclose(column(tmp_path / "out", "mvm"), np.sqrt(motor**2 + life**2 + 0.5 * motor * life))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"curve": SLOPED.assign(spot=SLOPED["spot"] + 0.01)}, "different risk-free curves"),
        ({"curve_shift": 0.01}, "different risk-free curves"),
        ({"confidence_level": 0.9}, "different confidence levels"),
    ],
)
def test_runs_on_different_footings_get_a_warning(combine, runs, settings, message):
    fairmark.run("gi_runoff", margin="cost_of_capital", overrides={"curve": SLOPED} | settings).write(runs / "other")
    assert message in combine(MATRIX.format(0), "other", "life").err


def test_a_regime_adds_life_to_non_life_and_diversifies_within_each(combine, runs, tmp_path):
    for name, product in (("cars", "gi_runoff"), ("homes", "gi_runoff"), ("lives", "term_life")):
        fairmark.run(product, margin="solvency2", overrides={"curve": SLOPED}).write(runs / name)
    done = combine("run,cars,homes,lives\ncars,1,0,0\nhomes,0,1,0\nlives,0,0,1\n", "cars", "homes", "lives")
    assert "do not diversify" in done.err
    for line in ("capital", "mvm"):
        cars = column(runs / "cars", line)
        expected = np.sqrt(2) * cars + column(runs / "lives", line, len(cars))
        np.testing.assert_allclose(column(tmp_path / "out", line), expected)


@pytest.mark.parametrize("margin", ["none", "percentile"])
def test_capital_that_bears_no_charge_leaves_the_other_margin(combine, runs, tmp_path, margin):
    fairmark.run("gi_runoff", margin=margin, overrides={"curve": SLOPED}).write(runs / margin)
    assert combine(MATRIX.format(0), margin, "life").status == 0
    np.testing.assert_allclose(column(tmp_path / "out", "mvm"), column(tmp_path / "out", "mvm_standalone"))
