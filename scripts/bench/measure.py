"""Timing processes in turn.

A child's peak memory starts from its parent's, so the modules that start children import nothing heavy.
"""

import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

SCRIPTS = Path(__file__).resolve().parent.parent
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
TOLERANCE = 1e-9
LEAST_AMOUNT = 1e-6
"""Where premiums and outgo nearly cancel, the last bit of a power is more than TOLERANCE of what is left."""

Key = TypeVar("Key")


class Timing(NamedTuple):
    """User and system seconds in all processes, seconds by the clock, the largest peak in bytes, and the results."""

    user: float
    system: float
    wall: float
    peak: int
    values: Sequence[float] = ()
    runs: int = 1

    @property
    def cpu(self) -> float:
        return self.user + self.system


def peak_bytes(usage: resource.struct_rusage) -> int:
    """Peak resident memory, which Linux counts in kilobytes."""
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _pin() -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def run_python(*arguments: object, one_core: bool = False, root: Path = SCRIPTS.parent) -> tuple[Timing, str]:
    """Run Python on the project at `root`. Give the timing of the whole process with its workers, and its output."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=root / SCRIPTS.name,
            env=os.environ | {"PYTHONPATH": str(root / "src")} | (ONE_THREAD if one_core else {}),
            preexec_fn=_pin if one_core else None,
            stdout=output,
            stderr=output,
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
        output.seek(0)
        said = output.read()
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{said}")
    return Timing(usage.ru_utime, usage.ru_stime, wall, peak_bytes(usage)), said


def time_command(*arguments: object, one_core: bool = False, root: Path = SCRIPTS.parent) -> Timing:
    """Time a `fairmark` command."""
    return run_python("-m", "fairmark", *arguments, one_core=one_core, root=root)[0]


def require_equal(name: object, timing: Timing, reference: Timing) -> None:
    """Stop unless two runs gave the same results."""
    for ours, theirs in zip(timing.values, reference.values, strict=True):
        if not math.isclose(ours, theirs, rel_tol=TOLERANCE, abs_tol=LEAST_AMOUNT):
            raise SystemExit(f"{name} gave {ours!r} where another run gave {theirs!r}.")


def summarised(name: object, timings: list[Timing]) -> Timing:
    """The medians of several runs, which must have given the same results."""
    for timing in timings[1:]:
        require_equal(name, timing, timings[0])
    user, system, wall, peak, values, _ = zip(*timings, strict=True)
    return Timing(median(user), median(system), median(wall), max(peak), values[0], len(timings))


def alternate(sides: Mapping[Key, Callable[[], Timing]], rounds: int, seconds: float) -> dict[Key, Timing]:
    """Medians of the sides, run in turn so that noise falls on all alike. No round starts after so many seconds."""
    timings: dict[Key, list[Timing]] = {name: [] for name in sides}
    deadline = time.perf_counter() + seconds
    for _ in range(rounds):
        for name, side in sides.items():
            timings[name].append(side())
            print(f"{name}: {timings[name][-1].wall:.2f} s", file=sys.stderr)
        if time.perf_counter() > deadline:
            break
    return {name: summarised(name, each) for name, each in timings.items()}
