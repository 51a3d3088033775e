"""Points in several currencies. Every amount of money is put into the reporting currency before it is valued."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.parameters import Parameter
from fairmark.inputs.classes.matching import Matcher
from fairmark.inputs.formats.faults import Fault, Floats, Integers, listed
from fairmark.inputs.formats.sheet import as_text
from fairmark.inputs.formats.table import Table

if TYPE_CHECKING:
    from fairmark.inputs.assumptions.loading import Assumptions
    from fairmark.inputs.model_points.points import Points

CURRENCY, RATES = "currency", "exchange_rates"


def is_money(unit: str) -> bool:
    """Whether a declared unit is one that a currency converts."""
    return unit.startswith("money")


def holds_money(parameter: Parameter, value: Any) -> bool:
    """Whether a parameter's value would be another in another currency."""
    if isinstance(value, Table):
        return any(is_money(column.unit) for column in value.columns)
    return is_money(parameter.unit) and not parameter.is_table and value is not None and bool(np.any(value))


def converted(value: Any, rate: Any) -> Any:
    """An amount, or the amounts of a table, in the reporting currency."""
    if not isinstance(value, Table):
        return value * rate
    return replace(
        value, values=value.values | {c.name: value[c.name] * rate for c in value.columns if is_money(c.unit)}
    )


def converted_points(points: "Points", rates: Floats, units: Mapping[str, str]) -> "Points":
    """The points, and any cash flows that came with them, in the reporting currency. `units` are the columns'."""
    changed: Any = points.scaled([name for name in points.names if is_money(units.get(name, ""))], rates)
    if (flows := getattr(changed, "flows", None)) is None:
        return cast("Points", changed)
    factors = np.ones(len(flows.keys["step"]))
    starts = flows.first - (np.cumsum(flows.count) - flows.count)
    factors[np.repeat(starts, flows.count) + np.arange(flows.count.sum())] = np.repeat(rates, flows.count)
    amounts = {
        line: held * factors if is_money(units.get(line, "money")) else held for line, held in flows.amounts.items()
    }
    return cast("Points", replace(changed, flows=replace(flows, amounts=amounts, turnover=flows.turnover * rates)))


def exchange_rates(matcher: Matcher, assumptions: "Assumptions") -> tuple[Floats, Integers, list[Fault]] | None:
    """Each point's rate and its line in the table, and the faults of points with none. None if nothing is converted."""
    points, table = matcher.points, assumptions.value(RATES) if RATES in assumptions else None
    if points.locate(CURRENCY) == ("", None):
        if table is not None and (table["rate"] != 1).any():
            message = f"there is no column {CURRENCY}, so no amount was converted at the rates in {table.file}."
            matcher.warnings.append(f"{points.file}: {message}")
        return None
    currency = matcher.attribute(CURRENCY)
    if table is None:
        held = np.flatnonzero(np.bincount(currency.codes[matcher.valid], minlength=len(currency.cells)))
        if len(set(currency.texts[held])) > 1:
            names = listed(name or "a blank" for name in as_text(currency.cells.take(held)).to_pylist())
            message = (
                f"the points are in several currencies ({names}), which cannot be added. Put {RATES}.csv in the "
                "--assumptions folder, with the columns currency and rate. A rate is the amount of the reporting "
                "currency that one unit buys."
            )
            raise InputError(Problem(message, points.file, column=currency.header))
        return None
    known: dict[str, int] = {}
    for row, name in enumerate(table[CURRENCY].tolist()):
        if known.setdefault(name.casefold(), row) != row or table["rate"][row] <= 0:
            fault = "has a rate of nil. Give its rate" if table["rate"][row] <= 0 else "is there twice. Keep one row"
            raise InputError(Problem(f"{name} {fault}.", table.file, int(table.lines[row])))
    rows = np.array([known.get(text, -1) for text in currency.texts])[currency.codes]
    lacking = np.flatnonzero((rows < 0) & matcher.valid)
    wording = f"{table.file} has no rate for {{}}. Add a row for it."
    faults = [points.fault(lacking, currency.header, wording, matcher.values_of([CURRENCY], lacking))] * bool(
        len(lacking)
    )
    return scratch.kept(np.where(rows < 0, 1.0, table["rate"][rows])), scratch.taken(table.lines, rows), faults


def reporting_currency(points: "Points", assumptions: "Assumptions") -> str | None:
    """The currency of the results, where the points or the table of rates name it."""
    if points.locate(CURRENCY) == ("", None):
        return None
    if RATES in assumptions and (table := assumptions.value(RATES)) is not None:
        at_par = table[CURRENCY][table["rate"] == 1]
        return str(at_par[0]).upper() if len(at_par) == 1 else None
    currency = Matcher(points).attribute(CURRENCY)
    return str(currency.texts[currency.codes[np.argmin(points.invalid)]]).upper() or None
