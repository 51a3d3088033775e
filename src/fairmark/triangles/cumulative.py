"""Whether a file's amounts are cumulative or incremental."""

import pandas as pd

from fairmark.inputs.formats.headers import squash
from fairmark.triangles.cells import Cells

# Cumulative payments hold their level as an origin ages, and increments die away. These are the shares of their
# peak that the older origins have lost, up to which the data are taken for the first and from which for the second.
HOLDS, DIES_AWAY = 0.1, 0.5
CLEAR_RISES = 20
"""Rises for each fall, and at least, that put cumulative payments beyond doubt."""


def _share_lost(table: pd.DataFrame) -> float:
    """How far the older origins end below their peak."""
    sizes = table.assign(size=table["value"].abs(), age=table["time"] - table["start"]).groupby(["segment", "start"])
    origins = sizes.agg(peak=("size", "max"), last=("size", "last"), age=("age", "max"))
    older = origins[origins["age"] > origins["age"].max() / 2]
    return float(1 - older["last"].sum() / older["peak"].sum()) if older["peak"].any() else 0.0


def _evidence(cells: Cells) -> pd.DataFrame:
    """The amounts in order of time, without the zeros after the last of them, which may only fill out the table."""
    table = cells.table.dropna(subset="value").sort_values("time")
    moved = table["time"][table["value"] != 0]
    return table[table["time"] <= moved.max()] if len(moved) else table


def _named(cells: Cells) -> bool | None:
    """What the header of the amounts says, or else the title."""
    for text in map(squash, (cells.heading, cells.sheet.title)):
        incremental = "increm" in text or "noncumul" in text
        cumulative = text.startswith("cum") or "cumul" in text.replace("noncumul", "")
        if incremental != cumulative:
            return cumulative
    return None


def is_cumulative(cells: Cells, stated: bool | None) -> bool:
    """What the user or the file says of paid claims, or else what the amounts show."""
    sheet, table = cells.sheet, _evidence(cells)
    stated, lost = _named(cells) if stated is None else stated, _share_lost(table)
    changes = table.groupby(["segment", "start"])["value"].diff()
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    dies_away = falls > 2 * rises or (lost >= DIES_AWAY and 2 * falls >= rises)
    if stated is None and lost > HOLDS and not dies_away:
        raise sheet.error(
            f"the amounts rise {rises:,} times and fall {falls:,} times, which does not settle whether they are "
            "cumulative. Add --cumulative or --incremental."
        )
    cumulative = lost <= HOLDS if stated is None else stated
    clear = lost <= HOLDS and rises >= CLEAR_RISES * max(falls, 1)
    read_as = f"{sheet.file} was read as {'cumulative' if cumulative else 'incremental'}"
    counts = f"its amounts rise {rises:,} times and fall {falls:,} times"
    if stated is None and not clear:
        sheet.warnings.append(f"{read_as}, as {counts}. To be sure, add --cumulative or --incremental.")
    elif (lost > HOLDS and dies_away) if cumulative else clear:
        sheet.warnings.append(f"{read_as}, but {counts}. Check that it is.")
    return cumulative


def incurred_is_cumulative(cells: Cells, like_paid: bool) -> bool:
    """Incurred claims are written as paid claims are, unless their header or their level shows otherwise."""
    if (named := _named(cells)) is not None:
        return named
    lost = _share_lost(_evidence(cells))
    cumulative = lost < DIES_AWAY if like_paid else lost <= HOLDS
    if cumulative != like_paid:
        kind = "cumulative" if cumulative else "incremental"
        cells.sheet.warnings.append(
            f"{cells.sheet.file}: unlike the payments, the incurred claims were read as {kind}, as they seem to be. "
            "To be sure, put cumulative or incremental in their header or title."
        )
    return cumulative
