import numpy as np
import pytest
from pymort import MortXML

from fairmark.inputs.formats.reader import package_path


@pytest.mark.parametrize(
    "content",
    [
        "age,q\n61,0.2\n60,0.1\n62,1\n",
        "Age,qx (%)\n60,10\n61,20\n62,100\n",
        "x,lx\n60,1000\n61,900\n62,720\n63,0\n64,0\n",
        "age,male,female\n60,0.5,0.1\n61,0.5,0.2\n62,1,1\n",
        "age,male,female\n60,9,1000\n61,8,900\n62,7,720\n63,0,0\n",
        "age,q_male,q_female\n60,0.5,0.1\n61,0.5,0.2\n62,1,1\n",
        "sex,age,rate\nM,60,0.5\nF,60,0.1\nFemale,61,0.2\nf,62,1\n",
    ],
)
def test_forms_of_ultimate_table(table, content):
    mortality = table("mortality_female", content)
    assert mortality.rate(np.arange(59, 64), 3) == pytest.approx([np.nan, 0.1, 0.2, 1, np.nan], nan_ok=True)
    assert (mortality.first_age, mortality.last_age, mortality.select_years) == (60, 62, 0)


@pytest.mark.parametrize(
    "content",
    [
        "attained_age,0,1,ultimate\n60,0.01,,\n61,0.011,0.02,\n62,,0.021,0.03\n63,,,0.031\n",
        "attained_age,Duration 0,Duration 1,Durations 2+\n60,0.01,,\n61,0.011,0.02,\n62,,0.021,0.03\n63,,,0.031\n",
        "issue_age,1,2,Ult.\n60,0.01,0.02,0.03\n61,0.011,0.021,0.031\n",
        "issue_age,duration,q\n60,0,0.01\n60,1,0.02\n60,2,0.03\n61,0,0.011\n61,1,0.021\n61,2+,0.031\n",
        "attained_age,duration,q\n60,1,0.01\n61,1,0.011\n61,2,0.02\n62,2,0.021\n62,ultimate,0.03\n63,,0.031\n",
    ],
)
def test_forms_of_select_table(table, content):
    mortality = table("mortality_male", content)
    durations = np.arange(3)
    rates = mortality.rate(np.add.outer([60, 61], durations), durations)
    assert rates.tolist() == [[0.01, 0.02, 0.03], [0.011, 0.021, 0.031]]
    assert (mortality.select_years, mortality.rate(63, 0), mortality.line(60, 0), mortality.warnings) == (
        2,
        0.031,
        2,
        (),
    )


def test_a_select_table_that_does_not_say_which_age(table):
    assert "read as attained ages" in table("mortality_male", "age,0,1\n60,0.01,0.02\n").warnings[0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("age,q\n60,0.1\n62,0.2\n", "line 3: there is no rate for age 61"),
        ("age,q\n60,8.1\n", "8.1 is above 1"),
        ("age,male\n60,8.1\n61,9\n", "8.1 is above 1"),
        ("age,l\n60,10\n61,11\n", "line 3, l: 11 survivors are more"),
        ("age,female\n60,0.1\n", "no column holds the mortality of sex M"),
        ("age,sex,q\n60,F,0.1\n", "no rows for sex M"),
        ("age,2020,2021\n60,0.1,0.1\n", "policy years of a select table"),
        ("age,0,1\n60,0.1,0.1\n61,,0.1\n62,0.1,0.1\n", "age 61 at duration 0"),
        ("soa:99999", "not among pymort's tables"),
        ("soa:3610", "by age and year"),
        ("<XTbML>\n<Table>", "damaged or cut short"),
    ],
)
def test_faults_in_a_table(table, refusal, source, message):
    assert message in refusal(table, "mortality_male", source)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize(("number", "select_years"), [(2581, 0), (3252, 25), (2319, 2)])
def test_published_tables_agree_with_pymort(table, number, select_years):
    path = package_path(f"pymort/table_xml/t{number}.xml")
    mortality = table("mortality_male", f"soa:{number}")
    assert (mortality.select_years, mortality.digest) == (select_years, table("mortality_male", path).digest)
    *select, ultimate = (part.Values["vals"] for part in MortXML(path.read_text("utf-8")).Tables)
    assert mortality.rate(ultimate.index.to_numpy(), 200).tolist() == ultimate.tolist()
    for rates in select:
        ages, years = (rates.index.get_level_values(level).to_numpy() for level in (0, 1))
        assert mortality.rate(ages + years - 1, years - 1).tolist() == rates.tolist()


def test_the_92_series_is_held_by_attained_age(table):
    am92 = table("mortality_male", "soa:2360")
    assert am92.rate([60, 61, 62], [0, 1, 2]).tolist() == [0.005774, 0.00868, 0.010112]
    # Read by age at entry, TM92 would give a life of 60 one rate for four years running.
    assert (np.diff(table("mortality_male", "soa:2362").rate(60 + np.arange(6), np.arange(6))) > 0).all()


def test_a_single_select_year(table):
    mortality = table("mortality_female", "soa:2373")
    assert mortality.rate(17, [0, 1]).tolist() == [0.000329, 0.0004]


def test_oddities_get_a_warning_unless_the_workspace_names_the_table(basis):
    shipped = basis.value("mortality_female")
    assert (shipped.collapse_age, shipped.rate(109, 0), basis.warnings) == (109, 0.0005, [])
    assert basis.value("mortality_male").collapse_age is None
    for name, words in (("soa:2703", "at age 109"), ("soa:2360", "by attained age"), ("soa:917", "Projection Scale")):
        assert words in basis.replace("mortality_male", name).warnings[0]


def test_a_shock_stays_within_0_and_1_and_keeps_the_table_closed(table):
    mortality = table("mortality_male", "age,q\n60,0.2\n61,0.8\n62,1\n")
    assert mortality.adjusted(multiply=2).rate([60, 61, 62], 0).tolist() == [0.4, 1, 1]
    assert mortality.adjusted(multiply=0.5).rate([60, 61, 62], 0).tolist() == [0.1, 0.4, 1]
