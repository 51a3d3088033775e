"""The page, in a real browser, and the workbook."""

import openpyxl
import pytest
from browser import open_page
from support import cli, write_formula

import fairmark

ODD_ID = '=1+1</script><b id="injected"><!--{{ 7 }}'
LIFE = ("point_id,age_at_entry,sex,policy_term,sum_assured,premium_pp", "A,40,M,12,100000,20")


@pytest.fixture
def odd_points(write):
    return write(
        "p.csv", "point_id,unpaid_claims,pattern", '"{}",1000,motor_reserves'.format(ODD_ID.replace('"', '""'))
    )


def node(page, name):
    return page.locator(f'td[data-node="{name}"]')


def marked(page, mark):
    return page.locator(f"td.{mark}").evaluate_all("cells => cells.map(cell => cell.dataset.node)")


def find(page, words):
    page.keyboard.press("/")
    page.keyboard.insert_text(words)
    page.keyboard.press("Enter")


def test_the_page_clicks_through_to_an_input_row(odd_points, tmp_path):
    assert cli("explain", "gi_runoff", odd_points, "--cell", "point_id", "--html", tmp_path / "a.html").status == 0
    bel = fairmark.evaluate("gi_runoff", odd_points, ["bel(2)"]).iloc[0, 0]
    with open_page(tmp_path / "a.html") as visit:
        page = visit.page
        assert page.inner_text("#value") == ODD_ID and ODD_ID in page.inner_text("header")
        assert page.locator("#injected").count() == 0
        page.click("#tabs >> text=Projection")
        node(page, "bel(2)").click()
        assert float(page.inner_text("#value")) == bel and "forward_rate(t + 1)" in page.inner_text("#formula")
        assert set(marked(page, "precedent")) == {"bel(3)", "year_end_outgo(3)", "forward_rate(3)"}
        flows = ("year_end_outgo(3)", "liability_cf(3)", "closing_cf(3)", "claims(3)", "period_claims(3)")
        for name in (*flows, "period_shares(3)", "shares_after(0, 3)", "patterns['motor_reserves', 3]"):
            page.locator("#precedents").get_by_text(name, exact=True).click()
            assert marked(page, "selected") == [name]
        assert "patterns.csv, line 4" in page.inner_text("#source")
        page.click("#back")
        assert page.inner_text("#name") == "shares_after(0, 3)"
        page.click("#tabs >> text=Checks")
        assert "passed" in page.inner_text("#sheet") and "FAILED" not in page.inner_text("#sheet")
    assert visit.errors == visit.requests == []


def test_a_long_page_is_searched_and_walked_by_keyboard(write, tmp_path):
    options = ("--set", "steps_per_year=12", "--margin", "solvency_uk", "--html", tmp_path / "a.html")
    assert cli("explain", "term_life", write("p.csv", *LIFE), *options).status == 0
    with open_page(tmp_path / "a.html") as visit:
        page = visit.page
        for key, name in (("ArrowDown", "bel(1)"), ("ArrowRight", "capital(1)"), ("End", "capital(144)")):
            page.keyboard.press(key)
            assert page.inner_text("#name") == name and marked(page, "selected") == [name]
        assert page.locator("#sheet tr").count() < 100
        find(page, "bel_pp(70)")
        cell, frame = node(page, "bel_pp(70)").bounding_box(), page.locator("#sheet").bounding_box()
        assert frame["y"] < cell["y"] < frame["y"] + frame["height"] and frame["x"] < cell["x"] < frame["width"]
        second = page.locator("#precedents code").nth(1).inner_text()
        page.keyboard.press("2")
        assert page.inner_text("#name") == second
        page.keyboard.press("Backspace")
        assert page.inner_text("#name") == "bel_pp(70)"
        page.locator("#sheet").evaluate("sheet => sheet.scrollTo(0, 2400)")
        node(page, "bel(105)").click()
        find(page, "TermLife['best_estimate', 'longevity'].bel_pp(7)")
        assert page.inner_text("[aria-selected=true]") == "longevity"
        find(page, "q for age 45")
        assert page.inner_text("#name") == "mortality_male[45]"
        find(page, "weighted_charges")
        page.keyboard.press("ArrowDown")
        assert page.inner_text("#name") == "weighted_charges('capital') at t = 1"
    assert visit.errors == visit.requests == []


def test_the_workbook_holds_the_runs_projection_and_keeps_text_as_text(odd_points, tmp_path):
    assert cli("explain", "gi_runoff", odd_points, "--cell", "point_id", "--xlsx", tmp_path / "a.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Projection", "Values", "Formulas", "Inputs", "Checks", "About"]
    grid = {column[0].value: column[1:] for column in book["Projection"].columns}
    projection = fairmark.run("gi_runoff", odd_points).projection
    for name in ("bel", "mvm", "capital", "profit_signature"):
        values = [cell.value for cell in grid[f"{name}(t)"] if cell.value is not None]
        assert values == pytest.approx(list(projection[name]), abs=1e-9)
    assert book["Projection"].freeze_panes == "B2" and grid["bel(t)"][0].number_format.startswith("#,##0")
    inputs = {row[0].value: row for row in book["Inputs"].rows}
    assert (inputs["point_id()"][1].value, inputs["point_id()"][1].data_type) == (ODD_ID, "s")
    assert inputs["field('unpaid_claims')"][2].value.endswith("p.csv, line 2, column unpaid_claims")
    assert any(row[0] == "bel" and "def bel(" in row[3] for row in book["Formulas"].values)
    assert {row[1] for row in list(book["Checks"].values)[1:]} == {"passed"}


def test_a_failed_check_is_shown_and_warned_of(workspace, tmp_path):
    write_formula(workspace, "GIClaims", "def ultimate_claims():\n    return 2 * unpaid_claims()")
    done = cli("explain", "gi_runoff", "--workspace", workspace, "--xlsx", tmp_path / "a.xlsx")
    assert "check_claims_add_up() fails" in done.err
    checks = {row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Checks"].values}
    assert checks["check_claims_add_up()"] == "FAILED"


def test_a_group_has_a_workbook_too(tmp_path):
    assert cli("explain", "gi_runoff", "--group", "total", "--xlsx", tmp_path / "a.xlsx").status == 0
    headings, first = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Projection"].values)[:2]
    assert first[headings.index("mvm(t)")] == pytest.approx(fairmark.run("gi_runoff").summary["mvm"].iloc[-1])


def test_no_input_is_overwritten_and_a_failure_leaves_no_file(tmp_path):
    points = tmp_path / "points.xlsx"
    book = openpyxl.Workbook()
    for row in (("point_id", "unpaid_claims", "pattern"), ("A", 10, "motor_reserves")):
        book.active.append(row)
    book.save(points)
    before = points.read_bytes()
    for args, message in (
        (("--xlsx", tmp_path / "." / "points.xlsx"), "one of the inputs"),
        (("--html", tmp_path / "notes.csv"), "ends in .html"),
        (("--html", tmp_path / "a.html", "--point", "B"), "no point B"),
    ):
        done = cli("explain", "gi_runoff", points, *args)
        assert done.status == 2 and message in done.err
    assert points.read_bytes() == before and list(tmp_path.iterdir()) == [points]
