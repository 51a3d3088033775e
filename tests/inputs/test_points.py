import hashlib
import pickle

import numpy as np
import pandas as pd
import pytest

from fairmark.inputs import load_assumptions, read_points

BOOK = """\
Policy ID,Sex,Premium,fund,Region
=1+1,m,10,,North
B,X,,5,South
C,Male,30,6,North
B,F,40,-1,
,F,50,7,East
"""


def test_faults_wait_in_line_order(points):
    found = points(BOOK)
    assert found.invalid.tolist() == [False, True, False, True, True]
    places = [(problem.line, problem.point, problem.column) for problem in found.problems()]
    assert places == [
        (3, "B", "Sex"),
        (3, "B", "Premium"),
        (5, "B", "fund"),
        (5, "B", "Policy ID"),
        (6, "", "Policy ID"),
    ]
    assert "B is a duplicate of line 3" in found.problems()[3].message
    assert (found.problem_count, found.problems(2)) == (5, found.problems()[:2])
    assert found.rejected_frame(found.invalid).iloc[0].tolist() == ["B", "X", "", "5", "South"]


def test_defaults_blanks_and_carried_columns(points):
    found = points(BOOK)
    assert (found["policy_count"].tolist(), found.given("policy_count").any()) == ([1] * 5, False)
    assert found.given("fund").tolist() == [False, True, True, True, True]
    assert (found["duration_mth"].dtype, found.header("premium")) == (np.int64, "Premium")
    assert found.carried["Region"].tolist() == ["North", "South", "North", "", "East"]
    assert found.digest == hashlib.sha256(BOOK.encode()).hexdigest()


def test_a_default_never_fills_a_blank_cell(points):
    assert points("point_id,sex,premium,policy_count,age_at_entry\nA,M,1,,\n").problem_count == 2


def test_whole_numbers(points):
    found = points("point_id,sex,premium,age_at_entry\nA,M,1,40.0\nB,M,1,40.5\nC,M,1,1e30\n")
    assert (found["age_at_entry"].tolist(), found.problem_count) == ([40, 0, 0], 2)


def test_labels(points, refusal):
    found = points(BOOK).take([0, 2])
    assert found.labels("region").tolist() == ["North", "North"]
    assert found.labels("SEX").tolist() == ["M", "M"]
    assert [found.labels(name).tolist() for name in ("fund", "policy_count", "age_at_entry")] == [
        ["", "6"],
        ["1", "1"],
        ["", ""],
    ]
    assert "Did you mean premium?" in refusal(found.labels, "premum")


def test_taken_points_keep_their_own_faults_and_travel(points):
    taken = pickle.loads(pickle.dumps(points(BOOK).take([3, 2])))
    assert (taken.ids.tolist(), taken.lines.tolist(), taken.invalid.tolist()) == (["B", "C"], [5, 4], [True, False])
    assert {problem.line for problem in taken.problems()} == {5}
    lean = pickle.loads(pickle.dumps(taken.take(slice(1, None), lean=True)))
    assert (lean["premium"].tolist(), lean.carried, lean.problem_count) == ([30], {}, 0)


def test_a_dataframe_of_any_types(points):
    frame = pd.DataFrame(
        {"sex": ["M", "f", None], "premium": [1.234, "2,5", np.inf], "fund": pd.array([1, None, 3], "Int64")},
        index=pd.Index([1.0, 2.0, 3.0], name="policy_id"),
    )
    found = points(frame)
    assert (found.ids.tolist(), found["premium"].tolist()) == (["1", "2", "3"], [1.234, 2.5, 0])
    assert [(problem.point, problem.column) for problem in found.problems()] == [("3", "sex"), ("3", "premium")]
    assert found.digest == points(frame.copy()).digest != points(frame.assign(fund=1)).digest


@pytest.mark.parametrize("premium", [np.nan, np.inf, True, pd.Timestamp("2020-01-01")])
def test_a_dataframe_cell_that_is_no_amount(points, premium):
    assert points(pd.DataFrame({"point_id": [1], "sex": ["M"], "premium": [premium]})).problem_count == 1


def test_a_misspelt_optional_column_gets_a_warning(points):
    (warning,) = points("point_id,sex,premium,policy_cuont,region\nA,M,1,5,x\n").warnings
    assert "policy_cuont is not used, and policy_count is 1 in every row" in warning


def test_a_missing_column_says_how_to_map_one(points, refusal):
    message = refusal(points, "point_id,sex,annual_premium\nA,M,1\n")
    assert "Is it annual_premium?" in message
    assert "column_map.csv" in message
    assert "premium,YOUR HEADER" in message


def test_the_column_map_gives_headers_codes_and_ids(points, write):
    write("mine/column_map.csv", "column,header,codes\npoint_id,(line number),\npremium,PREM,\nsex,SEX,0=M|1=F\n")
    found = points("!,SPCODE,SEX,PREM,PREMIUM,DURATIONIF_M\n*,1,0,10,99,3\n*,1,1,20,99,4\n", ["mine"])
    assert (found.ids.tolist(), found["sex"].tolist(), found["premium"].tolist()) == (["2", "3"], ["M", "F"], [10, 20])
    assert (found["duration_mth"].tolist(), found.problems(), found.warnings) == ([3, 4], [], [])


def test_a_faulty_column_map(toy, points, write, refusal):
    write("mine/column_map.csv", "column,header\npremum,PREM\n")
    assert "line 2: toy has no column premum. Did you mean premium?" in refusal(load_assumptions, toy, ["mine"])
    write("mine/column_map.csv", "column,header\npolicy_count,LIVES\n")
    assert "has no column LIVES" in points("point_id,sex,premium\nA,M,1\n", ["mine"]).warnings[0]


def test_the_options_do_not_reach_the_sample_points(toy):
    assumptions = load_assumptions(toy, overrides={"decimal_mark": "comma"})
    assert read_points(toy.sample_points, toy, assumptions)["premium"].tolist() == [100.5]
    assert assumptions.value("growth") == 0.05


def test_a_column_to_group_by_must_exist(toy, basis, refusal):
    assert "there is no column region" in refusal(read_points, toy.sample_points, toy, basis, keep=["region"])
