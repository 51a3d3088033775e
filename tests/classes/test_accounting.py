"""Every input is used, or named as unused, and a shipped illustration is never passed off as the user's."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import PRODUCTS, ROOT, cli, doubts, total

import fairmark
from fairmark.engine.job import make_job
from fairmark.engine.run import check_job
from fairmark.errors import InputError
from fairmark.inputs import load_assumptions, packaged_workspace

EXTRACT, EXTRACT_BASIS = ROOT / "model_points" / "term_life_extract.csv", ROOT / "assumptions" / "examples" / "extract"
POLICY = {"point_id": "w", "age_at_entry": 40, "sex": "F", "policy_term": 10, "sum_assured": 100_000}
POLICY |= {"premium_pp": 300, "premium_frequency": 1}
OTHER_HEADERS = pd.DataFrame([POLICY | {"lives": 100, "months_in_force": 24}])
COMPLETE = {"curve": 0.03, "mortality_male": "soa:2362", "mortality_female": "soa:2363"}
COMPLETE |= {"lapse_table": "synthetic_lapses.csv", "initial_commission": 0, "renewal_commission": 0}
COMPLETE |= {"acquisition_expense": 0, "maintenance_expense": 0, "expense_inflation": 0}


def checked(points, product="term_life", **options):
    return check_job(make_job(product, points, **options))[1]


def test_other_headers_are_named_beside_the_defaults_and_reach_every_output(tmp_path):
    OTHER_HEADERS.to_csv(points := tmp_path / "p.csv", index=False)
    done = cli("run", "term_life", points, "--out", tmp_path / "out")
    files = [(tmp_path / "out" / name).read_text("utf-8") for name in ("manifest.json", "report.html")]
    for text in (cli("check", "term_life", points).err, done.err, *files):
        for words in ("nothing reads the columns lives, months_in_force", "policy_count = 1", "duration_mth = 0"):
            assert words in text
        assert "mortality_female (flat_mortality.csv)" in text
    assert len(json.loads(files[0])["warnings"]) == 2


def test_mapped_headers_give_the_right_value(basis):
    (basis(("curve", 0.05)) / "column_map.csv").write_text(
        "column,header\npolicy_count,lives\nduration_mth,months_in_force"
    )
    results = fairmark.run("term_life", OTHER_HEADERS, assumptions=basis(("curve", 0.05)))
    by_hand = 100 * (2000 / 1.05 - 300) * sum((0.98 / 1.05) ** year for year in range(8))
    assert total(results)["bel"] == pytest.approx(by_hand)
    assert round(by_hand) == 1_021_038
    assert doubts(results) == []


def test_each_of_many_columns_is_used_or_named():
    plain = POLICY | {"duration_mth": 24, "cover_type": "level", "mortality_factor": 1, "maintenance_expense": 40}
    plain |= {"premium_term": 10}
    used = {"cover_type": "decreasing", "mortality_factor": 2.5, "maintenance_expense": 90, "premium_term": 5}
    unread = {"product_code": "DTA", "smoker": "S", "reins_share": 0.9, "lapse_rate": 0.15, "status": "LAPSED"}
    rows = [plain, plain | unread | {"point_id": "unread"}, *(plain | {"point_id": n, n: v} for n, v in used.items())]
    rows[2]["cover_rate"] = 0.05
    results = fairmark.run("term_life", pd.DataFrame(rows), margin="none")
    bel = results.points["bel"]
    assert (bel[1] == bel[0]) and (bel[2:] != bel[0]).all()
    assert any(f"nothing reads the columns {', '.join(unread)}." in warning for warning in results.warnings)


def test_only_the_table_that_a_point_rests_on_is_named():
    points = pd.DataFrame([POLICY, POLICY | {"point_id": "m", "sex": "M"}])
    settings = {name: value for name, value in COMPLETE.items() if name != "mortality_female"}
    (warning,) = checked(points, overrides=settings)
    assert "illustrative: mortality_female (flat_mortality.csv). " in warning
    assert checked(points[1:], overrides=settings) == []


def test_the_costs_of_issue_are_named_only_for_a_policy_that_has_them_to_pay():
    settings = {n: v for n, v in COMPLETE.items() if n not in ("acquisition_expense", "initial_commission")}
    found = [" ".join(checked(pd.DataFrame([POLICY | {"duration_mth": n}]), overrides=settings)) for n in (0, 6, 12)]
    assert ["acquisition_expense" in text for text in found] == [True, False, False]
    assert ["initial_commission" in text for text in found] == [True, True, False]


def test_labels_and_the_group_need_no_warning_and_nor_do_absent_columns():
    points = pd.DataFrame([POLICY | {"Branch": "north", "agent code": 7, "empty": None}])
    assert "nothing reads the column agent code." in checked(points, overrides=COMPLETE, group_by="Branch")[0].replace(
        "'", ""
    ).replace('"', "")
    assert checked(points, overrides=COMPLETE | {"carried_columns": "branch|Agent_Code"}) == []


def test_a_column_of_a_table_that_nothing_reads_is_named():
    lapses = pd.DataFrame({"policy_year": [1], "lapse_rate": [0.1], "shock_lapse": [0.5], "note": ["ours"]})
    (warning,) = checked(pd.DataFrame([POLICY]), overrides=COMPLETE | {"lapse_table": lapses})
    assert "nothing reads the column shock_lapse." in warning


def test_annual_steps_on_the_sample_term_book_get_a_warning():
    (warning,) = checked(ROOT / "model_points" / "term_life_book.csv")
    assert "--set steps_per_year=12" in warning


@pytest.mark.parametrize("command", ["run", "check"])
def test_strict_stops_at_a_warning_and_writes_nothing(tmp_path, command):
    OTHER_HEADERS.to_csv(points := tmp_path / "p.csv", index=False)
    out = ["--out", tmp_path / "out"] * (command == "run")
    done = cli(command, "term_life", points, "--strict", *out)
    assert (done.status, done.out) == (2, "")
    assert "months_in_force" in done.err
    assert list(tmp_path.iterdir()) == [points]
    settings = [f"--set={name}={value}" for name, value in COMPLETE.items()]
    assert (
        cli(
            command, "term_life", points, "--strict", *out, *settings, "--set=carried_columns=lives|months_in_force"
        ).status
        == 0
    )


def test_strict_stops_at_a_warning_that_only_the_valuation_finds():
    with pytest.raises(InputError, match="capital_ratio was set"):
        fairmark.run("term_life", pd.DataFrame([POLICY]), overrides=COMPLETE | {"capital_ratio": 0.3}, strict=True)


@pytest.mark.parametrize("product", ["term_life", "unit_linked", "spda", "participating", "cash_flows"])
def test_setting_what_the_warning_names_leaves_no_warning(product):
    declared = packaged_workspace().product(product)
    points, shipped = pd.read_csv(declared.sample_points), load_assumptions(declared)
    (warning,) = checked(points, product)
    named = {name: used["best_estimate"] for name, used in shipped.as_used().items() if f" {name} (" in warning}
    quick = {"scenarios": 400} if product in ("spda", "participating") else {}
    results = fairmark.run(product, points, overrides=named | quick)
    assert [text for text in results.warnings if "illustrative" in text or "no effect" in text] == []


def fill_in(folder):
    """Change every file of a basis, as a user who went through it would, though to the same values."""
    for path in folder.glob("*.csv"):
        path.write_bytes(path.read_bytes() + b"\n")


@pytest.mark.parametrize("product", [*PRODUCTS, "cash_flows"])
def test_a_started_basis_holds_the_shipped_values_and_warns_until_it_is_filled_in(tmp_path, product):
    declared, folder = packaged_workspace().product(product), tmp_path / "basis"
    points = pd.read_csv(declared.sample_points)
    assert cli("basis", product, folder).status == 0
    shipped, started = load_assumptions(declared), load_assumptions(declared, [folder])
    for name, parameter in shipped.parameters.items():
        for basis in shipped.bases:
            old, new = shipped.value(name, basis), started.value(name, basis)
            if name == "curve" and old.flat:
                np.testing.assert_allclose(new.values, old.values[0])
            else:
                assert old.digest == new.digest if parameter.is_table and old is not None else old == new, name
    (before,), (warning,) = checked(points, product), checked(points, product, assumptions=folder)
    assert warning.count(" (") == before.count(" (")
    fill_in(folder)
    assert checked(points, product, assumptions=folder) == []
    again = cli("basis", product, folder)
    assert again.status == 2 and "has changed since Fairmark wrote it" in again.err


def test_a_table_left_as_it_was_written_is_still_named(tmp_path):
    cli("basis", "term_life", folder := tmp_path / "basis")
    kept = (folder / "mortality_female.csv").read_bytes()
    fill_in(folder)
    (folder / "mortality_female.csv").write_bytes(kept)
    (warning,) = checked(pd.DataFrame([POLICY]), assumptions=folder)
    assert "illustrative: mortality_female (mortality_female.csv). " in warning


def test_the_extract_is_as_its_recipe_makes_it_and_has_no_warning(tmp_path):
    recipe = [sys.executable, ROOT / "scripts" / "make_book.py", "term_life_extract", "--out", tmp_path / "p.csv"]
    subprocess.run(recipe, check=True)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "p.csv"), pd.read_csv(EXTRACT))
    job = make_job("term_life", EXTRACT, assumptions=EXTRACT_BASIS)
    assert (check_job(job)[1], job.assumptions.value("steps_per_year")) == ([], "12")


def test_a_column_whose_parameter_no_formula_reads_is_named():
    points = pd.DataFrame([POLICY | {"capital_ratio": 0.3, "mortality_factor": 2}])
    (warning,) = fairmark.run("term_life", points, overrides=COMPLETE).warnings
    assert "no formula reads the parameter of the column capital_ratio." in warning


def test_a_started_basis_says_what_it_undoes_of_an_earlier_folder(tmp_path):
    def said(*folders, **overrides):
        found = fairmark.check("gi_runoff", assumptions=[tmp_path / name for name in folders], overrides=overrides)
        return sorted(text.split(": ")[1].split()[0] for text in found.warnings if "and replaces" in text)

    (tmp_path / "earlier").mkdir()
    rows = "name,value\npayment_timing,middle\ncurve,0.01\nclaims_inflation,0.0\ncorrelation,0.4\n"
    (tmp_path / "earlier/parameters.csv").write_text(rows)
    fairmark.basis("gi_runoff", tmp_path / "basis")
    file = tmp_path / "basis/parameters.csv"
    file.write_text(re.sub(r'"correlation","[^"]*"', "correlation,0.35", file.read_text("utf-8-sig")))
    assert said("earlier", "basis") == ["curve", "payment_timing"]
    assert said("earlier", "basis", payment_timing="end") == ["curve"]
    assert said("basis", "earlier") == []
