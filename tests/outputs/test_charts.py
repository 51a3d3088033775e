"""Charts, read back from their SVG against their own axes."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairmark.outputs import charts

MULTIPLES = {"thousands": 1e3, "millions": 1e6, "billions": 1e9, "trillions": 1e12}


def read_off(chart, side):
    """The values at each mark's corners, as a reader would take them from the labels of one axis."""
    svg, along = ET.fromstring(chart.svg), "xy"[side == "left"]
    axis = svg.find(f".//g[@class='axis {side}']")
    multiple = MULTIPLES.get(axis.find("text").text.split()[-1], 1)
    ticks = [(float(label.get(along)), label.text) for label in axis.findall("g/text")]
    values = [float(text.replace(",", "").replace("%", "e-2")) * multiple for _, text in ticks]
    scale = np.polynomial.Polynomial.fit([place for place, _ in ticks], values, 1)
    marks = (mark.get("points").split() for mark in svg.findall(".//*[@points]"))
    return [[scale(float(point.split(",")[side == "left"])) for point in points] for points in marks]


def spans(chart, side):
    return np.array([(min(corners), max(corners)) for corners in read_off(chart, side)])


@given(
    st.lists(st.integers(-1000, 1000), min_size=2, max_size=30).filter(any),
    st.integers(-4, 13),
    st.sampled_from(["money", "rate"]),
)
def test_a_line_reads_true_against_its_axis_at_any_size(digits, power, unit):
    values = np.array(digits) * 10.0 ** (power if unit == "money" else -3)
    chart = charts.line("T", range(len(values)), {"a": values}, x_title="Year", unit=unit)
    np.testing.assert_allclose(read_off(chart, "left")[0], values, atol=abs(values).max() / 200)
    np.testing.assert_allclose(read_off(chart, "bottom")[0], range(len(values)), atol=0.02)


def test_gains_stack_upwards_and_losses_downwards():
    chart = charts.stack("T", [1], {"a": [3], "b": [-2], "c": [4], "d": [-1]}, x_title="Year")
    np.testing.assert_allclose(spans(chart, "left"), [(0, 3), (-2, 0), (3, 7), (-3, -2)], atol=0.01)


def test_a_waterfall_steps_from_its_start_to_the_sum():
    chart = charts.waterfall("T", ("A", 100), [("same", 10), ("same", -30)], "B")
    np.testing.assert_allclose(spans(chart, "bottom"), [(0, 100), (100, 110), (80, 110), (0, 80)], atol=0.1)


def test_a_tornado_has_the_largest_change_at_the_top():
    chart = charts.tornado("T", {"small": 1, "large": -5, "middle": 3})
    np.testing.assert_allclose(spans(chart, "bottom"), [(-5, 0), (0, 3), (0, 1)], atol=0.01)
    labels = ET.fromstring(chart.svg).findall(".//g[@class='axis left']/g/text")
    assert [label.text for label in sorted(labels, key=lambda at: float(at.get("y")))] == ["large", "middle", "small"]


def test_a_fan_pairs_its_quantiles_from_the_outside():
    chart = charts.fan("T", [0, 1], {f"q{rank}": [rank / 100] * 2 for rank in range(1, 6)}, x_title="Year")
    np.testing.assert_allclose(spans(chart, "left"), [(0.01, 0.05), (0.02, 0.04), (0.03, 0.03)], atol=1e-4)


def test_a_histogram_shows_shares():
    chart = charts.histogram("T", [1e6, 1e6, 1e6, 3e6], bins=2)
    np.testing.assert_allclose(spans(chart, "left"), [(0, 0.75), (0, 0.25)], atol=0.002)


def test_a_blank_leaves_a_gap():
    chart = charts.line("T", range(5), {"a": [1, 2, np.nan, 4, 5]}, x_title="Year")
    np.testing.assert_allclose(read_off(chart, "left"), [[1, 2], [4, 5]], atol=0.01)


@pytest.mark.parametrize(
    "values", [[], [0.0], [0.0, 0.0], [np.nan, np.nan], [1e-13, -1e-13], [5e17, 5e17], [np.inf, 1]]
)
def test_every_kind_draws_odd_data(values):
    x, named = range(len(values)), dict(zip("ab", values, strict=False))
    drawn = [
        *(kind("T", x, {"a": values, "b": values}, x_title="X") for kind in (charts.line, charts.bar, charts.fan)),
        charts.tornado("T", named),
        charts.waterfall("T", ("A", 0), named, "B"),
        charts.histogram("T", values),
    ]
    for chart in drawn:
        numbers = [mark.get("points") for mark in ET.fromstring(chart.svg).findall(".//*[@points]")]
        assert not any("nan" in points or "inf" in points for points in numbers)
