"""The benchmark's output, as Markdown."""

import os
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil

from bench.measure import Timing

TIMING_HEADINGS = ("User, s", "System, s", "Wall, s", "Peak, GB", "Runs")
PACKAGES = ("modelx", "numpy", "pandas", "lifelib", "heavylight", "numba")
GB = 1e9


class Target(NamedTuple):
    """A measured figure, with the most that it may be, or with `at_least` the least."""

    figure: str
    measured: float
    unit: str
    limit: float
    aim: float | None = None
    at_least: bool = False

    def reaches(self, bound: float) -> bool:
        return self.measured >= bound if self.at_least else self.measured <= bound

    def cells(self) -> list[str]:
        aim = "" if self.aim is None else f"{self.aim:g}"
        verdict = "aim met" if self.aim and self.reaches(self.aim) else "met" if self.reaches(self.limit) else "missed"
        limit = f"{'at least' if self.at_least else 'at most'} {self.limit:g}"
        return [self.figure, f"{self.measured:.3g} {self.unit}", limit, aim, verdict]


def timing_cells(timing: Timing) -> list[str]:
    """The cells under TIMING_HEADINGS."""
    seconds = (f"{each:.3g}" for each in (timing.user, timing.system, timing.wall))
    return [*seconds, f"{timing.peak / GB:.2f}", str(timing.runs)]


def show(title: str, note: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table under a heading and a note."""
    lines = (f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
    print(f"\n## {title}\n\n{note}\n", *lines, sep="\n", flush=True)


def hardware() -> str:
    """The machine, how busy it is, and the versions that matter."""
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text("utf-8").splitlines() if "model name" in line] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.processor() or platform.machine()
    return (
        f"{processor}, {os.cpu_count()} logical cores, {psutil.virtual_memory().total / GB:.0f} GB, "
        f"{platform.system()}, load {os.getloadavg()[0]:.1f} at the start. Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in PACKAGES)}."
    )
