"""The kinds of chart. Each function gives a `Chart`, which a page's section holds like text or a table.

A unit is "money", "share", "rate" or "number". A blank value (NaN) leaves a gap.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle, groupby
from typing import Any

import numpy as np
from markupsafe import Markup

from fairmark.outputs.drawing import Mark, box, name_axis, number_axis, plot, show, value_axis
from fairmark.outputs.figures import amount, largest

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#b8a900")
TOTAL, RISE, FALL = "#44546a", COLOURS[5], COLOURS[0]
SIZE = (560, 330)
_WIDE, _ROW = 1040, 27

Values = Iterable[float]
Series = Mapping[str, Values]
Steps = Mapping[str, float] | Iterable[tuple[str, float]]


@dataclass(frozen=True)
class Chart:
    """A drawn chart. `legend` pairs each label with its colour."""

    title: str
    svg: Markup
    legend: Sequence[tuple[str, str]] = ()
    note: str = ""
    wide: bool = False


def _floats(values: Values) -> list[float]:
    return [float(value) if math.isfinite(value) else math.nan for value in values]


def _pairs(steps: Steps) -> list[tuple[str, float]]:
    pairs: Iterable[Any] = steps.items() if isinstance(steps, Mapping) else steps
    return [(name, float(value)) for name, value in pairs if math.isfinite(value)]


def _legend(series: Iterable[str]) -> list[tuple[str, str]]:
    return list(zip(series, cycle(COLOURS)))


def _lines(x: Sequence[float], y: Sequence[float], colour: str, label: str) -> list[Mark]:
    runs = groupby(zip(x, y, strict=True), key=lambda point: math.isnan(point[1]))
    return [Mark(list(points), colour, label, filled=False) for blank, points in runs if not blank]


def _upright(title: str, marks: Sequence[Mark], x: Any, unit: str, y_title: str) -> Markup:
    y = value_axis((y for mark in marks for _, y in mark.points), unit, y_title)
    return plot(title, marks, x, y, SIZE)


def line(
    title: str, x: Values, series: Series, *, x_title: str, unit: str = "money", y_title: str = "", note: str = ""
) -> Chart:
    """A line for each series."""
    at, legend = _floats(x), _legend(series)
    marks = [mark for label, colour in legend for mark in _lines(at, _floats(series[label]), colour, label)]
    return Chart(title, _upright(title, marks, number_axis(at, x_title), unit, y_title), legend, note)


def fan(
    title: str, x: Values, series: Series, *, x_title: str, unit: str = "rate", y_title: str = "", note: str = ""
) -> Chart:
    """Bands between quantiles, given from the lowest to the highest. An odd one in the middle is a line."""
    at, labels, marks, legend = _floats(x), list(series), [], []
    bands = len(labels) // 2
    for depth, (low, high) in enumerate(zip(labels[:bands], labels[::-1], strict=False)):
        rows = zip(at, _floats(series[low]), _floats(series[high]), strict=True)
        known = [row for row in rows if not math.isnan(sum(row))]
        edge = [(a, b) for a, b, _ in known] + [(a, c) for a, _, c in reversed(known)]
        legend.append((f"{low} to {high}", f"hsl(202,62%,{88 - 36 * depth // bands}%)"))
        marks.append(Mark(edge, legend[-1][1], legend[-1][0]))
    if len(labels) % 2:
        legend.append((labels[bands], "#003c5f"))
        marks += _lines(at, _floats(series[labels[bands]]), legend[-1][1], labels[bands])
    return Chart(title, _upright(title, marks, number_axis(at, x_title), unit, y_title), legend, note)


def _bars(
    at: Sequence[float], names: Sequence[str], series: Series, unit: str, gap: float, stacked: bool
) -> list[Mark]:
    """Bars that stand on `at`, side by side or on top of each other. Gains stack upwards, and losses downwards."""
    marks = []
    reached = {True: [0.0] * len(at), False: [0.0] * len(at)}
    width = 0.8 * gap / (1 if stacked else len(series))
    for position, (label, colour) in enumerate(_legend(series)):
        for row, value in enumerate(_floats(series[label])):
            if value and not math.isnan(value):
                left = at[row] - 0.4 * gap + (0 if stacked else position * width)
                base = reached[value > 0][row]
                reached[value > 0][row] += value * stacked
                tip = f"{label}, {names[row]}: {show(value, unit)}"
                marks.append(Mark(box(left, left + width, base, base + value), colour, tip))
    return marks


def _across(title: str, marks: Sequence[Mark], names: Sequence[str], unit: str, x_title: str, wide: bool) -> Markup:
    """Bars that lie on their side, beside their names."""
    room = 0.3 / (1 + wide) if any(mark.label for mark in marks) else 0.0
    x = value_axis((x for mark in marks for x, _ in mark.points), unit, x_title, room)
    width = _WIDE if wide else SIZE[0]
    height = max(_ROW * len(names) + width // 10 + 56, 0 if wide else SIZE[1])
    return plot(title, marks, x, name_axis(names, longest=48 if wide else 26), (width, height), "across")


def bar(
    title: str,
    x: Iterable[float] | Iterable[str],
    series: Series,
    *,
    x_title: str = "",
    unit: str = "money",
    y_title: str = "",
    note: str = "",
    stacked: bool = False,
) -> Chart:
    """Bars side by side. Where `x` holds names, the bars lie on their side so that the names can be read."""
    given: list[Any] = list(x)
    legend = _legend(series)
    if any(isinstance(value, str) for value in given):
        names = [str(name) for name in given]
        if len(series) == 1:
            values = _floats(*series.values())
            return Chart(title, _ranges(title, names, [(0, v, FALL) for v in values], unit, y_title, False), (), note)
        upright = _bars(range(len(names)), names, series, unit, 1, stacked)
        marks = [Mark([(b, -a) for a, b in mark.points], mark.colour, mark.tip) for mark in upright]
        return Chart(title, _across(title, marks, names, unit, y_title, False), legend, note)
    at = _floats(given)
    gap = float(min(np.diff(sorted(set(at))), default=1.0))
    marks = _bars(at, [f"{value:g}" for value in at], series, unit, gap, stacked)
    return Chart(title, _upright(title, marks, number_axis(at, x_title, 0.6 * gap), unit, y_title), legend, note)


def stack(title: str, x: Iterable[float] | Iterable[str], series: Series, **options: Any) -> Chart:
    """Bars on top of each other, with the options of `bar`."""
    return bar(title, x, series, stacked=True, **options)


def _ranges(
    title: str, names: Sequence[str], ranges: Sequence[tuple[float, float, str]], unit: str, x_title: str, wide: bool
) -> Markup:
    """A labelled bar for each name, given as its start, its length and its colour."""
    scale, marks = largest(length for _, length, _ in ranges), []
    for row, (name, (start, length, colour)) in enumerate(zip(names, ranges, strict=True)):
        if not math.isnan(length):
            label = amount(length, scale) if unit == "money" else show(length, unit)
            corners = box(start, start + length, -row - 0.35, -row + 0.35)
            marks.append(Mark(corners, colour, f"{name}: {label}", label=label))
    return _across(title, marks, names, unit, x_title, wide)


def tornado(title: str, changes: Steps, *, unit: str = "money", x_title: str = "", note: str = "") -> Chart:
    """Changes from a base, the largest at the top."""
    ranked = sorted(_pairs(changes), key=lambda pair: -abs(pair[1]))
    ranges = [(0.0, change, RISE if change > 0 else FALL) for _, change in ranked]
    return Chart(title, _ranges(title, [name for name, _ in ranked], ranges, unit, x_title, True), (), note, True)


def waterfall(
    title: str, start: tuple[str, float], steps: Steps, end: str, *, unit: str = "money", note: str = ""
) -> Chart:
    """From a named opening figure, through named steps, to their sum, which is called `end`."""
    moves = _pairs(steps)
    levels = list(accumulate((change for _, change in moves), initial=float(start[1])))
    floating = [
        (level, change, RISE if change > 0 else FALL) for level, (_, change) in zip(levels, moves, strict=False)
    ]
    ranges = [(0.0, levels[0], TOTAL), *floating, (0.0, levels[-1], TOTAL)]
    names = [start[0], *(name for name, _ in moves), end]
    legend = [("Total", TOTAL), ("Rise", RISE), ("Fall", FALL)]
    return Chart(title, _ranges(title, names, ranges, unit, "", True), legend, note, True)


def histogram(
    title: str,
    values: Values,
    *,
    x_title: str = "",
    unit: str = "money",
    bins: int = 40,
    markers: Mapping[str, float] | None = None,
    note: str = "",
) -> Chart:
    """The share of the values in each of equal bands. `markers` draws named upright lines, such as the mean."""
    sample = np.fromiter(values, float)
    sample = sample[np.isfinite(sample)]
    low, high = (sample.min(), sample.max()) if sample.size else (0.0, 0.0)
    width = max(high - low, 1e-6 * abs(low)) or 1.0  # equal values have no range of their own
    counts, edges = np.histogram(sample, bins, (low, max(high, low + width)))
    shares = counts / max(counts.sum(), 1)
    marks = [
        Mark(box(left, right, 0, share), COLOURS[4], f"{show(left, unit)} to {show(right, unit)}: {share:.1%}")
        for left, right, share in zip(edges, edges[1:], shares, strict=False)
        if share
    ]
    legend = []
    for (name, value), colour in zip(_pairs(markers or {}), cycle((TOTAL, RISE, *COLOURS[1:4]))):
        legend.append((f"{name}: {show(value, unit)}", colour))
        marks.append(Mark([(value, 0), (value, shares.max())], colour, name, filled=False))
    x = value_axis([*edges, *(x for mark in marks for x, _ in mark.points)], unit, x_title, zero=False)
    return Chart(title, plot(title, marks, x, value_axis(shares, "share"), SIZE), legend, note)
