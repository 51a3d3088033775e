"""The tutorial notebook runs in a real kernel, and what it says happens."""

import nbformat
from nbclient import NotebookClient
from support import ROOT

CLAIMS = """
assert all(after.summary[name].iloc[-1] > before.summary[name].iloc[-1] for name in ("bel", "mvm"))
assert list(change.steps["step"]) == ["run A", "formulas", "run B"]
assert any("death_benefit_pp" in line for line in change.differences)
assert abs(fairmark.explain(after, point="TL-0002", cell="claims(1)").value / trail.value - 1.25) < 1e-12
from IPython.core.completer import provisionalcompleter
with provisionalcompleter():
    offered = {each.text for each in get_ipython().Completer.completions("fairmark.r", 10)}
assert {"read_results", "rerun", "run"} <= offered
"""


def test_the_tutorial_runs_and_the_margin_moves(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Clear the outputs, which would go stale"
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}).get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert sum('class="fairmark' in html and "<table" in html for html in shown) == 3
