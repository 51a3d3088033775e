"""The charts of a valuation: those that every product has, and those that its product.toml declares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from fairmark.errors import InputError, Problem, nearest
from fairmark.outputs import charts
from fairmark.outputs.figures import amount, largest, words

if TYPE_CHECKING:
    from fairmark.inputs import Product
    from fairmark.outputs.results import Results

YEARS = "Years from the valuation date"
KINDS: dict[str, Any] = {"line": charts.line, "bar": charts.bar, "stack": charts.stack, "fan": charts.fan}
UNITS = ("money", "share", "rate", "number")
MOST_NAMES, MOST_ROWS = 30, 2_500
# An opening amount this many times the size of all later ones would flatten them.
OFF_THE_SCALE = 4
SCR_TABLE = "scr_by_module"
SCR_PARTS = {
    "life": "Life",
    "health": "Health",
    "non_life": "Non-life",
    "default": "Reinsurer default",
    "operational": "Operational",
    "diversification": "Diversification",
    "loss_absorption": "Absorbed by future bonuses",
}


@dataclass(frozen=True)
class Declared:
    """One [[chart]] of a product.toml."""

    title: str = ""
    table: str = "projection"
    kind: str = "line"
    x: str = "t"
    x_title: str = ""
    y_title: str = ""
    columns: Sequence[str] = ()
    labels: Sequence[str] = ()
    unit: str = "money"
    note: str = ""


def _fault(entry: Any) -> str:
    if not isinstance(entry, dict):
        return "it is not a table. Head each chart [[chart]]."
    blank = vars(Declared())
    for key, value in entry.items():
        if key not in blank:
            return f"a chart has no key {key}. {nearest(key, blank)}"
        listed = isinstance(blank[key], tuple)
        if isinstance(value, list) != listed or not all(isinstance(v, str) for v in (value if listed else [value])):
            return f"{key} is {value!r}. Give {'a list of names' if listed else 'text'} in quotes."
    chart = Declared(**entry)
    for key, value, choices in (("kind", chart.kind, KINDS), ("unit", chart.unit, UNITS)):
        if value not in choices:
            return f"{key} is {value}. {nearest(value, choices)}"
    if not chart.title or not chart.columns:
        return "a chart needs a title and columns. Give both."
    if chart.labels and not len(chart.labels) == len(set(chart.labels)) == len(chart.columns):
        return "the labels do not match the columns. Give each column a label of its own."
    return ""


def declared_charts(product: "Product") -> list[Declared]:
    """A product's charts, checked."""
    given = product.settings.get("chart", [])
    entries: list[Any] = given if isinstance(given, list) else [None]
    file = f"assumptions/{product.name}/product.toml"
    faults = {f"chart {number}": _fault(entry) for number, entry in enumerate(entries, start=1)}
    if problems := [Problem(fault, file, column=place) for place, fault in faults.items() if fault]:
        raise InputError(problems)
    return [Declared(**entry) for entry in entries]


def total_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the whole book, in a table that has groups."""
    whole = table[table["group"] == "total"] if "group" in table else table
    return whole if len(whole) else table


def _in_scale(values: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Amounts by date, less an opening row that would flatten the rest, which is then given in words."""
    opening, later = largest(values.iloc[0]), largest(values.iloc[1:].to_numpy().ravel())
    if not 1e-9 * opening < OFF_THE_SCALE * later < opening:
        return values, ""
    amounts = "; ".join(f"{label} {amount(value, opening)}" for label, value in values.iloc[0].items())
    return values.iloc[1:], f"At 0 the amounts are off this scale: {amounts}."


def _by_year(values: pd.DataFrame, steps: int, unit: str) -> tuple[pd.DataFrame, list[str]]:
    """Values by step, as they are best drawn against years, with what the reader must then be told."""
    notes = [f"There are {steps} steps a year, and a flow is that of one step."] * (steps > 1)
    values = values.set_axis(values.index / steps)
    if unit != "money" or len(values) == 1 or values.index[0]:
        return values, notes
    values, opening = _in_scale(values) if values.iloc[0].any() else (values.iloc[1:], "")  # flows have no step 0
    return values, [*notes, opening]


