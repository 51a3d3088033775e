"""The page of a study: each triangle with its link ratios, factors, residuals and reserves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairmark.inputs.formats.faults import Floats
from fairmark.outputs import charts
from fairmark.outputs.drawing import Mark, number_axis, plot, value_axis
from fairmark.outputs.figures import amount, fixed
from fairmark.outputs.pages import Facts, Item, Notice, Section, Table, render
from fairmark.triangles.cells import ONLY_SEGMENT
from fairmark.triangles.labels import YEAR
from fairmark.triangles.notes import TITLES
from fairmark.triangles.periods import WORDS
from fairmark.triangles.reserving import TOTAL, Development, Reserved

SHOWN_SEGMENTS = 40
SHOWN_CELLS = 40_000
"""Past so many segments, or cells of triangles, the smaller segments are only listed."""
CHARTED_ORIGINS = 16
CHARTED_RESIDUALS = 1_500
SHADES = 4
"""A link ratio's shade deepens with each half of a standard deviation from the selected factor, so many times."""
HEADINGS = {"mack_se": "Mack error", "one_year_se": "One-year error", "ibnr": "IBNR", **TITLES}


@dataclass(frozen=True)
class Box:
    """One cell of a grid, with its style and the text that shows when the pointer rests on it."""

    text: str = ""
    style: str = ""
    tip: str = ""


@dataclass(frozen=True)
class Grid:
    """Origins by development, with rows of `footing` under them."""

    title: str
    headings: Sequence[str]
    rows: Mapping[str, Sequence[Box]]
    footing: Mapping[str, Sequence[Box]]
    note: str
    key: Sequence[Box] = ()


def _amounts(development: Development, title: str) -> Grid:
    triangle, rows = development.triangle, {}
    decimals = 0 if abs(triangle.amounts).max() >= 1_000 else 2
    for row, origin in enumerate(triangle.ids):
        latest = {triangle.ages[row]: "latest short" if development.is_short[row] else "latest"}
        cells = enumerate(zip(triangle.amounts[row], triangle.known[row], strict=True))
        rows[origin] = [
            Box(fixed(value, decimals), latest.get(age, "")) if known else Box() for age, (value, known) in cells
        ]
    note = f"Development is in {WORDS[triangle.timeline.lag_months or 1]}. The latest amounts are in bold"
    note += ", and in italics where their period is short." if development.is_short.any() else "."
    return Grid(title, [triangle.heading(age) for age in range(triangle.amounts.shape[1])], rows, {}, note)


def _factor(value: float) -> str:
    return f"{value:.3g}" if abs(value) >= 10_000 else fixed(value, 3)


def _ratio(development: Development, row: int, step: int) -> Box:
    ratio, residual = development.ratios[row, step], development.residuals[row, step]
    if np.isnan(ratio):
        return Box()
    if development.excluded[row, step]:
        return Box(_factor(ratio), "excluded", "Excluded")
    if not development.included[row, step]:
        return Box(_factor(ratio), "outside", "Not in the average")
    if np.isnan(residual):
        return Box(_factor(ratio))
    shade = min(int(2 * abs(residual)), SHADES)
    style = f"{'high' if residual > 0 else 'low'}{shade}" if shade else ""
    return Box(_factor(ratio), style, f"Residual {fixed(residual, 2)}")


