import numpy as np
import pytest

from fairmark.inputs.formats.dates import completed


def premiums(*cells, separator=",", other="0"):
    rows = [["point_id", "sex", "premium", "guaranteed_rate"]]
    rows += [[f"P{n}", "M", f'"{cell}"', f'"{other}"'] for n, cell in enumerate(cells)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u00a0234,5", 1234.5),
        ("1\u2019234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("0,123", 0.123),
        ("1.234", 1.234),
        ("1.2E+03", 1200),
        ("+.5", 0.5),
        ("(1,234.50)", -1234.5),
        ("$(12)", -12),
        ("-€12", -12),
        ("12,5 €", 12.5),
        ("GBP 12", 12),
        ("12-", -12),
        ("\u221212", -12),
        ("\uff11\uff12", 12),
    ],
)
def test_numbers_as_written(points, cell, value):
    found = points(premiums(cell))
    assert (found.problems(), found["premium"].tolist()) == ([], [value])


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "NaN",
        "inf",
        "1e999",
        "n/a",
        "#N/A",
        "-",
        "about 12",
        "12k",
        "1 2",
        "1,23.4",
        "10²",
        "--5",
        "(-5)",
        "(5",
        "4%",
    ],
)
def test_what_is_not_an_amount_is_a_fault(points, cell):
    found = points(premiums("1.5", cell))
    assert [(problem.line, problem.point, problem.column) for problem in found.problems()] == [(3, "P1", "premium")]
    assert found["premium"].tolist() == [1.5, 0]


@pytest.mark.parametrize(("cell", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";"), ("1.234", "\t")])
def test_an_unsettled_separator_is_refused_with_the_option(points, cell, separator):
    content = premiums(cell, "500", separator=separator)
    (problem,) = points(content).problems()
    assert "--set decimal_mark=" in problem.message
    values = [points(content, decimal_mark=mark)["premium"][0] for mark in ("point", "comma")]
    assert values == ([1234, 1.234] if "," in cell else [1.234, 1234])


def test_the_column_or_the_file_settles_a_separator(points):
    assert points(premiums("1,234", "2.5"))["premium"][0] == 1234
    assert points(premiums("1,234", "2,5"))["premium"][0] == 1.234
    assert points(premiums("1,234", other="0.04"))["premium"][0] == 1234
    assert points(premiums("1.234", separator=";", other="0,04"))["premium"][0] == 1234


def test_a_carried_column_settles_nothing(points):
    assert points("point_id;sex;premium;version\nA;M;1,234;2.1\n").problem_count == 1


def test_mixed_marks_and_currencies_are_faults(points):
    assert points(premiums("1.5", "2.5", "3,5")).invalid.tolist() == [False, False, True]
    assert points(premiums("1.5"), decimal_mark="comma").problem_count == 1
    assert "one currency" in points(premiums("£1", "$2")).problems()[0].message


def test_a_rate_off_by_100_gets_the_remedy(points):
    (problem,) = points(premiums("1", other="4.45")).problems()
    assert str(problem) == (
        "points.csv, line 2, point P0, guaranteed_rate: 4.45 is above 0.25. For 4.45%, write 0.0445 or 4.45%."
    )
    assert points(premiums("1", other="4.45%"))["guaranteed_rate"][0] == 0.0445


def dated(*pairs):
    rows = "".join(f'P{n},M,1,"{birth}","{issue}"\n' for n, (birth, issue) in enumerate(pairs))
    return "point_id,sex,premium,Date of birth,Issue date\n" + rows


@pytest.mark.parametrize(
    "birth",
    ["1980-03-25", "1980/3/25", "19800325", "25/03/1980", "3/25/1980", "25.03.1980", "25-Mar-1980", "March 25, 1980"],
)
def test_dates_stand_in_for_ages_and_durations(points, birth):
    found = points(dated((birth, "2020-03-24 00:00:00"), (birth, "2020-03-25")), valuation_date="2025-03-24")
    assert found["age_at_entry"].tolist() == [39, 40]
    assert found["duration_mth"].tolist() == [60, 59]
    assert found.given("duration_mth").all()


def test_day_and_month_order_is_proved_stated_or_refused(points):
    doubtful, on = dated(("01/02/1980", "2020-01-15")), {"valuation_date": "2025-12-31"}
    (problem,) = points(doubtful, **on).problems()
    assert "--set date_order=dmy" in problem.message
    assert [points(doubtful, date_order=order, **on)["age_at_entry"][0] for order in ("dmy", "mdy")] == [39, 40]
    assert points(dated(("01/02/1980", "15/01/2020")), **on)["age_at_entry"][0] == 39
    assert points(dated(("13/02/1980", "2020-01-15"), ("02/13/1980", "2020-01-15")), **on).invalid.all()


@pytest.mark.parametrize("birth", ["25/03/80", "29305", "1980-02-30", "soon", "", "2021-01-01"])
def test_a_bad_date_is_one_fault(points, birth):
    assert points(dated((birth, "2020-03-24")), valuation_date="2025-12-31").problem_count == 1


def test_an_issue_date_never_falls_back_to_the_default_duration(points, refusal):
    assert "--set valuation_date=" in refusal(points, dated(("1980-01-01", "2020-01-01")))


@pytest.mark.parametrize(
    ("unit", "start", "end", "count"),
    [
        ("months", "2025-01-31", "2025-02-28", 1),
        ("months", "2025-01-31", "2025-03-30", 1),
        ("months", "2026-01-01", "2025-12-31", 0),
        ("months", "2026-03-01", "2025-12-31", -2),
        ("years", "2000-02-29", "2001-02-28", 1),
        ("years", "2026-01-01", "2025-12-31", -1),
    ],
)
def test_completed_periods(unit, start, end, count):
    assert completed(unit, np.array([start], "datetime64[D]"), np.array([end], "datetime64[D]")) == count