def _draw(chart: Declared, results: "Results") -> charts.Chart | None:
    table = results.table(chart.table)
    across = chart.table == "summary"
    if table.empty or not {*chart.columns, *[chart.x] * (not across)} <= set(table.columns):
        return None
    table = table if chart.x == "group" and not across else total_rows(table)
    values = table[list(chart.columns)].apply(pd.to_numeric, errors="coerce").astype(float)
    values.columns = pd.Index(chart.labels or map(words, chart.columns))
    if values.isna().all(axis=None):
        return None
    options: dict[str, Any] = {"unit": chart.unit, "y_title": chart.y_title}
    if across:
        return charts.bar(chart.title, values.columns, {chart.title: values.iloc[-1]}, note=chart.note, **options)
    values.index, draw, notes = pd.Index(table[chart.x]), KINDS[chart.kind], [chart.note]
    named = not pd.api.types.is_numeric_dtype(values.index)
    if named:
        values.index, draw = values.index.astype(str), charts.stack if chart.kind == "stack" else charts.bar
    elif chart.x == "t":
        values, remarks = _by_year(values, results.manifest["steps_per_year"], chart.unit)
        notes += remarks
    most = MOST_NAMES if named else MOST_ROWS
    if len(values) > most:
        notes.append(f"It shows the first {most:,} of the {len(table):,} rows of {chart.table}.csv.")
    options["x_title"] = chart.x_title or (YEARS if chart.x == "t" else words(chart.x))
    options["note"] = " ".join(filter(None, notes))
    drawn: charts.Chart = draw(chart.title, values.index[:most], dict(values.iloc[:most].items()), **options)
    return drawn


def _scr_charts(results: "Results") -> list[Declared]:
    """The SCR by the modules that have any capital, where the run has such a table."""
    table = results.table(SCR_TABLE)
    held = {name: label for name, label in SCR_PARTS.items() if name in table and (table[name].abs() > 1e-9).any()}
    note = "The parts add up to the SCR at the start of each year."
    chart = Declared("SCR by module", SCR_TABLE, "stack", "year", YEARS, "", [*held], [*held.values()], note=note)
    return [chart] if held else []


def own_charts(results: "Results") -> list[charts.Chart]:
    """The SCR and the product's declared charts, less any whose columns this run lacks."""
    drawn = (_draw(chart, results) for chart in (*_scr_charts(results), *declared_charts(results.job.product)))
    return [chart for chart in drawn if chart]


def standard_charts(results: "Results") -> list[charts.Chart]:
    """Cash flows, the run-off of the balances, and profit on each reporting basis."""
    table, steps = total_rows(results.projection), results.manifest["steps_per_year"]
    years = table["t"] / steps
    # A year's flows are those of the steps that end within it.
    yearly = table.drop(columns="group").groupby(-(-table["t"] // steps)).sum()
    bases = results.job.assumptions.parameters["reporting_basis"].choices
    lines = {words(basis): yearly[f"profit_{basis}"] for basis in bases if f"profit_{basis}" in yearly}
    profits, opening = _in_scale(pd.DataFrame(lines or {"Profit": yearly["profit_signature"]}))
    flows = yearly.iloc[1:] if len(yearly) > 1 and not yearly["liability_cf"].iloc[0] else yearly
    balances = {"Fair value": table["bel"] + table["mvm"], "BEL": table["bel"]}
    return [
        charts.bar(
            "Expected cash flows",
            flows.index,
            {"Net outgo": flows["liability_cf"]},
            x_title="Year",
            y_title="Amount a year",
            note="Outgo is positive, and income negative.",
        ),
        charts.line("Run-off of the liability", years, balances, x_title=YEARS),
        charts.line(
            "Run-off of margin and capital", years, {"Capital": table["capital"], "MVM": table["mvm"]}, x_title=YEARS
        ),
        charts.line(
            "Profit signature on each reporting basis",
            profits.index,
            {label: profits[label] for label in profits.columns},
            x_title="Year",
            y_title="Amount a year",
            note=f"Year 0 holds opening assets less the opening reserve. {opening}",
        ),
    ]
