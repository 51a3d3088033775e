"""Tables written in a random mixture of forms are read back exactly or refused, and damage never crashes the reader."""

import csv
import io
from contextlib import suppress
from decimal import Decimal

import pandas as pd
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from fairmark.errors import InputError

SEEDED = settings(
    derandomize=True, database=None, deadline=None, max_examples=120, suppress_health_check=list(HealthCheck)
)
HEADERS = ["point_id", "sex", "premium", "guaranteed_rate"]
ROWS = st.lists(
    st.tuples(
        st.text('07Aé ,;"=<\n', min_size=1, max_size=5).filter(lambda text: text == text.strip()),
        st.sampled_from(["M", "F"]),
        st.one_of(*(st.decimals(-(10**n), 10**n, places=places) for n, places in ((7, 2), (3, 3), (6, 0)))),
        st.decimals("-0.05", "0.25", places=4) | st.just(Decimal(0)),
    ),
    min_size=1,
    max_size=5,
    unique_by=lambda row: row[0],
)
STYLES = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]),
        "money": st.sampled_from(["{}", "£{}", "{} €"]),
        "minus": st.sampled_from(["-{}", "({})", "{}-"]),
        "percent": st.booleans(),
        "header": st.sampled_from([str, str.upper, lambda name: name.replace("_", " ").title()]),
        "title": st.booleans(),
        "gap": st.booleans(),
    }
)
DIALECTS = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)


def typed(rows, style):
    def number(value, form):
        text = f"{abs(value):,f}".translate({ord(","): style["marks"][0], ord("."): style["marks"][1]})
        return (style["minus"] if value < 0 else "{}").format(form.format(text))

    def rate(value):
        return number(value.scaleb(2), "{}%") if style["percent"] else number(value, "{}")

    body = [[name, sex, number(premium, style["money"]), rate(value)] for name, sex, premium, value in rows]
    title = [["Synthetic points"], []] if style["title"] else []
    return [*title, [style["header"](name) for name in HEADERS], *body[:1], *[[]] * style["gap"], *body[1:]]


def as_csv(cells, dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(cells)
    return text.getvalue()


def assert_exact_or_refused(points, source, rows, style):
    found = points(source)
    if found.problem_count:
        assert all("decimal_mark" in problem.message for problem in found.problems())
        found = points(source, decimal_mark="point" if style["marks"][1] == "." else "comma")
    assert found.problems() == []
    read = list(zip(*(found[name].tolist() for name in HEADERS), strict=True))
    assert read == [(name, sex, float(premium), float(rate)) for name, sex, premium, rate in rows]


@SEEDED
@given(ROWS, STYLES, DIALECTS, st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
def test_text_files(points, rows, style, dialect, encoding):
    # In a comma-separated file with no other evidence, 1.000 is one, as every program writes it.
    assume((dialect["delimiter"], style["marks"][0]) != (",", "."))
    assert_exact_or_refused(points, as_csv(typed(rows, style), dialect).encode(encoding), rows, style)


@settings(SEEDED, max_examples=40)
@given(ROWS, STYLES)
def test_workbooks_of_text(points, workbook, rows, style):
    def fill(sheet):
        for number, row in enumerate(typed(rows, style)):
            for column, cell in enumerate(row):
                sheet.write_string(number, column, cell)

    assert_exact_or_refused(points, workbook("book.xlsx", then=fill, Data=[]), rows, style)


@settings(SEEDED, max_examples=30)
@given(ROWS, st.booleans())
def test_frames_and_parquet(points, write, rows, saved):
    frame = pd.DataFrame(rows, columns=HEADERS).astype({"premium": float, "guaranteed_rate": float})
    assert_exact_or_refused(points, write("points.parquet", frame.to_parquet()) if saved else frame, rows, {})


@settings(SEEDED, max_examples=300)
@given(
    st.sampled_from(
        [
            ("curve", "term,spot\n1,0.01\n2,0.02\n"),
            ("patterns", "year,a,b\n1,0.5,1\n2,0.5,\n"),
            ("patterns", "pattern,1,2\na,0.5,0.5\n"),
            ("mortality_male", "age,0,1,ult\n60,0.1,0.2,0.3\n61,0.1,0.2,0.3\n"),
            ("mortality_male", "age,male\n60,100\n61,90\n"),
            ("scenario_file", "scenario,time,rate\n1,0,0.01\n1,1,0.02\n"),
        ]
    ),
    st.integers(0, 45),
    st.integers(0, 8),
    st.sampled_from([b"", b",", b"\n", b'"', b"\xff", b"0", b"-", b"%", b";", b"\n\n", b"!,"]),
)
def test_damage_is_read_or_refused_but_never_crashes(table, write, sample, start, length, insert):
    name, data = sample[0], sample[1].encode()
    with suppress(InputError):
        assert table(name, write("damaged.csv", data[:start] + insert + data[start + length :])).rows()
