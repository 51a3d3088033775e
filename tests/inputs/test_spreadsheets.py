"""Ordinary spreadsheets and exports that could be misread without a word."""

import io
import struct
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

HEADER = ["point_id", "sex", "premium"]
ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>'
    '<table:table table:name="S">{}</table:table></office:spreadsheet></office:body></office:document-content>'
)


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def ods(*rows):
    """A list is a row, in which a pair is a cell's attributes and text. Anything else is XML."""

    def cell(value):
        attributes, text = value if isinstance(value, tuple) else ('office:value-type="string"', value)
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    xml = (f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" if isinstance(r, list) else r for r in rows)
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": ODS.format("".join(xml))})


def xlsb(rows, merges=()):
    """Rows by their number from 0. A number in a list is formatted as a percentage."""

    def record(kind, content=b""):
        head = bytes([kind & 0x7F | 0x80, kind >> 7]) if kind > 127 else bytes([kind])
        return head + bytes([len(content)]) + content

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 9, 0, 9)) + record(145)
    for number, row in rows.items():
        sheet += record(0, struct.pack("<I", number) + bytes(21))
        for column, value in row.items() if isinstance(row, dict) else enumerate(row):
            place = struct.pack("<II", column, isinstance(value, list))
            is_text = isinstance(value, str)
            sheet += record(6, place + wide(value)) if is_text else record(5, place + np.float64(value).tobytes())
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *merge)) for merge in merges) + record(130)
    styles = b"".join(record(47, struct.pack("<HH", 0, number) + bytes(12)) for number in (0, 10))
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("S")) + record(144) + record(132)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    root = '<Relationships><Relationship Id="r" Type="x/officeDocument" Target="xl/workbook.bin"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": root,
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link,
            "xl/styles.bin": record(617, struct.pack("<I", 2)) + styles + record(618),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def formatted(path, rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, code in formats.items():
        book.active[address].number_format = code
    book.save(path)
    return path


@pytest.mark.parametrize("header", ["guaranteed_rate (%)", "guaranteed_rate"])
@pytest.mark.parametrize(
    ("stored", "code"), [(0.0445, "0%"), (0.0445, "0.0%;[Red]-0.0%"), (4.45, '0.00"%"'), (4.45, "0.00\\%")]
)
def test_a_cell_formatted_as_a_percentage_is_what_it_shows(points, tmp_path, header, stored, code):
    found = points(formatted(tmp_path / "a.xlsx", [[*HEADER, header], ["A", "M", 1, stored]], D2=code))
    assert (found["guaranteed_rate"].tolist(), found.warnings, found.problems()) == ([0.0445], [], [])


def test_percentages_in_every_kind_of_workbook_and_table(points, table, write, tmp_path):
    header = [*HEADER, "guaranteed_rate (%)"]
    percent, plain = (f'office:value-type="{k}" office:value="{v}"' for k, v in (("percentage", 0.1), ("float", 2)))
    write("a.ods", ods(header, ["A", "M", "1", (percent, "10%")], ["B", "M", "1", (plain, "2")]))
    write("a.xlsb", xlsb({0: header, 1: ["A", "M", 1, [0.1]], 2: ["B", "M", 1, 2]}))
    formatted("a.xlsx", [header, ["A", "M", 1, 0.1], ["B", "M", 1, 2]], D2="0%")
    for name in ("a.ods", "a.xlsb", "a.xlsx"):
        assert points(name)["guaranteed_rate"].tolist() == [0.1, 0.02]
    assert table("curve", formatted("c.xlsx", [["term", "spot (%)"], [1, 0.04]], B2="0.0%")).values == [0.04]
    assert table("mortality_male", formatted("m.xlsx", [["age", "q %"], [90, 0.2]], B2="0%")).rate(90, 0) == 0.2


def test_merged_cells_give_ages_and_labels_but_not_amounts(points, workbook, write):
    def merge(sheet):
        for cells, value in (("D2:D3", 85), ("E2:E3", 2020), ("F2:F3", 50)):
            sheet.merge_range(cells, value)

    header = [*HEADER, "age_at_entry", "cohort", "fund"]
    workbook("a.xlsx", then=merge, Data=[header, ["A", "M", 1], ["B", "M", 1]])
    spans = [('office:value-type="string" table:number-rows-spanned="2"', text) for text in ("85", "2020", "50")]
    write("a.ods", ods(header, ["A", "M", "1", *spans], ["B", "M", "1"]))
    write(
        "a.xlsb", xlsb({0: header, 1: ["A", "M", 1, 85, 2020, 50], 2: ["B", "M", 1]}, [(1, 2, c, c) for c in (3, 4, 5)])
    )
    for found in map(points, ("a.xlsx", "a.ods", "a.xlsb")):
        assert (found["age_at_entry"].tolist(), found.labels("cohort").tolist()) == ([85, 85], ["2020", "2020"])
        (problem,) = found.problems()
        assert (problem.line, problem.column, "merged" in problem.message) == (3, "fund", True)


def test_a_rate_merged_across_columns_is_for_each(table, workbook):
    workbook("m.xlsx", then=lambda sheet: sheet.merge_range("B2:C2", 0.3), Data=[["age", "male", "female"], [99]])
    assert table("mortality_female", "m.xlsx").rate(99, 0) == 0.3


@pytest.mark.parametrize("more", [[["C", "F", 3]], [["Continued"], [], [None, 17, "F", 3]]])
def test_rows_that_continue_on_another_sheet(points, workbook, refusal, more):
    workbook("a.xlsx", One=[HEADER, ["A", "M", 1]], Two=more)
    assert f"sheet Two has no header, and from row {len(more)}" in refusal(points, "a.xlsx")
    assert points("a.xlsx#One").warnings == []
    workbook("b.xlsx", then=lambda sheet: sheet.hide(), One=[HEADER, ["A", "M", 1]], Two=more)
    assert "hidden sheet Two" in points("b.xlsx").warnings[0]


def test_another_table_is_no_continuation(points, workbook):
    other = [["region", "manager", "target"], ["N", "F", 3]]
    assert points(workbook("a.xlsx", One=[HEADER, ["A", "M", 1]], Two=other, Notes=[["Year", 2025]])).warnings == []


def test_a_stray_far_cell_is_refused_before_it_fills_the_memory(points, write, refusal):
    gap = '<table:table-row table:number-rows-repeated="1048573"><table:table-cell/></table:table-row>'
    write("a.ods", ods(HEADER, ["A", "M", "1"], gap, [('table:number-columns-repeated="77"', ""), "x"]))
    write("a.xlsb", xlsb({0: HEADER, 1: ["A", "M", 1], 1_048_575: {77: "x"}}))
    for name in ("a.ods", "a.xlsb"):
        assert "reaches row 1,048,576 and column BZ" in refusal(points, name)


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("A,100 B,200 Motor_Total,300", [4]),
        ("Total:Motor,300 A,100 B,200 Total:Home,50 C,50", [2, 5]),
        ("A,100.4 B,200.4 2024-subtotal,301 C,7 Home_Ergebnis,7 Total_all_lines,308", [4, 6, 7]),
        ("A,100 B,200 C,300 Totality,600 E,5", []),
    ],
)
def test_subtotal_rows_are_faults(points, rows, lines):
    found = points("point_id,premium,sex\n" + "".join(f"{row},M\n" for row in rows.split()))
    assert [(p.line, "totals row" in p.message) for p in found.problems()] == [(line, True) for line in lines]
    assert found.warnings == []


