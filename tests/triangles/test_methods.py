"""Incurred claims, the methods that use premium, and the actuary's judgement, against chainladder."""

import hashlib
import subprocess
import tarfile

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli, doubts, total, write_formula

import fairmark
from fairmark.triangles.request import Layout, Tail
from fairmark.triangles.study import study

pytestmark = pytest.mark.filterwarnings("ignore:Parsing integer")  # chainladder's own reading of its samples


@pytest.fixture(scope="module")
def cl():
    return pytest.importorskip("chainladder")


def decide(*rows):
    """A judgement table from rows of origin, development, item and value."""
    return pd.DataFrame(rows, columns=["origin", "development", "item", "value"], dtype=str)


def ultimates(done):
    return done.tables["reserves"]["ultimate"].to_numpy()[:-1]


def value(done, folder, **overrides):
    done.write(folder)
    inputs = {"assumptions": folder / "assumptions", "margin": "solvency2"}
    return fairmark.run("gi_runoff", folder / "model_points.csv", **inputs, overrides=overrides)


def test_incurred_claims_less_paid_claims_on_the_paid_pattern(sample, cl, tmp_path):
    done, munich = study(sample("mcl"), Layout(incurred="incurred")), cl.load_sample("mcl")
    reserves = done.tables["reserves"]
    assert reserves.iloc[-1][["reserve", "case_reserves", "ibnr"]].tolist() == pytest.approx(
        [7546, 4169, 3377], abs=0.5
    )
    mack = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(munich["incurred"]))
    np.testing.assert_allclose(ultimates(done), mack.ultimate_.values.ravel())
    np.testing.assert_allclose(reserves["mack_se"][:-1], np.nan_to_num(mack.mack_std_err_.values[0, 0, :, -1]))
    paid = np.diff(np.append(1 / cl.Development().fit(munich["paid"]).cdf_.values.ravel(), 1))
    youngest = done.tables["future_years"].query("origin == '2007'")
    np.testing.assert_allclose(youngest["payment"], youngest["reserve"].iloc[0] * paid / paid.sum())
    assert "origin 2001, development 2007: the paid pattern has no payments left" in done.manifest["warnings"][0]
    results = value(done, tmp_path, curve=0)
    assert total(results)["bel"] == pytest.approx(reserves["reserve"].iloc[-1])
    assert doubts(results) == [f"From fairmark triangle: {done.manifest['warnings'][0]}"]


def test_an_incurred_triangle_is_never_valued_as_paid(triangle, sample, tmp_path):
    munich = pd.read_csv(sample("mcl"))
    wide = {
        name: munich.assign(lag=munich["development"] - munich["origin"]).pivot(
            index="origin", columns="lag", values=name
        )
        for name in ("paid", "incurred")
    }
    (titled := tmp_path / "second.csv").write_text("Cumulative incurred claims\n" + wide["incurred"].to_csv())
    wide["incurred"].to_csv(tmp_path / "incurred.csv")
    wide["incurred"].to_excel(tmp_path / "book.xlsx", sheet_name="Reported")
    stacked = munich.melt(["origin", "development"], var_name="segment")
    for source in (
        [titled],
        [tmp_path / "incurred.csv"],
        [tmp_path / "book.xlsx"],
        [munich, "--values", "incurred"],
        [stacked],
    ):
        done = triangle(*source)
        assert (done.status, "--incurred" in done.err) == (2, True)
    assert "as incurred claims do" in triangle(titled, "--paid").err
    assert triangle(wide["paid"].to_csv(), "--incurred", titled).total[0] == pytest.approx(7546, abs=0.5)
    increments = munich.assign(paid=munich["paid"] - munich.groupby("origin")["paid"].shift(fill_value=0))
    assert triangle(increments, "--incurred", "incurred").total[0] == pytest.approx(7546, abs=0.5)
    holed = munich.assign(paid=munich["paid"].mask(munich["origin"] == 2007))
    assert "there are no paid claims for 2007" in triangle(holed, "--incurred", "incurred").err


