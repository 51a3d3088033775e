"""What the release offered still works: its names, its values, its workspaces and its result folders."""

import json
import os
import shutil
import subprocess
import sys

import modelx as mx
import numpy as np
import pandas as pd
import pytest
from released import extract
from support import ROOT, cli, few_scenarios, sample_book

import fairmark
from fairmark.engine.live import close
from fairmark.engine.model_text import ModelText

NAMES = json.loads((ROOT / "tests" / "released_names.json").read_text("utf-8"))
PRODUCTS = ["gi_runoff", "term_life", "unit_linked", "spda", "participating"]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return extract(tmp_path_factory.mktemp("release"), "src", "models", "assumptions", "model_points")


def test_every_released_space_and_cell_keeps_its_name_and_arguments():
    model = mx.read_model(ROOT / "models" / "Fairmark", name="Names")
    assert len(model.spaces) <= 32
    assert [name for name in NAMES["spaces"].split() if not hasattr(getattr(model, name, None), "cells")] == []
    lost = []
    for space, calls in NAMES["cells"].items():
        for name, _, args in (call.rstrip(")").partition("(") for call in calls.split()):
            cell, released = getattr(model, space).cells.get(name), [arg for arg in args.split(",") if arg]
            now = [] if cell is None else list(cell.formula.signature.parameters.values())
            is_optional = all(arg.default is not arg.empty for arg in now[len(released) :])
            if cell is None or [arg.name for arg in now[: len(released)]] != released or not is_optional:
                lost.append(f"{space}.{name}")
    close(model)
    assert lost == []


def test_no_cell_of_t_does_position_arithmetic():
    formulas = ModelText.read(ROOT / "models" / "Fairmark").formulas
    of_t = {name: source for name, source in formulas.items() if "t: int" in source.partition("\n")[0]}
    assert [name for name, source in of_t.items() if ".take(" in source or ".ravel(" in source] == []


@pytest.mark.parametrize("product", PRODUCTS)
def test_a_released_workspace_runs_with_the_same_liabilities_and_no_column_is_lost(release, product):
    book, overrides = sample_book(product, 6), {} if product == "unit_linked" else few_scenarios(product)
    old, new = (fairmark.run(product, book, overrides=overrides, workspace=folder) for folder in (release, ROOT))
    np.testing.assert_allclose(new.points["bel"], old.points["bel"], rtol=1e-9)
    for line in ("bel", "liability_cf"):
        np.testing.assert_allclose(new.projection[line], old.projection[line], rtol=1e-9, atol=1e-6)
    for name, table in old.tables.items():
        assert set(table.columns) <= set(new.tables[name].columns)


def test_a_released_result_folder_reruns_and_compares(release, tmp_path):
    def released(*args):
        environment = os.environ | {"PYTHONPATH": str(release / "src")}
        subprocess.run([sys.executable, "-m", "fairmark", *map(str, args)], cwd=release, env=environment, check=True)

    released("run", "term_life", "--out", tmp_path / "old")
    assert cli("rerun", tmp_path / "old", "--workspace", release).status == 0
    assert cli("run", "term_life", "--set", "curve=0.03", "--out", tmp_path / "new").status == 0
    compared = cli("compare", tmp_path / "old", tmp_path / "new", "--workspace", release, "--out", tmp_path / "both")
    assert compared.status == 0
    assert "curve" in compared.out


def test_a_new_product_of_the_release_runs_in_its_workspace_and_in_todays(release, workspace):
    assert cli("new", "cover", "--workspace", release).status == 0
    assert cli("new", "cover", "--workspace", workspace).status == 0
    new = fairmark.run("cover", workspace=workspace).points
    formulas = (release / "models/Fairmark/Cover/__init__.py").read_text()
    formulas = formulas.replace('".LifeStresses"', '".Retired.LifeStresses"').replace(
        '".Mortality"', '".Life.Mortality"'
    )
    (workspace / "models/Fairmark/Cover/__init__.py").write_text(formulas)
    shutil.rmtree(workspace / "assumptions/cover")
    shutil.copytree(release / "assumptions/cover", workspace / "assumptions/cover")
    for folder in (release, workspace):
        old = fairmark.run("cover", workspace=folder).points
        pd.testing.assert_frame_equal(old[["bel", "mvm"]], new[["bel", "mvm"]])
