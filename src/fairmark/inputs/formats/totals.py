"""Rows that are totals or subtotals of others, and would be counted twice."""

from collections.abc import Collection, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.inputs.formats.faults import Fault, Floats, Mask, listed, shown, tested
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.sheet import Sheet

WORD = r"(?:(?:grand|sub|sous)[- ]?)?(?:totals?|totaal|totale|totalt)|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt"
OTHER_SCRIPTS = "合計|小計|合计|小计|итого"
HINT = "sum|all|overall|combined|tot|somme|suma"
TOTAL = r"(?i)^(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|totaal|totale):?$"
"""A label that marks a totals row, whatever the row holds."""
TOTAL_WORD = rf"(?i)(?:^|[^\pL])(?:{WORD})(?:$|[^\pL])|{OTHER_SCRIPTS}"
SUM_WORD = rf"(?i)(?:^|[^\pL])(?:{HINT})(?:$|[^\pL])"
TOTAL_LABEL = rf"(?i)(?:^|[^\pL])(?:{WORD}):?$|^(?:{WORD}) ?(?:for |of |[-:(])|^(?:grand|sub)[- ]?total"
"""Outside the id column, a label such as Total disability is an ordinary one."""
TOTAL_ROW = "{} marks a totals row, which would be counted twice. Remove the row."
ROUNDING = 1e-3
EXACT = 1e-7
EVERY_ROW_UP_TO = 2000
"""In a longer file, only the row with the greatest amount is tried as a lone subtotal."""
BY_CHANCE = 0.002
"""A lone subtotal is named if at most this share of such files would have a row like it by chance."""


def _sums_of_others(values: Floats, marked: Mask) -> Mask:
    """Which marked rows hold the sum of the unmarked rows between them and another marked row or an end."""
    running = np.where(marked, 0.0, values)
    np.cumsum(running, out=running)
    bounds = np.unique([0, running[-1], *running[marked]])
    own, found = values[marked], np.zeros(len(values), dtype=bool)
    for target in (running[marked] - own, running[marked] + own):
        above = np.searchsorted(bounds, target).clip(0, len(bounds) - 1)
        miss = np.minimum(np.abs(bounds[above] - target), np.abs(bounds[(above - 1).clip(0)] - target))
        found[marked] |= miss < ROUNDING * np.abs(own)
    scratch.release()
    return found


