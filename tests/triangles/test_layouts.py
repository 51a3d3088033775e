"""Every way of writing one triangle gives one answer, and a doubtful file is never misread."""

import pandas as pd
import pytest

RAA = pytest.approx([52_135.23, 26_909.01], abs=0.005)


@pytest.fixture
def raa(sample):
    frame = pd.read_csv(sample("raa")).sort_values(["origin", "development"], ignore_index=True)
    return frame.assign(lag=frame["development"] - frame["origin"])


def long(frame, **columns):
    return frame.assign(**columns).drop(columns="lag")


def wide(frame, across, values=None):
    frame = frame.assign(across=across, values=frame["values"] if values is None else values)
    return frame.pivot(index="origin", columns="across", values="values").reset_index()


def increments(frame):
    return frame.groupby("origin")["values"].diff().fillna(frame["values"])


LAYOUTS = {
    "lag from 0": lambda f: long(f, development=f["lag"]),
    "lag from 1, shuffled": lambda f: long(f, development=f["lag"] + 1).sample(frac=1, random_state=1),
    "months": lambda f: long(f, development=12 * f["lag"] + 12),
    "months to September": lambda f: long(f, development=12 * f["lag"] + 9),
    "dates": lambda f: long(
        f, origin=f["origin"].map("{}-01-01".format), development=f["development"].map("31/12/{}".format)
    ),
    "numbered origins": lambda f: long(f, origin=f["origin"] - 1980, development=f["lag"] + 1),
    "numbered calendar": lambda f: long(f, origin=f["origin"] - 1980, development=f["development"] - 1980),
    "incremental": lambda f: long(f, values=increments(f)),
    "wide months": lambda f: wide(f, 12 * f["lag"] + 12).rename(columns={"origin": ""}),
    "wide named lags": lambda f: wide(f, (f["lag"] + 1).map("Dev {}".format)),
    "wide calendar": lambda f: wide(f, f["development"]),
    "wide calendar increments, zero filled": lambda f: wide(f, f["development"], increments(f)).fillna(0),
    "wide, zero filled": lambda f: wide(f, f["lag"]).fillna(0),
    "continental": lambda f: "Paid claims\n\n" + long(f).to_csv(sep=";", decimal=",", index=False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(triangle, raa, layout):
    done = triangle(LAYOUTS[layout](raa))
    assert done.total[:2] == RAA
    assert ("was read as incremental" in done.err) == ("increment" in layout)


def test_a_workbook_with_columns_of_its_own(triangle, raa, tmp_path):
    raa.rename(columns={"origin": "YOA", "development": "CY", "values": "GBP"}).to_excel(
        tmp_path / "t.xlsx", index=False
    )
    assert "--origin" in triangle(tmp_path / "t.xlsx").err
    assert triangle(tmp_path / "t.xlsx", "--origin", "yoa", "--development", "CY", "--values", "GBP").total[:2] == RAA


def test_a_full_square_is_cut_at_a_date(triangle, raa):
    square = wide(raa, raa["lag"]).fillna(30_000)
    assert "--as-at 1990" in triangle(square).err
    assert triangle(square, "--as-at", 1990).total[:2] == RAA


def test_an_absent_increment_is_not_taken_for_zero_unasked(triangle, raa):
    frame = long(raa, values=increments(raa))
    gapped = frame.drop(index=[3])
    assert "origin 1981, year 4 of payment: there is no amount" in triangle(gapped, "--incremental").err
    zeroed = triangle(frame.assign(values=frame["values"].mask(frame.index == 3, 0)), "--incremental").total
    assert triangle(gapped, "--incremental", "--missing-as-zero").total == zeroed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: long(f, development=3 * f["lag"] + 3), "Only annual triangles"),
        (lambda f: long(f, origin=f["origin"].map(lambda year: f"{year // 4 + 1500}Q{year % 4 + 1}")), "Only annual"),
        (lambda f: long(f, development=f["development"] - 1), "calendar year 1980 is before its origin"),
        (lambda f: long(pd.concat([f, f]), office="x"), "repeats line 2. Give each cell once. If it is another"),
        (lambda f: long(f).to_csv(index=False).replace("8269.0", "n/a"), "line 3, values: n/a is not a number"),
        (lambda f: wide(f, f["lag"]).to_csv(index=False) + "Total" + ",1" * 10 + "\n", "line 12, origin: Total is not"),
        (lambda f: long(f, values=100 - 25 * (f["lag"] > 2) + f["lag"]), "Add --cumulative or --incremental"),
        (lambda f: long(f, values=None), "there are no payments"),
    ],
)
def test_doubtful_files_are_refused(triangle, raa, change, message):
    done = triangle(change(raa))
    assert (done.status, message in done.err) == (2, True), done.err


def test_a_statement_that_the_amounts_belie_is_warned_of(triangle, raa):
    assert "was read as incremental, but" in triangle(long(raa), "--incremental").err
    assert (
        "which incurred claims are not"
        in triangle(long(raa).rename(columns={"values": "incurred"}), "--values", "incurred").err
    )


def test_no_segment_is_dropped_silently(triangle, raa):
    parts = {
        "good": long(raa),
        "nil": long(raa, values=0),
        "holed": long(raa).drop(index=3),
        "blank": long(raa, values=None),
    }
    frame = pd.concat(parts, names=["segment"]).reset_index(0)
    refused = triangle(frame)
    assert refused.status == 2
    assert all(words in refused.err for words in ("2 of 4 segments", "segment holed", "segment blank"))
    done = triangle(frame, "--skip-invalid")
    totals = done.reserves.query("origin == 'total'").set_index("segment")
    assert totals.loc["good"].tolist()[1:3] == RAA
    assert totals.loc["nil"].tolist()[1:] == [0, 0, 0]
    assert pd.read_csv(done.folder / "rejected.csv")["segment"].tolist() == ["holed", "blank"]
    assert "2 of 4 segments were refused" in done.err


def test_an_incremental_segment_among_cumulative_ones_is_warned_of(triangle, raa):
    parts = {"large": long(raa, values=100 * raa["values"]), "odd": long(raa, values=increments(raa).abs())}
    done = triangle(pd.concat(parts, names=["segment"]).reset_index(0))
    assert "segment odd, origin 1981, development 1981: its amounts rise" in done.err
