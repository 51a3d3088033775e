"""The real Spyder, on a screen of its own, worked with real clicks and keys by driver.py and visits.py."""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from model_diff import changed_lines
from support import cli, sample_book, total

import fairmark
from fairmark.engine.model_text import ModelText
from fairmark.ide import launch

SETTINGS = {"curve": 0.03, "maintenance_expense": 40, "acquisition_expense": 150, "initial_commission": 0.8}
SETTINGS |= {"mortality_male": "soa:2362", "mortality_female": "soa:2363", "lapse_table": "synthetic_lapses.csv"}
HELD, OTHER = 20, "TL-0197"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A screen, a workspace and empty settings."""
    if not (all(map(find_spec, launch.EXTRA)) and shutil.which("Xvfb")):
        go_without = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        go_without("The IDE's test needs Xvfb and the extra [ide].")
    made = tmp_path_factory.mktemp("ide")
    assert cli("init", made / "workspace").status == 0
    model_dir = made / "workspace" / "models" / "Fairmark"
    two_products = ModelText.read(model_dir).only(["TermLife", "TermLifeBook", "SPDA", "SPDABook"])  # quicker to read
    shutil.rmtree(model_dir)
    two_products.write(model_dir)
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, pytest.MonkeyPatch.context() as patch:
        try:
            number = int(server.stdout.readline())  # it names a free display once it is ready
            patch.setenv("DISPLAY", f":{number}")
            patch.setenv("QT_QPA_PLATFORM", "xcb")
            patch.setenv("XDG_CONFIG_HOME", str(made / "settings"))
            patch.chdir(made / "workspace")
            yield made
        finally:
            server.terminate()


def visit(folder, name, capfd, *args):
    """Open the IDE as a user does. Any dialog that the visit does not expect, and any traceback, fails the test."""
    out = folder / name
    out.mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(launch, "WINDOW", [sys.executable, str(Path(__file__).with_name("driver.py")), str(out), name])
        done = cli("ide", *args)
    printed = "".join(capfd.readouterr())
    assert done.status == 0, done.err + printed
    seen = json.loads((out / "seen.json").read_text())
    assert not seen["problems"], "\n".join(seen["problems"])
    assert "Traceback" not in printed, printed
    assert seen["finished"]
    assert seen["smallest_pane"] > 150
    assert seen["plugins"] == []
    return seen


def figures(shown):
    """The toolbar's numbers for each figure: one, or before and after."""
    found = re.findall(r"(BEL|MVM|Profit) ([-\d,.]+)(?: → ([-\d,.]+))?", shown["figures"])
    return {name: [float(text.replace(",", "")) for text in texts if text] for name, *texts in found}


def figures_of(*runs):
    names = {"BEL": "bel", "MVM": "mvm", "Profit": "profit_npv"}
    return {title: pytest.approx([total(run)[name] for run in runs], abs=0.006) for title, name in names.items()}


def run(points, **settings):
    return fairmark.run("term_life", points, overrides=SETTINGS | settings)


