"""Peak memory and time as a book grows tenfold, from CSV and from a folder of Parquet files."""

import csv
import shutil
from pathlib import Path

from bench.measure import Timing, require_equal, run_python, time_command
from bench.report import Target, show
from bench.runs import Bench

PRODUCT = "gi_runoff"
PART, PARTS = 1_000_000, 10
TO_PARQUET = """
import sys, pyarrow as pa, pyarrow.csv, pyarrow.dataset
pa.dataset.write_dataset(
    pa.csv.open_csv(sys.argv[1]), sys.argv[2], format="parquet", partitioning=["line"], partitioning_flavor="hive"
)
"""


def _repeated(book: Path, path: Path) -> Path:
    """A book many times over, with other ids each time. Making it anew would take more memory than valuing it."""
    with path.open("wb") as long:
        for part in range(PARTS):
            with book.open("rb") as short:
                header, prefix = next(short), b"%d-" % part
                long.write(b"" if part else header)
                long.writelines(prefix + line for line in short)
    return path


def _valued(points: Path, out: Path, copies: int) -> Timing:
    """The timing of a run, with the values of one copy of the short book."""
    timing = time_command("run", PRODUCT, points, "--group-by", "line", "--out", out, one_core=True)
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        *_, total = csv.DictReader(file)
    shutil.rmtree(out)
    return timing._replace(values=[float(total[name]) / copies for name in ("points", "bel", "mvm_standalone")])


def memory(bench: Bench) -> list[Target]:
    """Value a million points and then ten million, once each."""
    points, out, folder = bench.scaled(PART), bench.folder / "long_results", bench.folder / "long_parquet"
    short = bench.book(PRODUCT, points)
    long = _repeated(short, bench.folder / "long.csv")
    run_python("-c", TO_PARQUET, long, folder)
    first = _valued(short, out, 1)
    timings = {(points, "CSV"): first}
    for form, path in (("CSV", long), ("partitioned Parquet", folder)):
        timings[points * PARTS, form] = timing = _valued(path, out, PARTS)
        require_equal(form, timing, first)
    rows = [
        [
            f"{count:,}",
            form,
            f"{each.cpu:.1f}",
            f"{each.wall:.1f}",
            f"{each.cpu / first.cpu:.1f}",
            f"{each.peak / 1e6:,.0f}",
        ]
        for (count, form), each in timings.items()
    ]
    note = f"One whole `{PRODUCT}` run of each synthetic book, by line, on one core."
    show("Large books", note, ["Points", "Form", "CPU, s", "Clock, s", "CPU over the first", "Peak, MB"], rows)
    targets = []
    for (_, form), each in list(timings.items())[1:]:
        name = f"`{PRODUCT}`, {points * PARTS:,} points from {form}"
        targets.append(Target(f"{name}, peak memory", each.peak / 1e9, "GB", 2, 1))
        targets.append(Target(f"{name}, against a tenth", each.wall / first.wall, "times the time", 11))
    return targets
