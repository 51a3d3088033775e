"""What `fairmark ide` refuses before a window opens, and which points it holds."""

import sys

import numpy as np
import pytest
from support import ROOT, cli, doubts, write_formula

from fairmark.ide import launch, selection
from fairmark.ide.request import Request

BOOK = str(ROOT / "model_points" / "gi_runoff_book.csv")


@pytest.fixture(autouse=True)
def no_window(monkeypatch, tmp_path):
    """An installed IDE and a screen, with a window that only writes down its request."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "EXTRA", ())
    monkeypatch.setattr(launch, "WINDOW", [sys.executable, "-c", "import sys; open('asked', 'w').write(sys.argv[1])"])
    monkeypatch.setenv("DISPLAY", "unused")


def test_refusals_come_in_the_order_in_which_they_are_put_right(workspace, monkeypatch, tmp_path):
    monkeypatch.setattr(launch, "EXTRA", ("not_installed",))
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    refusals = [cli("ide", "gi_runof"), cli("ide", "gi_runof", "--workspace", workspace)]
    monkeypatch.setattr(launch, "EXTRA", ())
    refusals += [cli("ide", name, "--workspace", workspace) for name in ("gi_runof", "gi_runoff")]
    remedies = ["fairmark init", 'pip install ".[ide]"', "Did you mean gi_runoff?", "needs a screen"]
    for done, remedy in zip(refusals, remedies, strict=True):
        assert done.status == 2
        assert remedy in done.err
    assert not (tmp_path / "asked").exists()


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["gi_runoff", "bad.csv"], "bad.csv, line 3, point B, pattern"),
        (["gi_runoff", "--set", "capital_ration=1"], "Did you mean capital_ratio?"),
        (["gi_runoff", "bad.csv", "--skip-invalid", "--point", "B"], "has no valid point B"),
        (["gi_runoff", "--point", "A", "--limit", "1"], "not both"),
        (["--set", "curve=0.01"], "Name the product"),
    ],
)
def test_bad_input_opens_no_window(workspace, tmp_path, args, message):
    (tmp_path / "bad.csv").write_text("point_id,unpaid_claims,pattern\nA,1,motor_reserves\nB,1,marine\n")
    done = cli("ide", *args, "--workspace", workspace)
    assert done.status == 2
    assert message in done.err
    assert not (tmp_path / "asked").exists()


def test_a_model_that_cannot_screen_its_points_can_still_be_opened_for_repair(workspace, tmp_path):
    write_formula(workspace, "GIRunoff", "def steps_left():\n    return no_such_cell()")
    assert "name no product" in cli("ide", "gi_runoff", "--workspace", workspace).err
    assert cli("ide", "--workspace", workspace).status == 0
    assert Request.from_json((tmp_path / "asked").read_text()).product is None


def test_a_window_that_fails_is_reported(workspace, monkeypatch):
    monkeypatch.setattr(launch, "WINDOW", [sys.executable, "-c", "raise SystemExit(6)"])
    done = cli("ide", "gi_runoff", "--workspace", workspace)
    assert done.status == 1
    assert "Spyder stopped with status 6" in done.err


def test_a_large_book_is_cut_to_its_first_points_and_says_so(workspace, monkeypatch):
    whole = selection.select(Request(str(workspace), points=BOOK), "gi_runoff")
    count = len(whole.feed.points)
    assert doubts(whole) == []
    monkeypatch.setattr(selection, "VALUES_A_CELL", 7 * whole.steps)
    cut = selection.select(Request(str(workspace), points=BOOK), "gi_runoff")
    np.testing.assert_array_equal(cut.feed.points.ids, whole.feed.points.ids[:7])
    assert cut.feed.book_size == whole.feed.book_size
    assert f"7 of {count} points" in cut.title
    assert f"only the first 7 of {count}" in cli("ide", "gi_runoff", BOOK, "--workspace", workspace).err

    wanted = [str(whole.feed.points.ids[row]) for row in (99, 3)]
    chosen = selection.select(Request(str(workspace), points=BOOK, point_ids=wanted), "gi_runoff")
    assert list(chosen.feed.points.ids) == wanted
    assert len(selection.select(Request(str(workspace), points=BOOK, limit=50), "gi_runoff").feed.points) == 50