def test_a_subtotal_that_is_labelled_in_another_column(points):
    rows = "point_id,sex,premium,cover\n1,M,5,Life\n2,M,5,Total disability\n3,M,10,Life total\n4,M,2,Life\n"
    assert [(problem.line, problem.column) for problem in points(rows).problems()] == [(4, "cover")]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("A,100 B,200 Total-loss,70", "line 4: Total-loss is named like a total"),
        ("A,1 B,2 Motor,3 C,4 D,6 Home,10", "lines 4, 7: premium is the sum"),
        (
            "A,1040.15 B,2210.4 Motor,3250.55 C,977.03 D,612.9",
            "line 4: premium is the sum of the rows above, from line 2",
        ),
        (
            "A,8121 B,52210 C,91377 D,40612 Home,131989 E,77003",
            "line 6: premium is the sum of the rows above, from line 4",
        ),
        ("Book,7 A,1 B,2 C,4", "line 2: premium is the sum of the rows below"),
    ],
)
def test_a_doubtful_total_gets_a_warning(points, rows, warning):
    found = points("point_id,premium,sex\n" + "".join(f"{row},M\n" for row in rows.split()))
    assert (found.problems(), warning in found.warnings[0]) == ([], True)


def test_books_of_round_amounts_are_not_taken_for_subtotals(points):
    for premiums in np.random.default_rng(3).integers(1, 6, (30, 40)) * 100:
        assert points(pd.DataFrame({"point_id": range(40), "sex": "M", "premium": premiums})).warnings == []


def test_a_lone_subtotal_is_found_in_a_long_book_and_none_in_clean_ones(points):
    def said(premiums):
        return points(pd.DataFrame({"point_id": range(len(premiums)), "sex": "M", "premium": premiums})).warnings

    draws = np.random.default_rng(5)
    assert not any(said(draws.lognormal(7, 1, rows).round(digits)) for rows in (6, 60, 900) for digits in (-1, 0, 2))
    long = draws.lognormal(7, 1, 3000).round(2)
    long[2500] = long[2000:2500].sum()
    assert "line 2502: premium is the sum of the rows above, from line 2002" in said(long)[0]


