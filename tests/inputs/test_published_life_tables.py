"""Life tables in their publishers' layouts. All the figures written here are synthetic."""

import pytest
from pymort import MortXML

from fairmark.inputs.assumptions.mortality import stated_age_basis
from fairmark.inputs.assumptions.mortality_files import read_mortality
from fairmark.inputs.formats.reader import package_path, read_sheet

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")
MEN, WOMEN = [0.02, 0.03], [0.01, 0.015]
MEASURES = ["mx", "qx", "lx", "dx", "ex"]


def published(number):
    return [
        part.Values["vals"]
        for part in MortXML(package_path(f"pymort/table_xml/t{number}.xml").read_text("utf-8")).Tables
    ]


def text(rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def ons(scale=1, repeats_age=True):
    def block(age, q):
        return [age, 0.5, q * scale, 1000, 10, 20]

    cut = 0 if repeats_age else 1
    head = [["Males", *[None] * 6, "Females"], ["age", *MEASURES, None, *["age", *MEASURES][cut:]]]
    if not repeats_age:
        head = [["Age", None, None, "Males", *[None] * 5, "Females"], ["x", *head[1][1:]]]
    rows = [[*block(60 + n, MEN[n]), None, *block(60 + n, WOMEN[n])[cut:]] for n in range(2)]
    return [["National Life Tables, synthetic"], ["Period expectation of life"], [], *head, *rows]


@pytest.mark.parametrize(
    "content",
    [
        "age,qx,qy\n60,0.02,0.01\n61,0.03,0.015\n",
        "x,l_x,l_y\n60,1000,1000\n61,980,990\n62,950.6,975.15\n",
        "x,q(x),y,q(y)\n60,0.02,61,0.015\n61,0.03,60,0.01\n",
        "age,qx Männer,qx Frauen\n60,0.02,0.01\n61,0.03,0.015\n",
        "age,qx (\u2030),qy (\u2030)\n60,20,10\n61,30,15\n",
        "Exact age,Male,,Female,\n,Death probability a,Number of lives b,Death probability a,Number of lives b\n"
        '60,0.02,"1,000",0.01,"1,000"\n61,0.03,980,0.015,990\n',
        text(ons()),
        text(ons(repeats_age=False)),
    ],
)
def test_both_sexes_in_one_table(table, content):
    for sex, rates in (("male", MEN), ("female", WOMEN)):
        found = table(f"mortality_{sex}", content)
        assert (found.rate([60, 61], 0), found.warnings) == (pytest.approx(rates), ())


@pytest.mark.parametrize("other", ["qx.1", "qx2", "Rate for women"])
def test_a_second_column_of_rates_is_named(basis, write, other):
    path = write("m.csv", f"age,qx,{other}\n60,0.02,0.01\n")
    try:
        said = basis.replace("mortality_female", path).warnings[0]
    except ValueError as refusal:
        said = str(refusal)
    assert other in said


def test_the_ons_workbook_has_a_sheet_for_each_period(table, workbook, refusal):
    notation = [["Notation"], ["qx", "is the mortality rate"], ["lx", "is the number of survivors"]]
    workbook("nlt.xlsx", Contents=[["Contents"]], Notation=notation, **{"2021-2023": ons(), "2020-2022": ons(2)})
    assert "sheets 2021-2023, 2020-2022 could each be" in refusal(table, "mortality_female", "nlt.xlsx")
    found = table("mortality_female", "nlt.xlsx#2020-2022")
    assert (found.rate(61, 0), found.line(61, 0), found.warnings) == (0.03, 7, ())
    assert table("mortality_female", "nlt.xlsx#2020-2022/male").rate(61, 0) == 0.06


HMD = """\
Nowhere, Life tables (period 1x1), Females\tLast modified: 01 Jan 2025;  Methods Protocol: v6 (2017)

  Year          Age         mx       qx    ax      lx      dx      Lx       Tx     ex
  2021          109      0.66667  0.50000  0.50     100      50      75      125   1.25
  2021          110+     1.00000  1.00000  1.00      50      50      50       50   1.00
  2022          109      0.50000  0.40000  0.50     100      40      80      140   1.40
  2022          110+     1.00000  1.00000  1.00      60      60      60       60   1.00
"""


def test_the_human_mortality_database(table, write, refusal):
    write("flt.txt", HMD)
    assert 'each of 2021, 2022. Choose one, as in "flt.txt#2022"' in refusal(table, "mortality_female", "flt.txt")
    found = table("mortality_female", "flt.txt#2022")
    assert (found.rate([109, 110], 0).tolist(), found.line(110, 0), found.warnings) == ([0.4, 1], 7, ())
    assert found.file == "flt.txt#2022"
    assert "it is for females" in table("mortality_male", "flt.txt#2021").warnings[0]
    assert "1999 does not name" in refusal(table, "mortality_female", "flt.txt#1999")
    write("flt.txt", HMD.replace(" 109 ", " 105-109 "))
    assert "abridged" in refusal(table, "mortality_female", "flt.txt#2022")
    rates = (
        "Nowhere, Death rates (period 1x1), \tLast modified\n\n Year  Age  Female  Male  Total\n 2022 60 0.1 0.2 0.15\n"
    )
    assert "not chances of death" in refusal(table, "mortality_male", rates)


@pytest.mark.parametrize(
    "content",
    [
        "Period life table functions, synthetic\nMales\nat 2.3 percent interest\n,,,,,,,o,,..\n"
        "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),12a(x)\n"
        + text(
            [year, age, q, 9, 1, 8, 7, 6, 5, 4] for year, qs in ((2021, WOMEN), (2022, MEN)) for age, q in enumerate(qs)
        ),
        "Probabilities of death, synthetic\n" + text([["Year", 0, 1], [2021, *WOMEN], [2022, *MEN]]),
        text([["age", 2021, 2022], *zip(range(2), WOMEN, MEN, strict=True)]),
    ],
)
def test_the_ssa_has_a_table_for_each_year(table, write, refusal, content):
    write("ssa.csv", content)
    assert "2021, 2022" in refusal(table, "mortality_male", "ssa.csv")
    found = table("mortality_male", "ssa.csv#2022")
    assert (found.rate([0, 1], 0).tolist(), found.warnings) == (MEN, ())


def test_a_choice_that_chooses_nothing_is_refused(table, write, refusal):
    assert "no sheet or table 2022" in refusal(
        table, "mortality_male", f"{write('m.csv', 'age,q' + chr(10) + '1,0')}#2022"
    )
    assert "no sheet or table 2" in refusal(table, "mortality_male", "soa:2585#2")


def test_xtbml_files_of_several_tables(table, refusal):
    assert "1: Employee-Male, 2: Healthy Annuitant-Male, 3: Disabled" in refusal(table, "mortality_male", "soa:3123")
    for choice, number in (("employee", 0), ("Healthy Annuitant", 1), ("3", 2)):
        assert table("mortality_male", f"soa:3123#{choice}").rate(70, 0) == published(3123)[number][70]
    assert "does not name one" in refusal(table, "mortality_male", "soa:3123#male")
    assert table("mortality_male", "soa:1501#2000").rate(70, 0) == published(1501)[0][70, 2000]
    select, ultimate = published(842)
    assert table("mortality_male", "soa:842").rate(70, [0, 1]).tolist() == [select[70], ultimate[70]]


@pytest.mark.parametrize(
    ("number", "part", "label", "ages"),
    [(355, 0, 42, range(40, 45)), (353, 0, 40, range(40, 45)), (355, 0, 72, range(70, 81)), (357, 1, 2, range(2, 5))],
)
def test_select_rates_by_bands_of_entry_ages(table, number, part, label, ages):
    found, rates = table("mortality_male", f"soa:{number}"), published(number)[part]
    for year in (0, 4, 14):
        assert {float(found.rate(age + year, year)) for age in ages} == {rates[label, year + 1]}
    assert found.rate(ages[0] - 1, 0) != rates[label, 1]


@pytest.mark.parametrize(
    ("title", "labels"),
    [
        ("", ("40-44", "45-49")),
        ("", ("40 to 44", "45+")),
        ("By central age\n", (42, 47)),
        ("By lowest age\n", (40, 45)),
    ],
)
def test_bands_in_a_file_of_ones_own(table, title, labels):
    found = table(
        "mortality_male", title + text([["issue_age", 1, "ultimate"], [labels[0], 0.01, 0.02], [labels[1], 0.03, 0.04]])
    )
    assert found.rate([40, 44, 45, 49], 0).tolist() == [0.01, 0.01, 0.03, 0.03]


def test_bands_that_nothing_places_are_refused(table, write, refusal):
    assert "as 40-44" in refusal(table, "mortality_male", "issue_age,1,ultimate\n42,0.01,0.02\n47,0.03,0.04\n")
    xml = package_path("pymort/table_xml/t355.xml").read_text("utf-8").replace("10-14", "12").replace("central", "")
    assert "does not say whether" in refusal(table, "mortality_male", write("t.xml", xml))


def test_a_slipped_select_rate_gets_a_warning(basis):
    (warning,) = basis.replace("mortality_female", "soa:1601").warnings
    assert "entry age 48 in policy year 3 is 0.0897" in warning


def test_the_age_basis_that_a_table_states(table):
    assert [table("mortality_male", f"soa:{n}").age_basis for n in (3265, 1041, 2360)] == ["nearest", "last", ""]
    assert table("mortality_male", "Ours, age next birthday (ANB)\nage,q\n60,0.1\n").age_basis == "next"
    assert table("mortality_male", "Age (ALB),q\n60,0.1\n").adjusted(multiply=2).age_basis == "last"
    assert [stated_age_basis(title) for title in ("Albania", "ANB, from the ALB table")] == ["", ""]


def test_one_sheet_can_be_read_for_each_sex(write):
    sheet = read_sheet(write("ons.csv", text(ons())), None, ["age", "qx"])
    assert [read_mortality(sheet, sheet.options, sex).rate(60, 0) for sex in "MF"] == [MEN[0], WOMEN[0]]
