"""Every ordinary way of saving a text file gives the clean file's points."""

import io

import pandas as pd
import pytest

from fairmark.inputs import read_sheet

HEADER = "point_id,sex,premium,guaranteed_rate\n"
ROWS = "007,M,1234.5,0.04\nZoë,F,-20,0.035\n"
CLEAN = HEADER + ROWS
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "accents as macOS stores them": CLEAN.replace("ë", "e\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.strip(),
    "end-of-file character": CLEAN + "\x1a",
    "empty rows": HEADER + "\n  \n,,,\n" + ROWS + ",,,\n\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "titles": 'Model points\n"Exported: 1 May, by me"\nRows:,2\n\n' + CLEAN,
    "group names": "Policy,,Terms,\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", " , "),
    "spaced quotes": HEADER + '"007" , "M", "1,234.5" ,0.04\nZoë,F,-20,0.035\n',
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "headers": "Policy ID, SEX ,Premium (£),GuaranteedRate\n" + ROWS,
    "percent header": "point_id,sex,premium,Guaranteed rate (%)\n007,M,1234.5,4\nZoë,F,-20,3.5\n",
    "as typed": HEADER + '007,male,"£1,234.50",4%\nZoë,f,(£20),3.5 %\n',
    "order": "guaranteed_rate,premium,note,sex,point_id\n0.04,1234.5,x,M,007\n0.035,-20,y,F,Zoë\n",
    "prophet": "A caption\nNUMLINES,2\nVARIABLE_TYPES,T1,T9,T1,N,N\n!,POLICY_ID,SEX,PREMIUM,GUARANTEED_RATE\n"
    '&,a,b,c,d\n*,"007",M,1234.5,0.04\n*,Zoë,F,-20,0.035\n\n##END##\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_clean_result(points, form):
    found = points(FORMS[form])
    assert (found.problems(), found.warnings) == ([], [])
    assert found.ids.tolist() == ["007", "Zoë"]
    assert found["sex"].tolist() == ["M", "F"]
    assert found["premium"].tolist() == [1234.5, -20]
    assert found["guaranteed_rate"].tolist() == [0.04, 0.035]


def test_a_guessed_code_page_is_named_and_can_be_stated(points):
    western = points(CLEAN.encode("cp1252"))
    assert western.ids[1] == "Zoë"
    assert "read as cp1252" in western.warnings[0]
    czech = points(CLEAN.replace("Zoë", "Jiří").encode("cp1250"), encoding="cp1250")
    assert (czech.ids[1], czech.warnings) == ("Jiří", [])


@pytest.mark.parametrize("names", [["Страхование жизни", "Пенсионная программа"], ["Муле Димула"]])
def test_other_scripts_are_detected(points, names):
    assert points((HEADER + "".join(f"{name},M,1,0\n" for name in names)).encode("cp1251")).ids.tolist() == names


def test_lines_count_titles_empty_rows_and_cells_of_several_lines(points):
    found = points('Title\n\npoint_id,sex,premium,note\nA,M,1,"two\nlines"\n\nB,M,2,\n')
    assert found.lines.tolist() == [4, 7]
    assert points("Title\npoint_id,sex,premium\nA,M,1\n\nB,M,2\n").lines.tolist() == [3, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (HEADER, "no model points"),
        (HEADER + "A,M,1,0\nB,F,2", "line 3: the file ends after 3 of this row's 4 fields"),
        (HEADER + 'A,M,1,"0\nB,F,2,0\n', "line 2: a quotation mark is not closed"),
        (HEADER + 'A,M,"12"3,0\n', "line 2: a quotation mark is not closed"),
        (CLEAN.encode() + b"\0\0\0", "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        ("point_id,sex,premium,Premium\nA,M,1,2\n", "columns 3 and 4 are both headed premium"),
        ((CLEAN + "Ångström,M,1,0\n").encode() + b"Ren\xe9,M,1,0\n", "line 5: this is not utf-8"),
        ("*,A,M,1\n*,B,M,1\n!,POINT_ID,SEX,PREMIUM", "no model points"),
        (ROWS, "there is no column point_id"),
        ("NUMLINES,3\n!,POINT_ID,SEX,PREMIUM\n*,A,M,1\n", "line 1: NUMLINES says 3 rows and the file has 1"),
        ("!,POINT_ID,SEX,PREMIUM\n*,A,M,1\nB,M,1\n*,C,M,1\n", "line 3: this line does not start with *"),
        (",".join(["point_id", *(f"c{n}" for n in range(2000))]) + "\n", "limit of 2,000"),
        (b"PK\x03\x04 and no more", "workbook is damaged"),
        (b"PAR1 and no more", "Parquet file is damaged"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_of_the_whole_file(points, refusal, content, message):
    assert message in refusal(points, content)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,F,1,234,0.01", "the row has 5 fields and the header has 4"),
        ("B,F,1,0,", "the row has 5 fields and the header has 4"),
        ("Source: our records", "the row has 1 of the header's 4 fields"),
        ("Total,,1215.5,", "marks a totals row"),
    ],
)
def test_a_misshapen_row_is_one_fault(points, row, message):
    (problem,) = points(CLEAN + row + "\n").problems()
    assert problem.line == 4
    assert message in problem.message


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("A,M,1,0.01\n" + CLEAN, "above the header look like data"),
        ("Amounts in £000\n" + CLEAN, "a title mentions £000"),
        (HEADER + "A,M,1,0,\n", "more separators than the header"),
        (HEADER.replace("\n", ",\n") + "A,M,1,0,0.01\n", "column 5 has values but no header"),
        (HEADER + "A,M,1,0\nB,M,2.5,0\nC,M,4,0\nAll,M,7.5,0\n", "premium is the sum of the rows above"),
    ],
)
def test_what_is_doubtful_but_readable_gets_a_warning(points, content, warning):
    (found,) = points(content).warnings
    assert warning in found


def test_a_row_of_units_is_named_as_one(points):
    (problem,) = points(HEADER + ",,GBP,a year\n" + ROWS).problems()
    assert (problem.line, "row of units" in problem.message) == (2, True)


def test_a_missing_file_names_its_nearest_neighbour(points, write, refusal):
    write("policies.csv", CLEAN)
    assert "Did you mean policies.csv?" in refusal(points, "polices.csv")
    assert "this is a folder" in refusal(points, ".")


def test_a_hash_in_a_name_is_not_a_sheet(points, write):
    assert len(points(write("run #2/a#b.csv", CLEAN))) == 2


def test_parquet_keeps_text_ids_and_single_precision_rates(points, write):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"point_id": str, "sex": "category", "guaranteed_rate": "float32"})
    found = points(write("points.parquet", frame.to_parquet()))
    assert (found.ids.tolist(), found["guaranteed_rate"].tolist()) == (["007", "Zoë"], [0.04, 0.035])


def test_a_header_is_found_without_expected_names(write):
    sheet = read_sheet(write("triangle.csv", "Paid claims\nExported:;today\n\n;1;2;3\n2023;1,5;2;3\n2024;4;5;\n"))
    assert (sheet.headers, sheet.lines.tolist()) == (["column 1", "1", "2", "3"], [5, 6])
    assert sheet.numbers("1")[0].tolist() == [1.5, 4]


def test_published_prophet_files(real_files):
    for path in (real_files / "prophet").glob("*.[rf][pa][tc]"):
        if path.stem != "no_columns":
            sheet = read_sheet(path)
            sheet.refuse()
            assert sheet.text("name")[-1] in ("Bob", "Velociraptor")
            assert bool(sheet.warnings) == (path.stem == "footer")
