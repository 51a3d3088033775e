"""Import each of lifelib's country models, and value it on a curve of nil.

Each point's BEL must be minus the sum of its net_cf, which is found by running the model again without Fairmark.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import modelx as mx
import numpy as np

import fairmark
from fairmark.importing.catalogue import Source, find_source, lifelib_models
from fairmark.importing.imported import ASSUMPTIONS, FLOWS, PRODUCT, Request, import_model

TOLERANCE = 1e-12


def direct(source: Source, most: int | None) -> dict[str, tuple[float, float]]:
    """For points spread from the first to the last, the sum of net_cf and of its sizes."""
    model = mx.read_model(source.path)
    ids = model.Data.model_point_table().index.tolist()
    sums = {}
    for row in np.unique(np.linspace(0, len(ids) - 1, most or len(ids)).round().astype(int)).tolist():
        key = row if source.name.endswith("_SEC") else ids[row]
        net_cf = model.Projection[key].result_cf()["net_cf"]
        sums[str(ids[row])] = float(net_cf.sum()), float(net_cf.abs().sum())
        del model.Projection[key]
    model.close()
    return sums


def check(source: Source, most: int | None) -> tuple[int, float]:
    """The number of points, and the largest gap as a share of a point's flows."""
    expected = direct(source, most)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "imported"
        import_model(source, Request(points=list(expected))).write(out)
        points = fairmark.run(PRODUCT, out / FLOWS, assumptions=out / ASSUMPTIONS, overrides={"curve": 0}).points
    if points["point_id"].tolist() != list(expected):
        return len(expected), np.inf
    net, size = np.array(list(expected.values())).T
    return len(expected), float(np.max(np.abs(points["bel"].to_numpy() + net) / np.maximum(size, 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help="Such as lifelib:uklib/Term_UK_S. By default, all of them.")
    parser.add_argument("--points", type=int, help="At most so many points of each model. By default, all of them.")
    asked = parser.parse_args()
    sources = [find_source(name) for name in asked.models] or lifelib_models()
    agreed, points, largest = 0, 0, 0.0
    for source in sources:
        count, gap = check(source, asked.points)
        agreed, points, largest = agreed + (gap <= TOLERANCE), points + count, max(largest, gap)
        print(f"{source.name:<34} {count:>3} points  {gap:.1e}  {'ok' if gap <= TOLERANCE else 'DIFFERS'}", flush=True)
    print(f"{agreed} of {len(sources)} models agree, on {points} points. The largest gap is {largest:.1e}.")
    sys.exit(agreed != len(sources))


if __name__ == "__main__":
    main()
