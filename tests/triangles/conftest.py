import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import cli

from fairmark.inputs.formats.reader import package_path
from fairmark.outputs.tables import read_csv


@pytest.fixture(scope="session")
def sample():
    """The path of one of chainladder's data sets."""
    pytest.importorskip("chainladder")
    return lambda name: package_path(f"chainladder/utils/data/{name}.csv")


@pytest.fixture
def triangle(tmp_path, sample):
    """Run the command on a path, on text, on a frame, or on rows of cumulative payments from 2001."""

    def run(source, *options):
        path, out = tmp_path / "paid.csv", tmp_path / "out"
        if isinstance(source, list):
            rows = [dict(enumerate(row)) for row in source]
            source = pd.DataFrame(rows, index=pd.Index(2001 + np.arange(len(source)), name="origin")).reset_index()
            options = ("--cumulative", *options)
        if isinstance(source, pd.DataFrame):
            source = source.to_csv(index=False)
        if isinstance(source, str):
            path.write_text(source, encoding="utf-8")
            source = path
        done = SimpleNamespace(**cli("triangle", source, "--out", out, *options)._asdict(), folder=out)
        if done.status == 0:
            for name in ("reserves", "future_years", "factors"):
                setattr(done, name, read_csv(out / f"{name}.csv", text=("segment", "origin")))
            done.total = done.reserves.iloc[-1, 2:5].tolist()
            done.manifest = json.loads((out / "manifest.json").read_text("utf-8"))
        return done

    return run
