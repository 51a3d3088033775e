"""Fairmark against lifelib, heavylight and compiled loops, on lifelib's own workload."""

import json
from functools import partial
from statistics import median

from bench.measure import LEAST_AMOUNT, TOLERANCE, Timing, alternate, require_equal, run_python
from bench.report import TIMING_HEADINGS, Target, show, timing_cells
from bench.runs import Bench

NAMES = ("Fairmark", "lifelib", "heavylight", "numba, plain", "numba, tuned")
POINTS = 100_000
SECONDS = 60
NOTE = """lifelib's BasicTerm_ME file at {points:,} points, on one core. Every side gives lifelib's value for every
point within {tolerance:g} relative or {least:g} absolute, in total {total:,.2f}.

Each run is a new process. Before the clock starts it has the points in a DataFrame and has valued a few, so imports,
reading a model and compiling are left out. Fairmark's time covers the whole of `evaluate`: loading the assumptions,
checking the points, valuing and clearing. The others have their tables loaded beforehand, check nothing, and are
cleared afterwards. "Again" is a second call in the same process, which can reuse the memory of the first: that most
helps the sides that need most. The plain loop makes yearly rates monthly for each policy and month, as lifelib does.
The tuned loop, like heavylight and Fairmark, does so once for each table."""


def _time(name: str, points: int, again: list[float]) -> Timing:
    _, said = run_python("-m", "bench.sides", name, points, one_core=True)
    first, second = (Timing(*json.loads(line)) for line in said.splitlines()[-2:])
    require_equal(name, second, first)
    again.append(second.cpu)
    return first


def _targets(cpu: dict[str, float], call: str) -> list[Target]:
    ours = cpu["Fairmark"]
    return [
        Target(f"Against lifelib{call}", cpu["lifelib"] / ours, "times faster", 12, 50, at_least=True),
        Target(f"Against heavylight{call}", cpu["heavylight"] / ours, "times faster", 5, 20, at_least=True),
        Target(f"Against the plain numba loop{call}", ours / cpu["numba, plain"], "times its time", 4, 1.5),
        Target(f"Against the tuned numba loop{call}", ours / cpu["numba, tuned"], "times its time", 4, 1.5),
    ]


def peers(bench: Bench) -> list[Target]:
    """The best estimate alone, against the peers."""
    points = bench.scaled(POINTS)
    repeats: dict[str, list[float]] = {name: [] for name in NAMES}
    timings = alternate({name: partial(_time, name, points, repeats[name]) for name in NAMES}, bench.rounds, SECONDS)
    for name, timing in timings.items():
        require_equal(name, timing, timings["lifelib"])
    again = {name: median(seconds) for name, seconds in repeats.items()}
    show(
        "Against the peers",
        NOTE.format(points=points, tolerance=TOLERANCE, least=LEAST_AMOUNT, total=sum(timings["lifelib"].values)),
        ["Side", *TIMING_HEADINGS, "Again: CPU, s"],
        ([name, *timing_cells(timings[name]), f"{again[name]:.3g}"] for name in NAMES),
    )
    return _targets({name: timing.cpu for name, timing in timings.items()}, "") + _targets(again, ", again")
