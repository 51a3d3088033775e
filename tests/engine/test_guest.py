"""Fairmark leaves the user's process as it found it, and leaves no process behind."""

import signal
import subprocess
import sys
import time

import modelx as mx
import psutil
import pytest
from support import ROOT, total, write_formula

import fairmark

BOOK = ROOT / "model_points" / "gi_runoff_book.csv"
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="it measures glibc, or sends signals")


def python(script):
    done = subprocess.run([sys.executable, "-W", "ignore", "-c", script], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.fixture
def own():
    model = mx.new_model("UsersOwn")
    yield model
    model.close()


def test_the_current_model_stays_current(own, workspace):
    space, listed = own.new_space(), set(mx.get_models())
    write_formula(workspace, "GIRisk", "def makes_it_a_model_not_yet_open():\n    return 1")
    bel = total(fairmark.run("gi_runoff", workspace=workspace))["bel"]
    assert set(mx.get_models()) == listed
    fairmark.load("gi_runoff", workspace=workspace).model.close()
    assert mx.cur_model() is own and mx.cur_space() is space

    @mx.defcells
    def zero_price(t):
        return 0.5

    assert zero_price.parent is space
    assert total(fairmark.run("gi_runoff", workspace=workspace))["bel"] == bel


def test_the_users_settings_of_modelx_neither_change_nor_hide_an_error(workspace):
    write_formula(workspace, "GIRunoff", "def bel(t):\n    return 1 / 0")
    depth = mx.get_recursion()
    mx.handle_formula_error(True)
    try:
        with pytest.raises(fairmark.FormulaError, match="ZeroDivisionError"):
            fairmark.run("gi_runoff", workspace=workspace)
        assert mx.handle_formula_error() and mx.get_recursion() == depth
    finally:
        mx.handle_formula_error(False)


def test_another_model_is_edited_as_modelx_alone_would_edit_it():
    without, beside = python(
        """
import modelx as mx

def edit():
    model = mx.new_model()
    first, second = model.new_space("First"), model.new_space("Second")
    first.new_cells("x", "lambda: 1"), second.new_cells("x", "lambda: 2")
    both = model.new_space("Both", bases=[first, second])
    second.x.formula = "lambda: 3"
    print(both.x())

edit()
import fairmark.kit
edit()
"""
    )
    assert without == beside


@only_linux
def test_arrays_that_the_user_frees_go_back_to_the_system():
    (kept,) = python(
        """
import fairmark, numpy as np, psutil
fairmark.run("gi_runoff")
before = psutil.Process().memory_info().rss
arrays = [np.ones(1_000_000) for _ in range(50)]
del arrays
print(psutil.Process().memory_info().rss - before)
"""
    )
    assert int(kept) < 100e6  # of 400 MB


@only_linux
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_workers_end_with_the_run(workspace, tmp_path, name):
    mark = tmp_path / "working"
    stall = f'def cv():\n    open({str(mark)!r}, "w").close()\n    __import__("time").sleep(600)'
    write_formula(workspace, "GIRunoff", stall.replace("cv()", "bel(t)"))
    options = ["--workers", "2", "--block-size", "10", "--workspace", workspace, "--out", tmp_path / "out"]
    run = psutil.Popen(
        [sys.executable, "-m", "fairmark", "run", "gi_runoff", BOOK, *options], stderr=subprocess.DEVNULL
    )
    children = []

    def alive():
        return [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]

    def within(seconds, condition):
        end = time.monotonic() + seconds
        while not condition() and time.monotonic() < end:
            time.sleep(0.1)
        return condition()

    try:
        assert within(120, mark.exists)
        children = run.children(recursive=True)
        assert len(children) >= 2
        run.send_signal(getattr(signal, name))
        assert run.wait(60) != 0
        assert within(60, lambda: not alive())
        assert not list(tmp_path.glob(".*")) and not (tmp_path / "out").exists()
    finally:
        for process in [*alive(), *([run] if run.poll() is None else [])]:
            process.kill()
