"""A result folder is data, whoever it came from."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import cli, write_formula

MARKING = 'def cv():\n    open({mark!r}, "w").close()\n    return 2 * field("cv")'
RUN = ["run", "gi_runoff", "--margin", "cost_of_capital"]


@pytest.fixture
def theirs(workspace, tmp_path, monkeypatch):
    """Someone else's workspace, seen from a folder that is none."""
    monkeypatch.chdir(tmp_path)
    return workspace


def edit_manifest(folder, change):
    path = Path(folder, "manifest.json")
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


@pytest.mark.parametrize("inside", [False, True], ids=["beside the folder", "inside it"])
def test_its_workspace_runs_only_when_the_user_names_it(theirs, tmp_path, inside):
    mark = tmp_path / "ran"
    write_formula(theirs, "GIRisk", MARKING.format(mark=str(mark)))
    assert cli(*RUN, "--workspace", theirs, "--out", "a").status == 0
    assert cli(*RUN, "--set", "curve=0.01", "--out", "b").status == 0
    if inside:
        theirs = Path(shutil.move(theirs, tmp_path / "a"))
        edit_manifest("a", lambda manifest: manifest["request"].update(workspace=str(theirs)))
    mark.unlink()
    done = cli("rerun", "a")
    assert done.status == 2 and f"a used the workspace {theirs}" in done.err
    for runs in ("ab", "ba"):
        done = cli("compare", *runs, "--out", "why")
        assert done.status == 0 and f"Warning: a used the workspace {theirs}" in done.err
        assert set(pd.read_csv("why/steps.csv")["step"][1:-1]) == {"formulas", "curve"}
    assert not mark.exists()
    assert cli("rerun", "a", "--workspace", theirs).status == 0
    assert mark.exists()


def test_with_the_same_formulas_at_hand_its_workspace_is_read_as_data(theirs, tmp_path):
    path = theirs / "assumptions" / "gi_runoff" / "parameters.csv"
    path.write_text(path.read_text().replace("curve,0.04", "curve,0.03"))
    assert cli(*RUN, "--workspace", theirs, "--out", "a").status == 0
    # The manifest now claims formulas that its workspace does not hold.
    write_formula(theirs, "GIRisk", MARKING.format(mark=str(tmp_path / "ran")))
    done = cli("rerun", "a")
    assert done[:2] == (0, "The results are the same.\n") and f"used the workspace {theirs}" in done.err
    assert not (tmp_path / "ran").exists()


def test_no_module_is_imported_from_the_folder_that_it_was_run_in(theirs, tmp_path):
    assert cli("run", "term_life", "--set", "mortality_male=soa:355", "--out", "a").status == 0
    edit_manifest("a", lambda manifest: manifest["request"].update(directory=str(tmp_path / "a")))
    Path("a/pymort").mkdir()
    Path("a/pymort/__init__.py").write_text("raise SystemExit(7)")
    script = "from fairmark.cli import main; main(['rerun', 'a'])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize("key", ["request", "inputs", "parameters", "formulas", "warnings", "product"])
def test_a_damaged_manifest_is_named(key, tmp_path):
    assert cli(*RUN, "--out", tmp_path / "a").status == 0
    for change in (lambda manifest: manifest.update({key: [1]}), lambda manifest: manifest.pop(key)):
        edit_manifest(tmp_path / "a", change)
        done = cli("rerun", tmp_path / "a")
        assert done.status == 2 and f"manifest.json is damaged at {key}" in done.err


AWKWARD = st.text("+-=@'\"/ .,;1aé\t\n", max_size=4).map("{}x".format) | st.sampled_from(["NA", "007", "-1", "1e3"])


@given(header=AWKWARD, label=AWKWARD)
@example(header="+/- v last year", label="5")
def test_any_heading_or_label_is_found_the_same_again(tmp_path_factory, header, label):
    folder = tmp_path_factory.mktemp("labels")
    columns = {"point_id": [label], "unpaid_claims": 100, "pattern": "motor_reserves", "line": label, header: label}
    pd.DataFrame(columns).to_parquet(folder / "p.parquet")
    done = cli("run", "gi_runoff", folder / "p.parquet", "--group-by", "line", "--out", folder / "a")
    assert done.status == 0, done.err
    assert cli("rerun", folder / "a").out == "The results are the same.\n"


def test_an_unused_space_that_another_version_read_is_no_change(workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    assert cli(*RUN, "--out", "a").status == 0
    edit_manifest("a", lambda manifest: manifest["formulas"]["cells"].update({"Other.cell": "0"}))
    assert cli("rerun", "a").out == "The results are the same.\n"
    edit_manifest("a", lambda manifest: manifest["checks"].update({"Other.check_it": True}))
    assert "Formula Other.cell: removed" in cli("rerun", "a").out
