"""The choice of reader for a product's file, by the key `reader` of its product.toml."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fairmark.errors import InputError, nearest
from fairmark.inputs.assumptions.loading import Assumptions, load_assumptions
from fairmark.inputs.formats.reader import TableSource
from fairmark.inputs.model_points import points, reading
from fairmark.inputs.workspace import Product

READERS = ("model_points", "cash_flows")


def read_points(
    source: TableSource, product: Product, assumptions: Assumptions, keep: Sequence[str] = ()
) -> points.Points:
    """Read the points. A fault of the whole file raises InputError; those of single points wait in `problems()`.

    `keep` names columns that the caller will group by: each must exist, and is not taken for a misspelling.
    """
    reader = str(product.settings.get("reader", READERS[0]))
    if reader not in READERS:
        raise InputError(f"assumptions/{product.name}/product.toml: {reader} is no reader. {nearest(reader, READERS)}")
    if reader == "cash_flows":
        from fairmark.inputs.cash_flows.reading import read_cash_flows

        return read_cash_flows(source, product, assumptions, keep)
    return reading.read_points(source, product, assumptions, keep)


def read_inputs(
    product: Product,
    source: TableSource,
    layers: Sequence[str | Path] = (),
    overrides: Mapping[str, object] | None = None,
    keep: Sequence[str] = (),
) -> tuple[Assumptions, points.Points]:
    """Read the assumptions and the points together, since any column of the points may be a key of a table."""
    read: list[points.Points] = []

    def point_columns(so_far: Assumptions) -> list[str]:
        read.append(read_points(source, product, so_far, keep))
        return read[0].all_names

    return load_assumptions(product, layers, overrides, point_columns), read[0]
