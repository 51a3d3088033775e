"""A result folder appears whole or not at all."""

import errno
import json
import os
import signal
from pathlib import Path

import pytest
from support import cli

import fairmark
from fairmark.outputs.folder import read_manifest

FULL = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rerun(out):
    return cli("run", "gi_runoff", "--set", "curve=0.01", "--xlsx", "--parquet", "--out", out)


@pytest.fixture
def earlier(tmp_path):
    return fairmark.run("gi_runoff").write(tmp_path / "out")


@pytest.mark.parametrize("fault", [FULL, KeyboardInterrupt()], ids=["full disk", "Ctrl-C"])
@pytest.mark.parametrize(
    "step",
    [
        "fairmark.outputs.tables._joined",
        "pyarrow.parquet.ParquetWriter.write_table",
        "fairmark.outputs.pages.Path.replace",
        "xlsxwriter.workbook.Workbook._store_workbook",
        "fairmark.outputs.folder._write_manifest",
    ],
)
def test_a_fault_while_writing_leaves_the_earlier_result_whole(earlier, monkeypatch, step, fault):
    def fail(*_, **__):
        raise fault

    before = contents(earlier.parent)
    monkeypatch.setattr(step, fail)
    done = rerun(earlier)
    assert done.status != 0 and done.out == ""
    assert contents(earlier.parent) == before and list(earlier.parent.iterdir()) == [earlier]
    if fault is FULL:
        assert f"{earlier} could not be written: {FULL.strerror}. Any earlier result there is unchanged." in done.err


def test_ctrl_c_cannot_come_between_the_two_renames(earlier, monkeypatch):
    rename = Path.rename

    def interrupted(path, target):
        moved = rename(path, target)
        signal.raise_signal(signal.SIGINT)
        return moved

    monkeypatch.setattr(Path, "rename", interrupted)
    assert rerun(earlier).status == 0
    assert sorted(contents(earlier)) == read_manifest(earlier)["files"] and "results.xlsx" in contents(earlier)


def test_a_new_result_drops_the_old_files_and_keeps_the_users(earlier):
    assert rerun(earlier).status == 0
    (earlier / "notes.txt").write_text("mine")
    fairmark.run("gi_runoff").write(earlier)
    assert set(contents(earlier)) == {*read_manifest(earlier)["files"], "notes.txt"}
    assert "results.xlsx" not in contents(earlier)


@pytest.mark.parametrize("name", ["notes.txt", "manifest.json"])
def test_a_folder_that_is_not_a_result_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for out in (tmp_path, tmp_path / name):
        done = rerun(out)
        assert done.status == 2 and "is not a Fairmark result" in done.err
    assert contents(tmp_path) == {name: b"{}"}


def test_a_result_in_a_later_format_is_refused(earlier):
    (earlier / "manifest.json").write_text(json.dumps(read_manifest(earlier) | {"format_version": 2}))
    with pytest.raises(fairmark.InputError, match="in format 2"):
        read_manifest(earlier)