def matching(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match one of the patterns above. One search of a batch's whole text shows that most have none."""
    words = f"(?i){HINT}" if pattern == SUM_WORD else f"(?i){WORD}|sum|{OTHER_SCRIPTS}"

    def test(batch: pa.Array) -> pa.Array:
        whole = pa.array([scratch.text_bytes(batch)[1].tobytes()], pa.string())
        is_suspect = pc.match_substring_regex(whole, words)[0].as_py()
        return pc.match_substring_regex(batch, pattern) if is_suspect else pa.nulls(len(batch), pa.bool_())

    return tested(cells, test)


def labelled_totals(
    sheet: Sheet, ids: int, amounts: Mapping[str, Floats], numeric: Collection[int]
) -> tuple[list[Fault], list[str]]:
    """A fault for each row that is called a total and adds up others, and a warning for an id that only says so."""
    faults: list[Fault] = []
    warnings: list[str] = []
    headers = {squash(sheet.headers[position]) for position in numeric}
    if summed := [line for line, header in sheet.sum_lines if squash(header) in headers]:
        wording = "a formula in this row adds up others, so it is a totals row and would be counted twice. Remove it."
        faults += Fault.where(np.isin(sheet.lines, summed), "", wording, sheet.cells[ids])
    # A column that is the same in every row, such as a count of 1, says little about a doubtful label.
    varying = {name: values for name, values in scratch.each(amounts.items()) if values.min() != values.max()}
    labels = {p: c for p, c in enumerate(sheet.cells) if pa.types.is_string(c.type) and p not in numeric}
    for position, cells in labels.items() if len(sheet) > 1 else ():
        said = matching(cells, TOTAL_WORD if position == ids else TOTAL_LABEL)
        if said.any():
            sums = np.zeros(len(sheet), dtype=bool)
            for values in amounts.values() if position == ids else varying.values():
                sums |= _sums_of_others(values, said)
            faults += Fault.where(sums, sheet.headers[position], TOTAL_ROW, cells)
            if position == ids:
                doubt = "is named like a total, though it is not the sum of the rows beside it"
                warnings += _doubt(sheet, cells, said & ~sums & ~matching(cells, TOTAL), doubt)
        if position == ids and (hinted := matching(cells, SUM_WORD) & ~said).any():
            found = ((name, _sums_of_others(values, said | hinted) & hinted) for name, values in varying.items())
            name, sums = next(((name, sums) for name, sums in found if sums.any()), ("", hinted & said))
            warnings += _doubt(
                sheet, cells, sums, f"may be a total, as its {name} is the sum of the rows above or below"
            )
    return faults, warnings


def _doubt(sheet: Sheet, ids: pa.Array, doubtful: Mask, doubt: str) -> list[str]:
    rows = np.flatnonzero(doubtful)
    more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    return [
        f"{sheet.file}, line {sheet.lines[row]}{more}: {shown(ids[row].as_py())} {doubt}. "
        "If it is a totals row, remove it: it is being valued as a point."
        for row in rows[:1]
    ]


def _subtotal_rows(values: Floats) -> list[int]:
    """The rows that close a run with its sum, if such runs make up the whole column but for a grand total."""
    running, rows, start = np.cumsum(values), [], 0
    while start < len(values):
        base, size, found = running[start - 1] if start else 0.0, 64, np.empty(0, np.int64)
        window = slice(start, start + 2)
        while not len(found) and window.stop < len(values):
            window, size = slice(window.stop, window.stop + size), min(64 * size, scratch.BATCH_ROWS)
            # A row holds the sum of the run before it if this equals the running total at the run's start.
            starts = running[window] - 2 * values[window]
            found = np.flatnonzero(np.abs(starts - base) < EXACT * np.abs(values[window]))
        if not len(found):
            break
        rows.append(window.start + int(found[0]))
        start = rows[-1] + 1
    ends_in_total = start == len(values) - 1 and np.isclose(values[rows].sum(), values[-1], rtol=EXACT, atol=0)
    return rows if len(rows) > 1 and (start == len(values) or ends_in_total) else []


def _chance_of_a_match(values: Floats) -> float:
    """About how likely an amount is to be the sum of some rows above it by chance: high if the amounts are round."""
    hundredths = np.round(np.abs(values[:EVERY_ROW_UP_TO]).clip(0, 1e15) * 100).astype(np.int64)
    if len(hundredths := np.unique(hundredths[hundredths > 0])) < 3:
        return 1.0
    grains = np.sort(np.gcd(hundredths[1:], hundredths[:-1]))
    return float(grains[len(grains) // 2] / hundredths[len(hundredths) // 2])


def _lone_subtotal(values: Floats, others: list[Floats]) -> tuple[int, int] | None:
    """A row that is the sum of some rows just above it, and the first of those, if chance can hardly explain that.

    Among rounder amounts it must be the sum of all the rows above, and among the roundest in a second column too.
    """
    chance, first = _chance_of_a_match(values), 0
    if len(values) <= EVERY_ROW_UP_TO:
        rows = np.flatnonzero(values)
    elif chance < BY_CHANCE:
        rows = np.array([values.argmax()])
        first = max(int(rows[0]) - scratch.BATCH_ROWS, 0)
    else:
        return None
    is_telling = len(rows) * chance < BY_CHANCE
    running = np.concatenate([[0.0], np.cumsum(values[first : rows.max(initial=0)])])
    starts, near = running[rows - first] - values[rows], 1e-4 + 1e-13 * abs(running[-1])
    bounds = np.sort(running if is_telling else running[:1])
    is_sum = np.abs(bounds[np.searchsorted(bounds, starts - near).clip(0, len(bounds) - 1)] - starts) <= near
    for row, level in zip(rows[is_sum].tolist(), starts[is_sum], strict=True):
        start = first + int(np.argmax(np.abs(running - level) <= near))
        parts = len(set(values[start:row].tolist()) - {0})
        agreeing = (other[row] and np.isclose(other[start:row].sum(), other[row], EXACT, 0) for other in others)
        if parts > 1 and (is_telling or (parts > 2 and (chance < BY_CHANCE or any(agreeing)))):
            return row, start
    return None


def unlabelled_totals(sheet: Sheet, amounts: Mapping[str, Floats]) -> list[str]:
    """A warning if the first or last row is the sum of the others, or rows are subtotals, whatever they are called."""
    for name, values in scratch.each(amounts.items()) if len(sheet) > 3 else ():
        for row, others, where in ((-1, values[:-1], "above"), (0, values[1:], "below")):
            if np.count_nonzero(others) > 2 and values[row] and np.isclose(others.sum(), values[row], EXACT, 0):
                return [
                    f"{sheet.file}, line {sheet.lines[row]}: {name} is the sum of the rows {where}. "
                    "If this is a totals row, remove it: it is being valued as a point."
                ]
        if rows := _subtotal_rows(values):
            return [
                f"{sheet.file}, lines {listed(map(str, sheet.lines[rows]))}: {name} is the sum of the rows just above. "
                "If these are subtotals, remove them: they are being valued as points."
            ]
    for name, values in scratch.each(amounts.items()) if len(sheet) > 3 else ():
        if found := _lone_subtotal(values, [other for key, other in amounts.items() if key != name]):
            return [
                f"{sheet.file}, line {sheet.lines[found[0]]}: {name} is the sum of the rows above, from line "
                f"{sheet.lines[found[1]]}. If this is a subtotal, remove it: it is being valued as a point."
            ]
    return []
