"""The sections that time whole commands, each with its targets."""

from functools import partial

from bench.measure import alternate, require_equal, time_command
from bench.report import GB, TIMING_HEADINGS, Target, show, timing_cells
from bench.runs import SECONDS, Bench, Run

SIZES = (10_000, 100_000, 1_000_000)
DETERMINISTIC = ("gi_runoff", "unit_linked", "term_life")
STOCHASTIC = ("spda", "participating")
STOCHASTIC_DIVISOR, SCENARIOS = 100, 1000


def _time_and_memory(bench: Bench, run: Run, limit: float, aim: float | None = None) -> list[Target]:
    (timing,) = bench.time(run)
    return [Target(str(run), timing.wall, "s", limit, aim), Target(f"{run}: peak", timing.peak / GB, "GB", 1.5)]


def workers(bench: Bench) -> list[Target]:
    """A million unit-linked points, on two workers and on one."""
    run = Run("unit_linked", bench.scaled(1_000_000), 2)
    two, one = bench.time(run, run._replace(workers=1))
    require_equal(run, two, one)
    gain = Target(f"{run}, against one", one.wall / two.wall, "times faster", 1.6, 1.9, at_least=True)
    return [*_time_and_memory(bench, run, 60, 15), gain]


def sizes(bench: Bench) -> list[Target]:
    """Each product at three sizes."""
    targets = []
    for product in (*DETERMINISTIC, *STOCHASTIC):
        divisor, scenarios = (STOCHASTIC_DIVISOR, SCENARIOS) if product in STOCHASTIC else (1, 0)
        runs = [Run(product, bench.scaled(size // divisor), 2, scenarios) for size in SIZES]
        small, middle, large = (timing.wall for timing in bench.time(*runs))
        growth = max(middle / small, large / middle)
        targets.append(Target(f"`{product}`, ten times the points", growth, "times the time", 11))
    return targets


def stresses(bench: Bench) -> list[Target]:
    """Monthly term life, with every stress at every date."""
    run = Run("term_life", bench.scaled(100_000), 2)
    return [Target(f"{run}, monthly, all stresses", bench.time(run)[0].wall, "s", 30, 5)]


def scenarios(bench: Bench) -> list[Target]:
    """The stochastic products with many scenarios."""
    runs = (Run(product, bench.scaled(1000), 1, 10_000) for product in STOCHASTIC)
    return [target for run in runs for target in _time_and_memory(bench, run, 60)]


def commands(bench: Bench) -> list[Target]:
    """Start-up, reading and checking a large file, and the audit of a 40-year monthly policy."""
    rows, policy = bench.scaled(1_000_000), bench.folder / "policy.csv"
    policy.write_text("point_id,age_at_entry,sex,policy_term,sum_assured,premium_pp\na,30,M,40,100000,40\n")
    explain = ["explain", "term_life", str(policy), "--assumptions", "lifelib:BasicTerm_ME", "--cell", "mvm(0)"]
    forms = {"": [], " --json": ["--json"]} | {
        f" --{form}": [f"--{form}", f"{policy}.{form}"] for form in ("html", "xlsx")
    }
    asked = {
        "`fairmark --help`": (["--help"], 0.4, None),
        "`fairmark run gi_runoff`": (["run", "gi_runoff", "--out", str(bench.folder / "results")], 3, 1),
        f"`fairmark check term_life`, {rows:,} rows": (
            ["check", "term_life", str(bench.book("term_life", rows))],
            5,
            None,
        ),
        **{
            f"`fairmark explain{name}`, 40-year monthly margin": ([*explain, *more], 5, None)
            for name, more in forms.items()
        },
    }
    sides = {name: partial(time_command, *arguments) for name, (arguments, _, _) in asked.items()}
    timings = alternate(sides, bench.rounds, 6 * SECONDS)
    table = ([name, *timing_cells(timing)] for name, timing in timings.items())
    show("Commands", "The whole process, with Python's start-up.", ["Command", *TIMING_HEADINGS], table)
    return [Target(name, timings[name].wall, "s", limit, aim) for name, (_, limit, aim) in asked.items()]