def test_an_actuary_reads_traces_edits_and_saves_on_a_first_start(folder, capfd):
    model_dir = folder / "workspace" / "models" / "Fairmark"
    beside = set(model_dir.parent.iterdir())
    book = sample_book("term_life").assign(premium_frequency=1)
    text, held, whole = ModelText.read(model_dir), run(book[:HELD]), run(book)
    point, tripled = run(book[book["point_id"] == OTHER]), run(book[:HELD], maintenance_expense=120)
    space = fairmark.load("term_life", book[book["point_id"] == OTHER], overrides=SETTINGS)
    adjusted, stressed = space["risk_adjusted"].bel(3)[0], space["best_estimate", "mortality"].bel(3)[0]
    space.bel(3)
    read = [float(np.ravel(node.value)[0]) for node in space.bel.preds(3) if not isinstance(node.value, str)]
    space.model.close()
    book.to_csv("policies.csv", index=False)
    options = [word for name, value in SETTINGS.items() for word in ("--set", f"{name}={value}")]
    seen = visit(folder, "life", capfd, "term_life", "policies.csv", "--limit", HELD, *options)
    assert (folder / "settings" / "fairmark" / "ide" / "spyder").is_dir()

    # It opens on the product's contract, and on the numbers of a run.
    opened, bel = seen["opened"], held.projection["bel"]
    assert opened["subject"] == f"term_life: {HELD} of 200 points from policies.csv"
    product, (contract, *cells), *_ = opened["tree"][0]
    assert (product, contract) == ("TermLife", "Contract")
    assert cells[:2] == [["mort_rate(t)"], ["lapse_rate(t)"]]
    np.testing.assert_allclose(opened["grid"]["bel"], bel)
    assert figures(opened) == figures_of(held)

    # A click or an arrow key shows the formula with its docstring, and the precedents with their values.
    assert seen["clicked"]["formula"].startswith('def liability_cf(t: int) -> "Vector":\n    """')
    assert seen["clicked"]["traced"]["liability_cf(2)"] == pytest.approx(held.projection["liability_cf"][2])
    assert seen["arrowed"]["formula"].startswith("def bel(")
    assert seen["arrowed"]["current"] == seen["arrowed"]["traced_text"]["bel(3)"] == f"{bel[3]:,.2f}"
    parts = [total(held)[name] for name in ("bel", "mvm_standalone")]
    assert list(opened["traced"]) == ["fair_value(0)", "bel(0)", "mvm(0)"]
    assert list(opened["traced"].values()) == pytest.approx([sum(parts), *parts])
    assert seen["second_level"]
    assert list(map(float, seen["copied"].split("\n"))) == pytest.approx(bel[3:5].tolist())
    assert "fair_value(0)" in seen["dependents"]["traced"]

    # A point beyond those held, on each basis and under a stress.
    assert seen["offered"] == [f"TL-019{digit}" for digit in range(10)]
    assert seen["point"]["words"] == f"TermLife: point {OTHER}"
    np.testing.assert_allclose(seen["point"]["grid"]["bel"], point.projection["bel"], atol=1e-9)
    precedents = [value for value in list(seen["point"]["traced"].values())[1:] if not isinstance(value, str)]
    assert precedents == pytest.approx(read)
    traced = [seen[name]["traced"]["bel(3)"] for name in ("point", "basis", "stress")]
    assert traced == pytest.approx([point.projection["bel"][3], adjusted, stressed])
    assert [seen[name]["grid"]["bel"][3] for name in ("point", "basis", "stress")] == traced

    # The diversified margin leads back to the points' own.
    assert seen["book"]["traced"]["mvm(0)"] == pytest.approx(total(held)["mvm"])
    assert total(held)["mvm"] < total(held)["mvm_standalone"]
    assert seen["book_to_product"]["traced"]["TermLife.mvm(0)"] == pytest.approx(total(held)["mvm_standalone"])
    assert figures(seen["whole_file"]) == figures_of(whole)
    np.testing.assert_allclose(seen["whole_file"]["grid"]["mvm"], whole.projection["mvm"])

    # A search by docstring. Text that is refused stays in the editor, and a fault leaves no old numbers on show.
    assert seen["found"]["formula"].startswith("def fair_value(")
    refused, typed, unsaved = seen["dialogs"]
    assert "Vector" in refused
    assert "-> Vector" in seen["refused"]["formula"]
    assert seen["discarded"]["formula"].startswith("def bel(")
    assert seen["check_broken"]["faults"].startswith("TermLife.check_fair_value fails for point TL-0001")
    broken = seen["formula_broken"]
    assert (broken["traced"], set(broken["grid"]["fair_value"])) == ({}, {"#ERROR"})
    assert "no_such_cell" in broken["trace_fault"]
    assert "no_such_cell" in broken["faults"]
    assert "no value" in broken["figures"]

    # An edit shows its effect. A typed value does too, and stops a save and a close.
    assert figures(seen["edited"]) == figures_of(held, tripled)
    assert seen["edited"]["faults"] == ""
    np.testing.assert_allclose(seen["edited"]["grid"]["bel"], tripled.projection["bel"])
    assert seen["typed"]["grid"]["bel"][0] > total(tripled)["bel"]
    assert "A value is typed over TermLife.maintenance_expense()" in seen["console"]
    assert "Nothing was saved" in typed
    assert "not saved" in unsaved

    assert seen["saved"]["status"].startswith("Saved TermLife/")
    assert all(name.startswith("TermLife/") for name in changed_lines(text, ModelText.read(model_dir)))
    assert set(model_dir.parent.iterdir()) == beside
    pd.testing.assert_frame_equal(run(book[:HELD]).projection, tripled.projection, atol=1e-6)


def test_one_scenario_of_a_stochastic_product_and_the_panes_of_modelx(folder, capfd):
    sample_book("spda", 4).to_csv("annuities.csv", index=False)
    space = fairmark.load("spda", "annuities.csv", overrides={"scenarios": 40})
    values, bel = space.scenario_values()[2], space.bel(0)
    rates = [space.one_year_rate(t)[6] for t in range(3)]
    space.model.close()
    seen = visit(folder, "stochastic", capfd, "spda", "annuities.csv", "--set", "scenarios=40")
    assert "Use more scenarios" in seen["opened"]["warnings"]
    assert seen["mean"]["traced_text"]["scenario_values()"] == f"{values.mean():,.2f} (mean)"
    assert seen["scenario"]["traced_text"]["scenario_values()"] == f"{values[6]:,.2f} (scenario 7)"
    assert seen["scenario"]["grid"]["one_year_rate"][:3] == pytest.approx(rates)
    assert seen["points_table"] == pytest.approx(bel)
    assert seen["plugin"]["traced"]["bel(0)"] == pytest.approx(bel[2])
    assert "bel(t) + mvm(t)" in seen["restarted"]["formula"]
    assert seen["restarted"]["grid"]["bel"][0] == pytest.approx(bel[2])
