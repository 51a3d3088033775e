"""Reserves and errors against published figures, chainladder, and calculations of their own."""

import numpy as np
import pandas as pd
import pytest
from support import cli, write_formula

from fairmark.triangles.request import METHODS
from fairmark.triangles.study import study

TIDY = [[100, 180, 220, 240, 245], [110, 190, 240, 255], [90, 170, 200], [120, 230], [130]]


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("raa", [52_135.23, 26_909.01]),
        ("genins", [18_680_855.61, 2_447_094.86, 1_778_967.66]),
        ("mw2008", [2_237_826.11, 108_401.39, 81_080.55]),
    ],
)
def test_published_totals(triangle, sample, name, figures):
    done = triangle(sample(name))
    assert done.total[: len(figures)] == pytest.approx(figures, abs=0.005)
    assert list(done.reserves) == ["segment", "origin", "reserve", "mack_se", "one_year_se", "paid", "ultimate"]
    assert done.reserves["origin"].iloc[-1] == "total"
    assert "Mack's rule" in done.out
    assert done.err == ""


def test_one_year_errors_of_later_years(triangle, sample):
    years = triangle(sample("mw2008")).future_years.query("origin == 'total'")
    later = [52_222.05, 38_517.49, 29_104.11, 10_109.00, 3_876.01, 1_281.30, 399.46]
    assert years["one_year_se"].tolist()[1:] == pytest.approx(later, abs=0.005)
    assert np.hypot.reduce(years["one_year_se"]) == pytest.approx(108_401.39, abs=0.005)


@pytest.mark.filterwarnings("ignore:Parsing integer")  # chainladder's own reading of its samples
@pytest.mark.parametrize(("tail", "years"), [(None, 1), ("1.05", 1), ("1.05", 6), ("exponential", 10)])
def test_each_origin_agrees_with_chainladder(triangle, sample, tail, years):
    import chainladder as cl

    fitted = cl.Development(sigma_interpolation="mack").fit_transform(cl.load_sample("genins"))
    if tail:
        fitted = (cl.TailCurve() if tail == "exponential" else cl.TailConstant(1.05)).fit_transform(fitted)
    mack = cl.MackChainladder().fit(fitted)
    done = triangle(sample("genins"), *(["--tail", tail, "--tail-years", years] if tail else []))
    np.testing.assert_allclose(done.reserves["reserve"][:-1], np.nan_to_num(mack.ibnr_.values.ravel()))
    np.testing.assert_allclose(done.reserves["mack_se"][:-1], np.nan_to_num(mack.mack_std_err_.values[0, 0, :, -1]))
    assert done.future_years["year"].max() == 9 + years * bool(tail)


def test_one_year_errors_against_re_reserving_by_simulation(triangle):
    done = triangle(TIDY)
    factors, sigmas = done.factors["factor"].to_numpy(), done.factors["sigma"].to_numpy()
    random, count = np.random.default_rng(1), 200_000
    opening = np.array([sum(row[age] for row in TIDY if len(row) > age + 1) for age in range(4)])
    diagonal = np.array([row[-1] for row in TIDY[:0:-1]])
    true = factors + sigmas / np.sqrt(opening) * random.standard_normal((count, 4))
    paid = true * diagonal + sigmas * np.sqrt(diagonal) * random.standard_normal((count, 4))
    revised = (factors * opening + paid) / (opening + diagonal)
    ultimates = np.column_stack([paid[:, age] * revised[:, age + 1 :].prod(axis=1) for age in (3, 2, 1, 0)])
    simulated = [*ultimates.std(axis=0), ultimates.sum(axis=1).std()]
    np.testing.assert_allclose(done.reserves["one_year_se"][1:], simulated, rtol=3 / np.sqrt(count))


def plain_reserves(rows):
    """The textbook chain ladder."""
    steps = range(max(map(len, rows)) - 1)
    factors = [sum(r[j + 1] for r in rows if r[j + 1 :]) / sum(r[j] for r in rows if r[j + 1 :]) for j in steps]
    return [row[-1] * (np.prod(factors[len(row) - 1 :]) - 1) for row in rows]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([TIDY[0], [0, 190, 240, 255], *TIDY[2:]], "origin 2002, development 0: payments start from 0"),
        ([TIDY[0], [110, 0, 0, 0], *TIDY[2:]], "origin 2002, development 3: nothing is paid"),
        ([*TIDY[:4], [0]], "origin 2005, development 0: nothing is paid"),
        ([[100, 180, 220, 210, 205], [110, 190, 240, 235], *TIDY[2:]], ""),
        ([*TIDY[:2], [-10, 170, 200], [120, 230], [-30]], "origin 2003, development 0: payments to date are negative"),
        ([[-value for value in row] for row in TIDY], "payments to date are negative"),
        ([row[:3] for row in TIDY], "is still a factor of 1.22"),
        ([row[:3] for row in TIDY[2:]], "only link ratio"),
    ],
    ids=["zero", "back to zero", "nil origin", "recoveries", "negative", "all negative", "trapezium", "small"],
)
def test_untidy_triangles_have_the_textbook_reserve(triangle, rows, warning):
    done = triangle(rows)
    assert done.reserves["reserve"].tolist()[:-1] == pytest.approx(plain_reserves(rows))
    assert np.isfinite(done.future_years.iloc[:, 2:].to_numpy(float)).all()
    assert done.total[1] >= done.total[2] > 0
    assert warning in done.err and bool(warning) == bool(done.err)


