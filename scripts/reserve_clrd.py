"""Reserve and value all 779 paid triangles of clrd under each method: python scripts/reserve_clrd.py

It prints the counts in docs/triangles.md, and fails unless every triangle ends in a value or a named refusal.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import fairmark
from fairmark.triangles.request import METHODS, Layout
from fairmark.triangles.study import study

CLRD, TRIANGLES = "package:chainladder/utils/data/clrd.csv", 779


def ends_well(method: str) -> bool:
    """Reserve and value every triangle under one method, and print the counts."""
    layout = Layout(segments=("GRCODE", "LOB"), premium="EarnedPremNet")
    done = study(CLRD, layout, method=method, loss_ratio=0.7, skip_invalid=True)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        done.write(folder := Path(scratch, "clrd"))
        overrides, book = {"capital_method": "one_year", "margin": "cost_of_capital"}, folder / "model_points.csv"
        points = fairmark.run("gi_runoff", book, assumptions=folder / "assumptions", overrides=overrides).points
    valued, refused = done.manifest["valued"], done.manifest["refused"]
    print(f"{method}: {valued} valued, {sum(refused.values())} refused {refused}")
    return valued + sum(refused.values()) == TRIANGLES and bool(np.isfinite(points[["bel", "mvm"]]).all(axis=None))


if __name__ == "__main__":
    sys.exit(not min(map(ends_well, METHODS)))
