"""The warnings of an earlier step travel with its assumptions into a valuation."""

import pytest
from support import cli

import fairmark
from fairmark.inputs.assumptions.carried import warnings_table
from fairmark.outputs.tables import write_csv


@pytest.fixture
def basis(tmp_path):
    (folder := tmp_path / "basis").mkdir()
    (folder / "parameters.csv").write_text("name,value\ncurve,0.03\n")
    return folder


@pytest.mark.parametrize("named", ["", "parameters.csv"])
def test_they_reach_the_results_and_the_report(basis, tmp_path, named):
    write_csv(warnings_table("an import", ['=1, "quoted" <b>', "Second."]), basis / "warnings.csv")
    results = fairmark.run("gi_runoff", assumptions=basis / named)
    assert results.warnings == ['From an import: =1, "quoted" <b>', "From an import: Second."]
    done = cli("run", "gi_runoff", "--assumptions", basis / named, "--out", tmp_path / "run")
    assert "From an import: Second." in done.err
    for name in ("report.html", "manifest.json"):
        assert "From an import: Second." in (tmp_path / "run" / name).read_text("utf-8")


def test_a_file_with_no_rows_says_nothing(basis):
    write_csv(warnings_table("an import", []), basis / "warnings.csv")
    assert fairmark.run("gi_runoff", assumptions=basis).warnings == []


def test_a_file_with_no_messages_is_refused(basis):
    (basis / "warnings.csv").write_text("a,b\n1,2\n")
    with pytest.raises(fairmark.InputError, match="message"):
        fairmark.run("gi_runoff", assumptions=basis)
