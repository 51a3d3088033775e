from datetime import date

import openpyxl
import pytest

from fairmark.inputs import Column, read_table
from fairmark.inputs import workbook as workbook_module

HEADER = ["point_id", "sex", "premium", "fund"]
ROWS = [["007", "M", 1.234, None], [12345678901234, "Female", "2.000,5", 7]]


def test_numbers_text_and_titles_in_one_sheet(points, workbook):
    found = points(workbook("book.xlsx", Notes=[["About this book"]], Data=[["Title"], [], HEADER, *ROWS]))
    assert (found.file, found.lines.tolist(), found.problems()) == ("book.xlsx#Data", [4, 5], [])
    assert found.ids.tolist() == ["007", "12345678901234"]
    assert found["premium"].tolist() == [1.234, 2000.5]
    assert found.given("fund").tolist() == [False, True]


def test_two_sheets_of_points_must_be_told_apart(points, workbook, refusal):
    workbook("book.xlsx", North=[HEADER, ROWS[0]], South=[HEADER[:3], ROWS[1][:3]])
    assert '"book.xlsx#North"' in refusal(points, "book.xlsx")
    assert points("book.xlsx#south")["sex"].tolist() == ["F"]
    assert "no sheet Soth" in refusal(points, "book.xlsx#Soth")


def test_a_hidden_sheet_is_read_only_by_name(points, workbook):
    workbook("book.xlsx", then=lambda sheet: sheet.hide(), New=[HEADER, ROWS[0]], Old=[HEADER, ROWS[1]])
    assert [points(name)["sex"][0] for name in ("book.xlsx", "book.xlsx#Old")] == ["M", "F"]


@pytest.mark.parametrize(("saved", "shown"), [("#N/A", "#N/A"), (0, "a formula with no saved value")])
def test_a_failed_formula_is_not_a_blank(points, workbook, saved, shown):
    workbook("book.xlsx", then=lambda sheet: sheet.write_formula("D2", "=X9", None, saved), Data=[HEADER, ROWS[0]])
    (problem,) = points("book.xlsx").problems()
    assert (problem.column, problem.message.startswith(shown)) == ("fund", True)


def test_a_formula_gives_its_saved_value_and_needs_one(points, workbook):
    workbook("book.xlsx", then=lambda sheet: sheet.write_formula("D2", "=2*3", None, 6), Data=[HEADER, ROWS[0]])
    assert points("book.xlsx")["fund"].tolist() == [6]
    openpyxl.load_workbook("book.xlsx").save("book.xlsx")
    assert "no saved value" in points("book.xlsx").problems()[0].message


def test_date_cells(points, workbook):
    rows = [[*HEADER[:3], "dob", "issue_date"], ["A", "M", 1, date(1980, 2, 1), date(2020, 1, 2)]]
    found = points(workbook("book.xlsx", Data=rows), valuation_date=date(2021, 1, 2))
    assert (found["age_at_entry"][0], found["duration_mth"][0]) == (39, 12)


def test_merged_cells_repeat_a_key_but_never_an_amount(workbook, refusal):
    columns = [Column("age", "integer"), Column("term", "integer"), Column("amount")]
    rows = [["age", "term", "amount"], [20, 10, 1], [None, 15, 2]]
    workbook("key.xlsx", then=lambda sheet: sheet.merge_range("A2:A3", 20), Data=rows)
    assert read_table("key.xlsx", columns, key=["age", "term"])["age"].tolist() == [20, 20]
    workbook("amount.xlsx", then=lambda sheet: sheet.merge_range("C2:C3", 1), Data=[*rows[:2], [20, 15]])
    assert "line 3, amount: the cell is blank" in refusal(read_table, "amount.xlsx", columns)


def test_limits_are_checked_before_the_cells_are_read(points, workbook, refusal, monkeypatch):
    workbook("far.xlsx", then=lambda sheet: sheet.write("ZZ1000000", 1), Data=[HEADER, *ROWS])
    assert "limit of 20,000,000" in refusal(points, "far.xlsx")
    monkeypatch.setattr(workbook_module, "MAX_WORKBOOK_BYTES", 1000)
    assert "unpacks to" in refusal(points, "far.xlsx")


def test_an_empty_or_cut_short_workbook(points, workbook, write, refusal, tmp_path):
    assert "the sheet is empty" in refusal(points, workbook("book.xlsx", Data=[]))
    assert "damaged" in refusal(points, write("cut.xlsx", (tmp_path / "book.xlsx").read_bytes()[:2000]))


def test_lifelib_workbooks_are_read_as_they_are(table):
    folder = "package:lifelib/libraries/basiclife/BasicTerm_ME"
    columns = [Column("age_at_entry", "integer"), Column("policy_term", "integer"), Column("premium_rate")]
    premiums = read_table(f"{folder}/premium_table.xlsx", columns, key=["age_at_entry", "policy_term"])
    assert premiums["age_at_entry"][:4].tolist() == [20, 20, 20, 21]
    curve = table("curve", f"{folder}/disc_rate_ann.xlsx")
    assert (curve.terms[:2].tolist(), curve.values[:2].tolist()) == ([0, 1], [0, 0.00555])
    mortality = table("mortality_male", f"{folder}/mort_table.xlsx")
    assert mortality.rate(18, [1, 5, 30]) / mortality.rate(18, 0) == pytest.approx([1.1, 1.1**5, 1.1**5])
    assert len(read_table(f"{folder}/model_point_table.xlsx", [Column("sum_assured")])) == 10_000
