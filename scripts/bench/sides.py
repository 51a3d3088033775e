"""One side of the comparison with peers, in a process of its own: python -m bench.sides NAME POINTS

It values a few points to warm up, and then times the workload twice. Its last line gives all three, as JSON.
"""

import gc
import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bench import workload
from bench.measure import peak_bytes

WARM_UP_POINTS = 100


class Side(NamedTuple):
    """The call that is timed, and any clearing up after it, which is not."""

    value: Callable[[], Any]
    clear: Callable[[], Any] = gc.collect


def _fairmark(points: pd.DataFrame) -> Side:
    from fairmark import evaluate

    return Side(lambda: evaluate("term_life", points, cells=["bel(0)"], assumptions="lifelib:BasicTerm_ME")["bel(0)"])


def _lifelib(points: pd.DataFrame) -> Side:
    import modelx

    projection = modelx.read_model(workload.FOLDER).Projection
    projection.model_point_table = points.set_index("policy_id")
    return Side(lambda: -projection.pv_net_cf(), projection.clear_all)


def _heavylight(points: pd.DataFrame) -> Side:
    from bench.with_heavylight import liabilities

    return Side(partial(liabilities, points, workload.tables()))


def _numba(points: pd.DataFrame, tuned: bool) -> Side:
    from bench.with_numba import liabilities

    return Side(partial(liabilities, points, workload.tables(), tuned))


SIDES: dict[str, Callable[[pd.DataFrame], Side]] = {
    "Fairmark": _fairmark,
    "lifelib": _lifelib,
    "heavylight": _heavylight,
    "numba, plain": partial(_numba, tuned=False),
    "numba, tuned": partial(_numba, tuned=True),
}


def main(name: str, count: int) -> None:
    """Time one side."""
    few, began = workload.model_points(WARM_UP_POINTS), time.process_time()
    SIDES[name](few).value()
    answer: list[Any] = [time.process_time() - began]
    side = SIDES[name](workload.model_points(count))
    for _ in range(2):
        before, wall = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter()
        values = side.value()
        after, wall = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter() - wall
        side.clear()
        cpu = after.ru_utime - before.ru_utime, after.ru_stime - before.ru_stime
        answer.append([*cpu, wall, peak_bytes(after), np.asarray(values).tolist()])
    print(json.dumps(answer))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
