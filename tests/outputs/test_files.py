"""Tables and workbooks: every digit is kept, and text stays text."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, sample_book

import fairmark
from fairmark.outputs import workbook
from fairmark.outputs.tables import read_csv, write_csv

IDS = [
    "=1+1",
    "+A1",
    "-A1",
    "@SUM(A1)",
    "{=1+1}",
    "<b>",
    "<r><t>x</t></r>",
    "007",
    "mailto:a",
    'a,"b"',
    "'=1",
    "_x0041_",
]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    book = sample_book("gi_runoff", len(IDS)).assign(point_id=IDS, line=IDS, **{"=own": IDS})
    results = fairmark.run("gi_runoff", book, group_by="line")
    return results, results.write(tmp_path_factory.mktemp("files") / "out", xlsx=True, parquet=True)


def test_no_csv_cell_starts_like_a_formula(written):
    for path in written[1].glob("*.csv"):
        cells = {cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row}
        risky = [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
        assert np.isfinite(np.array(risky, dtype=float)).all()
    assert list(read_csv(written[1] / "points.csv")["point_id"]) == IDS


def test_parquet_holds_each_table_as_it_is(written):
    results, folder = written
    for name, table in results.tables.items():
        pd.testing.assert_frame_equal(pd.read_parquet(folder / f"{name}.parquet"), table, check_dtype=False)


def test_the_workbook_holds_the_tables_with_text_as_text(written):
    results, folder = written
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert {*results.tables, "notes", "assumptions"} == set(book.sheetnames)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert all(sheet.freeze_panes == "B2" for sheet in book)
    points = pd.read_excel(folder / "results.xlsx", "points", dtype={"point_id": str}, engine="calamine")
    assert list(points["point_id"]) == IDS
    np.testing.assert_allclose(points["bel"], results.points["bel"], rtol=1e-15)
    formats = {head.value: cell.number_format for head, cell in zip(*book["summary"][1:2], strict=True)}
    assert (formats["bel"], formats["margin_confidence"]) == ("#,##0.00", "0.00%")


@pytest.mark.parametrize(("rows", "fits"), [(121, True), (120, False)])
def test_points_past_a_sheets_rows_are_left_out_with_a_word(tmp_path, monkeypatch, rows, fits):
    monkeypatch.setattr(workbook, "SHEET_ROWS", rows)
    sample_book("gi_runoff", 120).to_csv(tmp_path / "book.csv", index=False)
    done = cli("run", "gi_runoff", tmp_path / "book.csv", "--xlsx", "--out", tmp_path / "out")
    sheet = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")["points"]
    assert done.status == 0 and sheet.max_row == (121 if fits else 2)
    for text in (done.err, sheet["A2"].value):
        assert ("120 rows of points exceed a sheet's" in text) != fits
    assert len(read_csv(tmp_path / "out" / "points.csv")) == 120


def test_sheets_take_names_that_excel_allows(tmp_path):
    names = ["a/b", "A b", "x" * 40, "x" * 41]
    workbook.write_workbook(tmp_path / "book.xlsx", dict.fromkeys(names, pd.DataFrame({"n": [1]})))
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames == ["a b", "A b 2", "x" * 31, "x" * 29 + " 2"]


@given(st.lists(st.tuples(st.text("=+-@' \t\n,\"1aé", min_size=1), st.floats(allow_infinity=False)), min_size=1))
def test_a_csv_reads_back_to_the_last_digit(tmp_path, rows):
    frame = pd.DataFrame(rows, columns=["point_id", "value"])
    write_csv(frame, tmp_path / "table.csv")
    back = read_csv(tmp_path / "table.csv")
    assert list(back["point_id"]) == list(frame["point_id"])
    np.testing.assert_array_equal(back["value"].astype(float), frame["value"])


def test_mixed_and_categorical_columns_are_text_too(tmp_path):
    write_csv(pd.DataFrame({"mixed": [1.5, "=A1"], "kind": pd.Categorical(["=B1", "b"])}), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text().splitlines()[1:] == ["1.5,'=B1", "'=A1,b"]


def test_the_rejected_count_stands_beside_the_total(tmp_path):
    book = sample_book("gi_runoff", 6)
    book.assign(pattern=["x", "y", *book["pattern"][2:]]).to_csv(tmp_path / "book.csv", index=False)
    out = tmp_path / "out"
    done = cli("run", "gi_runoff", tmp_path / "book.csv", "--skip-invalid", "--xlsx", "--parquet", "--out", out)
    row = next(line.split() for line in done.out.splitlines() if line.startswith("total"))
    assert "Rejected" in done.out and (row[1], row[-1]) == ("4", "2")
    summaries = [read_csv(out / "summary.csv"), pd.read_excel(out / "results.xlsx", engine="calamine")]
    assert [summary["rejected"].iloc[-1] for summary in summaries] == [2, 2]
    assert len(pd.read_parquet(out / "rejected.parquet")) == 2
