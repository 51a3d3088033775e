"""Fairmark against lifelib, heavylight and compiled loops, on lifelib's own workload."""

import json
from functools import partial
from statistics import median

from bench.measure import LEAST_AMOUNT, TOLERANCE, Timing, alternate, require_equal, run_python, summarised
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
  From set-up it keeps the formulas and the parsed tables. Its first full call compiles them, and the warm call reuses
  that machine code, but traces and tries them afresh. It keeps no value. The others have their tables loaded, check
  nothing, and are cleared outside the timing.
- "Warm" is a second full call. It can reuse the memory of the first, which most helps the sides that need most.
- The plain loop makes yearly rates monthly for each policy and month, as lifelib does. The tuned loop, heavylight
  and Fairmark's compiler do so once for each table."""


def _time(name: str, points: int, set_up: list[float], again: list[Timing]) -> Timing:
    _, said = run_python("-m", "bench.sides", name, points, one_core=True)
    warm_up, *calls = json.loads(said.splitlines()[-1])
    first, second = (Timing(*call) for call in calls)
    require_equal(name, second, first)
    set_up.append(warm_up)
    again.append(second)
    return first


def peers(bench: Bench) -> list[Target]:
    """The best estimate alone, against the peers."""
    points = bench.scaled(POINTS)
    repeats: dict[str, list[Timing]] = {name: [] for name in NAMES}
    set_ups: dict[str, list[float]] = {name: [] for name in NAMES}
    sides = {name: partial(_time, name, points, set_ups[name], repeats[name]) for name in NAMES}
    timings = alternate(sides, bench.rounds, SECONDS)
    for name, timing in timings.items():
        require_equal(name, timing, timings["lifelib"])
    warm = {name: summarised(name, calls) for name, calls in repeats.items()}
    more = {name: (warm[name].user, warm[name].system, median(set_ups[name])) for name in NAMES}
    show(
        "Against the peers",
        NOTE.format(points=points, tolerance=TOLERANCE, least=LEAST_AMOUNT, total=sum(timings["lifelib"].values)),
        ["Side", *TIMING_HEADINGS, "Warm: user, s", "Warm: system, s", "Set-up: CPU, s"],
        ([name, *timing_cells(timings[name]), *(f"{each:.3g}" for each in more[name])] for name in NAMES),
    )
    faster = warm["lifelib"].user / warm["Fairmark"].user
    return [Target("Against lifelib, warm, user CPU", faster, "times faster", 6.5, 20, at_least=True)]
