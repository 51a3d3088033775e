import numpy as np
import pytest
from pymort import MortXML

from fairmark.inputs.formats.reader import package_path


@pytest.mark.parametrize("rate", [0.015, "1.5%"])
def test_a_flat_rate_holds_at_every_age_and_year(basis, rate):
    changed = basis.replace("improvement_male", rate)
    assert changed.value("improvement_male").rate([[0], [130]], [1900, 2100]).tolist() == [[0.015] * 2] * 2
    assert changed.as_used()["improvement_male"] == {"best_estimate": 0.015}


@pytest.mark.parametrize(
    "content",
    [
        "age,improvement\n61,0.02\n60,0.01\n",
        "Age,Rate (%)\n60,1\n61,2\n",
        "age,male,female\n60,0.03,0.01\n61,0.03,0.02\n",
        "sex,age,rate\nM,60,0.03\nF,60,1%\nF,61,2%\n",
    ],
)
def test_a_scale_by_age_has_no_rate_beyond_its_ages(table, content):
    rates = table("improvement_female", content).rate([59, 60, 61, 62], 2040)
    assert rates == pytest.approx([np.nan, 0.01, 0.02, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "content",
    [
        "age,2025,2026+\n\u2264 60,0.01,0.02\n61+,0.03,-0.01\n",
        "Scale\n,2026,2025\n<=60,0.02,0.01\n61 and over,-0.01,0.03\n",
        "year,age,improvement\n2025,<=60,0.01\n2025,61+,0.03\n2026,<=60,0.02\n2026,61+,-0.01\n",
    ],
)
def test_a_scale_by_age_and_year_with_open_ends(table, content):
    scale = table("improvement_male", content)
    expected = [[np.nan, 0.01, 0.02, 0.02], [np.nan, 0.03, -0.01, -0.01]]
    assert scale.rate([[20], [90]], [2024, 2025, 2026, 2090]) == pytest.approx(np.array(expected), nan_ok=True)
    assert scale.adjusted(add=0.01).rate(61, 2026) == 0


def test_a_sheet_for_each_sex(table, workbook):
    workbook("mp.xlsx", Male=[["age", 2025], [60, 0.01]], Female=[["age", 2025], [60, 0.02]])
    assert [table(f"improvement_{sex}", "mp.xlsx").rate(60, 2030) for sex in ("male", "female")] == [0.01, 0.02]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_published_scales(table):
    assert table("improvement_male", "soa:2583").rate([30, 105, 120], 2014).tolist() == [0.01, 0, 0]
    scale = table("improvement_male", "soa:3135")
    rates = MortXML(package_path("pymort/table_xml/t3135.xml").read_text("utf-8")).Tables[0].Values["vals"]
    assert scale.rate(*(rates.index.get_level_values(n) for n in (0, 1))).tolist() == rates.tolist()
    assert scale.rate([5, 70], [2015, 2080]).tolist() == [rates[20, 2015], 0.01]
    assert "change their signs" in table("improvement_male", "soa:1440").warnings[0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("1.5", "For 1.5%, write 0.015"),
        ("age,rate\n60,0.01\n62,0.01\n", "no rate for age 61"),
        ("age,year,rate\n60,2025,0.01\n61,2026,0.01\n", "no rate for age 60 in 2026"),
        ("age,q\n60,0.01\n", "no column holds the improvement"),
        ("soa:2585", "Give a projection scale"),
    ],
)
def test_faults_in_a_scale(table, refusal, source, message):
    assert message in refusal(table, "improvement_male", source)