@pytest.mark.parametrize("method", ["bornhuetter_ferguson", "cape_cod"])
@pytest.mark.parametrize("column", ["CumPaidLoss", "IncurLoss"])
def test_methods_equal_chainladder(sample, cl, method, column):
    frame = pd.read_csv(sample("clrd")).query("GRCODE == 1767 and LOB == 'othliab'")
    frame = frame.assign(elr=0.6 + 0.02 * (frame["AccidentYear"] - 1988), prior=lambda f: f["elr"] * f["EarnedPremNet"])
    theirs = cl.Triangle(frame, "AccidentYear", "DevelopmentYear", [column, "EarnedPremNet", "prior"], cumulative=True)
    fitted = cl.TailConstant(1.04).fit_transform(cl.Development(n_periods=5).fit_transform(theirs[column]))
    model, weight = (cl.CapeCod(), "EarnedPremNet") if method == "cape_cod" else (cl.BornhuetterFerguson(1), "prior")
    expected = model.fit(fitted, sample_weight=theirs[weight].latest_diagonal).ultimate_.values.ravel()
    layout = Layout(premium="EarnedPremNet", incurred=column if column == "IncurLoss" else None)
    done = study(frame, layout, Tail(1.04, 3), method=method, loss_ratio="elr", last=5)
    np.testing.assert_allclose(ultimates(done), expected)
    np.testing.assert_allclose(done.tables["methods"][method], done.tables["reserves"]["reserve"])
    assert "leaves out" in done.manifest["notes"]["Errors"]


def test_a_method_and_a_loss_ratio_by_origin(sample):
    frame, layout = pd.read_csv(sample("raa")).assign(premium=30_000), Layout(premium="premium")
    rows = [("1989..1990", "", "method", "bornhuetter_ferguson"), ("1990", "", "loss_ratio", "80%")]
    done, plain = study(frame, layout, loss_ratio=0.6, judgement=decide(*rows)), study(frame)
    unpaid = (plain.tables["reserves"]["reserve"] / plain.tables["reserves"]["ultimate"])[8:10]
    np.testing.assert_allclose(done.tables["reserves"]["reserve"][8:10], unpaid * 30_000 * [0.6, 0.8])
    np.testing.assert_allclose(ultimates(done)[:8], ultimates(plain)[:8])


@pytest.mark.parametrize(
    ("layout", "options", "message"),
    [
        ({}, {"method": "cape_cod"}, "Name its column with --premium"),
        ({"premium": "premium"}, {"method": "bornhuetter_ferguson"}, "Give it with --loss-ratio"),
        ({"premium": "premium"}, {"loss_ratio": "65"}, "For 65%, write 0.65"),
        ({"premium": "holed"}, {"method": "cape_cod"}, "origin 1983, development 1990: there is no premium"),
        ({}, {"method": "capecod"}, "Did you mean cape_cod"),
    ],
)
def test_a_method_without_its_inputs_is_refused(sample, layout, options, message):
    frame = pd.read_csv(sample("raa")).assign(premium=30_000, holed=lambda f: f["premium"].mask(f["origin"] == 1983))
    with pytest.raises(fairmark.InputError, match=message):
        study(frame, Layout(**layout), **options)


@pytest.mark.parametrize("last", [None, 1, 4])
def test_exclusions_and_the_latest_diagonals_equal_chainladder(sample, cl, last):
    drop = [] if last == 1 else [("1982", 12), ("1987", 24)]
    done = study(sample("raa"), last=last, judgement=decide(*((year, age, "exclude", "") for year, age in drop)))
    with pytest.warns() if last == 1 else np.errstate():
        options = {"n_periods": last or -1, "drop": drop or None, "sigma_interpolation": "mack"}
        fitted = cl.Development(**options).fit_transform(cl.load_sample("raa"))
    np.testing.assert_allclose(ultimates(done), cl.Chainladder().fit(fitted).ultimate_.values.ravel())
    if last != 1:
        np.testing.assert_allclose(done.tables["factors"]["sigma"], fitted.sigma_.values.ravel())


def test_a_tiny_cell_is_named_and_can_be_excluded(triangle, sample, tmp_path):
    frame = pd.read_csv(sample("raa")).replace({"values": {106: 1e-6}})
    assert "origin 1982, development 1982: the link ratio from 1e-06 to 4285" in triangle(frame).err
    (path := tmp_path / "judgement.csv").write_text("origin,development,item,note\n1982,1982,exclude,Keying slip\n")
    done = triangle(frame, "--judgement", path)
    assert (done.err, done.total[1] < done.total[0]) == ("", True)
    assert done.manifest["inputs"]["judgement"]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert done.manifest["judgement"][0]["note"] == "Keying slip"