def _ratios(development: Development, title: str) -> Grid:
    triangle, steps = development.triangle, range(len(development.averages))
    rows = {
        origin: [*(_ratio(development, row, step) for step in steps), Box()]
        for row, origin in enumerate(triangle.ids)
        if np.isfinite(development.ratios[row]).any()
    }
    selected = [Box(_factor(development.factors[j]), "selected" * bool(development.is_selected[j])) for j in steps]
    footing = {
        "Average": [*(Box(_factor(average)) for average in development.averages), Box()],
        "Selected": [*selected, Box(_factor(development.to_ultimate[len(steps)]))],
        "To ultimate": [Box(_factor(factor)) for factor in development.to_ultimate[: len(steps) + 1]],
        "Sigma": [
            *(Box(f"{sigma:,.{0 if sigma >= 1_000 else 2}f}") for sigma in development.sigmas[: len(steps)]),
            Box(),
        ],
    }
    key = [
        Box("2 or more below", "low4"),
        Box("1 below", "low2"),
        Box("1 above", "high2"),
        Box("2 or more above", "high4"),
    ]
    key += [Box("Excluded", "excluded"), Box("Not in the average", "outside"), Box("Selected by judgement", "selected")]
    headings = [*(f"{triangle.heading(step)}\u2013{triangle.heading(step + 1)}" for step in steps), "Tail"]
    note = "Colour shows how many standard deviations a link ratio lies from the selected factor."
    return Grid(title, headings, rows, footing, note, key)


def _scatter(title: str, at: Floats, development: Development, x_title: str) -> charts.Chart:
    triangle = development.triangle
    cells = np.argwhere(np.isfinite(development.residuals) & development.included)
    x, y = at[*cells.T], development.residuals[*cells.T]
    means = [(float(each), float(y[x == each].mean())) for each in np.unique(x)]
    shown = np.arange(len(y) if len(y) <= CHARTED_RESIDUALS else 0)
    tips = [f"{triangle.ids[row]}, from {triangle.heading(step)}" for row, step in cells[shown]]
    marks = [Mark([(x[i], y[i])], charts.COLOURS[0], tip, filled=False) for i, tip in zip(shown, tips, strict=True)]
    legend = [("Link ratio", charts.COLOURS[0])] * bool(marks) + [("Mean", charts.COLOURS[1])]
    marks.append(Mark(means, charts.COLOURS[1], "Mean", filled=False))
    across, up = (
        number_axis(x.tolist(), x_title, np.ptp(x) / 30),
        value_axis([*y, -2, 2], "number", "Standard deviations"),
    )
    return charts.Chart(title, plot(title, marks, across, up, charts.SIZE), legend)


def _residuals(development: Development) -> list[Item]:
    triangle = development.triangle
    if not (np.isfinite(development.residuals) & development.included).any():
        return ["No age has the two link ratios that give a residual."]
    starts = triangle.first_months + triangle.step_months * np.indices(development.residuals.shape)[1]
    years_ago = (starts + triangle.step_months - triangle.months[:, None]) / YEAR
    return [
        _scatter("Residuals by development", starts, development, "Months at the start of the step"),
        _scatter("Residuals by diagonal", years_ago, development, "Years from the valuation date"),
        "Residuals should scatter evenly about nil. A drift across the diagonals points to a change in inflation or in "
        "the speed of settlement, which these methods do not allow for.",
    ]


def _table(frame: pd.DataFrame, file: str, total: bool = True) -> Table:
    amounts = frame.select_dtypes("float")
    size = float(np.nanmax(abs(amounts.to_numpy()), initial=0))
    scales = dict.fromkeys(amounts, 100 * size if size >= 1_000 else size)
    table = Table.of(frame, total=total, scales=scales, limit=len(frame) if total else 200, file=file)
    headings = [HEADINGS.get(str(name), heading) for name, heading in zip(frame, table.headings, strict=True)]
    return Table(headings, table.rows, table.text, table.total, table.note)


