"""The saved model: plain text that plain modelx opens, calculates, edits and writes back."""

import ast

import modelx as mx
import numpy as np
import pytest
from model_diff import changed_lines
from support import PRODUCTS, ROOT, cli

import fairmark
from fairmark.engine.live import close, read_model, read_text
from fairmark.engine.model_text import ModelText
from fairmark.inputs import packaged_workspace

MODEL = ROOT / "models" / "Fairmark"
TEXT = ModelText.read(MODEL)


@pytest.fixture(scope="module")
def model():
    opened = mx.read_model(MODEL, name="Plain")
    yield opened
    close(opened)


@pytest.fixture
def runoff():
    opened = read_text(TEXT.only(["GIRunoff", "GIRunoffBook"]))
    yield opened
    close(opened)


def test_the_model_is_text_only():
    assert [name for name in TEXT.files if not name.endswith("__init__.py")] == ["_system.json"]
    assert [path.name for path in MODEL.parent.iterdir()] == ["Fairmark"]


def test_every_space_and_cell_has_a_docstring_and_every_cell_its_types():
    lacking = []
    for space in TEXT.folders:
        tree = TEXT.parse(f"{space}/__init__.py")
        lacking += [] if ast.get_docstring(tree) else [space]
        for cell in (node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name != "_formula"):
            if not (ast.get_docstring(cell) and cell.returns and all(arg.annotation for arg in cell.args.args)):
                lacking.append(f"{space}.{cell.name}")
    assert lacking == []


@pytest.mark.parametrize("name", packaged_workspace().products())
def test_every_product_calculates_in_plain_modelx_from_any_folder(model, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    product = packaged_workspace().product(name)
    space = model.spaces[product.space]
    points = space.result_points()
    assert len(points) > 0
    if "command" not in product.settings:
        assert space.result_projection()["bel"][0] == pytest.approx(points["bel"].sum())
    if name in PRODUCTS:
        np.testing.assert_allclose(points["bel"], fairmark.evaluate(name)["bel(0)"])


def test_writing_a_calculated_model_gives_the_same_bytes(model, tmp_path):
    model.GIRunoff["risk_adjusted"].result_projection()
    mx.write_model(model, tmp_path / "Fairmark")
    model.path = MODEL
    assert changed_lines(TEXT, ModelText.read(tmp_path / "Fairmark")) == {}
    assert ModelText.read(tmp_path / "Fairmark") == TEXT
    assert model.name == "Plain"


def test_a_model_read_by_a_relative_path_keeps_its_workspace(workspace, monkeypatch):
    (workspace / "model_points" / "gi_runoff.csv").write_text("point_id,unpaid_claims,pattern\nX,5,motor_reserves\n")
    monkeypatch.chdir(workspace)
    opened = read_model(MODEL.relative_to(ROOT), "Relative")
    monkeypatch.chdir(workspace.parent)
    assert list(opened.GIRunoff.result_points().index) == ["X"]
    close(opened)


def test_saving_a_loaded_model_writes_none_of_its_data(tmp_path):
    space = fairmark.load("gi_runoff", ROOT / "model_points" / "gi_runoff_book.csv", overrides={"curve": 0.01})
    space.result_points()
    mx.write_model(space.model, tmp_path / "Fairmark")
    close(space.model)
    assert ModelText.read(tmp_path / "Fairmark") == TEXT


def test_an_edit_to_a_base_leaves_every_override_of_it(runoff):
    runoff.new_space("Variant", bases=[runoff.GIRunoff]).own_totals.formula = "lambda: ('variant',)"
    inherited, own = runoff.GIRunoff.horizon.formula.source, runoff.GIRunoff.own_totals()
    runoff.ModelPoints.horizon.formula = "lambda: 1"  # the product takes horizon from a nearer base
    runoff.Results.own_totals.formula = "lambda: ('base',)"
    assert runoff.GIRunoff.horizon.formula.source == inherited
    assert runoff.GIRunoff.own_totals() == own
    assert runoff.Variant.own_totals() == ("variant",)
    assert runoff.Product.own_totals() == ("base",)


def test_a_typed_value_is_announced_when_it_comes_and_when_it_goes(runoff):
    with pytest.warns(fairmark.FairmarkWarning, match="No other space, basis or stress sees it"):
        runoff.GIRunoff["risk_adjusted"].capital_ratio[()] = 0.5
    with pytest.warns(fairmark.FairmarkWarning, match="capital_ratio has been cleared"):
        runoff.GIRunoff.own_totals.formula = "lambda: ()"


@pytest.mark.parametrize(
    ("cell_of", "args", "named"),
    [
        (lambda model: model.GIRunoff.own_totals, (), "GIRunoff.own_totals()"),
        (lambda model: model.GIRunoff.bel, (3,), "GIRunoff.bel(3)"),  # inherited
        (lambda model: model.Valuation.bel, (3,), "Valuation.bel(3)"),
        (lambda model: model.GIRunoff["risk_adjusted"].bel, (0,), "GIRunoff('risk_adjusted', 'none').bel(0)"),
    ],
)
def test_a_typed_value_is_saved_and_then_refused(runoff, workspace, cell_of, args, named):
    cell_of(runoff)[args] = np.array([1.0])
    mx.write_model(runoff, workspace / "models" / "Fairmark", backup=False)
    done = cli("run", "gi_runoff", "--workspace", workspace, "--out", workspace / "out")
    assert done.status == 2
    assert named in done.err
    assert not (workspace / "out").exists()
    with pytest.raises(fairmark.InputError, match="typed over"):
        fairmark.load("gi_runoff", workspace=workspace)
