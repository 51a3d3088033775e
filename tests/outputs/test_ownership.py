"""No command removes or overwrites an input, a file that Fairmark did not write, or one that has changed since."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, cli, sample_book

import fairmark
from fairmark.outputs.folder import read_manifest, result_folder
from fairmark.outputs.staging import OLD, staging

TRIANGLE = "origin,1,2,3,4\n2020,100,160,180,185\n2021,110,170,195,\n2022,120,200,,\n2023,130,,,\n"
RUN = ["run", "gi_runoff"]


def contents(folder):
    return {path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def done(*args):
    result = cli(*args)
    assert result.status == 0, result.err
    return result


def refused(*args, naming):
    before = contents(".")
    result = cli(*args)
    assert result.status == 2 and naming in result.err, result.err
    assert contents(".") == before
    return result.err


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_work(monkeypatch):
    """Call it, and any valuation fails the test."""
    return lambda: monkeypatch.setattr("fairmark.engine.live.shared_model", lambda _: pytest.fail("work was done"))


def test_a_run_does_not_replace_the_folder_that_holds_its_inputs(no_work):
    Path("paid.csv").write_text(TRIANGLE)
    done("triangle", "paid.csv", "--out", "t")
    results = fairmark.run("gi_runoff", "t/model_points.csv", assumptions="t/assumptions")
    no_work()
    for command in ("run", "sensitivities", "calibrate"):
        inputs = ["t/model_points.csv", "--assumptions", "t/assumptions"]
        assert "one of the inputs" in refused(command, "gi_runoff", *inputs, "--out", "t", naming="model_points.csv")
    with pytest.raises(fairmark.InputError, match="one of the inputs"):
        results.write("t")


def test_compare_and_combine_keep_the_runs_and_what_they_read(no_work):
    Path("paid.csv").write_text(TRIANGLE)
    done("triangle", "paid.csv", "--out", "t")
    done(*RUN, "t/model_points.csv", "--assumptions", "t/assumptions", "--out", "a")
    done(*RUN, "--out", "b")
    no_work()
    refused("compare", "a", "b", "--out", "t", naming="model_points.csv")
    refused("compare", "a", "b", "--out", "b", naming="summary.csv")
    refused("combine", "a", "b", "--correlation", "c.csv", "--out", "a", naming="summary.csv")


def test_no_result_is_written_into_a_folder_that_is_read_as_one_table():
    Path("book").mkdir()
    sample_book("gi_runoff", 2).to_parquet("book/part-0.parquet")
    refused(*RUN, "book", "--parquet", "--out", "book/out", naming="one of the inputs")


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_an_input_is_known_under_another_name():
    Path("p.csv").write_text("point_id,unpaid_claims,pattern\na,1,motor_reserves\nb,x,motor_reserves\n")
    done(*RUN, "p.csv", "--skip-invalid", "--out", "out")
    Path("link.csv").symlink_to("out/rejected.csv")
    refused(*RUN, "link.csv", "--skip-invalid", "--out", "out", naming="rejected.csv")


@pytest.mark.parametrize("name", ["summary.csv", "report.html", "manifest.json", "results.xlsx"])
def test_an_edited_file_stops_the_next_run_until_it_is_moved(name, no_work):
    done(*RUN, "--xlsx", "--out", "out")
    path = Path("out", name)
    if name == "results.xlsx":
        book = openpyxl.load_workbook(path)
        book.create_sheet("mine")
        book.save(path)
    else:
        path.write_bytes(path.read_bytes() + b"\n")
    results = fairmark.run("gi_runoff")
    no_work()
    assert "has changed since Fairmark wrote it" in refused(*RUN, "--out", "out", naming=name)
    if name != "manifest.json":
        path.rename(name)
        assert results.write("out")


@pytest.mark.parametrize(
    "command",
    [["demo"], ["company"], ["sensitivities", "gi_runoff"], ["calibrate", "cat_bonds"], ["triangle", "paid.csv"]],
    ids=lambda command: command[0],
)
def test_every_command_refuses_an_edited_result_before_any_work(command, no_work):
    Path("paid.csv").write_text(TRIANGLE)
    done(*RUN, "--out", "out")
    Path("out/points.csv").write_text("mine")
    no_work()
    refused(*command, "--out", "out", naming="points.csv")


def test_a_users_file_with_a_results_name_is_refused_and_others_stay(no_work):
    done(*RUN, "--out", "out")
    Path("out/empty").mkdir()
    Path("out/results.xlsx").write_text("mine")
    done(*RUN, "--out", "out")
    assert Path("out/empty").is_dir()
    no_work()
    assert "did not write" in refused(*RUN, "--xlsx", "--out", "out", naming="results.xlsx")


def test_an_edit_made_while_the_result_is_written_is_not_lost():
    results = fairmark.run("gi_runoff")
    results.write("out")
    with pytest.raises(fairmark.InputError, match="has changed"), result_folder(Path("out"), results.manifest):
        Path("out/summary.csv").write_text("mine")
    assert Path("out/summary.csv").read_text() == "mine"


def test_a_result_with_no_hashes_opens_and_is_kept_whole_when_replaced():
    done(*RUN, "--out", "out")
    manifest = read_manifest(Path("out"))
    del manifest["sha256"]
    Path("out/manifest.json").write_text(json.dumps(manifest))
    Path("out/report.html").write_text("mine")
    assert "the same" in done("rerun", "out").out
    before = contents("out")
    Path("out/notes.txt").write_text("notes")
    assert "Warning: Fairmark cannot tell" in done(*RUN, "--set", "curve=0.01", "--out", "out").err
    assert "cannot tell" not in done(*RUN, "--set", "curve=0.02", "--out", "out").err
    assert contents("out/earlier_result") == {n.replace("out/", "out/earlier_result/"): v for n, v in before.items()}
    assert Path("out/notes.txt").read_text() == "notes"
    assert "curve: from 0.04 to 0.02" in done("compare", "out/earlier_result", "out").out


def test_the_same_run_writes_the_same_bytes():
    for out in "ab":
        done(*RUN, "--xlsx", "--parquet", "--out", out)
    assert Path("a/manifest.json").read_bytes() == Path("b/manifest.json").read_bytes()
    with zipfile.ZipFile("a/results.xlsx") as book:
        assert set(re.findall(r">(\d{4})-\d\d-\d\dT", book.read("docProps/core.xml").decode())) == {"1980"}


@pytest.mark.parametrize("kind", ["html", "xlsx"])
def test_a_single_file_is_replaced_only_while_it_is_as_fairmark_wrote_it(kind, no_work):
    path = Path(f"trail.{kind}")
    command = ["explain", "gi_runoff", f"--{kind}", path]
    done(*command)
    done(*command, "--set", "curve=0.01")
    no_work()
    if kind == "xlsx":
        openpyxl.load_workbook(path).save(path)
    else:
        path.write_bytes(path.read_bytes().replace(b"<title>", b"<title>Mine "))
    refused(*command, naming=path.name)
    path.write_text("mine")
    refused(*command, naming=path.name)


def test_what_a_killed_run_left_is_cleared_and_a_live_runs_is_not():
    done(*RUN, "--out", "results/out")
    Path("results/out/notes.txt").write_text("mine")
    # It dies at the worst moment, with the earlier result moved away and the new one not yet in place.
    script = (
        "import os, pathlib; from fairmark.outputs.staging import staging\n"
        "with staging(out := pathlib.Path('results/out')) as hidden:\n"
        f"    out.rename(hidden / {OLD!r}); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert len(list(Path("results").glob(".*"))) == 1
    with staging(Path("results/live")) as live:
        done(*RUN, "--out", "results/other")
        assert list(Path("results").glob(".*")) == [live]
    assert sorted(path.name for path in Path("results").iterdir()) == ["other", "out"]
    assert Path("results/out/notes.txt").read_text() == "mine"


def test_only_these_modules_remove_or_replace_files():
    allowed = {"outputs/folder.py", "outputs/staging.py", "api/starting.py"}
    allowed |= {"upgrading/writing.py"}  # it makes a backup first
    allowed |= {"scaffold/__init__.py", "ide/saving.py"}  # they edit a workspace, and guard against a clash themselves
    allowed |= {"outputs/basis.py"}  # it copies tables into a result that is being made
    package = ROOT / "src" / "fairmark"
    removes = re.compile(r"rmtree\(|\.unlink\(|shutil\.(move|copy)|os\.(remove|replace|rename)\(")
    found = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if removes.search(path.read_text("utf-8"))
    }
    assert found <= allowed
