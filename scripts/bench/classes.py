"""The section that times books of many classes against a uniform one."""

import csv
import random
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from bench.measure import alternate, time_command
from bench.report import TIMING_HEADINGS, Target, show, timing_cells
from bench.runs import SECONDS, Bench

CLASSES, LIMIT = 200, 1.5
LAPSES = {1: 0.12, 2: 0.08, 5: 0.05}
COMMON = [("mortality_male", "soa:2362", ""), ("mortality_female", "soa:2363", ""), ("maintenance_expense", 40, "")]


def _write(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def _book(bench: Bench, points: int) -> Path:
    """The term book with a plan and a rating for each point. Every side reads it, and so carries the same columns."""
    path, rng = bench.folder / "classes.csv", random.Random(1)
    with bench.book("term_life", points).open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        header = [*next(rows), "plan", "rating"]
        more = ([*row, number % CLASSES, rng.uniform(0.5, 2)] for number, row in enumerate(rows))
        _write(path, (row for part in ([header], more) for row in part))
    return path


def _bases(folder: Path) -> dict[str, Path]:
    """A folder of assumptions for each side."""
    names = ("One class", f"{CLASSES} classes", "A `mortality_factor` for each point")
    uniform, classed, rated = folders = [folder / name for name in ("uniform", "classed", "rated")]
    for each in folders:
        each.mkdir()
        _write(each / "parameters.csv", [("name", "value", "where"), *COMMON])
    for each in (uniform, rated):
        _write(each / "lapse_table.csv", [("policy_year", "lapse_rate"), *LAPSES.items()])
    _write(rated / "column_map.csv", [("column", "header"), ("mortality_factor", "rating")])
    plans = {plan: 0.5 + plan / CLASSES for plan in range(CLASSES)}
    lapses = [(plan, year, rate * scale) for plan, scale in plans.items() for year, rate in LAPSES.items()]
    _write(classed / "lapse_table.csv", [("plan", "policy_year", "lapse_rate"), *lapses])
    usual = {"mortality_factor": 1, "maintenance_expense": 40}
    rows = [(name, value * scale, f"plan={plan}") for plan, scale in plans.items() for name, value in usual.items()]
    _write(classed / "parameters.csv", [("name", "value", "where"), *COMMON, *rows])
    return dict(zip(names, folders, strict=True))


def classes(bench: Bench) -> list[Target]:
    """A million term points in 200 classes, and with a million mortality factors, against one class."""
    points = bench.scaled(1_000_000)
    run = partial(time_command, "run", "term_life", _book(bench, points), "--out", bench.folder / "results")
    sides = {name: partial(run, "--assumptions", basis, one_core=True) for name, basis in _bases(bench.folder).items()}
    timings = alternate(sides, bench.rounds, 4 * SECONDS)
    note = (
        f"The whole command on {points:,} annual term points, on one core. Each class has its own lapse table,\n"
        "mortality factor and maintenance expense."
    )
    show("Classes", note, ["Book", *TIMING_HEADINGS], ([name, *timing_cells(each)] for name, each in timings.items()))
    (_, uniform), *others = timings.items()
    return [Target(f"{name}, against one class", each.wall / uniform.wall, "times", LIMIT) for name, each in others]
