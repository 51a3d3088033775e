"""Origins and development in any period, on synthetic books whose true unpaid amount is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import doubts

import fairmark
from fairmark.inputs import ReadOptions
from fairmark.triangles.request import Layout, Tail
from fairmark.triangles.sources import read_sources
from fairmark.triangles.study import study

START = 12 * 2018
DELAYS = {"even": stats.uniform(0, 36), "fast": stats.expon(0, 9), "humped": stats.gamma(2, 0, 7)}


def book(months, delay="even", noise=0.005, cover=0):
    """Each accident month's payments in each calendar month, from January 2018, and the month its policy began."""
    random, lags = np.random.default_rng(months), np.arange(120)
    shares = np.diff(DELAYS[delay].cdf(np.arange(121)))
    written, wait, lag = (each.ravel() for each in np.meshgrid(np.arange(months), np.arange(cover + 1), lags))
    exposure = np.where((wait == 0) | (wait == cover), 0.5, 1) / cover if cover else 1
    amounts = 100 * 1.003**written * exposure * shares[lag] * (1 + noise * random.standard_normal(len(lag)))
    return pd.DataFrame({"start": written, "accident": written + wait, "month": written + wait + lag, "paid": amounts})


def unpaid(payments, months):
    return payments.query(f"accident < {months} <= month")["paid"].sum()


