"""Measure speed and memory: python scripts/benchmark.py [SECTION ...] [--commit COMMIT] [--quick] [--rounds N]

It needs the extra [benchmark], Linux or macOS, and about 8 GB of memory for the peers. Tables go to standard output as
Markdown, and progress to standard error. Results that differ between sides stop it.
"""

import argparse
import tempfile
from pathlib import Path

from bench import sections
from bench.against import against
from bench.classes import classes
from bench.memory import memory
from bench.peers import peers
from bench.report import hardware, show
from bench.runs import Bench

SECTIONS = {
    section.__name__: section
    for section in (
        against,
        peers,
        classes,
        memory,
        sections.workers,
        sections.stresses,
        sections.sizes,
        sections.scenarios,
        sections.commands,
    )
}
ROUNDS = 5
RELEASE = "07a6632"


def main() -> None:
    """Run the sections asked for, or all of them."""
    parser = argparse.ArgumentParser(
        description="Measure Fairmark's speed and memory.",
        epilog="\n".join(f"{name:10} {section.__doc__}" for name, section in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="by default, all of those below")
    parser.add_argument("--commit", "--against", default=RELEASE, help=f"to compare with (default {RELEASE})")
    parser.add_argument("--quick", action="store_true", help="tiny sizes and one round, to show that it works")
    parser.add_argument("--rounds", type=int, help=f"the most times that each side is run (default {ROUNDS})")
    asked = parser.parse_args()
    if unknown := [name for name in asked.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}. Choose from {', '.join(SECTIONS)}")
    if asked.rounds is not None and asked.rounds < 1:
        parser.error("--rounds must be at least 1")
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), asked.rounds or (1 if asked.quick else ROUNDS), asked.quick, asked.commit)
        chosen = [section for name, section in SECTIONS.items() if name in (asked.sections or SECTIONS)]
        targets = [target for section in chosen for target in section(bench)]
    bench.show_runs()
    if not asked.quick:
        headings = ["Figure", "Measured", "Must be", "Aim", "Result"]
        show(
            "Targets",
            "Times are by the clock, unless the figure says CPU.",
            headings,
            (t.cells() for t in targets),
        )


if __name__ == "__main__":
    main()