def _reserves(result: Reserved, tables: Mapping[str, pd.DataFrame]) -> list[Item]:
    reserves, methods = (
        tables[name][tables[name]["segment"] == result.segment.name].replace({"origin": {TOTAL: "Total"}})
        for name in ("reserves", "methods")
    )
    order = ["origin", "paid", "case_reserves", "ibnr", "reserve", "ultimate", "mack_se", "one_year_se"]
    methods = methods[["origin", *result.methods, "reserve", "method"]].replace({"method": TITLES})
    series = {TITLES[name]: values for name, values in result.methods.items()}
    if len(set(result.chosen)) > 1 or "selected" in result.chosen:
        series["Reserve"] = result.years["reserve"][:-1, 0]
    origins = result.segment.ids.tolist()[-CHARTED_ORIGINS:]
    latest = {name: values[-CHARTED_ORIGINS:] for name, values in series.items()}
    note = f"The latest {CHARTED_ORIGINS} origins." if len(origins) < len(result.segment) else ""
    payments = result.years["payment"][-1]
    return [
        _table(reserves[[name for name in order if name in reserves]], "reserves.csv"),
        *([_table(methods, "methods.csv")] if len(series) > 1 else []),
        charts.bar("Reserves by origin and method", origins, latest, note=note),
        charts.bar("Future payments", range(1, len(payments) + 1), {"Payments": payments}, x_title="Future year"),
    ]


def _segment(result: Reserved, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    segment, total = result.segment, {name: values[-1, 0] for name, values in result.years.items()}
    figures = {"Reserve": total["reserve"], "Mack error": total["mack_se"], "One-year error": total["one_year_se"]}
    figures |= {"Paid": result.origins["paid"].sum(), "Ultimate": result.origins["ultimate"].sum()}
    size, grids = max(map(abs, figures.values())), []
    for development, claims in reversed(list(zip(result.developments, ("paid", "incurred"), strict=False))):
        grids += [
            _amounts(development, f"Cumulative {claims} claims"),
            _ratios(development, f"Link ratios of {claims} claims"),
        ]
    doubts = tables.get("warnings", pd.DataFrame(columns=["segment", "message"]))
    return {
        "name": ("" if segment.name == ONLY_SEGMENT else segment.name),
        "currency": segment.currency,
        "headline": [Facts({name: amount(value, size) for name, value in figures.items()}, large=True)],
        "warnings": [Notice(message) for message in doubts["message"][doubts["segment"] == segment.name]],
        "reserves": [Section("Reserves", _reserves(result, tables))],
        "grids": grids,
        "residuals": [Section("Residuals", _residuals(result.developments[-1]))],
    }


def _largest(results: Sequence[Reserved]) -> list[Reserved]:
    """The segments that the page has room for, in the file's order."""
    ranked = sorted(results, key=lambda result: -abs(result.years["reserve"][-1, 0]))[:SHOWN_SEGMENTS]
    cells = np.cumsum([sum(triangle.amounts.size for triangle in result.segment.triangles) for result in ranked])
    kept = {result.segment.name for result in ranked[: max(int((cells <= SHOWN_CELLS).sum()), 1)]}
    return [result for result in results if result.segment.name in kept]


def triangle_page(results: Sequence[Reserved], tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> str:
    """The whole page. It shows no total of segments, whose errors do not add and whose currencies may differ."""
    shown, items = _largest(results), list[Item](map(Notice, manifest["warnings"]))
    if len(results) > 1:
        totals = tables["reserves"][tables["reserves"]["origin"] == TOTAL].drop(columns="origin")
        hidden = f"The {len(shown):,} with the largest reserves follow. To see another, value it in a file of its own."
        items.append(
            Section("Segments", [_table(totals, "reserves.csv", False), *[hidden] * (len(shown) < len(results))])
        )
    record: list[Item] = [Section("Method", [Facts(manifest["notes"])])]
    if manifest["judgement"]:
        decisions = pd.DataFrame(manifest["judgement"]).astype(str)
        decisions["value"] = decisions["value"].str.removesuffix(".0")
        record.append(Section("Judgement", [Table.of(decisions.loc[:, (decisions != "").any()], file="manifest.json")]))
    if "rejected" in tables:
        record.append(Section("Refused", [Table.of(tables["rejected"].drop(columns="line"), file="rejected.csv")]))
    date = manifest["valuation_date"]
    return render(
        "triangles/page.html",
        title="Claims reserves",
        subtitle=f"{results[0].segment.file}{f', as at {date}' if date else ''}. Amounts are not discounted.",
        items=items,
        segments=[_segment(result, tables) for result in shown],
        several=len(results) > 1,
        record=record,
    )