def cells(payments, months, origin, step, phase=0):
    """Cumulative payments by the start of the origin and the end of a calendar period, which may be after the date."""
    known = payments.query(f"month < {months}")
    keys = [known["start"] // origin * origin, (known["month"] - phase) // step * step + step + phase]
    paid = known.groupby(keys)["paid"].sum().rename_axis(["start", "end"]).groupby("start").cumsum()
    return paid.reset_index().assign(date=lambda frame: np.minimum(frame["end"], months))


def month(times):
    return pd.PeriodIndex.from_ordinals(np.asarray(times) + START - 12 * 1970, freq="M")


def dated(frame):
    return pd.DataFrame(
        {"origin": month(frame["start"]).start_time, "development": month(frame["date"] - 1).end_time.normalize()}
    ).assign(cumulative_paid=frame["paid"])


def last_day(months):
    return str(month([months - 1]).end_time[0].date())


@pytest.mark.parametrize(
    ("origin", "step", "months", "delay"),
    [
        (12, 3, 87, "fast"),
        (12, 3, 90, "humped"),
        (12, 3, 92, "even"),
        (12, 1, 88, "humped"),
        (12, 6, 90, "fast"),
        (12, 12, 93, "even"),
        (6, 3, 87, "even"),
        (3, 3, 93, "fast"),
        (3, 3, 92, "humped"),
        (3, 1, 67, "even"),
        (1, 1, 55, "even"),
        (3, 12, 96, "humped"),
        (1, 3, 63, "fast"),
    ],
)
def test_the_reserve_is_the_true_unpaid_amount_and_is_paid_when_it_truly_is(tmp_path, origin, step, months, delay):
    payments = book(months, delay)
    done = study(dated(cells(payments, months, origin, step)))
    assert done.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(unpaid(payments, months), rel=0.02)
    assert done.manifest["valuation_date"] == last_day(months)
    done.write(tmp_path)
    options = {"assumptions": tmp_path / "assumptions", "margin": "cost_of_capital", "overrides": {"curve": 0.1}}
    results = fairmark.run("gi_runoff", tmp_path / "model_points.csv", **options)
    assert doubts(results) == [f"From fairmark triangle: {warning}" for warning in done.manifest["warnings"]]
    future = payments.query(f"month >= {months}")
    true_discount = np.average(1.1 ** ((months - future["month"] - 0.5) / 12), weights=future["paid"])
    discount = results.summary["bel"].iloc[-1] / done.tables["reserves"]["reserve"].iloc[-1]
    assert discount == pytest.approx(true_discount, rel=step / 1_000)  # each period is paid at its middle
    years = done.tables["future_years"].query("origin == 'total'")
    np.testing.assert_allclose(results.projection["liability_cf"][1 : len(years) + 1], years["payment"], atol=1e-6)


@pytest.mark.parametrize("delay", DELAYS)
def test_every_diagonal_in_june(delay):
    payments = book(90, delay)
    done = study(dated(cells(payments, 90, 12, 12, phase=6)))
    assert done.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(unpaid(payments, 90), rel=0.02)
    assert done.manifest["notes"]["Still running"].startswith("2025.")


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize("months", [87, 93])
def test_a_short_annual_diagonal(delay, months):
    payments = book(months, delay)
    frame = cells(payments, months, 12, 12)
    frame = frame.assign(origin=2018 + frame["start"] // 12, development=2017 + frame["end"] // 12)
    done = study(frame[["origin", "development", "paid"]], settings={"valuation_date": last_day(months)})
    assert done.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(unpaid(payments, months), rel=0.02)
    assert "cuts the latest diagonal short" in done.manifest["warnings"][-1]


def test_a_young_origin_that_the_trend_does_not_bear_out_asks_for_finer_data():
    frame = cells(book(87), 87, 12, 12)
    frame = dated(frame.assign(paid=frame["paid"] * np.where(frame["start"] == 84, 2, 1)))
    with pytest.raises(fairmark.InputError, match="Give quarterly or monthly data"):
        study(frame)
    done = study(frame, judgement=pd.DataFrame({"origin": [2025], "item": "reserve", "value": 700}))
    assert done.tables["reserves"]["reserve"].iloc[-2] == pytest.approx(700)


def test_a_short_diagonal_with_no_date_is_noticed():
    frame = cells(book(93), 93, 12, 12)
    warnings = study(dated(frame.assign(date=frame["end"]))).manifest["warnings"]
    assert "the latest diagonal is well below all earlier ones" in " ".join(warnings)


def test_underwriting_years_leave_out_unexpired_cover():
    payments = book(84, cover=12)
    frame = dated(cells(payments, 84, 12, 3)).rename(columns={"origin": "underwriting_year"})
    assert "--cover-months" in study(frame).manifest["warnings"][0]
    reserve = study(frame, Layout(cover_months=12)).tables["reserves"]["reserve"].iloc[-1]
    assert reserve == pytest.approx(unpaid(payments, 84), rel=0.02)


@pytest.mark.parametrize("basis", ["earned", "full"])
def test_the_premium_of_a_running_origin(basis):
    payments = book(90)
    frame, costs = cells(payments, 90, 12, 3), payments.groupby(payments["start"] // 12 * 12)["paid"].sum() / 0.8
    premiums = frame["start"].map(costs) * np.where(frame["start"] == 84, 1 + (basis == "full"), 1)
    done = study(dated(frame).assign(p=premiums), Layout(premium="p"), method="bornhuetter_ferguson", loss_ratio=0.8)
    assert done.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(unpaid(payments, 90), rel=0.02)
    assert ("that of the whole period" in done.manifest["warnings"][0]) == (basis == "full")


@pytest.mark.parametrize("size", [1.1, "exponential"])
def test_a_tail_on_quarters(size):
    payments = book(24, "fast")
    frame = dated(cells(payments, 24, 3, 3))
    plain, tailed = (study(frame, tail=tail).tables["reserves"].iloc[-1] for tail in (None, Tail(size, 4)))
    if size == 1.1:
        assert tailed["ultimate"] == pytest.approx(1.1 * plain["ultimate"])
    assert abs(tailed["reserve"] - unpaid(payments, 24)) < 0.6 * abs(plain["reserve"] - unpaid(payments, 24))


def test_years_by_numbered_quarters(triangle):
    rows = {
        2022: [200, 360, 488, 590, 672, 738, 790, 832, 866, 893, 914, 931, 945, 956, 965, 972],
        2023: [214, 393, 512, 632, 734, 775, 846, 909, 909, 956, 998, 978],
        2024: [229, 404, 537, 675, 754, 812, 904, 934],
        2025: [230, 414, 561, 679],
    }
    frame = pd.DataFrame([{"origin": origin} | dict(enumerate(row, 1)) for origin, row in rows.items()])
    assert triangle(frame).total[0] == pytest.approx(595.40, abs=0.005)
    assert triangle(frame.fillna(0), "--as-at", 2025).total[0] == pytest.approx(595.40, abs=0.005)
    assert "accidents are not spread evenly" in triangle(frame, "--as-at", "2025Q2").err


def read(frame, **layout):
    """The triangle as the cells would get it."""
    segment = read_sources(frame, Layout(cumulative=True, **layout), ReadOptions(), None).reading.segments[0]
    shape = segment.origin_months, segment.step_months, segment.first_months
    return shape, segment.months.tolist(), segment.amounts.round(6).tolist()


def written(form, last=False):
    return lambda start, length: month(start + (length - 1) * last).strftime(form)


def quarters(form):
    return lambda start, _: month(start).asfreq("Q").strftime(form)


FORMS = {
    "first day": lambda start, _: month(start).start_time.strftime("%d/%m/%Y"),
    "last day": lambda start, length: month(start + length - 1).end_time.strftime("%m/%d/%Y"),
    "YYYYMM of the last month": lambda start, length: month(start + length - 1).strftime("%Y%m").astype(int),
    "first month": written("%Y-%m"),
    "name of the last month": written("%b-%y", last=True),
}
QUARTERS = {form: quarters(form) for form in ("%YQ%q", "Q%q %Y", "%qQ%y", "%Y%q", "%Y0%q")}
LAGS = {
    "from 0": lambda months, step: months // step - 1,
    "from 1": lambda months, step: months // step,
    "in months": lambda months, step: months,
    "named": lambda months, step: months.map("{}m".format),
}


@pytest.mark.parametrize(("origin", "step"), [(12, 12), (12, 6), (12, 3), (12, 1), (6, 6), (3, 3), (3, 1), (1, 1)])
def test_labels_and_lags_give_the_triangle_that_dates_give(origin, step):
    months = 36 + step
    frame = cells(book(months), months, origin, step)
    expected = read(dated(frame))
    assert expected[0] == (origin, step, step)
    for name, form in (FORMS | (QUARTERS if origin == step == 3 else {})).items():
        labelled = {"origin": form(frame["start"], origin), "development": form(frame["end"] - step, step)}
        assert read(pd.DataFrame(labelled).assign(paid=frame["paid"])) == expected, name
    for name, lag in LAGS.items():
        lagged = dated(frame).assign(development=lag(frame["end"] - frame["start"], step))
        assert read(lagged) == expected, name
    wide = lagged.assign(development=(frame["end"] - frame["start"]) // step)
    wide = wide.pivot(index="origin", columns="development", values="cumulative_paid").reset_index()
    assert read(wide) == read(wide.fillna(0)) == expected


def test_a_short_diagonal_by_date_by_age_or_by_option():
    frame = cells(book(45), 45, 12, 12)
    expected = read(dated(frame))
    assert expected[:2] == ((12, 12, 12), [48, 33, 21, 9])
    assert read(dated(frame).assign(development=frame["date"] - frame["start"])) == expected
    lags = dated(frame).assign(development=(frame["end"] - frame["start"]) // 12)
    assert read(lags, as_at="2021-09-30") == read(lags, as_at="2021Q3") == expected
    for date, message in [("2021-09-15", "end of a month"), ("2022-03-31", "runs from"), ("2020-09-30", "no diagonal")]:
        with pytest.raises(fairmark.InputError, match=message):
            read(lags, as_at=date)


def test_fiscal_years():
    frame = cells(book(42), 42, 12, 3)
    expected = read(dated(frame))
    april = dated(frame.assign(start=frame["start"] + 3, date=frame["date"] + 3))
    year = 2018 + frame["start"] // 12
    split = year.map(lambda first: f"{first}/{first % 100 + 1}")
    assert read(april) == read(april.assign(origin=split)) == read(april.assign(origin=split), year_end=3) == expected
    assert read(april.assign(origin=year + 1), year_end=3) == expected
    assert (
        read(april.assign(origin=(year + 1).map("FY{}".format), development=frame["end"] - frame["start"])) == expected
    )


def test_quarterly_origins_by_lags_in_years():
    payments = book(48)
    frame = cells(payments, 48, 3, 12)
    by_calendar = dated(frame).assign(development=frame["end"] // 12 - frame["start"] // 12)
    assert read(by_calendar) == read(dated(frame)) == read(dated(cells(payments, 48, 12, 12)))
    known = payments.query("month < 48").assign(start=lambda each: each["start"] // 3 * 3)
    paid = known.groupby(["start", (known["month"] - known["start"]) // 12])["paid"].sum().groupby("start").cumsum()
    frame = (
        paid.rename_axis(["origin", "lag"]).reset_index().assign(origin=lambda each: month(each["origin"]).start_time)
    )
    with pytest.raises(fairmark.InputError, match="give the valuation date with --as-at"):
        read(frame)
    assert read(frame, as_at="2021-12-31")[:2] == ((3, 12, 12), list(range(48, 0, -3)))
