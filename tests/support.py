"""What tests of any part may use."""

import ast
import contextlib
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairmark.cli import main
from fairmark.engine.model_text import ModelText
from fairmark.inputs import packaged_workspace

ROOT = Path(__file__).resolve().parent.parent
_WORKSPACE = packaged_workspace()
PRODUCTS = [name for name in _WORKSPACE.products() if "demo" in _WORKSPACE.product(name).own_settings]

# A rising curve, negative at first, with a quote for every year.
_TERMS = np.arange(1, 151)
SLOPED = pd.DataFrame({"term": _TERMS, "spot": 0.045 - 0.055 * np.exp(-_TERMS / 7)})
SLOPED_PRICES = np.append(1, (1 + SLOPED["spot"].to_numpy()) ** -_TERMS)


class Done(NamedTuple):
    status: int
    out: str
    err: str


def cli(*args):
    """Run the command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(arg) for arg in args])
        except SystemExit as stop:
            return Done(stop.code or 0, out.getvalue(), err.getvalue())
    return Done(0, out.getvalue(), err.getvalue())


def sample_book(product, rows=None):
    """The first rows of a product's synthetic book."""
    return pd.read_csv(ROOT / "model_points" / f"{product}_book.csv", nrows=rows)


def few_scenarios(product):
    """Overrides that make a stochastic product quick."""
    names = pd.read_csv(ROOT / "assumptions" / product / "parameters.csv")["name"]
    return {"scenarios": 400} if "scenarios" in set(names) else {}


def total(results):
    """The last row of a run's summary."""
    return results.summary.iloc[-1]


def doubts(results):
    """A run's warnings, less the one that any points of a test's own get for resting on the shipped basis."""
    return [warning for warning in results.warnings if not warning.startswith("The result rests on shipped values")]


def write_formula(workspace, space, source):
    """Add a cell to a space of a workspace's model, or replace the one of that name."""
    model = workspace / "models" / "Fairmark"
    path = model / ModelText.read(model).file_of(space)
    text, name = path.read_text("utf-8"), ast.parse(source).body[0].name
    cells = [node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef) and node.name != "_formula"]
    old = next((node for node in cells if node.name == name), None)
    lines = text.split("\n")
    lines[slice(old.lineno - 1, old.end_lineno) if old else slice(*[cells[0].lineno - 1] * 2)] = [source, "", ""]
    path.write_text("\n".join(lines), "utf-8")
