"""The formula reference, which is generated from the cells' docstrings."""

import re
import runpy

from support import ROOT, cli, write_formula

from fairmark.engine.model_text import ModelText
from fairmark.inputs import Workspace

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))


def test_every_cell_is_listed_once_under_its_space(workspace):
    cli("new", "my_cover", "--workspace", workspace)
    write_formula(
        workspace, "MyCover", 'def odd(t: int) -> "float | None":\n    """|a| * b_ is `c * d`."""\n    return 1'
    )
    page = SCRIPT["reference"](Workspace(workspace))
    parts = re.findall(r"(?ms)^### (\w+)$(.*?)(?=^#|\Z)", page)
    listed = [f"{space}.{cell}" for space, part in parts for cell in re.findall(r"(?m)^\| `(\w+)\(", part)]
    formulas = ModelText.read(workspace / "models" / "Fairmark").formulas
    cells = [
        ".".join(name.split(".")[-2:])
        for name, source in formulas.items()
        if source.startswith("def ") and "._formula" not in name
    ]
    assert sorted(listed) == sorted(cells)
    assert "## My cover\n\n### MyCover\n" in page
    assert r"| `odd(t)` | float \| None | \|a\| \* b\_ is `c * d`. |" in page


def test_the_page_is_up_to_date():
    fresh = SCRIPT["reference"](Workspace(ROOT))
    assert SCRIPT["PAGE"].read_text("utf-8") == fresh, "Run python scripts/make_reference.py"


def test_the_errata_are_up_to_date():
    page = SCRIPT["VALIDATION"].read_text("utf-8")
    assert page == SCRIPT["with_errata"](page), "Run python scripts/make_reference.py"