def test_a_young_line_is_warned_of_and_takes_its_own_tail(sample, tmp_path):
    young = pd.read_csv(sample("genins")).query("origin > 2006")
    young = young.assign(origin=young["origin"] - 20, development=young["development"] - 20, lob="new")
    frame = pd.concat([pd.read_csv(sample("raa")).assign(lob="old"), young])
    plain = study(frame)
    assert "segment new, origin 1987, development 1990" in (warning := plain.manifest["warnings"][0])
    assert "still a factor of 1.44" in warning
    assert doubts(value(plain, tmp_path)) == [f"From fairmark triangle: {warning}"]
    done = study(frame, judgement=decide(("", "", "tail", "1.6"), ("", "", "tail_years", "6")).assign(segment="new"))
    totals = [each.tables["reserves"].query("origin == 'total'")["ultimate"] for each in (plain, done)]
    np.testing.assert_allclose(totals[1], totals[0] * [1, 1.6])
    assert done.tables["future_years"].query("segment == 'new'")["year"].max() == 3 + 6


def test_a_decision_on_one_origin_overrides_a_range_and_an_amount_needs_its_segment(sample):
    frame = pd.read_csv(sample("raa"))
    done = study(frame, judgement=decide(("1990.0", "", "reserve", "5"), ("1989..1990", "", "reserve", "7")))
    assert done.tables["reserves"]["reserve"][8:10].tolist() == pytest.approx([7, 5])
    with pytest.raises(fairmark.InputError, match="segment: the file has several segments"):
        study(pd.concat([frame.assign(lob="a"), frame.assign(lob="b")]), judgement=decide(("1990", "", "reserve", "5")))


def test_a_release_of_case_reserves_is_no_recovery_of_payments(sample):
    layout, rows = Layout(incurred="incurred"), [("", "", "tail", "0.99"), ("", "", "tail_years", "2")]
    stated, filed = study(sample("mcl"), layout, Tail(0.99, 2)), study(sample("mcl"), layout, judgement=decide(*rows))
    assert (len(filed.tables["factors"]), len(filed.tables["paid_factors"])) == (6 + 2, 6)
    pd.testing.assert_frame_equal(stated.tables["future_years"], filed.tables["future_years"])
    with pytest.raises(fairmark.InputError, match="incurred claims are 0 throughout"):
        study(pd.read_csv(sample("mcl")).assign(incurred=0), layout)


def test_a_tail_under_one(sample, cl, tmp_path):
    done = study(sample("raa"), tail=Tail.parse("0.97", 4))
    np.testing.assert_allclose(
        ultimates(done), 0.97 * cl.Chainladder().fit(cl.load_sample("raa")).ultimate_.values.ravel()
    )
    assert total(value(done, tmp_path, curve=0))["bel"] == pytest.approx(done.tables["reserves"]["reserve"].iloc[-1])


def test_the_same_reserve_at_the_same_age_has_the_same_risk(sample, tmp_path):
    frame, margins = pd.read_csv(sample("genins")), []
    for paid, row in [(344_014, ("reserve", 4_625_811)), (1_000, ("ultimate", 4_626_811)), (0, ("reserve", 4_625_811))]:
        changed = frame.assign(values=frame["values"].mask(frame["origin"] == 2010, paid))
        done = study(changed, judgement=decide(("2010", "", *row)))
        assert done.tables["reserves"].iloc[-2, 2:5].tolist() == pytest.approx([4_625_811, 1_363_155, 1_029_925], abs=1)
        margins.append(total(value(done, tmp_path, capital_method="one_year"))["mvm"])
    study(changed).write(tmp_path)
    points = pd.read_csv(tmp_path / "model_points.csv")
    points.loc[9, "unpaid_claims"] = 4_625_811
    options = {"margin": "solvency2", "overrides": {"capital_method": "one_year"}}
    edited = total(fairmark.run("gi_runoff", points, assumptions=tmp_path / "assumptions", **options))["mvm"]
    assert [*margins, edited] == pytest.approx([margins[0]] * 4, rel=1e-6)


