"""Full runs of this tree beside those of an earlier commit."""

import subprocess
import zipfile
from functools import partial
from pathlib import Path

from bench.measure import SCRIPTS, alternate, require_equal, run_python
from bench.report import TIMING_HEADINGS, Target, show, timing_cells
from bench.runs import SECONDS, Bench, Run

POINTS = {"term_life": 50_000, "gi_runoff": 200_000, "unit_linked": 100_000, "spda": 500, "participating": 300}
SIMULATED = ("spda",)
"""The products whose best estimate has a sampling error, and so may differ between commits."""


def _unpack(commit: str, folder: Path) -> Path:
    archive = folder / "commit.zip"
    if subprocess.call(["git", "archive", f"--output={archive}", "--end-of-options", commit], cwd=SCRIPTS.parent):
        raise SystemExit(f"git cannot find the commit {commit}. Name one with --commit.")
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder / "commit")
    return folder / "commit"


def against(bench: Bench) -> list[Target]:
    """Each product's full run on one core, against the commit that --commit names."""
    roots = {"This tree": SCRIPTS.parent, bench.commit: _unpack(bench.commit, bench.folder)}
    for root in roots.values():
        run_python("-m", "compileall", "-q", root / "src")
    rows, targets = [], []
    for product, points in POINTS.items():
        run = Run(product, bench.scaled(points), 1)
        sides = {name: partial(bench.time_once, run, root) for name, root in roots.items()}
        timings = alternate(sides, bench.rounds, 3 * SECONDS)
        ours, theirs = (timing._replace(values=timing.values[:1]) for timing in timings.values())
        if product not in SIMULATED:
            require_equal(run, ours, theirs)
        rows += [[str(run), name, *timing_cells(timing)] for name, timing in timings.items()]
        limit = 0.75 if product == "term_life" else 1.0
        targets.append(Target(f"{run}: user CPU", ours.user / theirs.user, f"of {bench.commit}'s", limit, 0.5))
    note = "The whole command with the demo's settings. The best estimates agree, apart from any sampling error."
    show(f"Against {bench.commit}", note, ["Run", "Side", *TIMING_HEADINGS], rows)
    return targets