def test_long_ids_and_labels_stay_as_given(points, tmp_path):
    ids = ["12345678901234567", "12345678901234568"]
    frame = pd.DataFrame({"point_id": map(Decimal, ids), "sex": "M", "premium": [Decimal("1.25"), Decimal(2)]})
    frame["year"] = pd.period_range("2020", periods=2, freq="Y")
    frame["quarter"] = pd.Categorical(pd.period_range("2020Q4", periods=2, freq="Q"))
    frame["band"] = pd.cut([5, 15], [0, 10, 20])
    frame.astype({"band": "interval[int64]", "quarter": "period[Q]"}).to_parquet(tmp_path / "a.parquet")
    for found in (points(frame), points(tmp_path / "a.parquet")):
        assert (found.ids.tolist(), found["premium"].tolist(), found.warnings) == (ids, [1.25, 2], [])
        labels = [found.labels(name).tolist() for name in ("year", "quarter", "band")]
        assert labels == [["2020", "2021"], ["2020Q4", "2021Q1"], ["(0, 10]", "(10, 20]"]]
    assert points(formatted("a.xlsx", [HEADER, [7, "M", 1]], A2="00000")).ids.tolist() == ["00007"]


def test_ids_that_a_spreadsheet_has_rounded(points, workbook):
    found = points(workbook("a.xlsx", Data=[HEADER, [1.23456789012345e17, "M", 1]]))
    assert "line 2, point_id: 123456789012345000 was held as a floating-point number" in found.warnings[0]
    twice = points("point_id,sex,premium\n1.23457E+16,M,1\n1.23457E+16,M,1\n").problems()
    assert ["Export the ids as text" in problem.message for problem in twice] == [True, True]


def test_timestamps_are_their_local_days_to_the_end_of_time(points, tmp_path):
    moments = [datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC), datetime(2025, 6, 30, 23, tzinfo=UTC), None]
    columns = {"point_id": [1, 2, 3], "sex": ["M"] * 3, "premium": [1] * 3}
    columns["expiry"] = pa.array(moments, pa.timestamp("us", "Europe/Berlin"))
    columns["born"] = pa.array([datetime(1950, 3, 4, 12)] * 3, pa.timestamp("ns"))
    pq.write_table(pa.table(columns | {"day": [date(1, 1, 1)] * 3}), tmp_path / "a.parquet")
    found = points(tmp_path / "a.parquet")
    assert found.labels("expiry").tolist() == ["9999-12-31", "2025-07-01", ""]
    assert (found.labels("born")[0], found.labels("day")[0]) == ("1950-03-04", "0001-01-01")


def test_a_row_whose_formula_adds_up_its_column_is_a_total(points, workbook):
    def formulas(sheet):
        sheet.write_formula("C4", "=SUBTOTAL(9,C2:C3)", None, 3)
        sheet.write_formula("C5", "=SUM(D2:D3)", None, 8)

    workbook("a.xlsx", then=formulas, Data=[HEADER, ["A", "M", 1], ["B", "M", 2], ["Motor", "M"], ["C", "M"]])
    assert [(problem.line, "totals row" in problem.message) for problem in points("a.xlsx").problems()] == [(4, True)]


def test_a_unit_that_only_the_title_states_gets_a_warning(table):
    assert 'a title says "in percent"' in table("curve", "Spot rates in percent\nterm,spot\n1,0.1\n").warnings[0]
    assert 'a title says "per 1000"' in table("mortality_male", "Deaths per 1000\nage,q\n9,0.1\n").warnings[0]
    assert table("curve", "Spot rates in percent\nterm,spot (%)\n1,2\n").warnings == ()
    assert table("curve", "Spot rates, up 1%\nterm,spot\n1,0.02\n").warnings == ()


def test_the_formats_and_errors_of_an_xls_file(points, write):
    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def start(kind):
        return record(0x809, struct.pack("<4H2I", 0x600, kind, 1, 1997, 0, 6))

    rows = [[*HEADER, "guaranteed_rate (%)", "fund"], ["A", "M", "1"]]
    texts = [(r, c, text) for r, row in enumerate(rows) for c, text in enumerate(row)]
    cells = b"".join(record(0x204, struct.pack("<4HB", r, c, 0, len(t), 0) + t.encode()) for r, c, t in texts)
    cells += record(0x203, struct.pack("<3Hd", 1, 3, 1, 0.1)) + record(0x205, struct.pack("<3H2B", 1, 4, 0, 7, 1))
    book = start(5) + b"".join(record(0xE0, struct.pack("<3H", 0, number, 0xFFF5) + bytes(14)) for number in (0, 10))
    book += record(0x85, struct.pack("<I4B", len(book) + 17, 0, 0, 1, 0) + b"S") + record(10)
    stream = (book + start(16) + cells + record(10)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        head = f"{name}\0".encode("utf-16-le")
        links = struct.pack("<H2B3i", len(head), kind, 1, -1, -1, child)
        return head.ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", first, size)

    # The container: its header, a sector that chains the others, a sector of names, and the stream.
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + struct.pack("<5H6x", 62, 3, 0xFFFE, 9, 6)
    head += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    names = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    found = points(
        write("a.xls", head.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + names.ljust(512, b"\0") + stream)
    )
    assert (found["guaranteed_rate"].tolist(), found.warnings) == ([0.1], [])
    assert found.problems()[0].message.startswith("#DIV/0!")


def test_text_in_a_percent_format_gets_a_warning(points):
    found = points(formatted("a.xlsx", [[*HEADER, "guaranteed_rate (%)"], ["A", "M", 1, "1.2"]], D2="0%"))
    assert "line 2, guaranteed_rate (%): 1.2 is text" in found.warnings[0]
