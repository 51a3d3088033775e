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


def next_year(frame):
    return pd.concat([frame, pd.DataFrame({"origin": [1991]})]).fillna(0)


LAYOUTS = {
    "lag from 0": lambda f: long(f, development=f["lag"]),
    "lag from 1, shuffled": lambda f: long(f, development=f["lag"] + 1).sample(frac=1, random_state=1),
    "months": lambda f: long(f, development=12 * f["lag"] + 12),
    "fiscal years": lambda f: wide(f, f["lag"]).assign(origin=[f"{y}/{y % 100 + 1}" for y in range(1981, 1991)]),
    "exported from R": lambda f: wide(f, f["lag"]).to_csv(index=False, na_rep="NA"),
    "a row for next year": lambda f: next_year(wide(f, f["lag"])),
    "a row for next year, increments": lambda f: next_year(wide(f, f["lag"], increments(f))),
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
        (lambda f: long(f, development=3 * f["lag"] + 3), "there is no amount, though line"),
        (lambda f: long(f, development=5 * f["lag"] + 5), "the lags move in steps of 5"),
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
    assert totals.loc["nil"].tolist()[1:] == [0] * 5
    assert pd.read_csv(done.folder / "rejected.csv")["segment"].tolist() == ["holed", "blank"]
    assert "2 of 4 segments were refused" in done.err


def test_an_incremental_segment_among_cumulative_ones_is_warned_of(triangle, raa):
    parts = {"large": long(raa, values=100 * raa["values"]), "odd": long(raa, values=increments(raa).abs())}
    done = triangle(pd.concat(parts, names=["segment"]).reset_index(0))
    assert "segment odd, origin 1981, development 1981: its amounts rise" in done.err


def test_a_book_in_run_off_filled_out_with_zeros(triangle, raa):
    done = triangle(wide(raa, raa["lag"])[:7].fillna(0), "--cumulative")
    assert done.total[0] == pytest.approx(14_239, abs=0.5)
    assert "the cells after 1990 are all 0" in done.err


def test_a_missing_cumulative_amount_is_carried_forward(triangle, raa):
    raa = raa.replace({"values": {15_852: 12_935}})  # a year with no payments, which is written
    gapped = long(raa[(raa["origin"] != 1984) | (raa["lag"] != 4)])
    assert "--missing-as-zero, which carries the amount before it forward" in triangle(gapped).err
    done = triangle(gapped, "--missing-as-zero")
    assert done.total[0] == pytest.approx(50_039, abs=0.5)
    assert "origin 1984, year 5 of payment: there is no amount, so the one before it was carried" in done.err


@pytest.mark.parametrize("origins", [range(2016, 2026), [*(f"N-{back}" for back in range(9, 0, -1)), "N"]])
def test_the_solvency_ii_template(triangle, raa, origins):
    frame = wide(raa, raa["lag"], increments(raa)).assign(origin=list(map(str, origins)))
    frame = pd.concat([pd.DataFrame({"origin": ["Prior"]}), frame, pd.DataFrame({"origin": ["Total"]})])
    frame = frame.assign(**{"10 & +": [500, *[None] * 11], "In current year": 1}).rename(columns={"origin": "Year"})
    done = triangle("Gross claims paid (non-cumulative)\n" + frame.to_csv(index=False))
    assert done.total[:2] == RAA
    assert "Prior is not one origin, so it was left out with its 500" in done.err


def test_currencies_are_never_added(triangle, raa):
    done = triangle(pd.concat([long(raa, currency="EUR"), long(raa, currency="JPY", values=150 * raa["values"])]))
    totals = done.reserves.query("origin == 'total'")
    assert totals["reserve"].tolist() == pytest.approx([52_135.23, 150 * 52_135.23])
    assert totals["segment"].tolist() == totals["currency"].tolist() == ["EUR", "JPY"]
    assert pd.read_csv(done.folder / "model_points.csv")["currency"].tolist() == ["EUR"] * 10 + ["JPY"] * 10
    done = triangle(pd.concat([long(raa, lob="motor", ccy="EUR"), long(raa, lob="fire", ccy="JPY")]))
    points = pd.read_csv(done.folder / "model_points.csv")
    assert dict(zip(points["segment"], points["currency"], strict=True)) == {"motor": "EUR", "fire": "JPY"}


def test_rows_that_stop_at_their_latest_amount(triangle, raa):
    lines = [line.rstrip(",") + "\n" for line in wide(raa, raa["lag"]).to_csv(index=False).splitlines()]
    assert triangle("".join(lines)).total[:2] == RAA
    lost = "".join(lines).replace("4285.0,", "")
    assert "origin 1982, year 9 of payment: there is no amount" in triangle(lost).err
    assert "of the header's 11 fields" in triangle("".join(lines).replace("8269.0,", "")).err
    assert "of the header's 11 fields" in triangle(lost, "--missing-as-zero").err
