"""Whole `fairmark run` commands on synthetic books."""

import csv
import tomllib
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bench.measure import SCRIPTS, Timing, alternate, run_python, time_command
from bench.report import TIMING_HEADINGS, show, timing_cells

QUICK_DIVISOR = 200
SECONDS = 15
"""A comparison that has taken this long is not repeated."""


class Run(NamedTuple):
    """What is run. One worker is held to one core."""

    product: str
    points: int
    workers: int
    scenarios: int = 0

    def __str__(self) -> str:
        scenarios = f", {self.scenarios:,} scenarios" if self.scenarios else ""
        cores = "one core" if self.workers == 1 else f"{self.workers} workers"
        return f"`{self.product}`, {self.points:,} points{scenarios}, {cores}"


@dataclass
class Bench:
    """The books made and the runs timed so far, which sections share."""

    folder: Path
    rounds: int
    quick: bool
    commit: str
    """The commit with which the section `against` compares."""
    timed: dict[Run, Timing] = field(default_factory=dict)

    def scaled(self, points: int) -> int:
        """A size, cut down in a quick run."""
        return max(points // QUICK_DIVISOR, 1) if self.quick else points

    def book(self, product: str, points: int) -> Path:
        """The file of a synthetic book."""
        path = self.folder / f"{product}_{points}.csv"
        if not path.exists():
            run_python("make_book.py", product, "--points", points, "--out", path)
        return path

    def time_once(self, run: Run, root: Path = SCRIPTS.parent) -> Timing:
        """One run of the project at `root`, with its total BEL and margins."""
        declared = tomllib.loads((SCRIPTS.parent / "assumptions" / run.product / "product.toml").read_text("utf-8"))
        settings = declared["demo"].get("set", {}) | ({"scenarios": run.scenarios} if run.scenarios else {})
        out = self.folder / ("results" if root == SCRIPTS.parent else "other_results")
        options = ["--workers", run.workers, "--out", out, *(f"--set={key}={value}" for key, value in settings.items())]
        book = self.book(run.product, run.points)
        timing = time_command("run", run.product, book, *options, one_core=run.workers == 1, root=root)
        with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            *_, total = csv.DictReader(file)
        return timing._replace(values=[float(total[name]) for name in ("bel", "mvm", "mvm_standalone")])

    def time(self, *runs: Run) -> list[Timing]:
        """The timings of some runs. Those not yet timed alternate."""
        sides = {run: partial(self.time_once, run) for run in runs if run not in self.timed}
        self.timed |= alternate(sides, self.rounds, SECONDS)
        return [self.timed[run] for run in runs]

    def show_runs(self) -> None:
        """Print every run that was timed."""
        note = (
            "The whole command, from start-up to the last file written, on a synthetic book with the product's demo\n"
            "settings. CPU is that of all processes, and the peak is that of the largest."
        )
        rows = [[str(run), *timing_cells(timing)] for run, timing in sorted(self.timed.items())]
        if rows:
            show("Full runs", note, ["Run", *TIMING_HEADINGS], rows)