def test_late_factors_of_exactly_one_leave_nothing(triangle):
    done = triangle([[0.1, 0.7, 0.9, 0.9, 0.9], [0.3, 0.9, 1.3, 1.3], [0.2, 0.7, 1.1], [0.3, 0.8], [0.4]])
    assert not done.reserves.iloc[:3, 2:5].to_numpy().any()
    assert done.total[1] > 0


def test_older_origins_that_paid_nothing_only_shorten_the_triangle(triangle):
    short = triangle(TIDY).total
    done = triangle([[0] * 7, [0] * 6, *TIDY])
    assert done.total == pytest.approx(short)
    assert "development ends here" in done.err


def test_a_missing_origin_keeps_the_ages_of_the_others(triangle):
    done = triangle([*TIDY[:2], [], *TIDY[3:]])
    assert done.reserves["reserve"].tolist()[:-1] == pytest.approx(plain_reserves(TIDY[:2] + TIDY[3:]))
    assert "no amounts for origin 2003" in done.err


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([[0, 5, 6], [0, 4], [3]], "line 2, 0: origin 2001, development 0: the origins that have passed"),
        ([[0, 0, 0], [0, 0], [3]], "line 4, 0: origin 2003, development 0: no origin with payments is any older"),
        ([[5, 8], [3]], "origin 2001, development 0: this is the only link ratio"),
        ([*TIDY[:3], [-295, 20], [130]], "line 5, 0: origin 2004, development 0: negative amounts cut"),
        ([TIDY[0], [110, None, 240, 255], *TIDY[2:]], "line 3: origin 2002, year 2 of payment: there is no amount"),
        ([*TIDY[:2], [90, 170], *TIDY[3:]], "origin 2003, year 3 of payment: there is no amount, though line 2"),
    ],
)
def test_a_triangle_with_no_answer_is_refused_at_its_cell(triangle, rows, place):
    done = triangle(rows)
    assert done.status == 2
    assert place in done.err
    assert not done.folder.exists()


def test_tails_that_need_care(triangle):
    rising = [[100, 110, 130, 170], [100, 112, 133], [100, 109], [100]]
    assert "no curve fits" in triangle(rising, "--tail", "exponential").err
    assert "no trend to follow" in triangle(rising, "--tail", "1.1").err
    assert "give a factor from 1" in triangle(TIDY, "--tail", "0.05").err
    rows = [row[:4] for row in TIDY]
    done = triangle(rows, "--tail", "1.1")
    ultimates = np.add(plain_reserves(rows), [row[-1] for row in rows])
    assert done.total[0] == pytest.approx(sum(plain_reserves(rows)) + 0.1 * ultimates.sum())
    assert "Each gets the whole tail" in done.err


def test_a_formula_that_departs_from_chainladder_stops_the_command(triangle, workspace):
    write_formula(workspace, "Triangle", "def weights():\n    return variances() * to_ultimate()[1:]")
    done = triangle(TIDY, "--workspace", workspace)
    assert (done.status, "check_against_chainladder" in done.err) == (1, True)


@pytest.mark.parametrize("seed", range(len(METHODS)), ids=METHODS)
def test_paid_triangles_of_clrd_are_valued_or_refused(triangle, sample, tmp_path, seed):
    """A seeded part of the 779. scripts/reserve_clrd.py does them all."""
    frame = pd.read_csv(sample("clrd"))
    numbers = frame.groupby(["GRCODE", "LOB"]).ngroup()
    frame = frame[numbers.isin(np.random.default_rng(seed).choice(779, 30, replace=False))]
    method = ["--method", METHODS[seed], "--premium", "EarnedPremNet", "--loss-ratio", "70%"]
    done = triangle(frame, "--segment", "GRCODE,LOB", "--skip-invalid", *method)
    path, none = done.folder / "rejected.csv", pd.DataFrame(columns=["segment", "message"], dtype=str)
    rejected = pd.read_csv(path) if done.manifest["refused"] else none
    valued = set(done.reserves["segment"])
    assert len(valued | set(rejected["segment"])) == len(valued) + len(rejected) == 30
    assert len(valued) > len(rejected)
    assert rejected["message"].str.contains(r"origin \d{4}, development \d{4}").all()
    assert np.isfinite(done.future_years.iloc[:, 2:].to_numpy(float)).all()
    inputs = [done.folder / "model_points.csv", "--assumptions", done.folder / "assumptions"]
    options = ["--margin", "cost_of_capital", "--set", "capital_method=one_year", "--out", tmp_path / "run"]
    assert cli("run", "gi_runoff", *inputs, *options).status == 0
    assert pd.read_csv(tmp_path / "run" / "points.csv")[["bel", "mvm"]].notna().all(axis=None)


@pytest.mark.parametrize("tail", [(), ("--tail", "exponential"), ("--tail", "1.1")])
def test_random_thin_triangles_never_break_an_identity(triangle, tail):
    random = np.random.default_rng(0)
    cells = [
        (segment, 2000 + origin, age, paid)
        for segment in range(40)
        for origin in range(random.integers(4), 7)
        for age, paid in enumerate(random.choice([0, 0, 1, -1, 2, 50], min(7 - origin, 4 + segment % 4)).cumsum())
    ]
    frame = pd.DataFrame(cells, columns=["segment", "origin", "development", "values"])
    done = triangle(frame, "--cumulative", "--skip-invalid", *tail)
    assert np.isfinite(done.future_years.iloc[:, 2:].to_numpy(float)).all()
    assert done.manifest["valued"] + sum(done.manifest["refused"].values()) == 40


def test_the_live_space_of_a_segment(sample):
    space = study(pd.read_csv(sample("mw2008"))).load()
    assert space.total_one_year_se(2) == pytest.approx(52_222.05, abs=0.005)
    space.model.close()
