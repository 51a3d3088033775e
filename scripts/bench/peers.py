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

- Each run is a new process, with the points in a DataFrame.
- "Set-up" is a first call on a few points. It covers imports, reading a model and its workbooks, and compiling. One
  valuation from cold costs set-up and CPU together.
- Fairmark's CPU covers the whole of `evaluate`: loading the assumptions, checking the points, valuing and clearing.
  From set-up it keeps the open model, the parsed tables and what follows from them alone, such as discount factors.
  It keeps nothing that depends on a point. The others have their tables loaded, check nothing, and are cleared
  outside the timing.
- "Again" is a second full call. It can reuse the memory of the first, which most helps the sides that need most.
- The plain loop makes yearly rates monthly for each policy and month, as lifelib does. The tuned loop, like
  heavylight and Fairmark, does so once for each table."""


def _time(name: str, points: int, set_up: list[float], again: list[float]) -> Timing:
    _, said = run_python("-m", "bench.sides", name, points, one_core=True)
    warm_up, *calls = json.loads(said.splitlines()[-1])
    first, second = (Timing(*call) for call in calls)
    require_equal(name, second, first)
    set_up.append(warm_up)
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
    set_ups: dict[str, list[float]] = {name: [] for name in NAMES}
    sides = {name: partial(_time, name, points, set_ups[name], repeats[name]) for name in NAMES}
    timings = alternate(sides, bench.rounds, SECONDS)
    for name, timing in timings.items():
        require_equal(name, timing, timings["lifelib"])
    again = {name: median(seconds) for name, seconds in repeats.items()}
    show(
        "Against the peers",
        NOTE.format(points=points, tolerance=TOLERANCE, least=LEAST_AMOUNT, total=sum(timings["lifelib"].values)),
        ["Side", *TIMING_HEADINGS, "Again: CPU, s", "Set-up: CPU, s"],
        ([name, *timing_cells(timings[name]), f"{again[name]:.3g}", f"{median(set_ups[name]):.3g}"] for name in NAMES),
    )
    return _targets({name: timing.cpu for name, timing in timings.items()}, "") + _targets(again, ", again")