def test_a_factor_selected_in_the_file_or_in_the_cell(sample, cl, workspace):
    factors = cl.Development().fit(cl.load_sample("raa")).ldf_.values.ravel()
    pattern = dict(zip(range(12, 120, 12), [factors[0], 1.5, *factors[2:]], strict=True))
    fitted = cl.DevelopmentConstant(pattern, style="ldf").fit_transform(cl.load_sample("raa"))
    filed = study(sample("raa"), judgement=decide(("", "24", "factor", "1.5")))
    np.testing.assert_allclose(ultimates(filed), cl.Chainladder().fit(fitted).ultimate_.values.ravel())
    for start in ("segment().factors", "average_factors().copy()", "average_factors().tolist()"):
        write_formula(
            workspace, "TriangleFactors", f"def link_factors():\n    f = {start}\n    f[1] = 1.5\n    return f"
        )
        edited = study(sample("raa"), workspace=workspace)
        for name in ("reserves", "factors"):
            pd.testing.assert_frame_equal(edited.tables[name], filed.tables[name])


def test_a_tail_selected_in_the_cell(sample, workspace):
    write_formula(workspace, "TriangleTail", "def tail_factors():\n    return np.array([1.05])")
    edited, stated = study(sample("raa"), workspace=workspace), study(sample("raa"), tail=Tail(1.05, 1))
    for name, table in stated.tables.items():
        pd.testing.assert_frame_equal(edited.tables[name], table)
    assert "tail_factors" in edited.manifest["notes"]["Tail"]


@pytest.mark.parametrize(
    "source",
    [
        "def pattern():\n    return np.full(10, 0.1)",
        "def payments(t):\n    return 0 * latest()",
        "def link_factors():\n    return np.array([3, 1.7])",
    ],
)
def test_an_edit_that_cannot_reach_the_reserve_names_the_cell_to_edit(sample, workspace, source):
    write_formula(workspace, "TriangleFactors", source)
    with pytest.raises(fairmark.FairmarkError, match="link_factors"):
        study(sample("raa"), workspace=workspace)


def test_a_selected_factor_stands_in_for_one_that_the_data_lack():
    rows = [[100, 180, 220, 0], [110, 190, 240], [90, 170], [120]]
    frame = pd.DataFrame([{"origin": 2001 + at} | dict(enumerate(row)) for at, row in enumerate(rows)])
    with pytest.raises(fairmark.InputError, match="select a factor with --judgement"):
        study(frame, Layout(cumulative=True))
    done = study(frame, Layout(cumulative=True), judgement=decide(("", "2", "factor", "1.04")))
    assert ultimates(done)[1] == pytest.approx(240 * 1.04)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("", "12", "factr", "2")], "line 2, item: factr is not an item. Did you mean factor"),
        ([("", "", "factor", "2")], "factor needs its development"),
        ([("", "1", "factor", "2")], "no step starts at development 1. Give one from 12 to 108"),
        ([("1999", "", "ultimate", "2")], "there is no origin 1999"),
        ([("1990", "12", "exclude", "")], "there is no such link ratio"),
        ([("1990", "", "ultimate", "lots")], "lots is not a number"),
        ([("1990", "", "ultimate", "2"), ("1990", "", "reserve", "3")], "line 2 has decided this already"),
        ([("1990", "", "tail", "1.1")], "tail is not given by origin"),
        ([("", "", "tail_years", "3")], "there is no tail"),
    ],
)
def test_a_decision_that_cannot_be_used_is_refused(sample, rows, message):
    with pytest.raises(fairmark.InputError, match=message):
        study(sample("raa"), judgement=decide(*rows))


def test_a_workspace_of_the_first_release_keeps_its_own_cells(sample, tmp_path):
    archive = ["git", "archive", "-o", tmp_path / "old.tar", "07a6632", "models", "assumptions", "model_points"]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("needs the repository's history")
    with tarfile.open(tmp_path / "old.tar") as files:
        files.extractall(old := tmp_path / "old", filter="data")
    write_formula(old, "TriangleTail", "def tail_factors():\n    return np.array([1.1])")
    options = ["--workspace", old, "--out"]
    assert cli("triangle", sample("raa"), "--tail", "1.5", "--tail-years", 1, *options, tmp_path / "t").status == 0
    assert pd.read_csv(tmp_path / "t" / "reserves.csv")["ultimate"].iloc[-1] == pytest.approx(1.1 * 213_122.23)
    inputs = [tmp_path / "t" / "model_points.csv", "--assumptions", tmp_path / "t" / "assumptions"]
    assert cli("run", "gi_runoff", *inputs, *options, tmp_path / "run").status == 0
    assert "fairmark upgrade" in cli("triangle", sample("raa"), "--last", 3, *options, tmp_path / "t").err
