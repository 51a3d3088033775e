"""Under 4 GB of memory and a stack of 8 MB, a run ends in a result or a clear refusal."""

import re
import subprocess
import sys
import threading

import pandas as pd
import pytest
from support import sample_book, write_formula

import fairmark

CIRCLE = "def bel(t):\n    return sum(fair_value(t) for _ in range(1))"
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs ulimit")


def limited(*args):
    command = ["sh", "-c", 'ulimit -v 4194304; ulimit -s 8192; exec "$@"', "sh", sys.executable, "-m", "fairmark"]
    return subprocess.run([*command, *map(str, args)], capture_output=True, text=True, timeout=300)


@only_linux
def test_a_circular_formula_is_named_under_a_small_stack(workspace, tmp_path):
    write_formula(workspace, "TermLife", CIRCLE)
    done = limited(
        "run", "term_life", "--set", "steps_per_year=12", "--workspace", workspace, "--out", tmp_path / "out"
    )
    assert done.returncode == 1 and done.stderr.startswith("Error: A formula is circular"), done.stderr


def test_a_thread_gives_the_same_values_and_the_same_message(workspace):
    write_formula(workspace, "GIRunoff", CIRCLE)
    found = []

    def value():
        found.append(fairmark.run("gi_runoff").summary)
        try:
            fairmark.run("gi_runoff", workspace=workspace)
        except fairmark.FormulaError as error:
            found.append(str(error))

    value()
    thread = threading.Thread(target=value)
    thread.start()
    thread.join()
    assert found[0].equals(found[2]) and found[1] == found[3] and "circular" in found[1]


@only_linux
def test_groups_whose_sums_cannot_fit_are_refused_with_the_limit(tmp_path):
    book = pd.concat([sample_book("participating", 1)] * 6000).assign(point_id=range(6000), batch=range(6000))
    book.to_csv(tmp_path / "book.csv", index=False)
    done = limited("run", "participating", tmp_path / "book.csv", "--group-by", "batch", "--out", tmp_path / "out")
    assert done.returncode == 2, done.stderr
    assert 10 < int(re.search(r"batch has 6,000 groups, and the limit is (\d+):", done.stderr)[1]) < 1000
