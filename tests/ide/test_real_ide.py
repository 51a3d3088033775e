"""The real Spyder, on a screen of its own, worked by driver.py."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from model_diff import changed_lines
from support import cli, total

import fairmark
from fairmark.engine.model_text import ModelText
from fairmark.ide import launch


@pytest.fixture
def screen(monkeypatch):
    if not (all(map(find_spec, launch.EXTRA)) and shutil.which("Xvfb")):
        go_without = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        go_without("The IDE's test needs Xvfb and the extra [ide].")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            number = int(server.stdout.readline())  # it names a free display once it is ready
            monkeypatch.setenv("DISPLAY", f":{number}")
            monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
            yield
        finally:
            server.terminate()


@pytest.mark.usefixtures("screen")
def test_an_actuary_reads_traces_edits_and_saves(workspace, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    monkeypatch.setattr(launch, "WINDOW", [sys.executable, str(Path(__file__).with_name("driver.py")), str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text("point_id,unpaid_claims,pattern\nA-1,2500000,motor_reserves\n")
    inputs = {"points": "mine.csv", "overrides": {"curve": 0.03}, "workspace": workspace}
    model_dir = workspace / "models" / "Fairmark"
    text, before = ModelText.read(model_dir), fairmark.run("gi_runoff", **inputs)

    done = cli("ide", "gi_runoff", "mine.csv", "--set", "curve=0.03", "--workspace", workspace)
    assert done.status == 0, done.err
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]

    # It opens with the four panes in view, on the inputs given.
    assert min(seen["panes"].values()) > 100
    assert seen["subject"] == "gi_runoff: 1 point from mine.csv"
    assert seen["plugins"] == []
    assert (tmp_path / "settings" / "fairmark" / "ide" / "spyder").is_dir()
    np.testing.assert_allclose(seen["grid"]["bel"], before.projection["bel"])
    traced = {name: float(value.strip("[]")) for name, value in seen["traced"].items()}
    assert traced == pytest.approx({f"{name}(t)": total(before)[name] for name in ("fair_value", "bel", "mvm")})

    # A formula that is refused stays in the editor, and one that fails leaves no old numbers on show.
    refused, typed, unsaved = seen["dialogs"]
    assert "Vector" in refused
    assert "-> Vector" in seen["refused_text"]
    assert "GIRunoff.unpaid_claims() failed" in seen["broken_grid"]
    assert "A formula is circular" in seen["circular_grid"]
    np.testing.assert_allclose(seen["edited_grid"]["bel"], 2 * before.projection["bel"])
    assert float(seen["edited_traced"]["bel(t)"].strip("[]")) == pytest.approx(2 * total(before)["bel"])

    # A typed value shows at once, and stops a save and a close.
    assert seen["typed_grid"]["mvm"][0] > seen["edited_grid"]["mvm"][0]
    assert "A value is typed over GIRunoff.capital_ratio()" in seen["console"]
    assert "Nothing was saved" in typed
    assert "not saved" in unsaved
    assert seen["closed_unsaved"] is False

    assert seen["saved"] == "Saved GIRunoff/__init__.py."
    edited = seen["formula"].replace("    return ", "    return 2 * ").splitlines()
    assert changed_lines(text, ModelText.read(model_dir)) == {"GIRunoff/__init__.py": [f"+{line}" for line in edited]}
    assert [path.name for path in model_dir.parent.iterdir()] == ["Fairmark"]
    after = fairmark.run("gi_runoff", **inputs)
    assert total(after)["fair_value"] == pytest.approx(2 * total(before)["fair_value"])
