"""Plots as static SVG. leather lays out the plot and draws its axes; the page's style sheet gives the fonts."""

import math
import re
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import leather
from markupsafe import Markup

from fairmark.outputs.figures import amount, largest, percentage

Point = tuple[float, float]
_MULTIPLES = ((1e12, "trillions"), (1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))
_LONG_DECIMAL = re.compile(r"(\.\d)\d+")
# Amounts below this are the specks that rounding leaves, and would draw noise at full height.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Mark:
    """A shape through points of the data: a line, an area or a dot. `tip` shows when the pointer rests on it."""

    points: Sequence[Point]
    colour: str
    tip: str
    filled: bool = True
    label: str = ""
    """Text to the right of the shape."""


def box(left: float, right: float, low: float, high: float) -> list[Point]:
    """The corners of a bar."""
    return [(left, low), (right, low), (right, high), (left, high)]


@dataclass(frozen=True)
class Axis:
    """A scale with its ticks and title."""

    scale: Any
    axis: Any


class _Exact(leather.Scale):  # type: ignore[misc]
    """A linear scale that ends where it is told to, not at the next round number. Its axis is given the ticks."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def contains(self, value: float) -> bool:
        return self.low <= value <= self.high

    def ticks(self) -> list[float]:
        return []

    def project(self, value: float, start: float, end: float) -> float:
        return start + (end - start) * (float(value) - self.low) / (self.high - self.low)


def show(value: float, unit: str) -> str:
    """One figure in its unit: money, share, rate or number."""
    return percentage(value) if unit in ("share", "rate") else amount(value)


def _round_figures(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    """The multiples of 1, 2 or 5 times a power of ten that cut a range into `most` parts or fewer."""
    least = max((high - low) / most, float(whole))
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def value_axis(values: Iterable[float], unit: str, title: str = "", room: float = 0.0, zero: bool = True) -> Axis:
    """An axis in round figures, whose title gives the unit. `room` is a share of its length left free at the top."""
    covered = [*values, 0.0] if zero else list(values)
    low, high = min(covered), max(covered)
    if high - low <= max(_TOLERANCE, 1e-9 * abs(high)):
        high = low + max(abs(low) / 10, 0.01 if unit in ("share", "rate") else 1.0)
    if unit in ("share", "rate"):
        divisor, suffix, name = 0.01, "%", title or ("Rate a year" if unit == "rate" else "Share")
    else:
        divisor, multiple = next((pair for pair in _MULTIPLES if largest(covered) >= 2 * pair[0]), (1.0, ""))
        suffix, name = "", ", ".join(filter(None, [title or ("Amount" if unit == "money" else ""), multiple]))
    # The axis reaches out to a round figure only if it is near, or much of the plot would be empty.
    reach = (high - low) / 10
    ticks = _round_figures(low - reach, high + reach, 7)
    labels = [f"{tick / divisor + 0.0:,.10g}{suffix}" for tick in ticks]
    scale = _Exact(min([low, *ticks]), max([high + room * (high - low), *ticks]))
    return Axis(scale, leather.Axis(ticks, lambda _, i, __: labels[i], name or None))


def number_axis(values: Sequence[float], title: str, margin: float = 0.0) -> Axis:
    """An axis of years or the like, that spans its values and `margin` more at each end."""
    low, high = min(values, default=0) - margin, max(values, default=0) + margin
    low, high = (low - 1, high + 1) if low == high else (low, high)
    ticks = _round_figures(low, high, 10, whole=all(float(value).is_integer() for value in values))
    return Axis(_Exact(low, high), leather.Axis(ticks, lambda tick, *_: f"{tick:.10g}", title or None))


def name_axis(names: Sequence[str], title: str = "", longest: int = 44) -> Axis:
    """An axis with a name at each of 0, -1, -2 and so on, so that an upright one reads from the top."""
    names = names or [""]
    cut = [name if len(name) <= longest else f"{name[: longest - 1]}…" for name in names]
    ticks = [-position for position in range(len(names))]
    return Axis(_Exact(0.4 - len(names), 0.6), leather.Axis(ticks, lambda _, i, __: cut[i], title or None))


class _Marks(leather.Shape):  # type: ignore[misc]
    """leather's own bars cannot float or stack, and it has no bands, so every chart is one layer of marks."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        self.marks = marks

    def validate_series(self, series: Any) -> None:
        """Marks carry their own points."""

    def to_svg(self, width: float, height: float, x_scale: Any, y_scale: Any, *_: Any) -> ET.Element:
        group = ET.Element("g", {"class": "marks"})
        for mark in self.marks:
            at = [(x_scale.project(x, 0, width), y_scale.project(y, height, 0)) for x, y in mark.points]
            path = " ".join(f"{x:.1f},{y:.1f}" for x, y in (at * 2 if len(at) == 1 else at))
            style = {"fill": mark.colour} if mark.filled else {"stroke": mark.colour}
            shape = ET.SubElement(group, "polygon" if mark.filled else "polyline", {"points": path} | style)
            shape.set("class", "dot" if len(at) == 1 else "mark")
            ET.SubElement(shape, "title").text = mark.tip
            if mark.label:
                right, middle = max(x for x, _ in at), sum(y for _, y in at) / len(at)
                ET.SubElement(group, "text", x=f"{right + 5:.1f}", y=f"{middle:.1f}", dy="0.32em").text = mark.label
        return group


def plot(title: str, marks: Sequence[Mark], x: Axis, y: Axis, size: tuple[int, int], kind: str = "") -> Markup:
    """An SVG element to put in a page. Its text is escaped as it is written out."""
    chart = leather.Chart()
    chart.add_series(leather.Series([(x.scale.low, y.scale.low)]), _Marks(marks))
    chart.set_x_scale(x.scale)
    chart.set_y_scale(y.scale)
    chart.set_x_axis(x.axis)
    chart.set_y_axis(y.axis)
    width, height = size
    group = chart.to_svg_group(width, height)
    group.remove(group[0])  # leather's grey background
    for upright_title in group.iterfind(".//g[@class='axis left']/text"):
        upright_title.set("dy", "-0.5em")  # clear of the figures
    for element in group.iter():
        for name in ("font-family", "font-size", "transform", "dy"):
            if name.startswith("font") or not element.get(name):
                element.attrib.pop(name, None)
        for name in {"x", "y", "x1", "x2", "y1", "y2"} & set(element.attrib):
            element.set(name, _LONG_DECIMAL.sub(r"\1", element.attrib[name]))
    # leather leaves a margin of a twentieth of the width all round, most of which the page has no use for.
    spare = width // 20 - 10
    view = f"{spare - 6} {spare} {width - 2 * spare + 20} {height - 2 * spare}"
    root = ET.Element("svg", {"viewBox": view, "role": "img", "aria-label": title, "class": kind})
    root.append(group)
    return Markup(ET.tostring(root, encoding="unicode"))
