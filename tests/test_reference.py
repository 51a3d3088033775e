"""The generated pages of the manual."""

import importlib
import re

import pytest
from support import ROOT, cli, write_formula

import fairmark
from fairmark.engine.model_text import ModelText
from fairmark.inputs import Workspace, load_assumptions


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "scripts")
        yield importlib.import_module("make_reference")


@pytest.fixture(scope="module")
def pages(script):
    return script.pages()


def test_every_cell_is_listed_once_under_its_space(script, workspace):
    cli("new", "my_cover", "--workspace", workspace)
    write_formula(
        workspace, "MyCover", 'def odd(t: int) -> "float | None":\n    """|a| * b_ is `c * d`."""\n    return 1'
    )
    page = script.formula_page(Workspace(workspace))
    parts = re.findall(r"(?ms)^###? (\w+)$(.*?)(?=^#|\Z)", page)
    listed = [f"{space}.{cell}" for space, part in parts for cell in re.findall(r"(?m)^\| `(\w+)\(", part)]
    formulas = ModelText.read(workspace / "models" / "Fairmark").formulas
    cells = [
        ".".join(name.split(".")[-2:])
        for name, source in formulas.items()
        if source.startswith("def ") and "._formula" not in name
    ]
    assert sorted(listed) == sorted(cells)
    assert len({space.lower() for space, _ in parts}) == len(parts), "Two spaces would share an anchor"
    assert "| [MyCover](#mycover) | `my_cover` |" in page
    assert r"| `odd(t)` | float \| None | \|a\| \* b\_ is `c * d`. |" in page


def test_every_column_parameter_and_public_name_is_listed(script, pages):
    for product in map(Workspace(ROOT).product, Workspace(ROOT).products()):
        listed = re.findall(r"(?m)^\| `(\w+)` ", pages[script.REFERENCE / "products" / f"{product.name}.md"])
        assert {column.name for column in product.columns} | set(load_assumptions(product).parameters) <= set(listed)
    page = pages[script.REFERENCE / "python.md"]
    assert [name for name in fairmark.__all__ if not re.search(rf"(?m)^(### (Class )?|\| `){name}\b", page)] == [
        "__version__"
    ]


def test_the_pages_are_up_to_date(script, pages):
    held = {
        path: path.read_text("utf-8") for path in {*script.REFERENCE.rglob("*.md"), *filter(type(ROOT).exists, pages)}
    }
    assert [path.name for path in held | pages if held.get(path) != pages.get(path)] == [], "Run make_reference.py"
