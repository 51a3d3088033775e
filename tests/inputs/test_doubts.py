"""Tables that can be read, but that hold a likely slip, are read with a warning."""

import pytest

from fairmark.inputs import load_assumptions, packaged_workspace


def mortality(rate, ages=range(20, 56)):
    return "age,q\n" + "".join(f"{age},{rate(age)}\n" for age in ages)


def usual(age):
    return 0.0003 * 1.08 ** (age - 20)


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("curve", "term,spot\n1,0.04\n2,0.0004\n3,0.041\n", "line 3: the rate at term 2 is 0.040%, between 4.000%"),
        ("curve", "term,forward\n3,0.002\n2,0.2\n1,0.002\n", "line 3: the rate at term 2 is 20.000%"),
        ("curve", "term,spot\n1,0.002\n2,0.0001\n3,0.002\n", None),
        ("curve", "term,spot\n1,-0.005\n2,0.0001\n3,0.02\n", None),
        ("mortality_male", mortality(lambda age: usual(age) * (100 if age == 42 else 1)), "line 24: the mortality"),
        ("mortality_male", mortality(lambda age: usual(age) / (100 if age == 42 else 1)), "Check its decimal point"),
        ("mortality_male", mortality(lambda age: usual(age) * 100), "head the column q (%)"),
        ("mortality_male", mortality(lambda age: usual(age) * 100, range(20, 80)).replace("q", "q (%)"), None),
        ("mortality_male", mortality(usual), None),
        ("mortality_male", mortality(lambda age: 0.2), None),
        ("mortality_male", mortality(lambda age: 0.001, range(10)), None),
    ],
    ids=range(11),
)
def test_a_misplaced_decimal_point(basis, write, name, content, warning):
    warnings = basis.replace(name, write("table.csv", content)).warnings
    assert [warning in found for found in warnings] == [True] * bool(warning)


def test_a_file_cut_inside_its_last_cell(points):
    whole = "point_id,sex,premium\n" + "".join(f"P{n},M,{1000 + n}\n" for n in range(30))
    assert points(whole).warnings == points(whole[:-1]).warnings == []
    (warning,) = points(whole[:-2]).warnings
    assert "line 31" in warning and "cut short" in warning


def test_smith_wilson_on_other_parameters_than_the_workbooks(workbook):
    head = [[], [None, "Main menu", "Switzerland"], [None, None, "CH_31_12"], [None, "UFR", 2.3], [None, "alpha", 0.1]]
    workbook("rfr.xlsx", RFR_spot_no_VA=[*head, [None, 1, 0.01], [None, 2, 0.012]])

    def warnings(**more):
        product = packaged_workspace().product("gi_runoff")
        return load_assumptions(product, overrides={"curve": "rfr.xlsx#Switzerland", **more}).warnings

    (warning,) = warnings(curve_extrapolation="smith_wilson")
    assert "--set ultimate_forward_rate=0.023" in warning
    assert warnings() == warnings(curve_extrapolation="smith_wilson", ultimate_forward_rate=0.023) == []
